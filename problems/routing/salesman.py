"""Shortest tours on any floor: exact for short pick lists, and by local search for long ones."""

from math import inf

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry, distance
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import invoke
from slotopt.problems.routing.rules_of_thumb import walk_by
from slotopt.problems.routing.tour_search import TourSearch, copy_tour, descend, kick_and_descend, measure
from slotopt.problems.routing.walker import LARGEST_GAP, Walker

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


@kernel
def length_as_listed(w: Walker, count: int) -> float:
    """From stop to stop in the order of ``stops``, by the shortest ways."""
    here, metres = len(w.geometry.x) - 2, 0.0
    for index in range(count):
        metres += distance(w.geometry, here, w.stops[index])
        here = w.stops[index]
    return metres + distance(w.geometry, here, len(w.geometry.x) - 1)


@inner
def _without_repeats(w: Walker, listed: int) -> int:
    """Make the tour that visits each listed point the first time only. Returns its number of stops."""
    tour, seen, count = w.search.tour, w.search.unsettled, 0
    for point in w.stops[:listed]:
        if not seen[point]:
            count += 1
            tour[count], seen[point] = point, True
    for point in w.stops[:listed]:
        seen[point] = False
    tour[0], tour[count + 1] = len(w.geometry.x) - 2, len(w.geometry.x) - 1
    return count


@inner
def _nearest_first(t: TourSearch, count: int) -> None:
    """Reorder the tour so that it always goes on to the nearest stop."""
    tour = t.tour
    for position in range(1, count):
        nearest, least = position, inf
        for other in range(position, count + 1):
            metres = distance(t.geometry, tour[position - 1], tour[other])
            if metres < least:
                nearest, least = other, metres
        tour[position], tour[nearest] = tour[nearest], tour[position]


@inner
def _keep_if_shorter(t: TourSearch, count: int, least: float) -> float:
    metres = measure(t, count)
    if metres < least:
        copy_tour(t.tour, t.best, count)
    return min(metres, least)


@kernel
def tour_by_best_rule(w: Walker, count: int) -> float:
    """Reorder the tour as the best of S-shape, return, midpoint and largest gap passes its stops."""
    tour, x, y, waiting = w.search.tour, w.geometry.x, w.geometry.y, w.search.unsettled
    for point in tour[1 : count + 1]:
        waiting[point] = True
    index = 0
    for point in range(len(waiting)):  # the rules want the stops in the order of their points
        if waiting[point]:
            w.stops[index] = point
            index += 1
    best_rule, least = 0, inf
    for rule in range(LARGEST_GAP + 1):
        metres = walk_by(w, count, rule)
        if metres < least:
            best_rule, least = rule, metres
    walk_by(w, count, best_rule)
    position = 1
    for corner in range(1, w.cursor[0]):
        from_x, from_y = w.path[corner - 1, 0], w.path[corner - 1, 1]
        to_x, to_y = w.path[corner, 0], w.path[corner, 1]
        for index in range(count if from_x == to_x else 0):
            point = w.stops[index if from_y <= to_y else count - 1 - index]
            if waiting[point] and x[point] == to_x and min(from_y, to_y) <= y[point] <= max(from_y, to_y):
                tour[position], waiting[point] = point, False
                position += 1
    return least


@inner
def _search(w: Walker, count: int) -> float:
    """Start from the shortest of the other routings' tours, so that none of them is shorter."""
    t = w.search
    least = _keep_if_shorter(t, count, inf)
    if len(w.geometry.cross_y):
        invoke(w.by_best_rule, count)
        least = _keep_if_shorter(t, count, least)
    _nearest_first(t, count)
    least = _keep_if_shorter(t, count, least)
    copy_tour(t.best, t.tour, count)
    least = descend(t, count)
    copy_tour(t.tour, t.best, count)
    return kick_and_descend(t, count, least)


@kernel
def salesman_length(w: Walker, listed: int) -> float:
    """The stops come in the order of ``sequence``. The tour that is found is left in ``search.best``."""
    t, in_sequence = w.search, length_as_listed(w, listed)
    count = _without_repeats(w, listed)
    if count <= EXACT_UP_TO:
        _held_karp(w.geometry, t.tour[1:], count, w.table, t.best)
        metres = _keep_if_shorter(t, count, inf)
    else:
        metres = _search(w, count)
    # A stated matrix can make a detour through a point that was passed already the shorter way.
    return min(metres, in_sequence)
