"""Routing by the warehouse system's sequence of slots."""

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.floor import Floor
from slotopt.problems.routing.kernel_router import SequenceRouter
from slotopt.problems.routing.router import Router
from slotopt.problems.routing.routing import Routing
from slotopt.problems.routing.salesman import length_as_listed
from slotopt.problems.routing.walker import SEQUENCE


class Sequence(Routing):
    """Pick in the order of the slots' ``sequence``, or else of their names."""

    position = 6

    def build(self, floor: Floor) -> Router:
        """The router for any floor."""
        return _AsListed(floor, self.name, SEQUENCE, length_as_listed)


class _AsListed(SequenceRouter):
    follows_aisles = False

    @property
    def passing_order(self) -> Array:
        return self.floor.in_sequence
