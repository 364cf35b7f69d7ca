"""The shortest tour of a few blocks, by dynamic programming from aisle to aisle.

This is the method of Ratliff and Rosenthal (1983) and Roodbergen and de Koster (2001), with its
tables derived rather than typed. A state says, for each cross aisle at the frontier, which piece
of the tour touches it and whether an odd number of edges does.
"""

from functools import cache
from math import inf
from typing import TypeAlias

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import depot_point, end_point
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.routing.walker import Walker, largest_gap

MOST_BLOCKS = 3

# The ways to serve a sub-aisle: not at all, by walking through it, or by turning back inside it.
# The first three also say how often a stretch of cross aisle is walked.
_WAYS, _CROSS_WAYS = 6, 3
SKIP, ONCE, TWICE, FROM_LOW, FROM_HIGH, FROM_BOTH = range(_WAYS)

# What a crossing needs: nothing, a visit as the depot of a closed tour, or to be an open tour's end.
_NEEDS = 3
FREE, VISITED, TERMINAL = range(_NEEDS)

_START, _DONE = 0, 1  # the states of no tour yet, and of a whole tour
_COSTS = 2  # the row of ``Walker.table`` for each way's metres; rows 0 and 1 hold the states' in turn

_State: TypeAlias = tuple[tuple[int, int], ...]  # (piece or 0, odd) by cross aisle; () when done
_Point: TypeAlias = tuple[float, float]


def _canonical(nodes: list[tuple[int, int]]) -> _State:
    """Return the state with its pieces numbered from 1, so that equal states compare equal."""
    numbers = {0: 0}
    return tuple((numbers.setdefault(piece, len(numbers)), odd) for piece, odd in nodes)


def _along(state: _State, block: int, way: int) -> _State | None:
    """Return the state after serving a block's sub-aisle in one way, or None if that is impossible."""
    if way == SKIP:
        return state
    if not state:
        return None
    nodes = list(state)
    for node in (block, block + 1):
        from_other_end = FROM_HIGH if node == block else FROM_LOW
        if way != from_other_end:
            piece, odd = nodes[node]
            new_piece = -1 - node  # a number that no other piece has
            nodes[node] = (piece or new_piece, 1 - odd if way == ONCE else odd)
    if way in (ONCE, TWICE):  # walking through joins the pieces at the two ends
        low, high = nodes[block][0], nodes[block + 1][0]
        nodes = [(low if piece == high else piece, odd) for piece, odd in nodes]
    return _canonical(nodes)


def _across(state: _State, cross: int, need: int, edges: int) -> _State | None:
    """Return the state after walking a cross aisle ``edges`` times to the next aisle, or None."""
    if not state:
        return state if need == FREE and not edges else None
    piece, odd = state[cross]
    is_odd = (odd + edges) % 2 == 1
    if is_odd != (need == TERMINAL):  # only the ends of an open tour have an odd number of edges
        return None
    if need != FREE and not piece and not edges:
        return None
    nodes = list(state)
    nodes[cross] = (piece or -1, edges % 2) if edges else (0, 0)
    pieces = {other for other, _ in nodes} - {0}
    if piece and piece not in pieces:  # a piece that is left behind must be the whole tour
        return None if pieces else ()
    return _canonical(nodes)


@cache
def transitions(blocks: int) -> tuple[Array, Array]:
    """Return the tables of the state that follows each step, on a floor of so many ``blocks``.

    They are ``along[state, block, way]`` and ``across[state, cross, need, edges]``. -1 is impossible.
    """
    states: list[_State] = [((0, 0),) * (blocks + 1), ()]
    numbers = {state: number for number, state in enumerate(states)}

    def number(state: _State | None) -> int:
        if state is not None and state not in numbers:
            numbers[state] = len(states)
            states.append(state)
        return -1 if state is None else numbers[state]

    along: list[int] = []
    across: list[int] = []
    along_shape = (blocks, _WAYS)
    across_shape = (blocks + 1, _NEEDS, _CROSS_WAYS)
    for state in states:  # the list grows as new states are reached
        for block, way in np.ndindex(along_shape):
            along.append(number(_along(state, block, way)))
        for cross, need, edges in np.ndindex(across_shape):
            across.append(number(_across(state, cross, need, edges)))
    return np.reshape(along, (-1, *along_shape)), np.reshape(across, (-1, *across_shape))


@inline
def _relax(table: Array, step: int, moves: Array, costs: Array, came: Array) -> None:
    """Take one step: work out the least metres of each state from those before it."""
    now, then = table[step % 2], table[1 - step % 2]
    for state in range(len(moves)):
        then[state] = inf
    for state in range(len(moves)):
        if now[state] < inf:
            for option in range(moves.shape[1]):
                after = moves[state, option]
                cost = now[state] + costs[option]
                if after >= 0 and cost < then[after]:
                    then[after] = cost
                    if len(came):
                        came[step, after] = state * _WAYS + option


@inline
def _note(log: Array, step: int, values: tuple[float, ...]) -> None:
    if len(log):
        for index in range(len(values)):
            log[step, index] = values[index]


@inner
def shortest_by_frontier(walker: Walker, count: int, came: Array, log: Array) -> tuple[float, int]:
    """Return the metres of the shortest tour through the first ``count`` stops, and the steps taken.

    Unless they are empty, ``came`` and ``log`` record each step for ``corners``. ``came[step, state]``
    holds the state before and the way taken. A log row is x, next x, low y, high y, and for a sub-aisle
    its first and last picks and the two sides of its largest gap.
    """
    floor, stops = walker.geometry, walker.stops
    y = floor.y
    costs = walker.table[_COSTS]
    depot, end = depot_point(floor), end_point(floor)
    closed = floor.x[depot] == floor.x[end] and y[depot] == y[end]
    x = min(floor.x[stops[0]], floor.x[depot], floor.x[end])
    last_x = max(floor.x[stops[count - 1]], floor.x[depot], floor.x[end])
    for state in range(len(walker.along)):
        walker.table[0, state] = 0.0 if state == _START else inf
    aisle = index = step = 0
    while floor.aisle_x[aisle] < x:
        aisle += 1
    while True:
        # Serve the aisle at x, if there is one, block by block.
        if aisle < len(floor.aisle_x) and floor.aisle_x[aisle] == x:
            for block in range(len(floor.cross_y) - 1):
                low, high = floor.cross_y[block], floor.cross_y[block + 1]
                first = index
                while index < count and floor.aisle[stops[index]] == aisle:
                    if floor.block[stops[index]] != block:
                        break
                    index += 1
                costs[SKIP] = 0.0
                costs[ONCE] = high - low
                costs[TWICE] = 2 * (high - low)
                costs[FROM_LOW] = costs[FROM_HIGH] = costs[FROM_BOTH] = inf
                lowest = highest = below = above = low
                if index > first:
                    lowest, highest = y[stops[first]], y[stops[index - 1]]
                    costs[SKIP] = inf
                    costs[FROM_LOW] = 2 * (highest - low)
                    costs[FROM_HIGH] = 2 * (high - lowest)
                if index > first + 1:
                    gap, after = largest_gap(y, stops, first, index)
                    below, above = y[stops[after - 1]], y[stops[after]]
                    costs[FROM_BOTH] = 2 * (high - low - gap)
                _note(log, step, (x, x, low, high, lowest, highest, below, above))
                _relax(walker.table, step, walker.along[:, block], costs, came)
                step += 1
            aisle += 1
        # Go on along each cross aisle to the next aisle, or to the depot or the end if that comes first.
        next_x = min(floor.aisle_x[aisle], last_x) if aisle < len(floor.aisle_x) else last_x
        for terminal in (depot, end):
            if x < floor.x[terminal] < next_x:
                next_x = floor.x[terminal]
        for cross in range(len(floor.cross_y)):
            level = floor.cross_y[cross]
            need = FREE
            for terminal in (depot, end):
                if floor.x[terminal] == x and y[terminal] == level:
                    need = VISITED if closed else TERMINAL
            costs[SKIP] = 0.0
            costs[ONCE] = next_x - x if x < last_x else inf
            costs[TWICE] = 2 * costs[ONCE]
            _note(log, step, (x, next_x, level, level))
            _relax(walker.table, step, walker.across[:, cross, need], costs, came)
            step += 1
        if x == last_x:
            return walker.table[step % 2, _DONE], step
        x = next_x


@kernel
def frontier_length(walker: Walker, count: int) -> float:
    """Return the metres of the shortest tour through the first ``count`` of the walker's stops."""
    # Empty arrays of the right types, so that no steps are recorded.
    came, log = walker.runs[:0], walker.table[:0]
    metres, _ = shortest_by_frontier(walker, count, came, log)
    return metres


def corners(came: Array, log: Array, start: _Point) -> Array:
    """Return the x and y of each corner of a tour from ``start``, as ``shortest_by_frontier`` recorded it."""
    neighbours: dict[_Point, list[_Point]] = {start: []}
    state = _DONE
    for step in reversed(range(len(log))):
        state, way = divmod(int(came[step, state]), _WAYS)
        for a, b in _edges_of(log[step], way):
            neighbours.setdefault(a, []).append(b)
            neighbours.setdefault(b, []).append(a)

    # Join the edges into one walk, by Hierholzer's method.
    trail = [start]
    walk = []
    while trail:
        here = trail[-1]
        if neighbours[here]:
            following = neighbours[here].pop()
            neighbours[following].remove(here)
            trail.append(following)
        else:
            walk.append(trail.pop())
    return np.array(walk[::-1])


def _edges_of(logged: Array, way: int) -> list[tuple[_Point, _Point]]:
    """Return the stretches that one step walks, each as often as it is walked."""
    x, next_x, low, high, lowest, highest, below, above = logged.tolist()
    if way == SKIP:
        return []
    if way == ONCE:
        return [((x, low), (next_x, high))]
    walked_twice = {
        TWICE: [((x, low), (next_x, high))],
        FROM_LOW: [((x, low), (x, highest))],
        FROM_HIGH: [((x, high), (x, lowest))],
        FROM_BOTH: [((x, low), (x, below)), ((x, high), (x, above))],
    }
    return walked_twice[way] * 2
