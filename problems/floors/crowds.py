"""The summed metres from a point to a crowd of others between aisles, without a step for each of them.

A way is so many metres across, plus so many up or down, which depend only on the two rows and on whether
the aisle is the same. So it is enough to count a crowd by aisle, by row, and by row within each aisle.
"""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry
from slotopt.problems.jit.compiled import inline, inner
from slotopt.problems.jit.structs import Struct

_MOST_ROWS = 2_000


class AisleGrid(Struct):
    """The pick points by aisle and row. A row is the points with the same y."""

    aisle: Array  # by point
    row: Array  # by point
    aisle_x: Array
    round_the_rack: Array  # by row and row: the metres up and down, from one aisle to another
    shortcut: Array  # likewise: how many less they are within one aisle

    @property
    def steps(self) -> int:
        """How many terms a sum has."""
        return len(self.aisle_x) + 2 * len(self.shortcut)

    def no_counts(self, crowds: int) -> Array:
        """By crowd, aisle and row: zeros. The last aisle and the last row are for the totals."""
        return np.zeros((crowds, len(self.aisle_x) + 1, len(self.shortcut) + 1), np.int32)


def grid_of(geometry: Geometry) -> AisleGrid:
    """The grid of a floor. It has no rows if the floor has no aisles, or its points do not line up."""
    picks = slice(-2)  # without the depot and the end
    y, a_point, row = np.unique(geometry.y[picks], return_index=True, return_inverse=True)
    if not len(geometry.cross_y) or len(y) > _MOST_ROWS:
        return AisleGrid(geometry.aisle, row, np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0)))
    block = geometry.block[a_point]
    front, back = geometry.cross_y[block], geometry.cross_y[block + 1]
    straight, both = np.abs(y[:, None] - y), y[:, None] + y
    around = np.where(block[:, None] == block, np.minimum(both - 2 * front, 2 * back - both), straight)
    return AisleGrid(geometry.aisle, row, geometry.aisle_x, around, around - straight)


@inline
def count_point(grid: AisleGrid, counts: Array, point: int, change: int) -> None:
    """Add to one crowd's ``counts`` at a point."""
    aisle, row = grid.aisle[point], grid.row[point]
    counts[aisle, row] += change
    counts[aisle, -1] += change
    counts[-1, row] += change


@inner
def summed_metres(grid: AisleGrid, counts: Array, point: int) -> float:
    """The metres from a point to each member of one crowd, added up."""
    aisle, row, metres = grid.aisle[point], grid.row[point], 0.0
    for other in range(len(grid.aisle_x)):
        metres += counts[other, -1] * abs(grid.aisle_x[other] - grid.aisle_x[aisle])
    for other in range(len(grid.shortcut)):
        to_all = counts[-1, other] * grid.round_the_rack[row, other]
        metres += to_all - counts[aisle, other] * grid.shortcut[row, other]
    return metres
