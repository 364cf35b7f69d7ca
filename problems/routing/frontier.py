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
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.routing.walker import Walker, largest_gap

MOST_BLOCKS = 3
SKIP, ONCE, TWICE, FROM_LOW, FROM_HIGH, FROM_BOTH = range(6)
FREE, VISITED, TERMINAL = range(3)
_START, _DONE = 0, 1

_State: TypeAlias = tuple[tuple[int, int], ...]  # (piece or 0, odd) by cross aisle; () when done


def _canonical(nodes: list[tuple[int, int]]) -> _State:
    numbers = {0: 0}
    return tuple((numbers.setdefault(piece, len(numbers)), odd) for piece, odd in nodes)


def _along(state: _State, block: int, way: int) -> _State | None:
    if way == SKIP or not state:
        return state if way == SKIP else None
    nodes = list(state)
    for node in (block, block + 1):
        if way != (FROM_HIGH if node == block else FROM_LOW):
            piece, odd = nodes[node]
            nodes[node] = (piece or -1 - node, odd ^ (way == ONCE))
    if way in (ONCE, TWICE):
        low, high = nodes[block][0], nodes[block + 1][0]
        nodes = [(low if piece == high else piece, odd) for piece, odd in nodes]
    return _canonical(nodes)


def _across(state: _State, cross: int, need: int, edges: int) -> _State | None:
    if not state:
        return state if need == FREE and not edges else None
    piece, odd = state[cross]
    if (odd + edges) % 2 != (need == TERMINAL) or (need != FREE and not piece and not edges):
        return None
    nodes = list(state)
    nodes[cross] = (piece or -1, edges % 2) if edges else (0, 0)
    pieces = {other for other, _ in nodes} - {0}
    if piece and piece not in pieces:
        return None if pieces else ()
    return _canonical(nodes)


@cache
def transitions(blocks: int) -> tuple[Array, Array]:
    """``along[state, block, way]`` and ``across[state, cross, need, edges]``; -1 is impossible."""
    states: list[_State] = [((0, 0),) * (blocks + 1), ()]
    numbers = {state: number for number, state in enumerate(states)}

    def number(state: _State | None) -> int:
        if state is not None and state not in numbers:
            numbers[state] = len(states)
            states.append(state)
        return -1 if state is None else numbers[state]

    along: list[int] = []
    across: list[int] = []
    for state in states:
        along += [number(_along(state, *move)) for move in np.ndindex(blocks, 6)]
        across += [number(_across(state, *move)) for move in np.ndindex(blocks + 1, 3, 3)]
    return np.reshape(along, (-1, blocks, 6)), np.reshape(across, (-1, blocks + 1, 3, 3))


@inline
def _relax(table: Array, step: int, moves: Array, costs: Array, came: Array) -> None:
    now, then = table[step % 2], table[1 - step % 2]
    for state in range(len(moves)):
        then[state] = inf
    for state in range(len(moves)):
        if now[state] < inf:
            for option in range(moves.shape[1]):
                after, cost = moves[state, option], now[state] + costs[option]
                if after >= 0 and cost < then[after]:
                    then[after] = cost
                    if len(came):
                        came[step, after] = state * 6 + option


@inline
def _note(log: Array, step: int, values: tuple[float, ...]) -> None:
    if len(log):
        for index in range(len(values)):
            log[step, index] = values[index]


@inner
def shortest_by_frontier(w: Walker, count: int, came: Array, log: Array) -> tuple[float, int]:
    """The length and the number of steps. Unless empty, ``came`` and ``log`` record each step.

    A log row is x, next x, low y, high y, and for a sub-aisle its first and last picks and the
    two sides of its largest gap.
    """
    floor, stops, y, costs = w.geometry, w.stops, w.geometry.y, w.table[2]
    depot, end = len(floor.x) - 2, len(floor.x) - 1
    closed = floor.x[depot] == floor.x[end] and y[depot] == y[end]
    x = min(floor.x[stops[0]], floor.x[depot], floor.x[end])
    last_x = max(floor.x[stops[count - 1]], floor.x[depot], floor.x[end])
    for state in range(len(w.along)):
        w.table[0, state] = 0.0 if state == _START else inf
    aisle = index = step = 0
    while floor.aisle_x[aisle] < x:
        aisle += 1
    while True:
        if aisle < len(floor.aisle_x) and floor.aisle_x[aisle] == x:
            for block in range(len(floor.cross_y) - 1):
                low, high, first = floor.cross_y[block], floor.cross_y[block + 1], index
                while index < count and floor.aisle[stops[index]] == aisle:
                    if floor.block[stops[index]] != block:
                        break
                    index += 1
                costs[SKIP], costs[ONCE], costs[TWICE] = 0.0, high - low, 2 * (high - low)
                costs[FROM_LOW] = costs[FROM_HIGH] = costs[FROM_BOTH] = inf
                lowest = highest = below = above = low
                if index > first:
                    lowest, highest = y[stops[first]], y[stops[index - 1]]
                    costs[SKIP] = inf
                    costs[FROM_LOW], costs[FROM_HIGH] = 2 * (highest - low), 2 * (high - lowest)
                if index > first + 1:
                    gap, after = largest_gap(y, stops, first, index)
                    below, above = y[stops[after - 1]], y[stops[after]]
                    costs[FROM_BOTH] = 2 * (high - low - gap)
                _note(log, step, (x, x, low, high, lowest, highest, below, above))
                _relax(w.table, step, w.along[:, block], costs, came)
                step += 1
            aisle += 1
        next_x = min(floor.aisle_x[aisle], last_x) if aisle < len(floor.aisle_x) else last_x
        for terminal in (depot, end):
            if x < floor.x[terminal] < next_x:
                next_x = floor.x[terminal]
        for cross in range(len(floor.cross_y)):
            need, level = FREE, floor.cross_y[cross]
            for terminal in (depot, end):
                if floor.x[terminal] == x and y[terminal] == level:
                    need = VISITED if closed else TERMINAL
            costs[0] = 0.0
            costs[1] = next_x - x if x < last_x else inf
            costs[2] = 2 * costs[1]
            _note(log, step, (x, next_x, level, level))
            _relax(w.table, step, w.across[:, cross, need], costs, came)
            step += 1
        if x == last_x:
            return w.table[step % 2, _DONE], step
        x = next_x


@kernel
def frontier_length(w: Walker, count: int) -> float:
    return shortest_by_frontier(w, count, w.runs[:0], w.table[:0])[0]


def corners(came: Array, log: Array, start: tuple[float, float]) -> Array:
    """The recorded tour's edges, joined into one walk (Hierholzer)."""
    neighbours: dict[tuple[float, float], list[tuple[float, float]]] = {start: []}
    state = _DONE
    for step in reversed(range(len(log))):
        state, option = divmod(int(came[step, state]), 6)
        x, next_x, low, high, lowest, highest, below, above = log[step].tolist()
        edges = [((x, low), (next_x, high))] * option
        if option > TWICE:
            ends = {
                FROM_LOW: [(low, highest)],
                FROM_HIGH: [(high, lowest)],
                FROM_BOTH: [(low, below), (high, above)],
            }
            edges = [((x, a), (x, b)) for a, b in ends[option]] * 2
        for a, b in edges:
            neighbours.setdefault(a, []).append(b)
            neighbours.setdefault(b, []).append(a)
    trail, walk = [start], []
    while trail:
        if neighbours[trail[-1]]:
            following = neighbours[trail[-1]].pop()
            neighbours[following].remove(trail[-1])
            trail.append(following)
        else:
            walk.append(trail.pop())
    return np.array(walk[::-1])
