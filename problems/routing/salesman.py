"""Shortest tours on any floor: exact for short pick lists, and by local search for long ones."""

from math import inf

from slotopt.problems.arrays import Array
from slotopt.problems.compiled import inline, inner, kernel
from slotopt.problems.floors.geometry import Geometry, distance
from slotopt.problems.routing.walker import Walker

EXACT_UP_TO = 10


@inner
def _held_karp(floor: Geometry, stops: Array, count: int, table: Array, spare: Array) -> None:
    """``table[last, visited]`` is the shortest way from the depot through a set of stops."""
    depot, everything = len(floor.x) - 2, (1 << count) - 1
    between = table[EXACT_UP_TO]
    for a in range(count):
        for b in range(count):
            between[b * count + a] = distance(floor, stops[a], stops[b])
    for visited in range(1, everything + 1):
        for last in range(count):
            before, best = visited ^ (1 << last), inf
            if before == 0:
                best = distance(floor, depot, stops[last])
            elif before < visited:
                for previous in range(count):
                    best = min(best, table[previous, before] + between[last * count + previous])
            table[last, visited] = best
    visited, following = everything, depot + 1
    for position in range(count - 1, -1, -1):
        best, choice = inf, 0
        for last in range(count):
            length = table[last, visited] + distance(floor, stops[last], following)
            if length < best:
                best, choice = length, last
        following = spare[position] = stops[choice]
        visited ^= 1 << choice
    for position in range(count):
        stops[position] = spare[position]


@inline
def _either_way(floor: Geometry, a: int, b: int) -> float:
    return distance(floor, a, b) + distance(floor, b, a)


@inline
def _reverse(tour: Array, first: int, last: int) -> None:
    while first < last:
        tour[first], tour[last] = tour[last], tour[first]
        first, last = first + 1, last - 1


@inner
def _improve(floor: Geometry, tour: Array, count: int) -> bool:
    """One pass of 2-opt, and of moving up to three stops elsewhere (Or-opt)."""
    improved = False
    for i in range(1, count + 1):
        for j in range(i + 1, count + 1):
            old = _either_way(floor, tour[i - 1], tour[i]) + _either_way(floor, tour[j], tour[j + 1])
            new = _either_way(floor, tour[i - 1], tour[j]) + _either_way(floor, tour[i], tour[j + 1])
            if new < old - 1e-9:
                _reverse(tour, i, j)
                improved = True
        for j in range(i, min(i + 3, count + 1)):
            gain = _either_way(floor, tour[i - 1], tour[i]) + _either_way(floor, tour[j], tour[j + 1])
            gain -= _either_way(floor, tour[i - 1], tour[j + 1])
            for k in range(count + 1 if gain > 1e-9 else 0):
                if i - 1 <= k <= j:
                    continue
                loss = _either_way(floor, tour[k], tour[i]) + _either_way(floor, tour[j], tour[k + 1])
                if loss - _either_way(floor, tour[k], tour[k + 1]) < gain - 1e-9:
                    first, middle, last = (i, j, k) if k > j else (k + 1, i - 1, j)
                    _reverse(tour, first, middle)
                    _reverse(tour, middle + 1, last)
                    _reverse(tour, first, last)
                    improved = True
                    break
    return improved


@inner
def _put_in_order(w: Walker, count: int) -> None:
    floor, stops, tour = w.geometry, w.stops, w.chosen
    if count <= EXACT_UP_TO:
        _held_karp(floor, stops, count, w.table, tour)
        return
    tour[0], tour[count + 1] = len(floor.x) - 2, len(floor.x) - 1
    for position in range(count):
        nearest, least = position, inf
        for other in range(position, count):
            metres = distance(floor, tour[position], stops[other])
            if metres < least:
                nearest, least = other, metres
        stops[position], stops[nearest] = stops[nearest], stops[position]
        tour[position + 1] = stops[position]
    improved = True
    while improved:
        improved = _improve(floor, tour, count)
    for position in range(count):
        stops[position] = tour[position + 1]


@kernel
def length_as_listed(w: Walker, count: int) -> float:
    here, metres = len(w.geometry.x) - 2, 0.0
    for index in range(count):
        metres += distance(w.geometry, here, w.stops[index])
        here = w.stops[index]
    return metres + distance(w.geometry, here, len(w.geometry.x) - 1)


@kernel
def salesman_length(w: Walker, count: int) -> float:
    """This leaves the stops in walking order."""
    _put_in_order(w, count)
    return length_as_listed(w, count)
