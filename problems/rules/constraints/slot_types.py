"""Slot types: an item that lists ``slot_type`` stays in slots of those types."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array, encode
from slotopt.problems.model.name_lists import listed_names, names_among
from slotopt.problems.rules.constraint import Breach, Constraint, filled_slots
from slotopt.problems.rules.shapes import Eligible
from slotopt.problems.warehouse import Warehouse


class SlotType(Constraint):
    """An item with no list may go in a slot of any type."""

    position = 7

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where an item lists types, and a slot has one."""
        return cls() if any(problem.items.slot_type) and any(problem.floor.slots.type) else None

    def eligible(self, problem: Warehouse) -> Eligible:
        """Each distinct list is a class of items, and each type a class of slots."""
        lists, types = problem.items.slot_type, problem.floor.slots.type
        known = names_among(types)
        distinct_types = [name.casefold() for name in dict.fromkeys(types)]
        allowed = []
        for cell in dict.fromkeys(lists):
            names = names_among(listed_names(cell, known))
            allowed.append([not names or name in names for name in distinct_types])
        return Eligible(allowed, encode(lists), encode(types))

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each face in a slot of a wrong type."""
        slots, items = filled_slots(contents)
        types, table = problem.floor.slots.type, self.eligible(problem)
        known = names_among(types)
        for k in np.flatnonzero(~table.allowed[table.item_class[items], table.slot_class[slots]]):
            sku, name = problem.items.skus[items[k]], problem.floor.names[slots[k]]
            needed = " or ".join(listed_names(problem.items.slot_type[items[k]], known))
            yield Breach(f"{sku} needs {needed}, but {name} is {types[slots[k]] or 'of no type'}", slots[k])
