"""What a slot bears and holds: one unit of an item must be light and small enough."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.model.sizes import litres_of_slots, litres_of_units
from slotopt.problems.rules.constraint import Breach, Constraint, filled_slots
from slotopt.problems.rules.shapes import Eligible
from slotopt.problems.warehouse import Warehouse


class MaxWeight(Constraint):
    """An item's ``weight`` is at most its slot's ``max_weight``."""

    position = 2

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where any slot has a limit."""
        return None if np.isnan(problem.floor.slots.max_weight).all() else cls()

    def eligible(self, problem: Warehouse) -> Eligible:
        """The slots that bear each item."""
        return _within_limits(problem.items.weight, problem.floor.slots.max_weight)

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each face that is too heavy."""
        slots, items = filled_slots(contents)
        weight, limit = problem.items.weight[items], problem.floor.slots.max_weight[slots]
        for k in np.flatnonzero(weight > limit):
            sku, name = problem.items.skus[items[k]], problem.floor.names[slots[k]]
            yield Breach(f"{sku} weighs {weight[k]:g} kg, but {name} bears {limit[k]:g}", slots[k])


class Capacity(Constraint):
    """An item's ``volume`` is at most its slot's ``capacity``. Dimensions stand in for either."""

    position = 3

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where any slot has a limit."""
        return None if np.isnan(litres_of_slots(problem.floor.slots)).all() else cls()

    def eligible(self, problem: Warehouse) -> Eligible:
        """The slots that hold each item."""
        return _within_limits(*_litres(problem))

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each face that is too large."""
        slots, items = filled_slots(contents)
        unit_litres, slot_litres = _litres(problem)
        volume, limit = unit_litres[items], slot_litres[slots]
        for k in np.flatnonzero(volume > limit):
            sku, name = problem.items.skus[items[k]], problem.floor.names[slots[k]]
            yield Breach(f"{sku} takes {volume[k]:g} litres, but {name} holds {limit[k]:g}", slots[k])


def _litres(problem: Warehouse) -> tuple[Array, Array]:
    """Of a unit by item, and by slot. Rounded, so that the same three lengths in any order are equal."""
    return litres_of_units(problem.items).round(9), litres_of_slots(problem.floor.slots).round(9)


def _within_limits(needs: Array, limits: Array) -> Eligible:
    """An item may go where its need is within the limit, in as few classes as possible. NaN always fits."""
    limits = np.nan_to_num(limits, nan=np.inf, posinf=np.inf)
    steps = np.unique(limits)
    # A need counts as the lowest limit that takes it, and limits that take the same needs are one class.
    levels, item_class = np.unique(np.searchsorted(steps, np.nan_to_num(needs)), return_inverse=True)
    classes_taken = np.searchsorted(levels, np.searchsorted(steps, limits), side="right")
    allowed = np.arange(len(levels))[:, None] < np.arange(len(levels) + 1)
    return Eligible(allowed, item_class, classes_taken)
