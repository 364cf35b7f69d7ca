"""Largest-gap routing."""

from slotopt.problems.floors.floor import Floor
from slotopt.problems.routing.kernel_router import RuleRouter
from slotopt.problems.routing.router import Router
from slotopt.problems.routing.routing import Routing
from slotopt.problems.routing.walker import LARGEST_GAP


class LargestGap(Routing):
    """Pick an aisle from both ends, so that its largest gap between picks is never walked."""

    name = "largest-gap"
    position = 4

    def build(self, floor: Floor) -> Router:
        """The router for a floor with aisles."""
        return RuleRouter(floor, self.name, LARGEST_GAP)
