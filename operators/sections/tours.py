"""Which stretches of the floor each tour walks, and so what a face would add to its tours in every section.

The stretches form a tree. It starts at the depot, runs along the cross aisle, and goes into each aisle
section by section. Another arm leads past the blocks. A tour walks a stretch if any of its lines lies at or
beyond it.
"""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner
from slotopt.problems.jit.prefetch import prefetch
from slotopt.problems.jit.structs import Struct

DEPOT = 0  # the stretch that all others lead from. It has no length.
_AHEAD = 3  # tours that are fetched from memory before their turn
_CACHE_LINE = 64  # bytes


class SectionTours(Struct):
    """One search's tours."""

    unit_start: Array  # by unit, into the next two
    unit_tour: Array
    unit_weight: Array
    lines: Array  # by tour and stretch: the lines at or beyond it. In a byte, a rare 256 pass for none.
    parent: Array  # by stretch: the one before it, which has a lower number
    length: Array  # by stretch, in metres
    way: Array  # room, by stretch: 1 on the way to the unit in hand, or how that changes as it moves


@inline
def mark_way(tours: SectionTours, stretch: int, change: int) -> None:
    """Add ``change`` to ``way``, from a stretch back to the depot."""
    while stretch != DEPOT:
        tours.way[stretch] += change
        stretch = tours.parent[stretch]


@inline
def clear_way(tours: SectionTours) -> None:
    """Set ``way`` to 0, for the next unit."""
    for stretch in range(len(tours.way)):
        tours.way[stretch] = 0


@inner
def add_way(tours: SectionTours, unit: int) -> None:
    """Add ``way`` to each of a unit's tours."""
    for index in range(tours.unit_start[unit], tours.unit_start[unit + 1]):
        tour = tours.unit_tour[index]
        for stretch in range(len(tours.way)):
            tours.lines[tour, stretch] += tours.way[stretch]


@inline
def _fetch_tour(tours: SectionTours, index: int) -> None:
    """Start to fetch the tour of one of ``unit_tour``."""
    width = len(tours.way)
    row = tours.unit_tour[min(index, len(tours.unit_tour) - 1)] * width
    for offset in range(0, width, _CACHE_LINE):
        prefetch(tours.lines, row + offset)


@inner
def added_metres(tours: SectionTours, unit: int, metres: Array) -> None:
    """Fill ``metres`` with what the unit in hand would add to its tours, at the end of each stretch."""
    stretches = len(metres)
    for stretch in range(stretches):
        metres[stretch] = 0
    for index in range(tours.unit_start[unit], tours.unit_start[unit + 1]):
        _fetch_tour(tours, index + _AHEAD)
        tour, weight = tours.unit_tour[index], tours.unit_weight[index]
        for stretch in range(stretches):
            no_other_line = tours.lines[tour, stretch] == tours.way[stretch]
            metres[stretch] += weight if no_other_line else np.float32(0)
    for stretch in range(stretches):
        metres[stretch] = metres[tours.parent[stretch]] + metres[stretch] * tours.length[stretch]
