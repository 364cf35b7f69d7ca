"""The repair that places all units at once, by solving an assignment problem.

A swap's price mixes what its two units gain. To tell them apart, one unit serves as a probe: it visits each
free slot, and there the swap with every other unit is priced. The probe's own share is the same along a row
plus a column, so it changes no assignment's rank. For linear terms the table is exact. For others it leaves
out how the units that move affect each other, so each cycle of the solution is kept only if it truly pays.
"""

import numpy as np

from slotopt.operators.lns.removal import is_plain_swap, put_where_it_waits
from slotopt.operators.lns.workspace import Workspace, may_price, random_error
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.python_calls import number_method
from slotopt.problems.jit.structs import Method, Struct, invoke
from slotopt.problems.objectives.swapping import apply_swap, swap_delta
from slotopt.problems.rules.checks import fits
from slotopt.problems.rules.homes import is_away

_MOST_UNITS = 100  # in one table; more are placed in several turns
_DONE = -1
# The call to SciPy, and each visit of the probe, are about as much work as so many prices.
_EFFORT_A_TABLE = 50
_EFFORT_A_COLUMN = 6


class Assignment(Struct):
    """Room for one assignment problem. Row i is ``units[i]``, and column j is ``slots[j]``."""

    work: Workspace
    popularity: Array
    units: Array
    slots: Array  # where each of them waits at first
    table: Array
    column: Array  # by row: the solution
    cycle: Array  # the rows of one cycle of the solution
    solve: Method  # (size): fills ``column``


def new_assignment(work: Workspace, popularity: Array) -> Assignment:
    """Return room for the assignments of one search. ``popularity`` is by unit."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    table = np.zeros((_MOST_UNITS, _MOST_UNITS))
    units, slots, column, cycle = np.zeros((4, _MOST_UNITS), np.int64)

    def solve(size: int) -> float:
        _, column[:size] = linear_sum_assignment(table[:size, :size])
        return 0.0

    return Assignment(
        work=work,
        popularity=np.array(popularity, float),
        units=units,
        slots=slots,
        table=table,
        column=column,
        cycle=cycle,
        solve=number_method(solve),
    )


@inner
def _fill_column(room: Assignment, size: int, column: int, probe: int) -> None:
    """Price each unit in the slot where the probe now stands."""
    work, state = room.work, room.work.removal.state
    homes, slot = state.rules.homes, room.slots[column]
    for row in range(size):
        unit, price = room.units[row], np.inf
        if row == column:
            price = 0.0
        elif fits(state.rules, unit, slot) and may_price(work):
            price = 0.0 if unit == probe else swap_delta(state, unit, probe)
            price += work.move_price[0] * (is_away(homes, unit, slot) - is_away(homes, unit, room.slots[row]))
        room.table[row, column] = price + random_error(work)


@inner
def _fill_table(room: Assignment, size: int) -> None:
    state = room.work.removal.state
    probe = room.units[0]
    for unit in room.units[:size]:
        if room.popularity[unit] < room.popularity[probe]:
            probe = unit  # the least popular is the quickest to price and to move
    for column in range(size):
        holder = room.units[column]
        # The probe may stand where the rules forbid, since it goes back at once.
        is_visit = holder != probe and not room.work.has_halted[0]
        if is_visit:
            apply_swap(state, probe, holder, 0.0)
        _fill_column(room, size, column, probe)
        if is_visit:
            apply_swap(state, probe, holder, 0.0)


@inner
def _try_cycle(room: Assignment, rows: Array) -> None:
    """Pass these units round as far as the rules allow, and take that back unless it pays."""
    work, state = room.work, room.work.removal.state
    cost, moved = state.cost[0], state.moved[0]
    for _ in range(2):  # a swap that is refused may be allowed after others
        for row in rows:
            unit, holder = room.units[row], state.unit_at[room.slots[room.column[row]]]
            if unit != holder and is_plain_swap(state, unit, holder):
                apply_swap(state, unit, holder, swap_delta(state, unit, holder))
    change = state.cost[0] - cost + work.move_price[0] * (state.moved[0] - moved)
    if change + random_error(work) < random_error(work):
        return
    for row in rows:
        unit, holder = room.units[row], state.unit_at[room.slots[row]]
        if unit != holder:
            apply_swap(state, unit, holder, 0.0)
    state.cost[0] = cost


@inner
def _try_cycles(room: Assignment, size: int) -> None:
    for first in range(size):
        if room.column[first] == _DONE or room.column[first] == first:
            continue
        length, row = 0, first
        while length == 0 or row != first:
            room.cycle[length] = row
            length += 1
            row = room.column[row]
        _try_cycle(room, room.cycle[:length])
        for row in room.cycle[:length]:
            room.column[row] = _DONE


@kernel
def put_by_assignment(room: Assignment, _: int) -> float:
    """Put all units that are out in the free slots that cost least together. Returns 0."""
    work, removal = room.work, room.work.removal
    while removal.out_count[0] and not work.has_halted[0]:
        size = min(removal.out_count[0], _MOST_UNITS)
        for row in range(size):
            room.units[row] = removal.out[row]
            room.slots[row] = removal.state.plan[removal.out[row]]
        _fill_table(room, size)
        if not work.has_halted[0]:
            invoke(room.solve, size)
            removal.effort[0] += _EFFORT_A_TABLE + _EFFORT_A_COLUMN * size
            _try_cycles(room, size)
        for unit in room.units[:size]:
            put_where_it_waits(removal, unit)
    return 0.0
