"""An item goes only where one of its cases fits."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array
from slotopt.problems.model.sizes import CUBIC_CM_A_LITRE, litres_of_slots
from slotopt.problems.rules.constraint import Breach, Constraint, filled_slots
from slotopt.problems.rules.shapes import Eligible
from slotopt.problems.warehouse import Warehouse


class CaseFit(Constraint):
    """A case stands upright, and may be turned on its base. With only a capacity, it must fit by volume."""

    position = 8

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where a case has dimensions, and a slot has a size."""
        no_cases = np.isnan(problem.items.case_size).all()
        return None if no_cases or np.isnan(litres_of_slots(problem.floor.slots)).all() else cls()

    def eligible(self, problem: Warehouse) -> Eligible:
        """Cases that fit the same slots are one class."""
        rooms, slot_class = np.unique(_rooms(problem), axis=0, return_inverse=True)
        # Each measure of a case is rounded up to the next that a slot has, which leaves few distinct cases.
        rounded = _needs(problem)
        for measure in range(rooms.shape[1]):
            steps = np.unique(np.append(rooms[:, measure], np.inf))
            rounded[:, measure] = steps[np.searchsorted(steps, rounded[:, measure])]
        needs, item_class = np.unique(rounded, axis=0, return_inverse=True)
        limits.refuse_past(
            limits.RULE_COMBINATIONS,
            len(needs) * len(rooms),
            "combinations of case and slot sizes",
            "Rules",
            "Round the slots' dimensions to fewer distinct values.",
        )
        fits = np.ones((len(needs), len(rooms)), bool)
        for measure in range(rooms.shape[1]):
            fits &= needs[:, measure, None] <= rooms[:, measure]
        table = Eligible(fits)
        return Eligible(
            table.allowed, table.item_class[item_class.ravel()], table.slot_class[slot_class.ravel()]
        )

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each face whose case does not fit."""
        slots, items = filled_slots(contents)
        needs, rooms = _needs(problem)[items], _rooms(problem)[slots]
        for k in np.flatnonzero((needs > rooms).any(axis=1)):
            sku, name = problem.items.skus[items[k]], problem.floor.names[slots[k]]
            case, room = problem.items.case_size[items[k]], problem.floor.slots.size[slots[k]]
            if np.isnan(room).any():
                words = f"takes {needs[k, -1]:g} litres, but {name} holds {rooms[k, -1]:g}"
            else:
                words = f"is {_in_words(case)}, but {name} is {_in_words(room)}"
            yield Breach(f"a case of {sku} {words}", slots[k])


def _measures(size: Array, litres: Array) -> Array:
    """Rows of the shorter side of the base, its longer side, the height and the litres."""
    return np.column_stack((np.sort(size[:, :2], axis=1), size[:, 2], litres)).round(9)


def _needs(problem: Warehouse) -> Array:
    """By item: the measures of its case. An unknown case needs nothing."""
    size = problem.items.case_size
    return np.asarray(np.nan_to_num(_measures(size, size.prod(axis=1) / CUBIC_CM_A_LITRE)))


def _rooms(problem: Warehouse) -> Array:
    """By slot: the most that each measure may be. Its capacity counts only if it has no dimensions."""
    slots = problem.floor.slots
    capacity = np.where(np.isnan(slots.size).any(axis=1), slots.capacity, np.nan)
    rooms = _measures(slots.size, capacity)
    return np.where(np.isnan(rooms), np.inf, rooms)


def _in_words(size: Array) -> str:
    return f"{size[0]:g} x {size[1]:g} x {size[2]:g} cm"
