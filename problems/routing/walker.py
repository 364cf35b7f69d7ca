"""What the routing kernels share: the floor, one pick list, and room to work."""

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry
from slotopt.problems.jit.compiled import inline
from slotopt.problems.jit.structs import Method, Struct
from slotopt.problems.routing.tour_search import TourSearch

S_SHAPE, RETURN, MIDPOINT, LARGEST_GAP, SEQUENCE, ONE_BLOCK, FRONTIER, SALESMAN = range(8)


class Walker(Struct):
    """One thread's room for the built-in routings to work in."""

    method: int  # one of the numbers above
    geometry: Geometry
    stops: Array  # the pick list, as points
    runs: Array  # the sub-aisles with picks: first stop, stop after the last
    chosen: Array  # the runs of the block that is being served
    path: Array  # the corners of the walk
    cursor: Array  # corners so far; corners up to the last pick; that pick's point
    table: Array  # for dynamic programming
    along: Array  # see frontier.py
    across: Array
    search: TourSearch
    by_best_rule: Method  # where the search starts, on a floor with aisles


@inline
def largest_gap(y: Array, stops: Array, first: int, stop: int) -> tuple[float, int]:
    """The widest gap between two picks of a sub-aisle, and the stop just after it."""
    widest, after = -1.0, stop
    for index in range(first + 1, stop):
        gap = y[stops[index]] - y[stops[index - 1]]
        if gap > widest:
            widest, after = gap, index
    return widest, after
