"""The tours that given orders are picked on, stop by stop, for a page to draw."""

from functools import cached_property
from typing import TypedDict

import numpy as np

from slotopt.problems.batching.wave import NO_SLOT
from slotopt.problems.batching.waves import wave_starts
from slotopt.problems.common.arrays import Array, group_by
from slotopt.problems.common.errors import InputError, some
from slotopt.problems.common.names import near_hint
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.preparation.picked_tours import PickedTours
from slotopt.problems.problem import Problem

_LONGEST_WAVE = 2_000  # orders. Of a longer wave, only so many on either side are batched.


class FollowedTour(TypedDict):
    """One tour under one layout. ``slots``, ``items`` and ``reached`` are by stop, in walking order."""

    orders: list[str]  # that share it
    slots: list[int]
    items: list[int]
    reached: list[float]  # metres
    metres: float
    corners: list[list[float]]  # x and y of each turn, where the floor has coordinates


class TourFinder:
    """Finds the tours of a problem's past orders, by its routing and its batching."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem.without_forecast
        self._orders = problem.history("Following a tour")

    def number_of(self, name: str) -> int:
        """Return the number of the order with this name in any letter case, or with no name the latest."""
        names, name = self._orders.names, name.strip()
        if not name:
            return len(names) - 1
        found = np.flatnonzero(names == name).tolist()
        found = found or [number for number, each in enumerate(names) if each.lower() == name.lower()]
        if not found:
            raise InputError(
                f"There is no order {name!r} with a line in a pick face{near_hint(name, names)}. "
                f"Orders look like {some(names[-3:].tolist())}."
            )
        return int(found[-1])

    def tours(self, layout: Placement, first: int, last: int) -> list[FollowedTour]:
        """Return the tours of the orders from ``first`` to ``last``, without the lines that have no slot."""
        if self._problem.forms_tours_for_layouts:
            return self._formed(layout, first, last)
        lists = self._problem.pick_lists
        slots = layout.known_line_slots(len(self._problem.items), lists)
        start, order_numbers = self._orders_by_tour
        tours = []
        for tour in np.unique(self._tour_of_order[first : last + 1]).tolist():
            lines = np.arange(lists.start[tour], lists.start[tour + 1])
            lines = lines[slots[lines] != NO_SLOT]
            if len(lines):
                names = self._orders.names[order_numbers[start[tour] : start[tour + 1]]]
                tours.append(self._walked(names, slots[lines], lists.item[lines]))
        return tours

    @cached_property
    def _tour_of_order(self) -> Array:
        return self._problem.tour_of_order(self._orders)

    @cached_property
    def _orders_by_tour(self) -> tuple[Array, Array]:
        return group_by(self._tour_of_order, len(self._problem.pick_lists))

    def _formed(self, layout: Placement, first: int, last: int) -> list[FollowedTour]:
        """Only the waves that hold these orders are batched."""
        problem = self._problem
        waves = wave_starts(problem.settings, self._orders, daily=True)
        begin = max(waves[waves <= first].max(), first - _LONGEST_WAVE)
        end = min(waves[waves > last].min(), last + _LONGEST_WAVE)
        orders = self._orders.take(slice(begin, end)).only_items(layout.has_slot(len(problem.items)))
        if not len(orders):
            return []
        picked = PickedTours.of(problem, layout, orders)
        wanted = set(self._orders.names[first : last + 1])
        tours = []
        for tour in range(len(picked)):
            names = orders.names[picked.tour_of_order == tour]
            lines = slice(picked.start[tour], picked.start[tour + 1])
            if wanted.intersection(names):
                tours.append(self._walked(names, picked.slot[lines], picked.item[lines]))
        return tours

    def _walked(self, orders: Array, slots: Array, items: Array) -> FollowedTour:
        walk = self._problem.router.walk(slots)
        corners = walk.corners[~np.isnan(walk.corners).any(axis=1)].round(2)
        is_new = np.ones(len(corners), bool)  # a corner may repeat the one before it
        is_new[1:] = (corners[1:] != corners[:-1]).any(axis=1)
        return {
            "orders": orders.tolist(),
            "slots": slots[walk.order].tolist(),
            "items": items[walk.order].tolist(),
            "reached": walk.reached.round(1).tolist(),
            "metres": walk.metres,
            "corners": corners[is_new].tolist(),
        }
