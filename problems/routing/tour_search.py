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

_TINY = 1e-9
NEIGHBOURS, _NEAREST = 12, 8
KICKS_ONE_WAY, KICKS_TWO_WAY = 120, 12  # one-way aisles make far more local optima
_KICKS_A_FORK, _FEWEST_KICKS = 8, 4
_FULL_EFFORT_UP_TO = 20  # stops
_TOLERANCE = 1.1  # the search goes on from a tour this much longer than the best
_WIDEST_KICK = 50  # legs


class TourSearch(Struct):
    """One thread's room to work."""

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
def measure(t: TourSearch, count: int) -> float:
    """The length of a tour of ``count`` stops. This also brings the other arrays up to date."""
    tour, metres = t.tour, 0.0
    t.reversal[0] = 0.0
    for e in range(count + 1):
        t.leg[e] = distance(t.geometry, tour[e], tour[e + 1])
        t.reversal[e + 1] = t.reversal[e] + distance(t.geometry, tour[e + 1], tour[e]) - t.leg[e]
        t.position[tour[e + 1]] = e + 1
        metres += t.leg[e]
    return metres


@inline
def copy_tour(source: Array, target: Array, count: int) -> None:
    for position in range(count + 2):
        target[position] = source[position]


@inner
def _reverse(tour: Array, first: int, last: int) -> None:
    while first < last:
        tour[first], tour[last] = tour[last], tour[first]
        first, last = first + 1, last - 1


@inner
def _exchange(t: TourSearch, i: int, j: int, k: int) -> None:
    """Cut the legs i < j < k, and let the two stretches between them change places."""
    for e in (i, j, k):
        t.unsettled[t.tour[e]] = True
    _reverse(t.tour, i + 1, j)
    _reverse(t.tour, j + 1, k)
    _reverse(t.tour, i + 1, k)


@inner
def _find_neighbours(t: TourSearch, count: int) -> None:
    """The nearest few stops, and then only those with no other on the way, to reach into other aisles."""
    floor, tour, metres, passed = t.geometry, t.tour, t.leg, t.unsettled
    for own in range(count + 1):
        here = tour[own]
        for other in range(1, count + 2):
            metres[other], passed[other] = distance(floor, here, tour[other]), False
        metres[own] = metres[0] = inf
        t.ways_on[here] = 0
        for rank in range(NEIGHBOURS + 1):
            nearest = 0
            for other in range(1, count + 2):
                if metres[other] < metres[nearest] and (rank < _NEAREST or not passed[other]):
                    nearest = other
            if nearest == 0 or rank == NEIGHBOURS:
                t.neighbours[here, rank] = -1
                break
            t.neighbours[here, rank], way = tour[nearest], metres[nearest]
            metres[nearest] = inf
            if not passed[nearest]:
                t.ways_on[here] += 1
                for other in range(1, count + 2 if nearest <= count else 0):
                    passed[other] |= (
                        way + distance(floor, tour[nearest], tour[other]) <= metres[other] + _TINY
                    )
    for other in range(count + 2):
        passed[other] = False


@inner
def _try_exchanges(t: TourSearch, i: int) -> bool:
    """Replace leg i by a shorter one, and close the tour with two more new legs, if that is shorter."""
    floor, tour, leg = t.geometry, t.tour, t.leg
    for first in t.neighbours[tour[i]]:
        gain = leg[i] - distance(floor, tour[i], first) if first >= 0 else 0.0
        if gain <= _TINY:
            break
        j = t.position[first] - 1
        for second in t.neighbours[tour[j]]:
            open_gain = gain + leg[j] - distance(floor, tour[j], second) if second >= 0 else 0.0
            if open_gain <= _TINY:
                break
            k = t.position[second] - 1
            in_turn = i < j < k or j < k < i or k < i < j
            if in_turn and open_gain + leg[k] - distance(floor, tour[k], tour[i + 1]) > _TINY:
                low, high = min(i, j, k), max(i, j, k)
                _exchange(t, low, i + j + k - low - high, high)
                return True
    return False


@inner
def _try_reversal(t: TourSearch, i: int, j: int) -> bool:
    """Cut legs i and j, and walk the stretch between them backward, if that is shorter."""
    floor, tour, first, last = t.geometry, t.tour, min(i, j), max(i, j)
    change = t.reversal[last] - t.reversal[first + 1] - t.leg[first] - t.leg[last]
    change += distance(floor, tour[first], tour[last]) + distance(floor, tour[first + 1], tour[last + 1])
    if last - first < 2 or change > -1e-6:  # looser, as ``reversal`` gathers rounding errors
        return False
    for position in (first, first + 1, last):
        t.unsettled[tour[position]] = True
    _reverse(tour, first + 1, last)
    return True


@inner
def _try_reversals(t: TourSearch, count: int, i: int) -> bool:
    """Try the reversals that join either end of leg i to a nearer neighbour."""
    for end in range(2 if i < count else 1):
        for other in t.neighbours[t.tour[i + end]]:
            if other < 0 or distance(t.geometry, t.tour[i + end], other) >= t.leg[i]:
                break
            j = t.position[other] - end
            if j <= count and _try_reversal(t, i, j):
                return True
    return False


@inner
def _settle(t: TourSearch, count: int) -> float:
    """Make moves until no unsettled leg offers one. Returns the length."""
    metres, moved = measure(t, count), True
    while moved:
        moved = False
        for e in range(count + 1):
            if t.unsettled[t.tour[e]]:
                t.unsettled[t.tour[e]] = False
                if _try_exchanges(t, e) or _try_reversals(t, count, e):
                    metres, moved = measure(t, count), True
    return metres


@inner
def descend(t: TourSearch, count: int) -> float:
    """Shorten ``tour`` to a local optimum, and return its length."""
    _find_neighbours(t, count)
    for position in range(count + 1):
        t.unsettled[t.tour[position]] = True
    return _settle(t, count)


@inline
def _next_chance(chance: int) -> int:
    return (chance * 1_103_515_245 + 12_345) % 2**31


@inline
def _is_fork(t: TourSearch, e: int) -> bool:
    """Whether leg e has a rival. Inside a one-way aisle it has none, and a kick there is wasted."""
    return bool(t.ways_on[t.tour[e]] > 1 or t.neighbours[t.tour[e], 0] != t.tour[e + 1])


@inner
def _kick(t: TourSearch, count: int, chance: int, turned: bool) -> int:
    """Walk a stretch backward, if ``turned``, or else take three stretches in reverse order."""
    width = min(count + 1, _WIDEST_KICK)
    chance = _next_chance(chance)
    start = (chance >> 8) % (count + 2 - width)
    forks = 0
    for e in range(start, start + width):
        forks += _is_fork(t, e)
    # Draw four legs in rising order: forks, if there are enough.
    i = j = k = last = 0
    wanted, left = 4, forks if forks >= 4 else width
    for e in range(start, start + width):
        if forks < 4 or _is_fork(t, e):
            chance = _next_chance(chance)
            if (chance >> 8) % left < wanted:
                i, j, k, last = j, k, last, e
                wanted -= 1
            left -= 1
    if turned:
        for position in (i, i + 1, last):
            t.unsettled[t.tour[position]] = True
        _reverse(t.tour, i + 1, last)
    else:
        _exchange(t, i, j, last)
        _exchange(t, i, i + k - j, i + last - j)
    return chance


@inner
def kick_and_descend(t: TourSearch, count: int, least: float) -> float:
    """Improve ``best``, which is so long. The kicks are the same each time, and so is the result."""
    chance, forks = count, 0
    for e in range(count + 1):
        forks += _is_fork(t, e)
    # A kick takes longer on a long tour, and each of its mistakes matters less.
    most_kicks = int(t.kicks * min(1.0, _FULL_EFFORT_UP_TO / count) ** 2)
    for number in range(min(_KICKS_A_FORK * forks, max(most_kicks, _FEWEST_KICKS))):
        chance = _kick(t, count, chance, number % 3 == 0)
        metres = _settle(t, count)
        if metres <= least:
            least = metres
            copy_tour(t.tour, t.best, count)
        elif metres > _TOLERANCE * least:
            copy_tour(t.best, t.tour, count)
    return least
