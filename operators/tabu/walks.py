"""Tabu search as an object that strategies drive, on the fastest kernel that suits the cost."""

import math
from typing import Protocol

import numpy as np

from slotopt.operators.improvements import ImprovementLog
from slotopt.operators.proposals import build_proposals
from slotopt.operators.tabu import dense
from slotopt.operators.tabu.dense_model import DenseModel
from slotopt.operators.tabu.listed import MEMORY, ListedTabu, run_listed
from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.jit.random import new_stream
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.swapping import reset

WHOLE_NEIGHBOURHOOD_UP_TO = 256


class TabuWalk(Protocol):
    """One thread's tabu search. A step may be run in several pieces, so that the caller keeps the time."""

    pieces_a_step: int

    def restart(self, plan: Plan) -> None:
        """Forget the bans and the best plan, and go on from ``plan``."""

    def run(self, improvements: ImprovementLog, pieces: int) -> int:
        """Go on for so many pieces of a step, or until ``improvements`` says to stop. Returns how many."""

    def best(self) -> tuple[Plan, float]:
        """The best plan since the restart, and its cost up to rounding."""


class _DenseWalk:
    pieces_a_step = 1

    def __init__(self, tabu: "TabuSearch", model: DenseModel, rng: np.random.Generator) -> None:
        self._tabu = tabu
        self._model = model
        self._table, self._twist = model.new_search(rng)

    def restart(self, plan: Plan) -> None:
        dense.restart(self._table, self._twist, inverse(plan))

    def run(self, improvements: ImprovementLog, pieces: int) -> int:
        return dense.run(self._table, self._twist, self._tabu.span, self._tabu.stale, improvements, pieces)

    def best(self) -> tuple[Plan, float]:
        scaled = int(self._table.counters[dense.BEST])
        return inverse(self._table.best_at), scaled * self._model.unit + self._model.offset


class _ListedWalk:
    def __init__(self, tabu: "TabuSearch", rng: np.random.Generator) -> None:
        self._tabu = tabu
        self._state = tabu.objective.state(tabu.plan)
        self._proposals = build_proposals(tabu.objective, tabu.plan, tabu.path)
        whole = tabu.objective.size <= WHOLE_NEIGHBOURHOOD_UP_TO
        self._memory = ListedTabu(
            candidates=max(math.comb(tabu.objective.size, 2), 1) if whole else tabu.candidates,
            drawn=not whole,
            stale=tabu.stale,
            banned=np.zeros(MEMORY, np.int64),
            cursor=np.zeros(6, np.int64),
            lowest=np.zeros(1),
            best_plan=tabu.plan.copy(),
            best_cost=self._state.cost.copy(),
            stream=new_stream(rng),
        )
        self.pieces_a_step = self._memory.candidates

    def restart(self, plan: Plan) -> None:
        reset(self._state, np.array(plan, np.int64))
        self._memory.banned[:] = 0
        self._memory.cursor[:] = 0
        self._memory.best_plan[:] = plan
        self._memory.best_cost[:] = self._state.cost

    def run(self, improvements: ImprovementLog, pieces: int) -> int:
        span = min(self._tabu.span, 2_000.0)
        return run_listed(self._state, self._proposals, self._memory, span, improvements, pieces)

    def best(self) -> tuple[Plan, float]:
        return self._memory.best_plan.copy(), float(self._memory.best_cost[0])


class TabuSearch:
    """What threads share. Tenures are drawn up to ``tenure * n``, most of them short."""

    def __init__(
        self,
        objective: Objective,
        plan: Plan,
        path: Array,
        tenure: float,
        aspiration: float = 5.0,
        candidates: int = 200,
    ) -> None:
        self.objective = objective
        self.plan = plan
        self.path = path
        self.candidates = candidates
        self.span = tenure * objective.size
        self.stale = int(aspiration * objective.size**2)
        self.model = DenseModel.build(objective) if DenseModel.suits(objective) else None

    def walk(self, rng: np.random.Generator) -> TabuWalk:
        """A walk for one thread. Call its ``restart`` before it runs."""
        return _DenseWalk(self, self.model, rng) if self.model else _ListedWalk(self, rng)
