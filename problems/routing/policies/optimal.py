"""Optimal routing: by dynamic programming on a few blocks, and as a travelling salesman elsewhere."""

from functools import cached_property

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.floor import Floor
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.jit.structs import Method
from slotopt.problems.routing.frontier import MOST_BLOCKS, corners, frontier_length, shortest_by_frontier
from slotopt.problems.routing.kernel_router import KernelRouter, SequenceRouter
from slotopt.problems.routing.meter import TourMeter, gather_stops
from slotopt.problems.routing.one_block import shortest_in_one_block
from slotopt.problems.routing.router import Router
from slotopt.problems.routing.routing import Routing
from slotopt.problems.routing.salesman import EXACT_UP_TO, salesman_length, tour_by_best_rule
from slotopt.problems.routing.tour_search import KICKS_ONE_WAY
from slotopt.problems.routing.walker import FRONTIER, ONE_BLOCK, SALESMAN, Walker
from slotopt.problems.routing.walks import Walk, walk_along, walk_in_order

_LOG_COLUMNS = 8  # see shortest_by_frontier
_SLOWNESS_AN_AISLE = {1: 0.2, 2: 1.2, 3: 9.0}  # of the frontier, by blocks
_SLOWNESS_TWO_WAY, _SLOWNESS_ONE_WAY = 200.0, 1_500.0  # of the salesman


class Optimal(Routing):
    """Take the shortest tour."""

    position = 5

    def build(self, floor: Floor) -> Router:
        """The quickest router that suits the floor."""
        x, y = floor.geometry.x, floor.geometry.y
        blocks = len(floor.cross_aisles) - 1
        is_closed = x[floor.depot] == x[floor.end] and y[floor.depot] == y[floor.end]
        if blocks == 1 and is_closed and x[floor.depot] in floor.geometry.aisle_x:
            return _ByBlocks(floor, self.name, ONE_BLOCK, shortest_in_one_block)
        if 1 <= blocks <= MOST_BLOCKS:
            return _ByBlocks(floor, self.name, FRONTIER, frontier_length)
        return _Salesman(floor, self.name, SALESMAN, salesman_length)


@kernel
def _record_shortest(
    meter: TourMeter, walker: Walker, slots: Array, stop_of_slot: Array, came: Array, log: Array
) -> int:
    count = gather_stops(meter, slots, stop_of_slot)
    return shortest_by_frontier(walker, count, came, log)[1]


class _ByBlocks(KernelRouter):
    @property
    def slowness(self) -> float:
        if self._method == ONE_BLOCK:
            return 1.0
        an_aisle = _SLOWNESS_AN_AISLE[len(self.floor.cross_aisles) - 1]
        return max(an_aisle * len(self.floor.geometry.aisle_x), 1.0)

    def length_method(self, stops: Array) -> Method:
        return Method(self._length, (0,), self.new_walker(stops, blocks=len(self.floor.cross_aisles) - 1))

    def walk(self, slots: Array) -> Walk:
        floor, geometry, walker = self.floor, self.floor.geometry, self.walker
        slots = np.ascontiguousarray(slots, np.int64)
        most_steps = (len(geometry.aisle_x) + 2) * 2 * len(geometry.cross_y)
        came = np.zeros((most_steps, len(walker.along)), np.int64)
        log = np.zeros((most_steps, _LOG_COLUMNS))
        steps = _record_shortest(self.meter, walker, slots, self.stop_of_slot, came, log)
        path = corners(came, log[:steps], (geometry.x[floor.depot], geometry.y[floor.depot]))
        return walk_along(floor, slots, path)


class _Salesman(SequenceRouter):
    caveat = (
        f"On this floor, optimal routing is exact up to {EXACT_UP_TO} stops, "
        "and a heuristic for longer pick lists. It is never longer than another routing."
    )

    @property
    def slowness(self) -> float:
        return _SLOWNESS_ONE_WAY if self._has_one_way else _SLOWNESS_TWO_WAY

    @cached_property
    def _has_one_way(self) -> bool:
        between_picks = self.floor.geometry.matrix[: self.floor.depot, : self.floor.depot]
        return not (
            np.array_equal(between_picks, between_picks.T) or np.allclose(between_picks, between_picks.T)
        )

    def length_method(self, stops: Array) -> Method:
        walker = self.new_walker(stops, searched_points=len(self.floor.geometry.x))
        if self._has_one_way:
            walker = walker.but(search=walker.search.but(kicks=KICKS_ONE_WAY))
        if self.floor.has_aisles:
            walker = walker.but(by_best_rule=Method(tour_by_best_rule, (0,)))
        return Method(self._length, (0,), walker)

    def walk(self, slots: Array) -> Walk:
        slots = np.asarray(slots, np.int64)
        metres, points = self.length(slots), self.floor.point[slots]
        tour = self.walker.search.best[: len(set(points)) + 1].tolist()
        turn = {point: number for number, point in enumerate(tour)}
        walk = walk_in_order(self.floor, slots, np.argsort([turn[point] for point in points], stable=True))
        # Under a stated matrix, the sequence itself can be the shortest.
        return walk if walk.metres <= metres + 1e-6 else super().walk(slots)
