"""Picking from reserve: the time that the lines of SKUs with no pick face take."""

from typing import Self

import numpy as np

from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.hours_term import HoursTerm
from slotopt.problems.warehouse import Warehouse


class ReservePicking(HoursTerm):
    """The same for every plan of a problem. It lets two choices of SKUs be compared."""

    position = 13

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Under ``hours``, with ``--choose-skus``."""
        return super().implied_by(problem) if problem.settings.choose_skus else None

    def build(self, problem: Warehouse) -> Cost:
        """The tours of the history share the time of its lines from reserve."""
        lines_a_tour = problem.reserve_demand.lines / problem.tour_count(problem.history())
        seconds = 60 * problem.settings.reserve_pick_minutes * lines_a_tour
        # Every slot costs the same, so no swap changes the sum.
        return Linear(np.full(problem.size, seconds / problem.size), np.ones(problem.size))
