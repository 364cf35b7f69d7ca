"""Midpoint routing."""

from slotopt.problems.floors.floor import Floor
from slotopt.problems.routing.kernel_router import RuleRouter
from slotopt.problems.routing.router import Router
from slotopt.problems.routing.routing import Routing
from slotopt.problems.routing.walker import MIDPOINT


class Midpoint(Routing):
    """Pick each half of an aisle from its own end."""

    name = "midpoint"
    position = 3

    def build(self, floor: Floor) -> Router:
        """The router for a floor with aisles."""
        return RuleRouter(floor, self.name, MIDPOINT)
