"""The exact metres of a set of tours. A swap re-routes only the tours that it touches."""

import numpy as np

from slotopt.problems.common.arrays import Array, group_by
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.orders import Orders
from slotopt.problems.model.units import Units
from slotopt.problems.routing.lengths import tour_length
from slotopt.problems.routing.router import Router
from slotopt.problems.routing.walker import Walker, with_own_room


class Tours(Struct):
    """Lines are dealt to faces in slot order, so face k of an item is its k-th lowest slot."""

    start: Array
    line_face: Array
    weight: Array
    face_start: Array
    face_tour: Array
    siblings: Array  # by unit: its item's first unit, and the one after its last
    face_weight: Array
    stop_of_slot: Array
    pick_cost: Array  # by slot: what its level costs
    walker: Walker
    face_slot: Array
    face_stop: Array
    trial_slot: Array
    length: Array
    seen: Array  # by tour: the last trial that re-routed it. The final entry counts trials.


def build_tours(lists: Orders, weight: Array, units: Units, router: Router, pick_cost: Array) -> Tours:
    line_face = units.dealt(lists.item)
    face_start, by_face = group_by(line_face, units.slots)
    siblings = np.arange(units.slots)[:, None] + [0, 1]
    item = units.item[: units.filled]
    siblings[: units.filled] = np.column_stack((units.first[item], units.first[item + 1]))
    face_weight = np.bincount(line_face, np.repeat(weight, lists.sizes), units.slots).astype(float)
    none = np.zeros(0, np.int64)
    return Tours(
        *(lists.start, line_face, weight, face_start, lists.order_of_line[by_face], siblings),
        *(face_weight, router.stop_of_slot, pick_cost, router.walker()),
        *(none, none, none, np.zeros(0), none),
    )


def tours_for_search(tours: Tours) -> Tours:
    units = len(tours.siblings)
    return tours.but(
        walker=with_own_room(tours.walker),
        face_slot=np.zeros(units, np.int64),
        face_stop=np.zeros(units, np.int64),
        trial_slot=np.zeros(units, np.int64),
        length=np.zeros(len(tours.weight)),
        seen=np.zeros(len(tours.weight) + 1, np.int64),
    )


@inner
def _sort_faces(tours: Tours, plan: Array, unit: int) -> None:
    first, slots = tours.siblings[unit, 0], tours.trial_slot
    for face in range(first, tours.siblings[unit, 1]):
        position = face
        while position > first and slots[position - 1] > plan[face]:
            slots[position] = slots[position - 1]
            position -= 1
        slots[position] = plan[face]
    for face in range(first, tours.siblings[unit, 1]):
        tours.face_stop[face] = tours.stop_of_slot[slots[face]]


@inline
def _length(tours: Tours, tour: int) -> float:
    lines = tours.line_face[tours.start[tour] : tours.start[tour + 1]]
    return tour_length(tours.walker, lines, tours.face_stop)


@kernel
def tours_reset(tours: Tours, plan: Array) -> float:
    total = 0.0
    for face in range(len(plan)):
        if tours.siblings[face, 0] == face:
            _sort_faces(tours, plan, face)
        tours.face_slot[face] = tours.trial_slot[face]
        total += tours.face_weight[face] * tours.pick_cost[tours.face_slot[face]]
    for tour in range(len(tours.weight)):
        tours.length[tour] = _length(tours, tour)
        total += tours.weight[tour] * tours.length[tour]
    return total


@inner
def _reroute(tours: Tours, plan: Array, u: int, v: int, keep: bool) -> float:
    """The change in cost now that u and v have swapped in ``plan``."""
    if tours.siblings[u, 0] == tours.siblings[v, 0]:
        return 0.0
    _sort_faces(tours, plan, u)
    _sort_faces(tours, plan, v)
    tours.seen[-1] += 1
    trial, delta = tours.seen[-1], 0.0
    for unit in (u, v):
        for face in range(tours.siblings[unit, 0], tours.siblings[unit, 1]):
            old, new = tours.face_slot[face], tours.trial_slot[face]
            delta += tours.face_weight[face] * (tours.pick_cost[new] - tours.pick_cost[old])
            if tours.stop_of_slot[old] == tours.stop_of_slot[new]:
                continue
            for index in range(tours.face_start[face], tours.face_start[face + 1]):
                tour = tours.face_tour[index]
                if tours.seen[tour] != trial:
                    tours.seen[tour] = trial
                    length = _length(tours, tour)
                    delta += tours.weight[tour] * (length - tours.length[tour])
                    if keep:
                        tours.length[tour] = length
    for unit in (u, v):
        for face in range(tours.siblings[unit, 0], tours.siblings[unit, 1]):
            if keep:
                tours.face_slot[face] = tours.trial_slot[face]
            tours.face_stop[face] = tours.stop_of_slot[tours.face_slot[face]]
    return delta


@kernel
def tours_delta(tours: Tours, plan: Array, u: int, v: int) -> float:
    plan[u], plan[v] = plan[v], plan[u]
    delta = _reroute(tours, plan, u, v, False)
    plan[u], plan[v] = plan[v], plan[u]
    return delta


@kernel
def tours_swapped(tours: Tours, plan: Array, u: int, v: int) -> float:
    return _reroute(tours, plan, u, v, True)
