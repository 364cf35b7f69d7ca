"""Shortest tours on any floor: exact for short pick lists, and by local search for long ones."""

from math import inf

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry, depot_point, distance, end_point
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import invoke
from slotopt.problems.routing.rules_of_thumb import CORNERS, X, Y, walk_by
from slotopt.problems.routing.tour_search import TourSearch, copy_tour, descend, kick_and_descend, measure
from slotopt.problems.routing.walker import LARGEST_GAP, Walker

EXACT_UP_TO = 10  # stops; each further one more than doubles the exact method's time


@inner
def _held_karp(floor: Geometry, stops: Array, count: int, table: Array, spare: Array) -> None:
    """Put the first ``count`` stops in their best order, by Held and Karp's dynamic programme.

    ``table[last, visited]`` is the shortest way from the depot through a set of stops, given as bits,
    that ends at ``last``. The row after those holds the distances. ``spare`` is room for the order.
    """
    depot = depot_point(floor)
    everything = (1 << count) - 1
    between = table[EXACT_UP_TO]
    for a in range(count):
        for b in range(count):
            between[b * count + a] = distance(floor, stops[a], stops[b])
    for visited in range(1, everything + 1):
        for last in range(count):
            before = visited ^ (1 << last)
            best = inf
            if before == 0:
                best = distance(floor, depot, stops[last])
            elif before < visited:  # ``last`` is in the set
                for previous in range(count):
                    best = min(best, table[previous, before] + between[last * count + previous])
            table[last, visited] = best
    # Read the tour off the table, from its end backward.
    visited = everything
    following = end_point(floor)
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
def length_as_listed(walker: Walker, count: int) -> float:
    """Return the metres from the depot through the first ``count`` stops, in their order, to the end."""
    here = depot_point(walker.geometry)
    metres = 0.0
    for index in range(count):
        metres += distance(walker.geometry, here, walker.stops[index])
        here = walker.stops[index]
    return metres + distance(walker.geometry, here, end_point(walker.geometry))


@inner
def _without_repeats(walker: Walker, listed: int) -> int:
    """Make the tour that visits each listed point the first time only. Returns its number of stops."""
    tour = walker.search.tour
    seen = walker.search.unsettled  # borrowed, and left all false again
    count = 0
    for point in walker.stops[:listed]:
        if not seen[point]:
            count += 1
            tour[count] = point
            seen[point] = True
    for point in walker.stops[:listed]:
        seen[point] = False
    tour[0] = depot_point(walker.geometry)
    tour[count + 1] = end_point(walker.geometry)
    return count


@inner
def _nearest_first(search: TourSearch, count: int) -> None:
    """Reorder the tour so that it always goes on to the nearest stop."""
    tour = search.tour
    for position in range(1, count):
        nearest, least = position, inf
        for other in range(position, count + 1):
            metres = distance(search.geometry, tour[position - 1], tour[other])
            if metres < least:
                nearest, least = other, metres
        tour[position], tour[nearest] = tour[nearest], tour[position]


@inner
def _keep_if_shorter(search: TourSearch, count: int, least: float) -> float:
    """Copy the tour to ``best`` if it is shorter than ``least``. Returns the shorter length."""
    metres = measure(search, count)
    if metres < least:
        copy_tour(search.tour, search.best, count)
    return min(metres, least)


@kernel
def tour_by_best_rule(walker: Walker, count: int) -> float:
    """Reorder the tour of ``count`` stops as the best of the rules of thumb passes them.

    The rules are S-shape, return, midpoint and largest gap. Returns the metres of the best one's walk.
    """
    tour = walker.search.tour
    x, y = walker.geometry.x, walker.geometry.y
    waiting = walker.search.unsettled  # borrowed, and left all false again
    for point in tour[1 : count + 1]:
        waiting[point] = True
    index = 0
    for point in range(len(waiting)):  # the rules want the stops in the order of their points
        if waiting[point]:
            walker.stops[index] = point
            index += 1
    best_rule, least = 0, inf
    for rule in range(LARGEST_GAP + 1):
        metres = walk_by(walker, count, rule)
        if metres < least:
            best_rule, least = rule, metres
    walk_by(walker, count, best_rule)
    position = 1
    for corner in range(1, walker.cursor[CORNERS]):
        from_x, from_y = walker.path[corner - 1, X], walker.path[corner - 1, Y]
        to_x, to_y = walker.path[corner, X], walker.path[corner, Y]
        if from_x != to_x:  # a cross aisle has no picks
            continue
        for index in range(count):
            point = walker.stops[index if from_y <= to_y else count - 1 - index]
            if waiting[point] and x[point] == to_x and min(from_y, to_y) <= y[point] <= max(from_y, to_y):
                tour[position] = point
                waiting[point] = False
                position += 1
    return least


@inner
def _by_local_search(walker: Walker, count: int) -> float:
    """Start from the shortest of the other routings' tours, so that none of them is shorter."""
    search = walker.search
    least = _keep_if_shorter(search, count, inf)
    if len(walker.geometry.cross_y):
        invoke(walker.by_best_rule, count)
        least = _keep_if_shorter(search, count, least)
    _nearest_first(search, count)
    least = _keep_if_shorter(search, count, least)
    copy_tour(search.best, search.tour, count)
    least = descend(search, count)
    copy_tour(search.tour, search.best, count)
    return kick_and_descend(search, count, least)


@kernel
def salesman_length(walker: Walker, listed: int) -> float:
    """Return the metres of a short tour through the first ``listed`` stops: the shortest, up to ten.

    The stops come in the order of the sequence routing. The tour is left in ``walker.search.best``.
    """
    search = walker.search
    in_sequence = length_as_listed(walker, listed)
    count = _without_repeats(walker, listed)
    if count <= EXACT_UP_TO:
        _held_karp(walker.geometry, search.tour[1:], count, walker.table, search.best)
        metres = _keep_if_shorter(search, count, inf)
    else:
        metres = _by_local_search(walker, count)
    # A stated matrix can make a detour through a point that was passed already the shorter way.
    return min(metres, in_sequence)
