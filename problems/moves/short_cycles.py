"""Splitting a directed graph's edges into short cycles."""

from collections import defaultdict
from collections.abc import Sequence


def short_cycles(tail: Sequence[int], head: Sequence[int], first: int | None = None) -> list[list[int]]:
    """Cycles that use each edge once. Edge e runs from ``tail[e]`` to ``head[e]``.

    As many edges must enter each node as leave it. Each edge in turn gets the shortest cycle that the
    unused edges still offer, so the first edges get the shortest ones. With ``first``, only so many edges
    get their turn, and others may stay unused.
    """
    graph = _Graph(tail, head)
    cycles = []
    for edge in range(len(tail))[:first]:
        if edge in graph.leaving[tail[edge]]:
            cycle = [edge, *graph.shortest_path(head[edge], tail[edge])]
            for used in cycle:
                del graph.leaving[tail[used]][used]
                del graph.entering[head[used]][used]
            cycles.append(cycle)
    return cycles


class _Graph:
    """By node: its unused edges, each with the node at its other end."""

    def __init__(self, tail: Sequence[int], head: Sequence[int]) -> None:
        self._tail = tail
        self._head = head
        self.leaving: dict[int, dict[int, int]] = defaultdict(dict)
        self.entering: dict[int, dict[int, int]] = defaultdict(dict)
        for edge, (start, end) in enumerate(zip(tail, head, strict=True)):
            self.leaving[start][edge] = end
            self.entering[end][edge] = start

    def shortest_path(self, start: int, end: int) -> list[int]:
        """The edges from one node to another, by a breadth-first search from both."""
        forward, backward = _Front(self.leaving, start), _Front(self.entering, end)
        middle = start if start == end else None
        while middle is None:
            near, far = (forward, backward) if forward.edges <= backward.edges else (backward, forward)
            middle = near.advance(far)
        return forward.way_back(middle, self._tail)[::-1] + backward.way_back(middle, self._head)


class _Front:
    """One side of the search."""

    def __init__(self, edges_of: dict[int, dict[int, int]], origin: int) -> None:
        self._edges_of = edges_of
        self._origin = origin
        self._nodes = [origin]
        self.reached_by = {origin: -1}  # by node: the edge
        self.edges = len(edges_of[origin])  # that the next step would follow

    def advance(self, other: "_Front") -> int | None:
        """Go one edge further. Returns a node that the other side has reached too, if there is one."""
        if not self._nodes:
            raise ValueError("As many edges must enter each node as leave it.")
        nodes, self._nodes, self.edges = self._nodes, [], 0
        for node in nodes:
            for edge, neighbour in self._edges_of[node].items():
                if neighbour not in self.reached_by:
                    self.reached_by[neighbour] = edge
                    if neighbour in other.reached_by:
                        return neighbour
                    self._nodes.append(neighbour)
                    self.edges += len(self._edges_of[neighbour])
        return None

    def way_back(self, node: int, nearer_end: Sequence[int]) -> list[int]:
        """The edges between a node and the origin, from that node on."""
        edges = []
        while node != self._origin:
            edges.append(self.reached_by[node])
            node = nearer_end[edges[-1]]
        return edges
