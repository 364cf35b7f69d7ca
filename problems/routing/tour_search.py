"""Local search for a long tour on any floor, where the way back may differ from the way there.

A tour lists the depot, the stops and the end. Leg e runs from ``tour[e]`` to ``tour[e + 1]``.
Two moves shorten it: exchanging two neighbouring stretches, which keeps their direction (Or-opt at
any length), and reversing a stretch (2-opt). Kicks then lead out of local optima.
"""

from math import inf

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry, distance
from slotopt.problems.jit.compiled import inline, inner
from slotopt.problems.jit.structs import Struct

_TINY = 1e-9  # metres: a smaller gain is rounding
_TINY_REVERSAL = 1e-6  # the same for a reversal, whose running sums gather more rounding

# Moves are tried only toward a stop's neighbours. More of them find more moves, and take longer.
NEIGHBOURS = 12
_NEAREST = 8  # so many are simply the nearest; the others must have no stop on the way there

# How many kicks a tour gets. A fork is a leg that has a rival, and only there can a kick help.
KICKS_ONE_WAY = 120  # one-way aisles make far more local optima
KICKS_TWO_WAY = 12
_FULL_EFFORT_UP_TO = 20  # stops; beyond that, the kicks fall with the square of their number
_FEWEST_KICKS = 4  # but no lower than this
_KICKS_A_FORK = 8  # the most for each fork, so a tour with few choices is done early

# What a kick does.
_CUTS = 4  # the legs that it draws
_WIDEST_KICK = 50  # they lie within so many legs, so that the repair stays local
_REVERSE_EVERY = 3  # one kick in so many reverses a stretch, and the others reorder three
_TOLERANCE = 1.1  # the search goes on from a tour up to this many times as long as the best


class TourSearch(Struct):
    """One thread's room to work: a tour, the best one so far, and what makes moves quick to price."""

    geometry: Geometry
    kicks: int  # for a tour of up to 20 stops
    tour: Array
    best: Array
    unsettled: Array  # by point: whether the leg that leaves it is worth another look
    position: Array  # by point: its place in the tour
    neighbours: Array  # by point: the stops worth going to next, the nearest first, ending in -1
    ways_on: Array  # by point: how many neighbours have no other on the way there
    leg: Array  # the metres of each leg
    reversal: Array  # by position: how much longer the tour up to there is when walked backward


@inner
def measure(search: TourSearch, count: int) -> float:
    """Return the metres of the tour of ``count`` stops, and update ``leg``, ``reversal`` and ``position``."""
    tour = search.tour
    metres = 0.0
    search.reversal[0] = 0.0
    for e in range(count + 1):
        search.leg[e] = distance(search.geometry, tour[e], tour[e + 1])
        backward = distance(search.geometry, tour[e + 1], tour[e])
        search.reversal[e + 1] = search.reversal[e] + backward - search.leg[e]
        search.position[tour[e + 1]] = e + 1
        metres += search.leg[e]
    return metres


@inline
def copy_tour(source: Array, target: Array, count: int) -> None:
    """Copy a tour of ``count`` stops, with its depot and its end, from ``source`` to ``target``."""
    for position in range(count + 2):
        target[position] = source[position]


@inner
def _reverse(tour: Array, first: int, last: int) -> None:
    while first < last:
        tour[first], tour[last] = tour[last], tour[first]
        first, last = first + 1, last - 1


@inner
def _exchange(search: TourSearch, i: int, j: int, k: int) -> None:
    """Cut the legs i < j < k, and let the two stretches between them change places."""
    for e in (i, j, k):
        search.unsettled[search.tour[e]] = True
    _reverse(search.tour, i + 1, j)
    _reverse(search.tour, j + 1, k)
    _reverse(search.tour, i + 1, k)


@inner
def _find_neighbours(search: TourSearch, count: int) -> None:
    """The nearest few stops, and then only those with no other on the way, to reach into other aisles."""
    floor, tour = search.geometry, search.tour
    # Two arrays are borrowed, by position: the metres to each stop, and whether another is on the way.
    metres, passed = search.leg, search.unsettled
    for own in range(count + 1):
        here = tour[own]
        for other in range(1, count + 2):
            metres[other] = distance(floor, here, tour[other])
            passed[other] = False
        metres[own] = metres[0] = inf
        search.ways_on[here] = 0
        for rank in range(NEIGHBOURS + 1):
            nearest = 0
            for other in range(1, count + 2):
                if metres[other] < metres[nearest] and (rank < _NEAREST or not passed[other]):
                    nearest = other
            if nearest == 0 or rank == NEIGHBOURS:
                search.neighbours[here, rank] = -1
                break
            search.neighbours[here, rank] = tour[nearest]
            way = metres[nearest]
            metres[nearest] = inf
            if not passed[nearest]:
                search.ways_on[here] += 1
                if nearest <= count:  # no way leads on through the end
                    for other in range(1, count + 2):
                        by_nearest = way + distance(floor, tour[nearest], tour[other])
                        passed[other] |= by_nearest <= metres[other] + _TINY
    for other in range(count + 2):
        passed[other] = False


@inner
def _try_exchanges(search: TourSearch, i: int) -> bool:
    """Replace leg i by a shorter one, and close the tour with two more new legs, if that is shorter."""
    floor, tour, leg = search.geometry, search.tour, search.leg
    for first in search.neighbours[tour[i]]:
        gain = leg[i] - distance(floor, tour[i], first) if first >= 0 else 0.0
        if gain <= _TINY:
            break
        j = search.position[first] - 1
        for second in search.neighbours[tour[j]]:
            open_gain = gain + leg[j] - distance(floor, tour[j], second) if second >= 0 else 0.0
            if open_gain <= _TINY:
                break
            k = search.position[second] - 1
            in_turn = i < j < k or j < k < i or k < i < j
            if in_turn and open_gain + leg[k] - distance(floor, tour[k], tour[i + 1]) > _TINY:
                low, high = min(i, j, k), max(i, j, k)
                middle = i + j + k - low - high
                _exchange(search, low, middle, high)
                return True
    return False


@inner
def _try_reversal(search: TourSearch, i: int, j: int) -> bool:
    """Cut legs i and j, and walk the stretch between them backward, if that is shorter."""
    floor, tour = search.geometry, search.tour
    first, last = min(i, j), max(i, j)
    change = search.reversal[last] - search.reversal[first + 1] - search.leg[first] - search.leg[last]
    change += distance(floor, tour[first], tour[last]) + distance(floor, tour[first + 1], tour[last + 1])
    if last - first < 2 or change > -_TINY_REVERSAL:
        return False
    for position in (first, first + 1, last):
        search.unsettled[tour[position]] = True
    _reverse(tour, first + 1, last)
    return True


@inner
def _try_reversals(search: TourSearch, count: int, i: int) -> bool:
    """Try the reversals that join either end of leg i to a nearer neighbour."""
    for end in range(2 if i < count else 1):
        for other in search.neighbours[search.tour[i + end]]:
            if other < 0 or distance(search.geometry, search.tour[i + end], other) >= search.leg[i]:
                break
            j = search.position[other] - end
            if j <= count and _try_reversal(search, i, j):
                return True
    return False


@inner
def _settle(search: TourSearch, count: int) -> float:
    """Make moves until no unsettled leg offers one. Returns the length."""
    metres = measure(search, count)
    moved = True
    while moved:
        moved = False
        for e in range(count + 1):
            if search.unsettled[search.tour[e]]:
                search.unsettled[search.tour[e]] = False
                if _try_exchanges(search, e) or _try_reversals(search, count, e):
                    metres = measure(search, count)
                    moved = True
    return metres


@inner
def descend(search: TourSearch, count: int) -> float:
    """Shorten the tour of ``count`` stops to a local optimum, and return its metres."""
    _find_neighbours(search, count)
    for position in range(count + 1):
        search.unsettled[search.tour[position]] = True
    return _settle(search, count)


@inline
def _next_random(random_state: int) -> int:
    """Return the next state of a linear congruential generator, with the constants of C's ``rand``."""
    return (random_state * 1_103_515_245 + 12_345) % 2**31


@inline
def _below(random_state: int, limit: int) -> int:
    """Return a number from 0 up to ``limit``. The state's low bits repeat too soon to be used."""
    return (random_state >> 8) % limit


@inline
def _is_fork(search: TourSearch, e: int) -> bool:
    """Whether leg e has a rival. Inside a one-way aisle it has none, and a kick there is wasted."""
    return bool(
        search.ways_on[search.tour[e]] > 1 or search.neighbours[search.tour[e], 0] != search.tour[e + 1]
    )


@inner
def _kick(search: TourSearch, count: int, random_state: int, turned: bool) -> int:
    """Walk a stretch backward, if ``turned``, or else take three stretches in reverse order.

    Returns the next random state.
    """
    width = min(count + 1, _WIDEST_KICK)
    random_state = _next_random(random_state)
    start = _below(random_state, count + 2 - width)
    forks = 0
    for e in range(start, start + width):
        if _is_fork(search, e):
            forks += 1
    # Draw four legs in rising order: forks, if there are enough.
    i = j = k = last = 0
    wanted = _CUTS
    left = forks if forks >= _CUTS else width
    for e in range(start, start + width):
        if forks < _CUTS or _is_fork(search, e):
            random_state = _next_random(random_state)
            if _below(random_state, left) < wanted:
                i, j, k, last = j, k, last, e
                wanted -= 1
            left -= 1
    if turned:
        for position in (i, i + 1, last):
            search.unsettled[search.tour[position]] = True
        _reverse(search.tour, i + 1, last)
    else:
        _exchange(search, i, j, last)
        _exchange(search, i, i + k - j, i + last - j)
    return random_state


@inner
def kick_and_descend(search: TourSearch, count: int, least: float) -> float:
    """Improve ``best``, a tour of ``count`` stops and ``least`` metres. Returns its new length.

    The kicks are the same each time, so one pick list always gets the same tour.
    """
    random_state = count
    forks = 0
    for e in range(count + 1):
        if _is_fork(search, e):
            forks += 1
    # A kick takes longer on a long tour, and each of its mistakes matters less.
    most_kicks = int(search.kicks * min(1.0, _FULL_EFFORT_UP_TO / count) ** 2)
    kicks = min(_KICKS_A_FORK * forks, max(most_kicks, _FEWEST_KICKS))
    for number in range(kicks):
        random_state = _kick(search, count, random_state, number % _REVERSE_EVERY == 0)
        metres = _settle(search, count)
        if metres <= least:
            least = metres
            copy_tour(search.tour, search.best, count)
        elif metres > _TOLERANCE * least:
            copy_tour(search.best, search.tour, count)
    return least
