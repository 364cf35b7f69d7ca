"""S-shape routing."""

from slotopt.problems.floors.floor import Floor
from slotopt.problems.routing.kernel_router import RuleRouter
from slotopt.problems.routing.router import Router
from slotopt.problems.routing.routing import Routing
from slotopt.problems.routing.walker import S_SHAPE


class SShape(Routing):
    """Walk each aisle that has a pick from end to end."""

    name = "s-shape"
    position = 1

    def build(self, floor: Floor) -> Router:
        """The router for a floor with aisles."""
        return RuleRouter(floor, self.name, S_SHAPE)
