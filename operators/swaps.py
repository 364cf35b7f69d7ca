"""Fast swaps for strategies that are written in plain Python."""

import numpy as np

from slotopt.operators.proposals import Proposals, propose
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.jit.random import new_stream
from slotopt.problems.objectives.swapping import State, apply_swap, may_swap, swap_delta
from slotopt.problems.rules.homes import extra_moves, is_away


@kernel
def _deltas(state: State, pairs: Array, out: Array) -> None:
    for index in range(len(out)):
        u, v = pairs[index, 0], pairs[index, 1]
        out[index] = swap_delta(state, u, v) if may_swap(state, u, v) else np.inf


@kernel
def _apply(state: State, u: int, v: int) -> bool:
    if not may_swap(state, u, v):
        return bool(state.rules.kind[u] == state.rules.kind[v])
    apply_swap(state, u, v, swap_delta(state, u, v))
    return True


@kernel
def _propose(state: State, proposals: Proposals, stream: Array, out: Array) -> None:
    for index in range(len(out)):
        out[index, 0], out[index, 1] = propose(state, proposals, stream)


class Swaps:
    """A plan that prices a swap of two units from only the terms or tours that it touches.

    ``search.swaps(plan)`` makes one. Its ``state`` is for compiled code: see ``objectives.state``.
    """

    def __init__(self, state: State, proposals: Proposals, rng: np.random.Generator) -> None:
        self.state = state
        self._proposals, self._stream = proposals, new_stream(rng)

    @property
    def plan(self) -> Plan:
        """A copy of the plan as it stands."""
        return self.state.plan.copy()

    @property
    def cost(self) -> float:
        """The cost of that plan."""
        return float(self.state.cost[0])

    def _checked(self, pairs: Array | list[tuple[int, int]]) -> Array:
        units = np.array(pairs, np.int64, order="C")
        in_range = not units.size or 0 <= units.min() <= units.max() < len(self.state.plan)
        if not in_range or (units != pairs).any():
            raise IndexError(f"Units are whole numbers from 0 to {len(self.state.plan) - 1}.")
        if units.ndim > 1 and units.shape[-1] != 2:
            raise ValueError(f"Give rows of two units, and not an array of the shape {units.shape}.")
        return units.reshape(-1, 2)

    def propose(self, count: int) -> Array:
        """``count`` rows of two units, drawn where good swaps are most likely."""
        pairs = np.empty((count, 2), np.int64)
        _propose(self.state, self._proposals, self._stream, pairs)
        return pairs

    def deltas(self, pairs: Array | list[tuple[int, int]]) -> Array:
        """The change in cost of each swap: infinite if it breaks a rule or changes nothing."""
        units = self._checked(pairs)
        out = np.empty(len(units))
        _deltas(self.state, units, out)
        return out

    def delta(self, u: int, v: int) -> float:
        """The change in cost if units u and v swapped, as in ``deltas``."""
        return float(self.deltas([(u, v)])[0])

    def apply(self, u: int, v: int) -> None:
        """Swap units u and v. Raises ValueError if that breaks a rule."""
        if not _apply(self.state, *self._checked([(u, v)])[0]):
            raise ValueError(f"Swapping units {u} and {v} breaks a rule: its delta is infinite.")


@kernel
def go_to(state: State, target: Array, units: Array) -> None:
    """Put these units in their ``target`` slots, whatever the rules say."""
    for u in units:
        v = state.unit_at[target[u]]
        if u != v:
            apply_swap(state, u, v, swap_delta(state, u, v))


@kernel
def undo_idle_moves(
    state: State, start: Array, todays_slots: Array, anywhere: Array, tolerance: float
) -> None:
    """Send units back to today's slots where that costs at most ``tolerance`` for each move spared.

    Item i has ``todays_slots[start[i] : start[i + 1]]``. Units not marked ``anywhere`` try only their bay.
    """
    homes, point, plan = state.rules.homes, state.rules.point, state.plan
    for _ in range(8):  # one unit's return can make another's cheap
        moved = state.moved[0]
        for u in range(len(plan)):
            if not is_away(homes, u, plan[u]):
                continue
            item = homes.item[u]
            for slot in todays_slots[start[item] : start[item + 1]]:
                v = state.unit_at[slot]
                spared = -extra_moves(homes, plan, u, v)
                is_quick = (anywhere[u] and anywhere[v]) or point[slot] == point[plan[u]]
                if spared > 0 and is_quick and may_swap(state, u, v):
                    delta = swap_delta(state, u, v)
                    if delta <= tolerance * spared:
                        apply_swap(state, u, v, delta)
        if state.moved[0] == moved:
            return
