"""Splitting a directed graph's edges into short cycles."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from slotopt.problems.common.arrays import Array, stable_order
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import Struct

_NONE = -1
_FORWARD, _BACKWARD = range(2)  # the two sides of a search


class _Graph(Struct):
    """By side: forward, a node lists its unused leaving edges, and backward its entering ones, in order."""

    node: Array  # by side and edge: the node that lists it
    first: Array  # by side and node: the first edge of its list
    following: Array  # by side and edge: the next in its list
    preceding: Array
    degree: Array  # by side and node: the length of its list
    is_used: Array  # by edge
    # Room for a breadth-first search from both ends:
    searched_for: Array  # by side and node: the edge whose search has last reached it
    reached_by: Array  # by side and node: the edge, in that search
    queue: Array  # by side: the nodes in the order reached
    front: Array  # by side: where its farthest nodes begin and end in the queue, and their number of edges


def short_cycles(tail: Sequence[int], head: Sequence[int], first: int | None = None) -> list[list[int]]:
    """Cycles that use each edge once. Edge e runs from ``tail[e]`` to ``head[e]``.

    As many edges must enter each node as leave it. Each edge in turn gets the shortest cycle that the
    unused edges still offer, so the first edges get the shortest ones. With ``first``, only so many edges
    get their turn, and others may stay unused.
    """
    graph, edges = _graph_of(tail, head), len(tail)
    if (graph.degree[_FORWARD] != graph.degree[_BACKWARD]).any():
        raise ValueError("As many edges must enter each node as leave it.")
    listed, start = np.zeros(edges, np.int64), np.zeros(edges + 1, np.int64)
    cycles = _take_cycles(graph, len(range(edges)[:first]), listed, start)
    in_cycles, bounds = listed.tolist(), start[: cycles + 1].tolist()
    return [in_cycles[begin:end] for begin, end in pairwise(bounds)]


def _graph_of(tail: Sequence[int], head: Sequence[int]) -> _Graph:
    names, node = np.unique(np.array([*tail, *head], np.int64), return_inverse=True)
    node, nodes = node.reshape(2, -1), len(names)
    first = np.full((2, nodes), _NONE)
    following, preceding = np.full((2, *node.shape), _NONE)
    for side in (_FORWARD, _BACKWARD):
        by_node = stable_order(node[side])
        is_first = np.diff(node[side, by_node], prepend=-1) != 0
        first[side, node[side, by_node[is_first]]] = by_node[is_first]
        earlier, later = by_node[:-1][~is_first[1:]], by_node[~is_first]
        following[side, earlier], preceding[side, later] = later, earlier
    return _Graph(
        node=node,
        first=first,
        following=following,
        preceding=preceding,
        degree=np.array([np.bincount(of_side, minlength=nodes) for of_side in node]),
        is_used=np.zeros(len(tail), bool),
        searched_for=np.full((2, nodes), _NONE),
        reached_by=np.zeros((2, nodes), np.int64),
        queue=np.zeros((2, nodes), np.int64),
        front=np.zeros((2, 3), np.int64),
    )


@inner
def _advance(graph: _Graph, side: int, search: int) -> int:
    """Go one edge further on one side. Returns a node that the other side has reached too, or _NONE."""
    begin, end = graph.front[side, 0], graph.front[side, 1]
    reached, edges = end, 0
    for position in range(begin, end):
        edge = graph.first[side, graph.queue[side, position]]
        while edge != _NONE:
            neighbour = graph.node[1 - side, edge]
            if graph.searched_for[side, neighbour] != search:
                graph.searched_for[side, neighbour], graph.reached_by[side, neighbour] = search, edge
                if graph.searched_for[1 - side, neighbour] == search:
                    return int(neighbour)
                graph.queue[side, reached] = neighbour
                reached += 1
                edges += graph.degree[side, neighbour]
            edge = graph.following[side, edge]
    graph.front[side, 0], graph.front[side, 1], graph.front[side, 2] = end, reached, edges
    return _NONE


@inner
def _meeting_node(graph: _Graph, edge: int) -> int:
    """Search from an edge's head and back from its tail, always on the side that has less to do."""
    for side in range(2):
        origin = graph.node[1 - side, edge]
        graph.searched_for[side, origin], graph.reached_by[side, origin] = edge, _NONE
        graph.queue[side, 0] = origin
        graph.front[side, 0], graph.front[side, 1], graph.front[side, 2] = 0, 1, graph.degree[side, origin]
    middle = graph.node[0, edge] if graph.node[0, edge] == graph.node[1, edge] else _NONE
    while middle == _NONE:
        middle = _advance(graph, _FORWARD if graph.front[0, 2] <= graph.front[1, 2] else _BACKWARD, edge)
    return int(middle)


@inner
def _use(graph: _Graph, edge: int) -> None:
    graph.is_used[edge] = True
    for side in range(2):
        node, before, after = graph.node[side, edge], graph.preceding[side, edge], graph.following[side, edge]
        graph.degree[side, node] -= 1
        if before == _NONE:
            graph.first[side, node] = after
        else:
            graph.following[side, before] = after
        if after != _NONE:
            graph.preceding[side, after] = before


@kernel
def _take_cycles(graph: _Graph, turns: int, listed: Array, start: Array) -> int:
    """Returns the number of cycles. Cycle c is ``listed[start[c] : start[c + 1]]``."""
    cycles = 0
    for edge in range(turns):
        if graph.is_used[edge]:
            continue
        middle = _meeting_node(graph, edge)
        listed[start[cycles]] = edge
        end = start[cycles] + 1
        for side in range(2):
            begin, node = end, middle
            while graph.reached_by[side, node] != _NONE:
                listed[end] = graph.reached_by[side, node]
                node = graph.node[side, listed[end]]
                end += 1
            for step in range((end - begin) // 2 if side == _FORWARD else 0):  # it was read from its far end
                listed[begin + step], listed[end - 1 - step] = listed[end - 1 - step], listed[begin + step]
        for position in range(start[cycles], end):
            _use(graph, listed[position])
        cycles += 1
        start[cycles] = end
    return cycles
