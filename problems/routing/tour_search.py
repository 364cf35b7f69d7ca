"""Local search for a long tour on any floor, where the way back may differ from the way there.

A tour lists the depot, the stops and the end. Leg e runs from ``tour[e]`` to ``tour[e + 1]``.
Two moves shorten it: exchanging two neighbouring stretches, which keeps their direction (Or-opt at
any length), and reversing a stretch (2-opt). Kicks then lead out of local optima.
"""

from slotopt.problems.arrays import Array
from slotopt.problems.compiled import inline, inner
from slotopt.problems.floors.geometry import Geometry, distance
from slotopt.problems.structs import Struct

_TINY = 1e-9
_KICKS = 40
_WIDEST_KICK = 50  # legs


class TourSearch(Struct):
    """One thread's room to work."""

    geometry: Geometry
    tour: Array
    best: Array
    unsettled: Array  # by point: whether the leg that leaves it is worth another look
    leg: Array  # the metres of each leg
    reversal: Array  # by position: how much longer the tour up to there is when walked backward


@inner
def measure(t: TourSearch, count: int) -> float:
    """The length of a tour of ``count`` stops. This also brings ``leg`` and ``reversal`` up to date."""
    tour, metres = t.tour, 0.0
    t.reversal[0] = 0.0
    for e in range(count + 1):
        t.leg[e] = distance(t.geometry, tour[e], tour[e + 1])
        t.reversal[e + 1] = t.reversal[e] + distance(t.geometry, tour[e + 1], tour[e]) - t.leg[e]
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
def _try_exchanges(t: TourSearch, count: int, i: int) -> bool:
    """Replace leg i by a shorter one, and close the tour in the best way that shortens it."""
    floor, tour, leg = t.geometry, t.tour, t.leg
    for j in range(count + 1):
        gain = leg[i] - distance(floor, tour[i], tour[j + 1])
        if gain <= _TINY:
            continue
        # The third cut comes after j and before i, counting round the tour.
        k = j + 1 if j < count else 0
        while k != i:
            open_gain = gain + leg[j] - distance(floor, tour[j], tour[k + 1])
            if open_gain > _TINY and open_gain + leg[k] - distance(floor, tour[k], tour[i + 1]) > _TINY:
                first, last = min(i, j, k), max(i, j, k)
                _exchange(t, first, i + j + k - first - last, last)
                return True
            k = k + 1 if k < count else 0
    return False


@inner
def _try_reversals(t: TourSearch, count: int, i: int) -> bool:
    """Cut leg i and another, and walk the stretch between them backward if that is shorter."""
    floor, tour = t.geometry, t.tour
    for j in range(count + 1):
        first, last = min(i, j), max(i, j)
        if last - first < 2:
            continue
        change = t.reversal[last] - t.reversal[first + 1] - t.leg[first] - t.leg[last]
        change += distance(floor, tour[first], tour[last]) + distance(floor, tour[first + 1], tour[last + 1])
        if change < -1e-6:  # looser, as ``reversal`` gathers rounding errors
            for position in (first, first + 1, last):
                t.unsettled[tour[position]] = True
            _reverse(tour, first + 1, last)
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
                if _try_exchanges(t, count, e) or _try_reversals(t, count, e):
                    metres, moved = measure(t, count), True
    return metres


@inner
def descend(t: TourSearch, count: int) -> float:
    """Shorten ``tour`` to a local optimum, and return its length."""
    for position in range(count + 1):
        t.unsettled[t.tour[position]] = True
    return _settle(t, count)


@inline
def _next_chance(chance: int) -> int:
    return (chance * 1_103_515_245 + 12_345) % 2**31


@inner
def _kick(t: TourSearch, count: int, chance: int) -> int:
    """A double bridge: three stretches in reverse order. No single move takes that back."""
    width = min(count + 1, _WIDEST_KICK)
    chance = _next_chance(chance)
    start = (chance >> 8) % (count + 2 - width)
    # Draw four of the legs from ``start`` on, in rising order.
    i = j = k = last = 0
    wanted = 4
    for offset in range(width):
        chance = _next_chance(chance)
        if (chance >> 8) % (width - offset) < wanted:
            i, j, k, last = j, k, last, start + offset
            wanted -= 1
    _exchange(t, i, j, last)
    _exchange(t, i, i + k - j, i + last - j)
    return chance


@inner
def kick_and_descend(t: TourSearch, count: int, metres: float) -> float:
    """Improve ``best``, of this length. The kicks are the same each time, and so is the result."""
    chance = count
    for _ in range(_KICKS):
        copy_tour(t.best, t.tour, count)
        chance = _kick(t, count, chance)
        trial = _settle(t, count)
        if trial <= metres:
            metres = trial
            copy_tour(t.tour, t.best, count)
    return metres
