"""The costs that a strategy states with its plans, which need not be by the run's aim."""

import math

from slotopt.framework.notes import Notes
from slotopt.problems.common.arrays import Plan
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.problem import Problem

_SAME = 1e-7  # the share by which two sums of one cost may differ


class StatedCosts:
    """Notices a strategy that prices by ``problem.cost`` while its run aims at later orders.

    The two costs cannot be compared, so such a strategy's plans are priced again from then on. Looking at
    every offer would slow all others down, so only the 1st, 2nd, 4th, 8th and so on are looked at.

    Args:
        problem: The problem of one search.
        notes: The run's notes, which get ``ignored_the_aim``.
    """

    def __init__(self, problem: Problem, notes: Notes) -> None:
        self._problem = problem
        self._notes = notes
        self._offers = 0
        self._ignores_the_aim = False

    def by_objective(self, objective: Objective, plan: Plan, stated: float | None) -> float:
        """Return a plan's cost by ``objective``: the ``stated`` one, if there is one and it can be taken."""
        if stated is None:
            return objective.cost(plan)
        stated = float(stated)
        if math.isnan(stated) or stated == -math.inf:
            raise ValueError(f"A plan cannot cost {stated}. Leave the cost out to have it worked out.")
        if objective is self._problem.objective:
            return stated
        self._offers += 1
        if self._offers.bit_count() == 1 and self._is_the_problems_cost(objective, plan, stated):
            self._ignores_the_aim = True
            self._notes.add({"ignored_the_aim": True})
        return objective.cost(plan) if self._ignores_the_aim else stated

    def _is_the_problems_cost(self, objective: Objective, plan: Plan, stated: float) -> bool:
        if math.isclose(stated, objective.cost(plan), rel_tol=_SAME):
            return False
        return math.isclose(stated, self._problem.cost(plan), rel_tol=_SAME)
