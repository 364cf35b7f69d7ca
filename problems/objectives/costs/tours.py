"""The exact metres of a set of tours. A swap re-routes only the tours that it touches."""

import numpy as np

from slotopt.problems.common.arrays import Array, group_by
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.python_calls import A_PLAN
from slotopt.problems.jit.structs import Method, Struct
from slotopt.problems.objectives.costs.cost import Cost, Tracker
from slotopt.problems.routing.meter import TourMeter, tour_length
from slotopt.problems.warehouse import Warehouse

_MANY_LINES = 20_000  # from here on, a busy unit is in hundreds of tours


class _Tours(Struct):
    """Lines are dealt to faces in slot order, so face k of an item is its k-th lowest slot."""

    start: Array  # by tour, into line_face
    line_face: Array
    weight: Array  # by tour
    face_start: Array  # by face, into face_tour
    face_tour: Array
    siblings: Array  # see Units.siblings
    stop_of_slot: Array
    meter: TourMeter
    face_slot: Array
    face_stop: Array
    trial_slot: Array  # by face: its slot in the plan that is being priced
    length: Array  # by tour
    seen: Array  # by tour: the last trial that re-routed it
    trials: Array  # one number


class TourLengths(Cost):
    """The weighted sum of the lengths of a problem's pick lists, under its routing."""

    is_local = True  # near enough: a tour's way between two aisles seldom depends on one pick
    is_never_negative = True

    def __init__(self, problem: Warehouse) -> None:
        self._lists = problem.pick_lists
        self._weight = problem.tour_weights
        self._router = problem.router
        self._siblings = problem.units.siblings
        self._line_face = problem.units.dealt(self._lists.item)
        self._face_start, by_face = group_by(self._line_face, problem.size)
        self._face_tour = self._lists.order_of_line[by_face]
        self.is_python = problem.router.is_python

    @property
    def is_slow(self) -> bool:
        """Whether a swap of popular units re-routes many tours, or does so in Python."""
        return self.is_python or len(self._line_face) > _MANY_LINES

    def tracker(self) -> Tracker:
        """Methods that remember the length of each tour."""
        units, count = len(self._siblings), len(self._weight)
        tours = _Tours(
            start=self._lists.start,
            line_face=self._line_face,
            weight=self._weight,
            face_start=self._face_start,
            face_tour=self._face_tour,
            siblings=self._siblings,
            stop_of_slot=self._router.stop_of_slot,
            meter=self._router.new_meter(),
            face_slot=np.zeros(units, np.int64),
            face_stop=np.zeros(units, np.int64),
            trial_slot=np.zeros(units, np.int64),
            length=np.zeros(count),
            seen=np.zeros(count, np.int64),
            trials=np.zeros(1, np.int64),
        )
        return Tracker(
            reset=Method(_reset, (A_PLAN,), tours),
            delta=Method(_delta, (A_PLAN, 0, 0), tours),
            swapped=Method(_swapped, (A_PLAN, 0, 0), tours),
        )


@inner
def _sort_faces(tours: _Tours, plan: Array, unit: int) -> None:
    """Set the trial slots and the stops of a unit's item, by insertion sort."""
    first, stop, slots = tours.siblings[unit, 0], tours.siblings[unit, 1], tours.trial_slot
    for face in range(first, stop):
        position = face
        while position > first and slots[position - 1] > plan[face]:
            slots[position] = slots[position - 1]
            position -= 1
        slots[position] = plan[face]
    for face in range(first, stop):
        tours.face_stop[face] = tours.stop_of_slot[slots[face]]


@inline
def _length(tours: _Tours, tour: int) -> float:
    lines = tours.line_face[tours.start[tour] : tours.start[tour + 1]]
    return tour_length(tours.meter, lines, tours.face_stop)


@kernel
def _reset(tours: _Tours, plan: Array) -> float:
    for face in range(len(plan)):
        if tours.siblings[face, 0] == face:
            _sort_faces(tours, plan, face)
        tours.face_slot[face] = tours.trial_slot[face]
    total = 0.0
    for tour in range(len(tours.weight)):
        tours.length[tour] = _length(tours, tour)
        total += tours.weight[tour] * tours.length[tour]
    return total


@inner
def _reroute(tours: _Tours, plan: Array, u: int, v: int, keep: bool) -> float:
    """The change in cost now that u and v have swapped in ``plan``. With ``keep``, it is remembered."""
    if tours.siblings[u, 0] == tours.siblings[v, 0]:
        return 0.0
    _sort_faces(tours, plan, u)
    _sort_faces(tours, plan, v)
    tours.trials[0] += 1
    trial, delta = tours.trials[0], 0.0
    for unit in (u, v):
        for face in range(tours.siblings[unit, 0], tours.siblings[unit, 1]):
            if tours.stop_of_slot[tours.face_slot[face]] == tours.face_stop[face]:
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
def _delta(tours: _Tours, plan: Array, u: int, v: int) -> float:
    plan[u], plan[v] = plan[v], plan[u]
    delta = _reroute(tours, plan, u, v, False)
    plan[u], plan[v] = plan[v], plan[u]
    return delta


@kernel
def _swapped(tours: _Tours, plan: Array, u: int, v: int) -> float:
    return _reroute(tours, plan, u, v, True)
