"""One routing on one floor: tour lengths, and the walks themselves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotopt.problems.common.arrays import Array, inverse
from slotopt.problems.common.errors import InputError
from slotopt.problems.floors.floor import Floor
from slotopt.problems.floors.geometry import distances
from slotopt.problems.jit.structs import Method
from slotopt.problems.routing import walker as methods
from slotopt.problems.routing.frontier import MOST_BLOCKS, corners, frontier_length, transitions
from slotopt.problems.routing.lengths import join_by_shortest_ways, record_shortest, tour_lengths
from slotopt.problems.routing.one_block import shortest_in_one_block
from slotopt.problems.routing.rules_of_thumb import walk_by_rule
from slotopt.problems.routing.salesman import (
    EXACT_UP_TO,
    length_as_listed,
    salesman_length,
    tour_by_best_rule,
)
from slotopt.problems.routing.tour_search import KICKS_ONE_WAY, KICKS_TWO_WAY, NEIGHBOURS, TourSearch
from slotopt.problems.routing.walker import Walker

_RULES = {
    "s-shape": methods.S_SHAPE,
    "return": methods.RETURN,
    "midpoint": methods.MIDPOINT,
    "largest-gap": methods.LARGEST_GAP,
}
_LENGTHS = {
    methods.SEQUENCE: length_as_listed,
    methods.ONE_BLOCK: shortest_in_one_block,
    methods.FRONTIER: frontier_length,
    methods.SALESMAN: salesman_length,
}


@dataclass(frozen=True)
class Walk:
    order: Array  # positions in the pick list, in walking order
    reached: Array  # metres walked on reaching each of them
    metres: float
    corners: Array  # x and y, from the depot to the end; NaN where the floor has no coordinates


class Router:
    def __init__(self, floor: Floor, routing: str | None) -> None:
        self.floor = floor
        self.name = routing or ("s-shape" if floor.has_aisles else "optimal")
        self.method = self._method()
        self.stop_of_slot: Array = floor.point
        self._stop_point = np.arange(floor.depot)
        if self.method in (methods.SEQUENCE, methods.SALESMAN):
            # Slots that follow one another at one point are one stop.
            points = floor.point[floor.in_sequence]
            is_new = np.diff(points, prepend=-1) != 0
            self.stop_of_slot = (np.cumsum(is_new) - 1)[inverse(floor.in_sequence)]
            self._stop_point = points[is_new]

    def _method(self) -> int:
        geometry = self.floor.geometry
        if self.name == "sequence":
            return methods.SEQUENCE
        if self.name != "optimal":
            if not self.floor.has_aisles:
                raise InputError(
                    f"--routing {self.name} needs parallel aisles, and this floor has none. "
                    "Use optimal or sequence."
                )
            return _RULES[self.name]
        blocks = len(geometry.cross_y) - 1
        closed = geometry.x[-2] == geometry.x[-1] and geometry.y[-2] == geometry.y[-1]
        if blocks == 1 and closed and geometry.x[-2] in geometry.aisle_x:
            return methods.ONE_BLOCK
        return methods.FRONTIER if 1 <= blocks <= MOST_BLOCKS else methods.SALESMAN

    @property
    def caveat(self) -> str | None:
        if self.method != methods.SALESMAN:
            return None
        return (
            f"On this floor, optimal routing is exact up to {EXACT_UP_TO} stops, "
            "and a heuristic for longer pick lists. It is never longer than another routing."
        )

    @cached_property
    def _has_one_way(self) -> bool:
        between_points = self.floor.geometry.matrix[:-2, :-2]
        return not np.allclose(between_points, between_points.T)

    def walker(self) -> Walker:
        geometry, stops = self.floor.geometry, len(self._stop_point)
        by_frontier = self.method in (methods.ONE_BLOCK, methods.FRONTIER)
        along, across = transitions(len(geometry.cross_y) - 1 if by_frontier else 1)
        sub_aisles = len(geometry.aisle_x) * len(geometry.cross_y)
        searched = self.method == methods.SALESMAN
        room = len(geometry.x) * searched
        search = TourSearch(
            geometry=geometry,
            kicks=KICKS_ONE_WAY if searched and self._has_one_way else KICKS_TWO_WAY,
            tour=np.zeros(room, np.int64),
            best=np.zeros(room, np.int64),
            unsettled=np.zeros(room, bool),
            position=np.zeros(room, np.int64),
            neighbours=np.zeros((room, NEIGHBOURS + 1), np.int64),
            ways_on=np.zeros(room, np.int64),
            leg=np.zeros(room),
            reversal=np.zeros(room),
        )
        return Walker(
            method=self.method,
            length=Method(_LENGTHS.get(self.method, walk_by_rule), (0,)),
            geometry=geometry,
            stop_point=self._stop_point,
            marks=np.zeros(stops // 64 + 1, np.int64),
            stops=np.zeros(stops, np.int64),
            runs=np.zeros((sub_aisles + 1, 2), np.int64),
            chosen=np.zeros(stops + 2, np.int64),
            path=np.zeros((6 * sub_aisles + 16, 2)),
            cursor=np.zeros(3, np.int64),
            table=np.zeros((EXACT_UP_TO + 1, max(1 << EXACT_UP_TO, len(along)) + 8)),
            along=along,
            across=across,
            search=search,
            by_best_rule=Method(tour_by_best_rule if searched and self.floor.has_aisles else None, (0,)),
            off_floor=self.floor.metres_off_floor,
        )

    def lengths(self, start: Array, slots: Array, walker: Walker | None = None) -> Array:
        """Metres of each tour t, which picks from ``slots[start[t] : start[t + 1]]``."""
        out, slots = np.empty(len(start) - 1), np.ascontiguousarray(slots, np.int64)
        tour_lengths(walker or self.walker(), start, slots, self.stop_of_slot, out)
        return out

    def walk(self, slots: Array, walker: Walker | None = None) -> Walk:
        w = walker or self.walker()
        slots, geometry = np.asarray(slots, np.int64), self.floor.geometry
        points = self.floor.point[slots]
        if self.method == methods.SEQUENCE:
            return self._walk_in_sequence(slots, w)
        (metres,) = self.lengths(np.array([0, len(slots)]), slots, w)
        if self.method == methods.SALESMAN:
            turn = {point: n for n, point in enumerate(w.search.best[: len(set(points)) + 1].tolist())}
            walk = self.walk_in_order(slots, np.argsort([turn[p] for p in points], stable=True), w)
            return walk if walk.metres <= metres + 1e-6 else self._walk_in_sequence(slots, w)
        path = w.path[: w.cursor[0]].copy()
        if self.method > methods.SEQUENCE:
            steps = (len(geometry.aisle_x) + 2) * 2 * len(geometry.cross_y)
            came, log = np.zeros((steps, len(w.along)), np.int64), np.zeros((steps, 8))
            steps = record_shortest(w, slots, self.stop_of_slot, came, log)
            path = corners(came, log[:steps], (geometry.x[-2], geometry.y[-2]))
        return self._from_depot_to_end(_picks_along(path, geometry.x[points], geometry.y[points]))

    def _walk_in_sequence(self, slots: Array, walker: Walker) -> Walk:
        return self.walk_in_order(slots, np.argsort(self._turn_of_slot[slots]), walker)

    @cached_property
    def _turn_of_slot(self) -> Array:
        return inverse(self.floor.in_sequence)

    def _from_depot_to_end(self, walk: Walk) -> Walk:
        """Add the ways between the cross aisles and a depot or an end that lies off them."""
        if not self.floor.metres_off_floor:
            return walk
        before, after = self.floor.setback
        path = np.vstack((walk.corners[0] + [0, before], walk.corners, walk.corners[-1] + [0, after]))
        return Walk(walk.order, walk.reached + abs(before), walk.metres + self.floor.metres_off_floor, path)

    def walk_in_order(self, slots: Array, order: Array, walker: Walker | None = None) -> Walk:
        """From pick to pick in a given order, by the shortest ways."""
        floor, geometry = self.floor, self.floor.geometry
        points = np.concatenate(([floor.depot], floor.point[slots[order]], [floor.depot + 1]))
        reached = np.cumsum(distances(geometry, points[:-1], points[1:]))
        path = np.column_stack((geometry.x[points], geometry.y[points]))
        if floor.has_aisles:
            path = np.repeat(path[:1], 3 * len(points) - 2, axis=0)
            join_by_shortest_ways(walker or self.walker(), points, path[1:])
        return self._from_depot_to_end(Walk(order, reached[:-1], float(reached[-1]), path))


def _picks_along(path: Array, x: Array, y: Array) -> Walk:
    """Each line is picked when the walk first passes it."""
    path = np.vstack((path, path[-1]))
    a, b = path[:-1], path[1:]
    walked = np.concatenate(([0], np.cumsum(np.abs(b - a).sum(axis=1))))
    low, high, picks = np.minimum(a, b), np.maximum(a, b), np.column_stack((x, y))
    passes = ((low <= picks[:, None]) & (picks[:, None] <= high)).all(axis=2)
    leg = passes.argmax(axis=1)
    reached = walked[leg] + np.abs(picks - a[leg]).sum(axis=1)
    order = np.argsort(reached, kind="stable")
    return Walk(order, reached[order], float(walked[-1]), path[:-1])
