"""Robust tabu search (Taillard 1991) over the whole swap neighbourhood of a quadratic cost.

The table holds the delta of swapping the contents of slots i < j, in tiles of sixteen columns.
After swapping r and s, with a = flow[at r] - flow[at s] by slot and b = distance[r] - distance[s],
every other delta grows by (a[i] - a[j]) * (b[i] - b[j]). The deltas of r and s follow from their
old values and one product g = a . distance, so all updates are sums. That lets forbidden and tabu
swaps carry a penalty inside the table, and the scan for the best swap is a bare minimum.

Where both matrices are asymmetric, their antisymmetric parts make a second term, the ``twist``,
which adds to the same table. Otherwise its size is 0.
"""

from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros

from slotopt.operators.improvements import ImprovementLog, log_cost
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.random import below, uniform
from slotopt.problems.jit.simd import (
    WIDTH,
    equal_bits,
    equal_mask,
    greater_bits,
    larger,
    least,
    load,
    smaller,
    spread,
    store,
)
from slotopt.problems.jit.structs import Struct

_lowest_bit: Any = trailing_zeros

# Positions in ``counters``: the steps made, the cost now and the lowest so far, the number of tabu
# swaps, and the two slots of the swap with the lowest entry in the table.
STEP, COST, BEST, HELD, NEXT_I, NEXT_J = range(6)
_HELD_I, _HELD_J, _HELD_UNTIL = range(3)  # the columns of ``held``


class DenseTabu(Struct):
    """One thread's tabu search, which ``DenseModel.new_search`` makes.

    Matrices are flat, with rows padded to ``row`` entries. Costs are scaled integers.
    """

    size: int
    row: int
    flow: Array
    distance: Array
    linear: Array  # by unit and slot, with the penalty where a unit may not go; may be empty
    kind: Array  # by unit
    unit: float  # a plan costs so much for each step of its scaled cost,
    offset: float  # and this much more
    penalty: int  # above any true delta by more than that delta's bound
    sign: int  # 1 for symmetric matrices, -1 for antisymmetric ones
    twins: bool  # whether some units are interchangeable
    floor: Array  # 17 vectors: vector k masks its first k elements from a minimum
    at: Array  # the unit in each slot
    best_at: Array  # the same, in the best plan so far
    kind_at: Array  # the kind of the unit in each slot
    delta: Array  # the table; see ``cell``
    banned: Array  # by kind and slot: the step until which it may not return
    held: Array  # the tabu swaps: i, j, and the step at which the ban ends
    a: Array  # by slot: the difference between the flows of the two swapped units
    b: Array  # by slot: the difference between the distances of the two swapped slots
    g: Array  # by slot: a . distance; after a scan, the lowest entry of each column
    for_r: Array  # by slot: what its swap with r changes by
    for_s: Array  # the same for s
    busy: Array  # the slots where a is not 0
    counters: Array
    stream: Array  # random numbers


@inline
def cell(i: int, j: int) -> int:
    """Return the index in ``delta`` of the swap of slots i < j.

    Tile t holds columns 16t to 16t + 15, for the rows up to its last column. So the tiles before it
    take 128 * t * (t + 1) entries, and each of its rows takes 16.
    """
    tile = j >> 4
    return ((tile * (tile + 1)) << 7) + (i << 4) + (j & 15)


@inner
def _times_distance(tabu: DenseTabu) -> None:
    """g = a . distance, skipping the zeros of a, with four sums in flight."""
    a, busy = tabu.a, tabu.busy
    distance, row = tabu.distance, tabu.row
    count = 0
    for k in range(tabu.size):
        busy[count] = k
        count += a[k] != 0  # adding the boolean avoids a branch that is hard to predict
    zero = spread(a, 0)
    column = 0
    while column + 4 * WIDTH <= row:
        g0 = g1 = g2 = g3 = zero
        for k in busy[:count]:
            factor = spread(a, a[k])
            at = k * row + column
            g0 = g0 + factor * load(distance, at)
            g1 = g1 + factor * load(distance, at + WIDTH)
            g2 = g2 + factor * load(distance, at + 2 * WIDTH)
            g3 = g3 + factor * load(distance, at + 3 * WIDTH)
        store(tabu.g, column, g0)
        store(tabu.g, column + WIDTH, g1)
        store(tabu.g, column + 2 * WIDTH, g2)
        store(tabu.g, column + 3 * WIDTH, g3)
        column += 4 * WIDTH
    # The rest go two vectors at a time. A single last one is worked out twice.
    while column < row:
        g0 = g1 = zero
        second = min(column + WIDTH, row - WIDTH)
        for k in busy[:count]:
            factor = spread(a, a[k])
            g0 = g0 + factor * load(distance, k * row + column)
            g1 = g1 + factor * load(distance, k * row + second)
        store(tabu.g, column, g0)
        store(tabu.g, second, g1)
        column += 2 * WIDTH


@inner
def _add_to_slot(tabu: DenseTabu, r: int, change: Array) -> None:
    """Add ``change[k]`` to the swap of slots r and k, for every k: down r's column, then along its row."""
    delta = tabu.delta
    top = cell(0, r)
    for i in range(r):
        delta[top + i * WIDTH] += change[i]
    tile_start = r & ~(WIDTH - 1)
    for column in range(tile_start, tabu.row, WIDTH):
        store(delta, cell(r, column), load(delta, cell(r, column)) + load(change, column))


@inner
def _update_and_scan(tabu: DenseTabu) -> None:
    """Apply a and b to every delta, and leave the best swap in the counters."""
    a, b = tabu.a, tabu.b
    delta, size = tabu.delta, tabu.size
    highest = load(tabu.floor, WIDTH * WIDTH)  # the largest integer, in every element
    overall = highest
    for column in range(0, tabu.row, WIDTH):
        a_j, b_j = load(a, column), load(b, column)
        at = cell(0, column)
        # Rows above the diagonal go two at a time, each with a minimum of its own.
        low = other = highest
        for i in range(0, column, 2):
            d = load(delta, at) + (a_j - spread(a, a[i])) * (b_j - spread(b, b[i]))
            e = load(delta, at + WIDTH) + (a_j - spread(a, a[i + 1])) * (b_j - spread(b, b[i + 1]))
            store(delta, at, d)
            store(delta, at + WIDTH, e)
            low = smaller(low, d)
            other = smaller(other, e)
            at += 2 * WIDTH
        # In rows that cross the diagonal, only the columns j > i are swaps.
        for i in range(column, min(column + WIDTH, size) - 1):
            d = load(delta, at) + (a_j - spread(a, a[i])) * (b_j - spread(b, b[i]))
            store(delta, at, d)
            low = smaller(low, larger(d, load(tabu.floor, (i - column + 1) * WIDTH)))
            at += WIDTH
        low = smaller(low, other)
        if column + WIDTH > size:  # mask the padding
            beyond = spread(a, -1) - load(tabu.floor, (size - column) * WIDTH)
            low = larger(low, beyond)
        store(tabu.g, column, low)
        overall = smaller(overall, low)
    # Find a column that holds the lowest value, and then the row.
    value = least(overall)
    i = j = 0
    for column in range(0, tabu.row, WIDTH):
        bits = equal_bits(load(tabu.g, column), spread(a, value))
        j = column + _lowest_bit(bits) if bits else j
    top = cell(0, j)
    while i < j - 1 and delta[top + i * WIDTH] != value:
        i += 1
    tabu.counters[NEXT_I], tabu.counters[NEXT_J] = i, j


@inner
def _prepare(tabu: DenseTabu, r: int, s: int) -> int:
    """Set a and b, and update the swaps of r and s. Returns what a and b will add to their own."""
    a, b, g = tabu.a, tabu.b, tabu.g
    at, row = tabu.at, tabu.row
    flow, distance = tabu.flow, tabu.distance
    u, v = at[r], at[s]
    for column in range(0, row, WIDTH):
        store(g, column, load(flow, u * row + column) - load(flow, v * row + column))
        store(b, column, load(distance, r * row + column) - load(distance, s * row + column))
    for k in range(tabu.size):
        a[k] = g[at[k]]
    _times_distance(tabu)
    if tabu.sign < 0:
        for column in range(0, row, WIDTH):
            store(g, column, spread(a, 0) - load(g, column))
    if len(tabu.linear):
        for column in range(0, row, WIDTH):
            own = load(tabu.linear, u * row + column) - load(tabu.linear, v * row + column)
            store(g, column, load(g, column) + own)
    gap = spread(a, a[r] - a[s])
    for column in range(0, row, WIDTH):
        twice = load(a, column) * spread(a, 1 + tabu.sign)  # 2a, or 0 in the twist
        b_k, g_k = load(b, column), load(g, column)
        to_r = spread(a, g[r]) - g_k + gap * (b_k - spread(a, b[r]))
        to_s = g_k - spread(a, g[s]) - gap * (b_k - spread(a, b[s]))
        if tabu.twins:  # a swap of interchangeable units changes nothing, so it carries the penalty
            kinds, penalty = load(tabu.kind_at, column), spread(a, tabu.penalty)
            twin = equal_mask(kinds, spread(a, tabu.kind[v])) & penalty
            twin = twin - (equal_mask(kinds, spread(a, tabu.kind[u])) & penalty)
            to_r, to_s = to_r + twin, to_s - twin
        store(tabu.for_r, column, to_r - twice * load(distance, r * row + column))
        store(tabu.for_s, column, to_s + twice * load(distance, s * row + column))
    _add_to_slot(tabu, r, tabu.for_r)
    _add_to_slot(tabu, s, tabu.for_s)
    return int((a[r] - a[s]) * (b[r] - b[s]))


@inline
def _swap(tabu: DenseTabu, twist: DenseTabu, r: int, s: int) -> None:
    """Swap the slots r < s, whose delta is free of penalties."""
    u, v = tabu.at[r], tabu.at[s]
    change = tabu.delta[cell(r, s)]
    surplus = _prepare(tabu, r, s)
    if twist.size:
        surplus += _prepare(twist, r, s)
    tabu.delta[cell(r, s)] = -change - surplus
    if twist.size:
        _update_and_scan(twist)
    tabu.at[r], tabu.at[s] = v, u
    tabu.kind_at[r], tabu.kind_at[s] = tabu.kind[v], tabu.kind[u]
    tabu.counters[COST] += change


@inner
def _hold_tabu_swaps(tabu: DenseTabu, r: int, skip: int, step: int) -> None:
    """Penalise the swaps of slot r that are now tabu, except the one with slot ``skip``.

    A swap is tabu while both of its units are banned from the slots that they would get.
    """
    own = tabu.kind_at[r] * tabu.row
    now = spread(tabu.banned, step)
    counters = tabu.counters
    for column in range(0, tabu.row, WIDTH):
        bits = greater_bits(load(tabu.banned, own + column), now)
        while bits:
            k = column + _lowest_bit(bits)
            bits &= bits - 1
            until = min(tabu.banned[own + k], tabu.banned[tabu.kind_at[k] * tabu.row + r])
            if until > step and k != r and k != skip and tabu.kind_at[k] != tabu.kind_at[r]:
                i, j = min(r, k), max(r, k)
                index = counters[HELD]
                tabu.delta[cell(i, j)] += tabu.penalty
                tabu.held[index, _HELD_I], tabu.held[index, _HELD_J] = i, j
                tabu.held[index, _HELD_UNTIL] = until
                counters[HELD] += 1


@inline
def _release(tabu: DenseTabu, r: int, s: int, step: int) -> None:
    """Lift the bans that have run out, and those on the slots that are about to change."""
    held = tabu.held
    index = 0
    while index < tabu.counters[HELD]:
        i, j = held[index, _HELD_I], held[index, _HELD_J]
        # ``|`` makes this one branch, where ``or`` would make five.
        if (held[index, _HELD_UNTIL] <= step) | (i == r) | (i == s) | (j == r) | (j == s):
            tabu.delta[cell(i, j)] -= tabu.penalty
            tabu.counters[HELD] -= 1
            for part in range(3):  # the last row fills the gap
                held[index, part] = held[tabu.counters[HELD], part]
        else:
            index += 1


@inline
def _may_swap(tabu: DenseTabu, i: int, j: int) -> bool:
    """Return whether swapping slots i and j changes something, and puts no unit where it is barred."""
    if tabu.kind_at[i] == tabu.kind_at[j]:
        return False
    if len(tabu.linear) == 0:
        return True
    barred = max(tabu.linear[tabu.at[i] * tabu.row + j], tabu.linear[tabu.at[j] * tabu.row + i])
    return bool(barred < tabu.penalty // 2)


@inline
def _choose(tabu: DenseTabu, step: int, stale: int) -> tuple[int, int]:
    """Return the two slots to swap next, or (-1, -1) if no swap is allowed.

    That is the best allowed swap, unless a tabu one beats the best cost so far, or a random one makes
    a placement that has been untried for ``stale`` steps.
    """
    counters = tabu.counters
    r, s = counters[NEXT_I], counters[NEXT_J]
    lowest = tabu.delta[cell(r, s)] if r < s else tabu.penalty
    record = min(counters[BEST] - counters[COST], lowest)
    for index in range(counters[HELD]):
        i, j = tabu.held[index, _HELD_I], tabu.held[index, _HELD_J]
        if tabu.delta[cell(i, j)] - tabu.penalty < record:
            r, s = i, j
            record = tabu.delta[cell(i, j)] - tabu.penalty
            lowest = record
    if lowest >= counters[BEST] - counters[COST]:
        i, j = below(tabu.stream, tabu.size), below(tabu.stream, tabu.size)
        untried = tabu.banned[tabu.kind_at[i] * tabu.row + j] < step - stale
        if (untried or lowest > tabu.penalty // 2) and _may_swap(tabu, i, j):
            return min(i, j), max(i, j)
    return (r, s) if lowest <= tabu.penalty // 2 else (-1, -1)


@inner
def _step(tabu: DenseTabu, twist: DenseTabu, r: int, s: int, step: int, span: float) -> None:
    """Swap slots r and s, unless r is -1, ban their units from returning, and find the next swap."""
    _release(tabu, r, s, step)
    if r >= 0:
        for slot in (r, s):
            draw = uniform(tabu.stream)
            tenure = int(1 + draw * draw * draw * span)  # cubed, so most bans are short
            tabu.banned[tabu.kind_at[slot] * tabu.row + slot] = step + tenure
        _swap(tabu, twist, r, s)
        _hold_tabu_swaps(tabu, r, r, step)
        _hold_tabu_swaps(tabu, s, r, step)
    else:
        for k in range(tabu.size):
            tabu.a[k] = 0
    _update_and_scan(tabu)


@kernel
def run(
    tabu: DenseTabu, twist: DenseTabu, span: float, stale: int, improvements: ImprovementLog, steps: int
) -> int:
    """Make tabu steps. The best plan is left in ``best_at``, and its cost in ``counters[BEST]``.

    Args:
        tabu: The search, after ``restart``.
        twist: Its antisymmetric term.
        span: A unit is banned from the slot that it leaves for up to so many steps more than one.
        stale: The steps after which a placement that has not been tried may be forced.
        improvements: Gets each better cost.
        steps: How many steps to make.

    Returns:
        The steps made: fewer only if ``improvements`` says so.
    """
    counters = tabu.counters
    for step in range(1, steps + 1):
        counters[STEP] += 1
        r, s = _choose(tabu, counters[STEP], stale)
        _step(tabu, twist, r, s, counters[STEP], span)
        if counters[COST] < counters[BEST]:
            counters[BEST] = counters[COST]
            for k in range(tabu.size):
                tabu.best_at[k] = tabu.at[k]
            if log_cost(improvements, step, counters[BEST] * tabu.unit + tabu.offset):
                return step
    return steps


@inner
def _add_term(tabu: DenseTabu) -> int:
    """Add a term's deltas to the table, in O(n^3), and return its cost."""
    size, row = tabu.size, tabu.row
    cost = 0
    for i in range(size):
        u = tabu.at[i]
        for k in range(size):
            tabu.a[k] = tabu.flow[u * row + tabu.at[k]]
        _times_distance(tabu)
        for k in range(size):
            pair = tabu.a[k] * tabu.distance[i * row + k]
            if k < i:
                cost += pair
            change = tabu.sign * (tabu.g[k] - tabu.g[i])
            if tabu.sign > 0:
                change += pair
            if tabu.twins and tabu.kind_at[k] == tabu.kind[u]:
                change += tabu.penalty // 2  # slot k adds the other half
            tabu.for_r[k] = change
        if len(tabu.linear):
            here = tabu.linear[u * row + i]
            cost += here
            for k in range(size):
                tabu.for_r[k] += tabu.linear[u * row + k] - here
        _add_to_slot(tabu, i, tabu.for_r)
    for k in range(size):
        tabu.a[k] = 0
    return cost


@kernel
def restart(tabu: DenseTabu, twist: DenseTabu, at: Array) -> None:
    """Forget the bans and the best plan, and fill the table for the plan with unit ``at[k]`` in slot k."""
    for k in range(tabu.size):
        tabu.at[k] = tabu.best_at[k] = at[k]
        tabu.kind_at[k] = tabu.kind[at[k]]
    for index in range(len(tabu.delta)):
        tabu.delta[index] = 0
    for index in range(len(tabu.banned)):
        tabu.banned[index] = 0
    tabu.counters[STEP] = tabu.counters[HELD] = 0
    tabu.counters[COST] = tabu.counters[BEST] = _add_term(tabu) + _add_term(twist)
    _update_and_scan(tabu)


def cell_count(row: int) -> int:
    """Return how many entries ``delta`` needs, for matrices with rows padded to ``row``."""
    return row * (row + WIDTH) // 2
