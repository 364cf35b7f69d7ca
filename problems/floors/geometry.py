"""Pick points and the metres between them, in the form that kernels read."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, kernel
from slotopt.problems.jit.structs import Struct

_TABULATE_UP_TO = 2_000


class Geometry(Struct):
    """Many slots share one pick point. The last two points are the depot and the tours' end.

    Between aisles, points are numbered by aisle and then by y, so a sorted pick list is grouped
    by sub-aisle. With no cross aisles, the floor is open or is known only by its matrix.
    """

    x: Array
    y: Array
    aisle: Array  # -1 for the depot and the end, which stand on cross aisles
    block: Array
    aisle_x: Array
    cross_y: Array
    matrix: Array  # empty where distances are worked out as needed


@inline
def depot_point(geometry: Geometry) -> int:
    """The point where tours start, for kernels. Python code has ``Floor.depot``."""
    return len(geometry.x) - 2


@inline
def end_point(geometry: Geometry) -> int:
    """The point where tours end, for kernels. Python code has ``Floor.end``."""
    return len(geometry.x) - 1


@inline
def distance(geometry: Geometry, a: int, b: int) -> float:
    """The metres of the shortest way from point a to point b, for kernels."""
    if len(geometry.matrix):
        return float(geometry.matrix[a, b])
    across = abs(geometry.x[a] - geometry.x[b])
    ya, yb, block = geometry.y[a], geometry.y[b], geometry.block[a]
    if block < 0 or block != geometry.block[b] or geometry.aisle[a] == geometry.aisle[b]:
        return float(across + abs(ya - yb))
    front, back = geometry.cross_y[block], geometry.cross_y[block + 1]
    return float(across + min(ya + yb - 2 * front, 2 * back - ya - yb))


@kernel
def _fill(geometry: Geometry, first: Array, second: Array, out: Array) -> None:
    for index in range(len(out)):
        out[index] = distance(geometry, first[index], second[index])


def distances(geometry: Geometry, first: Array | int, second: Array | int) -> Array:
    """Metres from each point to its partner, broadcast as numpy does."""
    if len(geometry.matrix):
        return np.asarray(geometry.matrix[first, second])
    a, b = np.broadcast_arrays(first, second)
    out = np.empty(a.size)
    _fill(geometry, a.astype(np.int64).ravel(), b.astype(np.int64).ravel(), out)
    return out.reshape(a.shape)


def tabulated(geometry: Geometry) -> Geometry:
    """The same geometry with all distances in a table, unless that would be too large."""
    if len(geometry.matrix) or len(geometry.x) > _TABULATE_UP_TO:
        return geometry
    points = np.arange(len(geometry.x))
    return geometry.but(matrix=distances(geometry, points[:, None], points))


def without_aisles(x: Array, y: Array, matrix: Array | None = None) -> Geometry:
    """An open floor, walked along x and y, unless a matrix gives the distances."""
    none = np.full(len(x), -1, np.int64)
    table = np.empty((0, 0)) if matrix is None else np.ascontiguousarray(matrix, float)
    return Geometry(x.astype(float), y.astype(float), none, none, np.empty(0), np.empty(0), table)
