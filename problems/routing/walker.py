"""What the routing kernels share: the floor, one pick list, and room to work."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry
from slotopt.problems.jit.compiled import inline
from slotopt.problems.jit.structs import Method, Struct
from slotopt.problems.routing.tour_search import TourSearch

S_SHAPE, RETURN, MIDPOINT, LARGEST_GAP, SEQUENCE, ONE_BLOCK, FRONTIER, SALESMAN = range(8)


class Walker(Struct):
    """One thread's routing state. A stop is a pick point, or a turn in the slots' sequence."""

    method: int
    length: Method  # of the first so many stops
    geometry: Geometry
    stop_point: Array
    marks: Array  # one bit a stop, all clear between tours
    stops: Array  # the pick list, as points
    runs: Array  # the sub-aisles with picks: first stop, stop after the last
    chosen: Array  # the runs of the block that is being served
    path: Array  # the corners of the walk
    cursor: Array  # corners so far; corners up to the last pick; that pick's point
    table: Array  # dynamic programming
    along: Array  # see frontier.py
    across: Array
    search: TourSearch
    by_best_rule: Method  # where the search starts, on a floor with aisles
    off_floor: float  # metres of every tour that lie before the front cross aisle or behind the rear one


def with_own_room(w: Walker) -> Walker:
    """A walker for another thread."""

    def fresh(struct: Struct, *names: str) -> dict[str, Array]:
        return {name: np.zeros_like(getattr(struct, name)) for name in names}

    room = ("tour", "best", "unsettled", "position", "neighbours", "ways_on", "leg", "reversal")
    search = w.search.but(**fresh(w.search, *room))
    return w.but(search=search, **fresh(w, "marks", "stops", "runs", "chosen", "path", "cursor", "table"))


@inline
def largest_gap(y: Array, stops: Array, first: int, stop: int) -> tuple[float, int]:
    """The widest gap between two picks of a sub-aisle, and the stop just after it."""
    widest, after = -1.0, stop
    for index in range(first + 1, stop):
        gap = y[stops[index]] - y[stops[index - 1]]
        if gap > widest:
            widest, after = gap, index
    return widest, after
