"""Return routing."""

from slotopt.problems.floors.floor import Floor
from slotopt.problems.routing.kernel_router import RuleRouter
from slotopt.problems.routing.router import Router
from slotopt.problems.routing.routing import Routing
from slotopt.problems.routing.walker import RETURN


class Return(Routing):
    """Enter and leave each aisle from the depot's cross aisle."""

    name = "return"
    position = 2

    def build(self, floor: Floor) -> Router:
        """The router for a floor with aisles."""
        return RuleRouter(floor, self.name, RETURN)
