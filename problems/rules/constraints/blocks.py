"""Blocked slots stay empty."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.rules.constraint import Breach, Constraint, filled_slots
from slotopt.problems.rules.shapes import Eligible
from slotopt.problems.warehouse import Warehouse


class Blocked(Constraint):
    """No item goes in a slot that is marked ``blocked``."""

    position = 6

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where any slot is blocked."""
        return cls() if problem.floor.slots.blocked.any() else None

    def eligible(self, problem: Warehouse) -> Eligible:
        """All items are barred from the blocked slots."""
        return Eligible.barring(np.ones(len(problem.items), bool), problem.floor.slots.blocked)

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each blocked slot that holds an item."""
        slots, _ = filled_slots(contents)
        for slot in slots[problem.floor.slots.blocked[slots]]:
            sku, name = problem.items.skus[contents[slot]], problem.floor.names[slot]
            closed = "a reserve location" if problem.floor.slots.is_reserve[slot] else "blocked"
            yield Breach(f"{sku} is in {name}, which is {closed}", slot)
