"""Driving a tabu walk within a budget: what tabu, ils and memetic share."""

import numpy as np

from slotopt.framework.search import Search
from slotopt.operators.blocks import LONGEST, block_moves
from slotopt.operators.tabu.walks import TabuSearch
from slotopt.problems.common.arrays import Plan
from slotopt.problems.jit.random import new_stream


class TabuDriver:
    """One thread's walk. It offers each record to the search as it goes."""

    def __init__(self, search: Search, tabu: TabuSearch) -> None:
        self.search, self._tabu, self._walk = search, tabu, tabu.walk(search.rng)
        self._stream = new_stream(search.rng)
        self.has_blocks = bool((search.problem.items.faces > 1).any())
        size = search.problem.size
        self._stride = max(20_000_000 // size**2, 200) if tabu.model else max(20_000 // size, 20)
        patience = search.patience
        self._stride = self._stride if patience is None else max(1, min(self._stride, patience // 4))

    def improve(self, plan: Plan, steps: float) -> tuple[Plan, float]:
        """The best plan of a fresh walk from ``plan``, and its cost up to rounding."""
        search = self.search
        self._walk.restart(plan)
        plan, cost = self._walk.best()
        while steps > 0 and search.running:
            steps -= search.advance(self._walk.run, min(steps, self._stride), parts=self._walk.pieces_a_step)
            before = cost
            plan, cost = self._walk.best()
            if cost < before or steps <= 0:
                self._offer(plan, cost)
        return plan, cost

    def _offer(self, plan: Plan, rough_cost: float) -> None:
        model, best = self._tabu.model, self.search.best_cost
        if model is None or model.exact:
            self.search.offer(plan, rough_cost)
        elif rough_cost < best + 1e-4 * abs(best):
            self.search.offer(plan)

    def shift_blocks(self, plan: Plan, kicks: int = 0) -> tuple[Plan, float]:
        """Some block moves at random, and then those that lower the cost."""
        state, path = self.search.objective.state(plan), self._tabu.path
        room = np.zeros((3, LONGEST), np.int64)

        def descend(tries: int) -> None:
            block_moves(state, path, self._stream, tries, False, room)

        block_moves(state, path, self._stream, kicks, True, room)
        self.search.advance(descend, min(20 * len(self.search.problem.items), 2_000), counted=False)
        self.search.offer(state.plan, state.cost[0])
        return state.plan, float(state.cost[0])
