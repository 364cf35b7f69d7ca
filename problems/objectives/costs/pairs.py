"""The kernels of a quadratic cost: flows between pairs of units, times the distance between them."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry, distance
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Struct

_MASS_CELLS = 6_000_000


class Pairs(Struct):
    """Row u lists u's partners in order, and each pair stands in the rows of both.

    Where distances are symmetric, ``flow`` is both directions together and ``back`` is empty.
    """

    start: Array
    partner: Array
    flow: Array
    back: Array
    point: Array
    geometry: Geometry
    where: Array  # the point of each unit
    mass: Array  # by unit and point: its flow to the units there; empty for sparse flows


def pairs_for_search(pairs: Pairs) -> Pairs:
    """The same pairs, with room for one search. Dense flows are also summed by point."""
    units, points = len(pairs.point), len(pairs.geometry.matrix)
    is_dense = len(pairs.partner) > units * points / 8
    is_affordable = 0 < units * points <= _MASS_CELLS
    shape = (units, points) if is_dense and is_affordable and not len(pairs.back) else (0, 0)
    return pairs.but(where=np.zeros(units, np.int64), mass=np.zeros(shape))


@kernel
def pairs_cost(pairs: Pairs, plan: Array) -> float:
    """The full cost of a plan."""
    for unit in range(len(plan)):
        pairs.where[unit] = pairs.point[plan[unit]]
    total = 0.0
    for u in range(len(plan)):
        a = pairs.where[u]
        for index in range(pairs.start[u], pairs.start[u + 1]):
            if pairs.partner[index] > u:
                break
            b = pairs.where[pairs.partner[index]]
            total += pairs.flow[index] * distance(pairs.geometry, a, b)
            if len(pairs.back):
                total += pairs.back[index] * distance(pairs.geometry, b, a)
    return total


@kernel
def pairs_reset(pairs: Pairs, plan: Array) -> float:
    """The full cost of a plan, from which deltas then start."""
    total = pairs_cost(pairs, plan)
    for u in range(len(pairs.mass)):
        for point in range(pairs.mass.shape[1]):
            pairs.mass[u, point] = 0.0
        for index in range(pairs.start[u], pairs.start[u + 1]):
            pairs.mass[u, pairs.where[pairs.partner[index]]] += pairs.flow[index]
    return total


@inner
def _one_way(pairs: Pairs, u: int, v: int, a: int, b: int) -> float:
    """The change in u's pairs when it goes from a to b, with half of its pair with v."""
    floor, delta = pairs.geometry, 0.0
    for index in range(pairs.start[u], pairs.start[u + 1]):
        c = pairs.where[pairs.partner[index]]
        if pairs.partner[index] != v:
            delta += pairs.flow[index] * (distance(floor, b, c) - distance(floor, a, c))
            if len(pairs.back):
                delta += pairs.back[index] * (distance(floor, c, b) - distance(floor, c, a))
        elif len(pairs.back):
            delta += pairs.flow[index] * (distance(floor, b, a) - distance(floor, a, b))
    return delta


@inline
def _flow_between(pairs: Pairs, u: int, v: int) -> float:
    low, high = pairs.start[u], pairs.start[u + 1]
    while low < high:
        middle = (low + high) // 2
        if pairs.partner[middle] == v:
            return float(pairs.flow[middle])
        if pairs.partner[middle] < v:
            low = middle + 1
        else:
            high = middle
    return 0.0


def _mass_times_detour(mass: Array, matrix: Array, u: int, v: int, a: int, b: int) -> float:
    delta = 0.0
    for point in range(len(matrix)):
        delta += (mass[u, point] - mass[v, point]) * (matrix[b, point] - matrix[a, point])
    return delta


_summed_in_any_order = inner(_mass_times_detour, fastmath=True)


@kernel
def pairs_delta(pairs: Pairs, plan: Array, u: int, v: int) -> float:
    """The change in cost if units u and v swapped."""
    a, b = pairs.where[u], pairs.where[v]
    if a == b:
        return 0.0
    if len(pairs.mass) == 0:
        return _one_way(pairs, u, v, a, b) + _one_way(pairs, v, u, b, a)
    matrix = pairs.geometry.matrix
    own = 2 * _flow_between(pairs, u, v) * float(matrix[a, b])
    return _summed_in_any_order(pairs.mass, matrix, u, v, a, b) + own


@kernel
def pairs_swapped(pairs: Pairs, plan: Array, u: int, v: int) -> float:
    """Note that units u and v have swapped in the plan."""
    for unit in (u, v):
        old, new = pairs.where[unit], pairs.point[plan[unit]]
        pairs.where[unit] = new
        if len(pairs.mass) and old != new:
            for index in range(pairs.start[unit], pairs.start[unit + 1]):
                pairs.mass[pairs.partner[index], old] -= pairs.flow[index]
                pairs.mass[pairs.partner[index], new] += pairs.flow[index]
    return 0.0


@kernel
def pairs_change(pairs: Pairs, old: Array, new: Array) -> float:
    """The change when many units move at once, from the points ``old`` to the points ``new``."""
    floor, delta = pairs.geometry, 0.0
    for u in range(len(old)):
        if old[u] != new[u]:
            for index in range(pairs.start[u], pairs.start[u + 1]):
                v = pairs.partner[index]
                change = distance(floor, new[u], new[v]) - distance(floor, old[u], old[v])
                change *= pairs.flow[index]
                if len(pairs.back):
                    detour = distance(floor, new[v], new[u]) - distance(floor, old[v], old[u])
                    change += pairs.back[index] * detour
                delta += change if old[v] == new[v] else change / 2
    return delta
