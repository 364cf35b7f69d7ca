"""The costs that a strategy states with its plans, which need not be by the run's aim."""

import math

from slotopt.framework.notes import Notes
from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.callers import calls_from_user
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.problem import Problem

_MANY_CALLS = 10
_SAME = 1e-7  # the share by which two sums of one cost may differ


class StatedCosts:
    """Notices a strategy that prices by ``problem.cost`` while its run aims at later orders.

    The two costs cannot be compared, and such a strategy would otherwise never get a plan accepted. It shows
    by calling ``problem.cost`` many times, or by offering a plan at that cost. Looking at every offer would
    slow all others down, so only the 1st, 2nd, 4th, 8th and so on are looked at.

    Args:
        problem: The problem of one search.
        notes: The run's notes, which get ``ignored_the_aim``.
    """

    def __init__(self, problem: Problem, notes: Notes) -> None:
        self._problem = problem
        self._notes = notes
        self._offers = 0
        self._calls_before: int | None = None  # taken on the search's own thread, so not yet
        self._ignores_the_aim = False
        self._last_best: tuple[Plan | None, float] = (None, math.inf)

    def by_objective(self, objective: Objective, plan: Plan, stated: float | None) -> float:
        """Return a plan's cost by ``objective``: the ``stated`` one, if there is one and it can be taken."""
        is_ignored = self._is_ignored(objective)
        if stated is None:
            return objective.cost(plan)
        stated = float(stated)
        if math.isnan(stated) or stated == -math.inf:
            raise ValueError(f"A plan cannot cost {stated}. Leave the cost out to have it worked out.")
        if objective is self._problem.objective:
            return stated
        self._offers += 1
        if self._offers.bit_count() == 1 and self._is_the_problems_cost(objective, plan, stated):
            self._notice()
            is_ignored = True
        return objective.cost(plan) if is_ignored else stated

    def to_beat(self, objective: Objective, best: Plan, cost: float) -> float:
        """Return the cost below which a plan is worth offering, given the ``best`` one and its ``cost``."""
        if not self._is_ignored(objective):
            return cost
        if self._last_best[0] is not best:
            self._last_best = (best, self._problem.cost(best))
        # The higher of the two, since a strategy may call problem.cost only to keep a log.
        return max(cost, self._last_best[1])

    def _is_ignored(self, objective: Objective) -> bool:
        if objective is self._problem.objective:
            return False
        if self._calls_before is None:
            self._calls_before = calls_from_user()
        if not self._ignores_the_aim and calls_from_user() - self._calls_before >= _MANY_CALLS:
            self._notice()
        return self._ignores_the_aim

    def _notice(self) -> None:
        self._ignores_the_aim = True
        self._notes.add({"ignored_the_aim": True})

    def _is_the_problems_cost(self, objective: Objective, plan: Plan, stated: float) -> bool:
        if math.isclose(stated, objective.cost(plan), rel_tol=_SAME):
            return False
        return math.isclose(stated, self._problem.cost(plan), rel_tol=_SAME)
