"""What a routing is, and the router that runs one written in plain Python."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from slotopt.problems.common.arrays import Array, inverse
from slotopt.problems.common.errors import InputError
from slotopt.problems.floors.floor import Floor
from slotopt.problems.floors.geometry import distances
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.jit.python_calls import number_method
from slotopt.problems.jit.structs import Method, Struct, invoke
from slotopt.problems.jit.user_kernels import Data, as_method, as_struct, compile_now
from slotopt.problems.parts.choice import Choice
from slotopt.problems.parts.part import Part
from slotopt.problems.routing.router import Router
from slotopt.problems.routing.walks import Walk, passes, points_in_order, walk_along, walk_in_order

_REMEMBERED_TOURS = 200_000  # some tens of megabytes


@dataclass(frozen=True, eq=False)
class CompiledLength:
    """A tour's length, in a function that numba compiles.

    Attributes:
        data: A dict of arrays and numbers, which the function reads as ``data.name``.
        length: ``length(data, slots)`` returns the metres of the tour through these slots, which come as
            they do for ``Routing.order``.
    """

    data: Data
    length: Callable[..., float]


class Routing(Part):
    """Says how a picker walks through a pick list. Subclass it, and write ``order`` or ``path``.

    Each method gets the pick list as slot numbers without repeats, aisle by aisle and from front to rear.
    """

    kind = "routing"

    def order(self, floor: Floor, slots: Array) -> ArrayLike:
        """The same slots in walking order. The picker takes the shortest way from each to the next."""
        raise self.error("has neither an order nor a path method. Write one.")

    def path(self, floor: Floor, slots: Array) -> ArrayLike | None:
        """The corners of the walk as x and y, for a rule that does not always take the shortest way.

        The picker comes to the first corner along the depot's cross aisle and then up that corner's aisle,
        and goes from the last corner to the end likewise. Each slot is picked when it is first passed.
        """
        return None

    def compiled(self, floor: Floor) -> CompiledLength | None:
        """Return a quicker way to the metres of the same walks on this floor, or None if there is none.

        It measures from the depot's cross aisle to the end's. Any way to a depot off the floor is added.
        """
        return None

    def build(self, floor: Floor) -> Router:
        """The router that measures and walks tours on a floor. By default it asks the methods above."""
        return _PlainRouter(floor, self)


def router_for(floor: Floor, routing: Choice | Routing | str | None) -> Router:
    """The router of a routing on a floor. The default is S-shape on aisles, and optimal elsewhere."""
    part = Choice.of("routing", routing or ("s-shape" if floor.has_aisles else "optimal")).part
    assert isinstance(part, Routing)
    return part.guarded(part.build, floor)


class _OnStops(Struct):
    stops: Array
    length: Method


@kernel
def _length_of_first(on: _OnStops, count: int) -> float:
    return invoke(on.length, on.stops[:count])


class _PlainRouter(Router):
    """Each slot is a stop, since a user's rule may tell any two apart."""

    follows_aisles = False

    def __init__(self, floor: Floor, routing: Routing) -> None:
        super().__init__(floor, routing.name)
        if routing.overrides("path", Routing) and not floor.has_aisles:
            raise InputError(f"The routing {routing.name} needs parallel aisles, and this floor has none.")
        self._routing = routing
        self.stop_label = np.argsort(floor.point, kind="stable")
        self.stop_of_slot = inverse(self.stop_label)
        self._known: dict[bytes, float] = {}
        self._compiled: Method | None = None
        if compiled := routing.compiled(floor):
            self._compiled = as_method(compiled.length, (self.stop_label,), as_struct(compiled.data))
            compile_now(self._compiled)
        self.is_python = compiled is None

    def length_method(self, stops: Array) -> Method:
        if self._compiled is not None:
            return Method(_length_of_first, (0,), _OnStops(stops, self._compiled))
        return number_method(lambda count: self._remembered_metres(stops[:count]))

    def _remembered_metres(self, slots: Array) -> float:
        """A run prices the same few plans many times, and plans share most of their tours."""
        key = slots.astype(np.int32).tobytes()
        metres = self._known.get(key)
        if metres is None:
            if len(self._known) >= _REMEMBERED_TOURS:
                self._known.clear()
            metres = self._known[key] = self._routing.guarded(self._metres, slots.copy())
        return metres

    def _metres(self, slots: Array) -> float:
        path = self._path(slots)
        if path is None:
            points = points_in_order(self.floor, self._in_order(slots))
            return float(distances(self.floor.geometry, points[:-1], points[1:]).sum())
        metres = float(np.abs(path[1:] - path[:-1]).sum())
        if not math.isfinite(metres):
            raise self._routing.error("gave a path with a corner that is no number. Correct it.")
        return metres

    def _in_order(self, slots: Array) -> Array:
        ordered = np.asarray(self._routing.order(self.floor, slots.copy()))
        if ordered.dtype.kind not in "iu" or sorted(ordered.tolist()) != sorted(slots.tolist()):
            raise self._routing.error("must return from order() the slots that it is given, each once.")
        return ordered

    def _path(self, slots: Array) -> Array | None:
        """The routing's corners, with the ways from the depot and to the end."""
        own: Any = self._routing.path(self.floor, slots.copy())
        if own is None:
            return None
        floor, x, y = self.floor, self.floor.geometry.x, self.floor.geometry.y
        corners = list(own)
        first_x, last_x = corners[0][0], corners[-1][0]
        way_there = [(x[floor.depot], y[floor.depot]), (first_x, y[floor.depot])]
        way_back = [(last_x, y[floor.end]), (x[floor.end], y[floor.end])]
        return np.array(way_there + corners + way_back, float)

    def walk(self, slots: Array) -> Walk:
        return self._routing.guarded(self._walk, np.asarray(slots, np.int64))

    def _walk(self, slots: Array) -> Walk:
        listed = self.stop_label[np.unique(self.stop_of_slot[slots])]
        path = self._path(listed)
        if path is None:
            turn = {slot: number for number, slot in enumerate(self._in_order(listed).tolist())}
            return walk_in_order(self.floor, slots, np.argsort([turn[slot] for slot in slots], stable=True))
        missed = slots[~passes(self.floor, slots, path).any(axis=1)]
        if len(missed):
            raise self._routing.error(
                f"gave a path that never passes the slot {self.floor.names[missed[0]]}."
            )
        return walk_along(self.floor, slots, path)
