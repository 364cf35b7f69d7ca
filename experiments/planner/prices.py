"""What a board costs, quickly enough to follow a drag."""

from dataclasses import dataclass, replace

import numpy as np

from slotopt.experiments.planner.board import Board
from slotopt.experiments.planning.measure import Measure
from slotopt.operators.swaps import go_to
from slotopt.problems.common.arrays import Plan
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.swapping import reset

_MOST_SWAPS = 16  # a plan that differs in more faces is priced afresh


@dataclass(frozen=True)
class Price:
    """A layout's cost by term: in the measure that a search lowers, and on all past orders."""

    parts: dict[str, float]
    past_parts: dict[str, float]

    @property
    def measure(self) -> float:
        """What a search lowers."""
        return sum(self.parts.values())

    @property
    def past(self) -> float:
        """The problem's own cost."""
        return sum(self.past_parts.values())


class _RunningCost:
    """Prices each line of an objective from only the swaps since the plan before."""

    def __init__(self, objective: Objective, plan: Plan, faces: int) -> None:
        self._faces = faces
        self._states = {line.name: replace(objective, lines=(line,)).state(plan) for line in objective.lines}

    def lines(self, plan: Plan) -> dict[str, float]:
        for state in self._states.values():
            movers = np.flatnonzero(state.plan[: self._faces] != plan[: self._faces])
            if len(movers) > _MOST_SWAPS:
                reset(state, plan)
            else:
                go_to(state, plan, movers)
        return {name: float(state.cost[0]) for name, state in self._states.items()}


class Pricer:
    """Prices the boards of one problem. Only one thread may use it at a time."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure
        problem = measure.problem
        start, faces = problem.start(), problem.units.filled
        self._past = _RunningCost(problem.objective, start, faces)
        self._coming = _RunningCost(measure.objective, start, faces) if measure.looks_ahead else None
        #: Of today's layout.
        self.today = Price(measure.parts_before, measure.past_parts_before)

    def price(self, board: Board) -> Price:
        """Return what a board costs."""
        plan = board.plan(self._measure.problem)
        past = self._past.lines(plan)
        return Price(past if self._coming is None else self._measure.as_shown(self._coming.lines(plan)), past)
