"""Tour lengths under any routing."""

from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import invoke
from slotopt.problems.routing.frontier import shortest_by_frontier
from slotopt.problems.routing.rules_of_thumb import shortest_way
from slotopt.problems.routing.walker import Walker

_lowest_bit: Any = trailing_zeros


@inline
def _gather(w: Walker, lines: Array, stop_of: Array) -> int:
    """Sort a pick list's stops and drop repeats, through one bit a stop."""
    marks, lowest, highest = w.marks, len(w.marks), 0
    for line in lines:
        stop = stop_of[line]
        marks[stop >> 6] |= 1 << (stop & 63)
        lowest, highest = min(lowest, stop >> 6), max(highest, stop >> 6)
    count = 0
    for word in range(lowest, highest + 1):
        bits, marks[word] = marks[word], 0
        while bits:
            w.stops[count] = w.stop_point[word * 64 + _lowest_bit(bits)]
            bits &= bits - 1
            count += 1
    return count


@inner
def tour_length(w: Walker, lines: Array, stop_of: Array) -> float:
    """Metres for the pick list whose stops are ``stop_of[lines]``."""
    count = _gather(w, lines, stop_of)
    return invoke(w.length, count) + w.off_floor if count else 0.0


@kernel
def tour_lengths(w: Walker, start: Array, lines: Array, stop_of: Array, out: Array) -> None:
    for tour in range(len(out)):
        out[tour] = tour_length(w, lines[start[tour] : start[tour + 1]], stop_of)


@kernel
def record_shortest(w: Walker, lines: Array, stop_of: Array, came: Array, log: Array) -> int:
    return shortest_by_frontier(w, _gather(w, lines, stop_of), came, log)[1]


@kernel
def join_by_shortest_ways(w: Walker, points: Array, path: Array) -> None:
    w.cursor[0] = 0
    for index in range(len(points) - 1):
        shortest_way(w.geometry, path, w.cursor, points[index], points[index + 1])
