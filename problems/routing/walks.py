"""A walk through one pick list, made from the order of its picks or from its corners."""

from dataclasses import dataclass

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.floor import Floor
from slotopt.problems.floors.geometry import Geometry, distances
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.routing.rules_of_thumb import shortest_way

_TOLERANCE = 1e-9  # metres


@dataclass(frozen=True)
class Walk:
    """Where a picker goes on one tour, and when each line is picked."""

    order: Array  # positions in the pick list, in walking order
    reached: Array  # metres walked on reaching each of them
    metres: float
    corners: Array  # x and y, from the depot to the end; NaN where the floor has no coordinates


@kernel
def _join_by_shortest_ways(geometry: Geometry, points: Array, path: Array, cursor: Array) -> None:
    for index in range(len(points) - 1):
        shortest_way(geometry, path, cursor, points[index], points[index + 1])


def points_in_order(floor: Floor, slots: Array) -> Array:
    """The depot, the points of these slots, and the end."""
    return np.concatenate(([floor.depot], floor.point[slots], [floor.end]))


def walk_in_order(floor: Floor, slots: Array, order: Array) -> Walk:
    """The walk that picks ``slots[order]`` one after the other, by the shortest ways."""
    geometry, points = floor.geometry, points_in_order(floor, slots[order])
    reached = np.cumsum(distances(geometry, points[:-1], points[1:]))
    path = np.column_stack((geometry.x[points], geometry.y[points]))
    if floor.has_aisles:
        corners = 1 + 3 * (len(points) - 1)  # the depot, and three for each way
        path = np.repeat(path[:1], corners, axis=0)
        _join_by_shortest_ways(geometry, points, path[1:], np.zeros(3, np.int64))
    return _from_depot_to_end(floor, Walk(order, reached[:-1], float(reached[-1]), path))


def passes(floor: Floor, slots: Array, path: Array) -> Array:
    """By slot and leg of a path: whether that leg passes the slot."""
    low = np.minimum(path[:-1], path[1:]) - _TOLERANCE
    high = np.maximum(path[:-1], path[1:]) + _TOLERANCE
    picks = np.column_stack((floor.x[slots], floor.y[slots]))[:, None]
    return np.asarray(((low <= picks) & (picks <= high)).all(axis=2))


def walk_along(floor: Floor, slots: Array, path: Array) -> Walk:
    """The walk with these corners. Each slot is picked when the walk first passes it."""
    legs = np.abs(np.diff(path, axis=0)).sum(axis=1)
    walked = np.concatenate(([0], np.cumsum(legs)))
    # With its last corner twice, even a path of one corner has a leg.
    leg = passes(floor, slots, np.vstack((path, path[-1]))).argmax(axis=1)
    picks = np.column_stack((floor.x[slots], floor.y[slots]))
    reached = walked[leg] + np.abs(picks - path[leg]).sum(axis=1)
    order = np.argsort(reached, kind="stable")
    return _from_depot_to_end(floor, Walk(order, reached[order], float(walked[-1]), path))


def _from_depot_to_end(floor: Floor, walk: Walk) -> Walk:
    """Add the ways between the cross aisles and a depot or an end that lies off them."""
    if not floor.metres_off_floor:
        return walk
    before, after = floor.setback
    path = np.vstack((walk.corners[0] + [0, before], walk.corners, walk.corners[-1] + [0, after]))
    return Walk(walk.order, walk.reached + abs(before), walk.metres + floor.metres_off_floor, path)
