"""Driving a tabu walk within a budget: what tabu, ils and memetic share."""

from functools import cached_property

import numpy as np

from slotopt.framework.search import Search
from slotopt.operators.blocks import LONGEST
from slotopt.operators.tabu.walks import TabuSearch
from slotopt.operators.whole_items import block_mover
from slotopt.problems.common.arrays import Plan
from slotopt.problems.jit.random import new_stream
from slotopt.problems.objectives.swapping import State, reset

# Between two looks at its best plan, a walk does about so much work, and at least so many steps.
_DENSE_WORK, _FEWEST_DENSE_STEPS = 20_000_000, 200  # a step of the dense kernel takes slots squared
_LISTED_WORK, _FEWEST_LISTED_STEPS = 20_000, 20  # any other step is reckoned to take slots
_LOOKS_WITHIN_PATIENCE = 4
_ROUNDING = 1e-4  # the share by which a cost in scaled integers may be off
_BLOCK_TRIES_AN_ITEM, _MOST_BLOCK_TRIES = 20, 2_000


class TabuDriver:
    """One thread's tabu walk. It offers each better plan to the search as it goes.

    Args:
        search: The thread's own search.
        tabu: The settings and matrices that all threads share.

    Attributes:
        has_blocks: Whether an item has several faces, so that ``shift_blocks`` is worth calling.
    """

    def __init__(self, search: Search, tabu: TabuSearch) -> None:
        self.search = search
        self.has_blocks = bool((search.problem.items.faces > 1).any())
        self._block_moves = block_mover(search.objective)
        self._tabu = tabu
        self._walk = tabu.walk(search.rng)
        self._stream = new_stream(search.rng)
        self._stride = _steps_between_looks(search, tabu)

    def improve(self, plan: Plan, steps: float) -> tuple[Plan, float]:
        """Walk afresh from ``plan`` for up to ``steps``. Return the best plan and its rough cost."""
        search = self.search
        self._walk.restart(plan)
        plan, cost = self._walk.best()
        while steps > 0 and search.running:
            steps -= search.advance_logging(
                self._walk.run, min(steps, self._stride), parts=self._walk.pieces_a_step
            )
            before = cost
            plan, cost = self._walk.best()
            if cost < before or steps <= 0 or search.is_at_target:
                self._offer(plan, cost)
        return plan, cost

    def _offer(self, plan: Plan, rough_cost: float) -> None:
        """Offer a plan. If the walk rounds its costs, one that may be the best is priced in full."""
        model = self._tabu.model
        best = self.search.best_cost
        if model is None or model.exact:
            self.search.offer(plan, rough_cost)
        elif rough_cost < best + _ROUNDING * abs(best):
            self.search.offer(plan)

    @cached_property
    def _block_state(self) -> State:
        return self.search.objective.state(self.search.start())

    def shift_blocks(self, plan: Plan, kicks: int = 0) -> tuple[Plan, float]:
        """Make ``kicks`` block moves at random on a copy of ``plan``, and then those that lower the cost.

        Returns the new plan and its cost, which are also offered to the search.
        """
        state = self._block_state
        reset(state, plan)
        path = self._tabu.path
        room = np.zeros((3, LONGEST), np.int64)

        def descend(tries: int) -> None:
            self._block_moves(state, path, self._stream, tries, False, room)

        self._block_moves(state, path, self._stream, kicks, True, room)
        tries = min(_BLOCK_TRIES_AN_ITEM * len(self.search.problem.items), _MOST_BLOCK_TRIES)
        self.search.advance(descend, tries, counted=False)
        self.search.offer(state.plan, state.cost[0])
        return state.plan.copy(), float(state.cost[0])


def _steps_between_looks(search: Search, tabu: TabuSearch) -> int:
    """Return how many steps a walk makes before its best plan is fetched and offered."""
    size = search.problem.size
    if tabu.model:
        steps = max(_DENSE_WORK // size**2, _FEWEST_DENSE_STEPS)
    else:
        steps = max(_LISTED_WORK // size, _FEWEST_LISTED_STEPS)
    if search.patience is None:
        return steps
    # The search must hear of a better plan before it gives up for want of one.
    return max(1, min(steps, search.patience // _LOOKS_WITHIN_PATIENCE))
