"""Runs of bays: whether an item's faces lie in one bay, or in neighbouring bays with none left out."""

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, group_by, inverse
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.units import BLANK, Units


class Runs(Struct):
    """The bays of a floor, and the units that are bound to lie in one run of them with their siblings."""

    bay: Array  # by slot. Neighbours differ by 1, and the numbers at both ends of an aisle have no slots.
    slots: Array  # in the order of their bays
    rank: Array  # by slot: its place in that order
    bay_start: Array  # by bay, into ``slots``
    row: Array  # by slot: its row, which is the longest run of bays that holds it
    row_start: Array  # by row, into ``slots``
    siblings: Array  # see Units.siblings
    is_bound: Array  # by unit

    def faces_of(self, unit: int) -> slice:
        """The units of this unit's item."""
        return slice(*self.siblings[unit])

    def with_whole_items(self, label: Array, plan: Plan) -> Array:
        """Labels by slot, changed so that all slots of a bound item have that of its first face."""
        bound = np.flatnonzero(self.is_bound)
        label = label.copy()
        label[plan[bound]] = label[plan[self.siblings[bound, 0]]]
        return label


def runs_of(bay_number: Array, units: Units, is_bound: Array) -> Runs:
    """The runs of a floor with these bays by slot. ``is_bound`` is by item."""
    bay = bay_number + 1
    bay_start, slots = group_by(bay, bay.max() + 2)
    begins_row = np.diff(bay[slots], prepend=-1) > 1
    rank = inverse(slots)
    return Runs(
        bay=bay,
        slots=slots,
        rank=rank,
        bay_start=bay_start,
        row=(np.cumsum(begins_row) - 1)[rank],
        row_start=np.append(np.flatnonzero(begins_row), len(slots)),
        siblings=units.siblings,
        is_bound=units.spread(is_bound, False),
    )


def gaps_in_runs(bay_number: Array, item: Array, items: int) -> Array:
    """By item: the breaks in its run of bays, given the bay and the item of each of some faces."""
    is_face = item != BLANK
    width = bay_number.max(initial=0) + 2
    places = np.sort(item[is_face] * width + bay_number[is_face])
    owner = places // width
    is_gap = (np.diff(places) > 1) & (np.diff(owner) == 0)
    return np.bincount(owner[1:][is_gap], minlength=items)


@inner
def is_run_with(runs: Runs, plan: Array, unit: int, bay: int) -> bool:
    """Whether a unit's item would lie in one run, if that unit were in this bay."""
    first, stop = runs.siblings[unit, 0], runs.siblings[unit, 1]
    low = high = bay
    for face in range(first, stop):
        if face != unit:
            low = min(low, runs.bay[plan[face]])
            high = max(high, runs.bay[plan[face]])
    if high - low >= stop - first:
        return False
    for between in range(low + 1, high):
        is_held = between == bay
        for face in range(first, stop):
            is_held |= face != unit and runs.bay[plan[face]] == between
        if not is_held:
            return False
    return True


@inline
def is_torn(runs: Runs, plan: Array, unit: int) -> bool:
    """Whether a unit is bound, and its item does not lie in one run."""
    return runs.is_bound[unit] and not is_run_with(runs, plan, unit, runs.bay[plan[unit]])


@inline
def tears(runs: Runs, plan: Array, u: int, v: int) -> bool:
    """Whether swapping units u and v would tear an item that lies in one run."""
    here, there = runs.bay[plan[u]], runs.bay[plan[v]]
    if here == there or runs.siblings[u, 0] == runs.siblings[v, 0]:
        return False
    if runs.is_bound[u] and not is_run_with(runs, plan, u, there):
        return True
    return runs.is_bound[v] and not is_run_with(runs, plan, v, here)


@kernel
def keeps_runs(runs: Runs, plan: Array, u: int, v: int) -> float:
    """1 if a swap tears no item, and otherwise 0."""
    return 0.0 if tears(runs, plan, u, v) else 1.0


@inline
def exchange(plan: Array, unit_at: Array, u: int, v: int) -> None:
    """Swap units u and v in a plan and its inverse, and price nothing."""
    plan[u], plan[v] = plan[v], plan[u]
    unit_at[plan[u]] = u
    unit_at[plan[v]] = v
