"""Pins: an item with a ``pinned_slot`` has that slot."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.rules.constraint import Breach, Constraint
from slotopt.problems.rules.shapes import Pinned, Rule
from slotopt.problems.warehouse import Warehouse


class PinnedSlot(Constraint):
    """An item's first faces are its pinned ones. Any others are free."""

    position = 5

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where any item is pinned."""
        return cls() if any(problem.items.pins) else None

    def build(self, problem: Warehouse) -> Rule:
        """The pinned units and their slots."""
        units, slots = [], []
        for item, pins in enumerate(problem.items.pins):
            for face, slot in enumerate(pins):
                units.append(problem.units.first[item] + face)
                slots.append(slot)
        return Pinned(np.array(units, np.int64), np.array(slots, np.int64))

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each pinned slot that lacks its item."""
        items = problem.items
        for item in np.flatnonzero(items.pins.astype(bool)):
            for slot in items.pins[item]:
                if contents[slot] != item:
                    yield Breach(f"{items.skus[item]} is pinned to {problem.floor.names[slot]}", slot)
