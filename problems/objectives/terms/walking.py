"""Walking: the main cost under ``--objective route``, and a part of ``hours``."""

from typing import Self

from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.tours import TourLengths
from slotopt.problems.objectives.term import Term
from slotopt.problems.warehouse import Warehouse


class Walking(Term):
    """The metres of a tour under the routing, as a mean over the pick lists."""

    unit = "metres"
    is_picking = True
    position = 1

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Under ``route`` and ``hours``."""
        return cls() if problem.walks_tours else None

    def build(self, problem: Warehouse) -> Cost:
        """The exact length of each tour."""
        return TourLengths(problem)
