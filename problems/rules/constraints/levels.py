"""Levels: an item that lists ``levels`` stays on them."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array, encode
from slotopt.problems.rules.constraint import Breach, Constraint, filled_slots
from slotopt.problems.rules.shapes import Eligible
from slotopt.problems.warehouse import Warehouse


class Levels(Constraint):
    """An item with no list may go on any level."""

    position = 4

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where any item lists levels."""
        return cls() if any(problem.items.levels) else None

    def eligible(self, problem: Warehouse) -> Eligible:
        """Each distinct list is a class of items, and each level a class of slots."""
        levels, slot_class = np.unique(problem.floor.slots.level, return_inverse=True)
        lists = dict.fromkeys(problem.items.levels)
        allowed = [np.isin(levels, listed) if listed else np.ones(len(levels), bool) for listed in lists]
        return Eligible(np.array(allowed), encode(problem.items.levels), slot_class)

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each face on a wrong level."""
        slots, items = filled_slots(contents)
        has_list = problem.items.levels.astype(bool)[items]
        for slot, item in zip(slots[has_list].tolist(), items[has_list].tolist(), strict=True):
            level = problem.floor.slots.level[slot]
            if level not in problem.items.levels[item]:
                sku, name = problem.items.skus[item], problem.floor.names[slot]
                yield Breach(f"{sku} may not be on level {level}, where {name} is", slot)
