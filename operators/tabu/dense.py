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
STEP, COST, BEST, HELD, NEXT_I, NEXT_J = range(6)


class DenseTabu(Struct):
    """Matrices are flat, with rows padded to ``row`` entries. Costs are scaled integers."""

    size: int
    row: int
    flow: Array
    distance: Array
    linear: Array  # by unit and slot, with the penalty where a unit may not go; may be empty
    kind: Array  # by unit
    penalty: int  # above any true delta by more than that delta's bound
    sign: int  # 1 for symmetric matrices, -1 for antisymmetric ones
    twins: bool  # whether some units are interchangeable
    floor: Array  # 17 rows of lanes: row k masks its first k lanes from a minimum
    at: Array  # the unit in each slot
    best_at: Array
    kind_at: Array
    delta: Array
    banned: Array  # by kind and slot: the step until which it may not return
    held: Array  # the tabu swaps: i, j, and the step at which the ban ends
    a: Array
    b: Array
    g: Array
    for_r: Array
    for_s: Array
    busy: Array
    counters: Array
    stream: Array


@inline
def cell(i: int, j: int) -> int:
    """Tile t holds columns 16t to 16t + 15, for the rows up to its last column."""
    tile = j >> 4
    return ((tile * (tile + 1)) << 7) + (i << 4) + (j & 15)


@inner
def _times_distance(t: DenseTabu) -> None:
    """g = a . distance, skipping the zeros of a, with four sums in flight."""
    a, distance, busy, row, count = t.a, t.distance, t.busy, t.row, 0
    for k in range(t.size):
        busy[count] = k
        count += a[k] != 0
    zero, column = spread(a, 0), 0
    while column + 4 * WIDTH <= row:
        g0 = g1 = g2 = g3 = zero
        for k in busy[:count]:
            factor, at = spread(a, a[k]), k * row + column
            g0 = g0 + factor * load(distance, at)
            g1 = g1 + factor * load(distance, at + WIDTH)
            g2 = g2 + factor * load(distance, at + 2 * WIDTH)
            g3 = g3 + factor * load(distance, at + 3 * WIDTH)
        store(t.g, column, g0)
        store(t.g, column + WIDTH, g1)
        store(t.g, column + 2 * WIDTH, g2)
        store(t.g, column + 3 * WIDTH, g3)
        column += 4 * WIDTH
    while column < row:
        g0 = g1 = zero
        second = min(column + WIDTH, row - WIDTH)
        for k in busy[:count]:
            factor = spread(a, a[k])
            g0 = g0 + factor * load(distance, k * row + column)
            g1 = g1 + factor * load(distance, k * row + second)
        store(t.g, column, g0)
        store(t.g, second, g1)
        column += 2 * WIDTH


@inner
def _add_to_slot(t: DenseTabu, r: int, change: Array) -> None:
    delta, top = t.delta, cell(0, r)
    for i in range(r):
        delta[top + i * WIDTH] += change[i]
    for column in range(r & ~15, t.row, WIDTH):
        store(delta, cell(r, column), load(delta, cell(r, column)) + load(change, column))


@inner
def _update_and_scan(t: DenseTabu) -> None:
    """Apply a and b to every delta, and leave the best swap in the counters."""
    a, b, delta, size = t.a, t.b, t.delta, t.size
    highest = load(t.floor, WIDTH * WIDTH)
    overall = highest
    for column in range(0, t.row, WIDTH):
        a_j, b_j, low, at = load(a, column), load(b, column), highest, cell(0, column)
        other = highest
        for i in range(0, column, 2):
            d = load(delta, at) + (a_j - spread(a, a[i])) * (b_j - spread(b, b[i]))
            e = load(delta, at + WIDTH) + (a_j - spread(a, a[i + 1])) * (b_j - spread(b, b[i + 1]))
            store(delta, at, d)
            store(delta, at + WIDTH, e)
            low, other, at = smaller(low, d), smaller(other, e), at + 2 * WIDTH
        for i in range(column, min(column + WIDTH, size) - 1):
            d = load(delta, at) + (a_j - spread(a, a[i])) * (b_j - spread(b, b[i]))
            store(delta, at, d)
            low = smaller(low, larger(d, load(t.floor, (i - column + 1) * WIDTH)))
            at += WIDTH
        low = smaller(low, other)
        if column + WIDTH > size:
            beyond = spread(a, -1) - load(t.floor, (size - column) * WIDTH)
            low = larger(low, beyond)
        store(t.g, column, low)
        overall = smaller(overall, low)
    value, i, j = least(overall), 0, 0
    for column in range(0, t.row, WIDTH):
        bits = equal_bits(load(t.g, column), spread(a, value))
        j = column + _lowest_bit(bits) if bits else j
    top = cell(0, j)
    while i < j - 1 and delta[top + i * WIDTH] != value:
        i += 1
    t.counters[NEXT_I], t.counters[NEXT_J] = i, j


@inner
def _prepare(t: DenseTabu, r: int, s: int) -> int:
    """Set a and b, and update the swaps of r and s. Returns what a and b will add to their own."""
    a, b, g, at, row, flow, distance = t.a, t.b, t.g, t.at, t.row, t.flow, t.distance
    u, v = at[r], at[s]
    for column in range(0, row, WIDTH):
        store(g, column, load(flow, u * row + column) - load(flow, v * row + column))
        store(b, column, load(distance, r * row + column) - load(distance, s * row + column))
    for k in range(t.size):
        a[k] = g[at[k]]
    _times_distance(t)
    if t.sign < 0:
        for column in range(0, row, WIDTH):
            store(g, column, spread(a, 0) - load(g, column))
    if len(t.linear):
        for column in range(0, row, WIDTH):
            own = load(t.linear, u * row + column) - load(t.linear, v * row + column)
            store(g, column, load(g, column) + own)
    gap = spread(a, a[r] - a[s])
    for column in range(0, row, WIDTH):
        twice, b_t, g_t = load(a, column) * spread(a, 1 + t.sign), load(b, column), load(g, column)
        to_r = spread(a, g[r]) - g_t + gap * (b_t - spread(a, b[r]))
        to_s = g_t - spread(a, g[s]) - gap * (b_t - spread(a, b[s]))
        if t.twins:
            kinds, penalty = load(t.kind_at, column), spread(a, t.penalty)
            twin = equal_mask(kinds, spread(a, t.kind[v])) & penalty
            twin = twin - (equal_mask(kinds, spread(a, t.kind[u])) & penalty)
            to_r, to_s = to_r + twin, to_s - twin
        store(t.for_r, column, to_r - twice * load(distance, r * row + column))
        store(t.for_s, column, to_s + twice * load(distance, s * row + column))
    _add_to_slot(t, r, t.for_r)
    _add_to_slot(t, s, t.for_s)
    return int((a[r] - a[s]) * (b[r] - b[s]))


@inline
def _swap(t: DenseTabu, twist: DenseTabu, r: int, s: int) -> None:
    """Swap the slots r < s, whose delta is free of penalties."""
    u, v, change = t.at[r], t.at[s], t.delta[cell(r, s)]
    surplus = _prepare(t, r, s)
    if twist.size:
        surplus += _prepare(twist, r, s)
    t.delta[cell(r, s)] = -change - surplus
    if twist.size:
        _update_and_scan(twist)
    t.at[r], t.at[s] = v, u
    t.kind_at[r], t.kind_at[s] = t.kind[v], t.kind[u]
    t.counters[COST] += change


@inner
def _hold_tabu_swaps(t: DenseTabu, r: int, skip: int, step: int) -> None:
    """A swap is tabu while both of its units are banned from the slots that they would get."""
    own, now, counters = t.kind_at[r] * t.row, spread(t.banned, step), t.counters
    for column in range(0, t.row, WIDTH):
        bits = greater_bits(load(t.banned, own + column), now)
        while bits:
            k = column + _lowest_bit(bits)
            bits &= bits - 1
            until = min(t.banned[own + k], t.banned[t.kind_at[k] * t.row + r])
            if until > step and k != r and k != skip and t.kind_at[k] != t.kind_at[r]:
                i, j, index = min(r, k), max(r, k), counters[HELD]
                t.delta[cell(i, j)] += t.penalty
                t.held[index, 0], t.held[index, 1], t.held[index, 2] = i, j, until
                counters[HELD] += 1


@inline
def _release(t: DenseTabu, r: int, s: int, step: int) -> None:
    """Lift the bans that have run out, and those on the slots that are about to change."""
    held, index = t.held, 0
    while index < t.counters[HELD]:
        i, j = held[index, 0], held[index, 1]
        if (held[index, 2] <= step) | (i == r) | (i == s) | (j == r) | (j == s):
            t.delta[cell(i, j)] -= t.penalty
            t.counters[HELD] -= 1
            for part in range(3):
                held[index, part] = held[t.counters[HELD], part]
        else:
            index += 1


@inline
def _may_swap(t: DenseTabu, i: int, j: int) -> bool:
    if t.kind_at[i] == t.kind_at[j]:
        return False
    if len(t.linear) == 0:
        return True
    barred = max(t.linear[t.at[i] * t.row + j], t.linear[t.at[j] * t.row + i])
    return bool(barred < t.penalty // 2)


@inline
def _choose(t: DenseTabu, step: int, stale: int) -> tuple[int, int]:
    """The best allowed swap, unless a tabu one beats the record or a placement is long untried."""
    counters = t.counters
    r, s = counters[NEXT_I], counters[NEXT_J]
    lowest = t.delta[cell(r, s)] if r < s else t.penalty
    record = min(counters[BEST] - counters[COST], lowest)
    for index in range(counters[HELD]):
        i, j = t.held[index, 0], t.held[index, 1]
        if t.delta[cell(i, j)] - t.penalty < record:
            r, s, record = i, j, t.delta[cell(i, j)] - t.penalty
            lowest = record
    if lowest >= counters[BEST] - counters[COST]:
        i, j = below(t.stream, t.size), below(t.stream, t.size)
        untried = t.banned[t.kind_at[i] * t.row + j] < step - stale
        if (untried or lowest > t.penalty // 2) and _may_swap(t, i, j):
            return min(i, j), max(i, j)
    return (r, s) if lowest <= t.penalty // 2 else (-1, -1)


@inner
def _step(t: DenseTabu, twist: DenseTabu, r: int, s: int, step: int, shortest: float, span: float) -> None:
    _release(t, r, s, step)
    if r >= 0:
        for slot in (r, s):
            chance = uniform(t.stream)
            tenure = int(shortest + chance * chance * chance * span)
            t.banned[t.kind_at[slot] * t.row + slot] = step + tenure
        _swap(t, twist, r, s)
        _hold_tabu_swaps(t, r, r, step)
        _hold_tabu_swaps(t, s, r, step)
    else:
        for k in range(t.size):
            t.a[k] = 0
    _update_and_scan(t)
    if t.counters[COST] < t.counters[BEST]:
        t.counters[BEST] = t.counters[COST]
        for k in range(t.size):
            t.best_at[k] = t.at[k]


@kernel
def run(t: DenseTabu, twist: DenseTabu, steps: int, shortest: float, span: float, stale: int) -> None:
    for _ in range(steps):
        t.counters[STEP] += 1
        r, s = _choose(t, t.counters[STEP], stale)
        _step(t, twist, r, s, t.counters[STEP], shortest, span)


@inner
def _add_term(t: DenseTabu) -> int:
    """Add a term's deltas to the table, in O(n^3), and return its cost."""
    size, row, cost = t.size, t.row, 0
    for i in range(size):
        u = t.at[i]
        for k in range(size):
            t.a[k] = t.flow[u * row + t.at[k]]
        _times_distance(t)
        for k in range(size):
            pair = t.a[k] * t.distance[i * row + k]
            cost += pair * (k < i)
            t.for_r[k] = t.sign * (t.g[k] - t.g[i]) + pair * (t.sign > 0)
            t.for_r[k] += t.twins * (t.kind_at[k] == t.kind[u]) * (t.penalty // 2)
        if len(t.linear):
            here = t.linear[u * row + i]
            cost += here
            for k in range(size):
                t.for_r[k] += t.linear[u * row + k] - here
        _add_to_slot(t, i, t.for_r)
    for k in range(size):
        t.a[k] = 0
    return cost


@kernel
def restart(t: DenseTabu, twist: DenseTabu, at: Array) -> None:
    for k in range(t.size):
        t.at[k] = t.best_at[k] = at[k]
        t.kind_at[k] = t.kind[at[k]]
    for index in range(len(t.delta)):
        t.delta[index] = 0
    for index in range(len(t.banned)):
        t.banned[index] = 0
    t.counters[STEP] = t.counters[HELD] = 0
    t.counters[COST] = t.counters[BEST] = _add_term(t) + _add_term(twist)
    _update_and_scan(t)


def cell_count(row: int) -> int:
    return row * (row + WIDTH) // 2
