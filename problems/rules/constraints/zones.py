"""Zones: an item with a zone stays in it."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array, encode
from slotopt.problems.parts.parameters import param
from slotopt.problems.rules.constraint import Breach, Constraint, filled_slots
from slotopt.problems.rules.shapes import Eligible
from slotopt.problems.warehouse import Warehouse


class Zone(Constraint):
    """An item with no zone may go anywhere, unless ``--exclusive-zones`` keeps it out of all zones."""

    position = 1

    exclusive: bool = param(False, "Keep items with no zone out of zones.")

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where an item or a slot has a zone."""
        has_zones = any(problem.items.zone) or any(problem.floor.slots.zone)
        return cls(exclusive=problem.settings.exclusive_zones) if has_zones else None

    def eligible(self, problem: Warehouse) -> Eligible:
        """Each zone is a class, and class 0 is no zone."""
        items = len(problem.items)
        zone = encode(["", *problem.items.zone, *problem.floor.slots.zone])[1:]
        allowed = np.eye(zone.max() + 1, dtype=bool)
        if not self.exclusive:
            allowed[0] = True
        return Eligible(allowed, zone[:items], zone[items:])

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each face in a wrong zone."""
        slots, items = filled_slots(contents)
        needed, there = problem.items.zone[items], problem.floor.slots.zone[slots]
        is_bound = (needed != "") | self.exclusive
        for k in np.flatnonzero(is_bound & (needed != there)):
            sku, name = problem.items.skus[items[k]], problem.floor.names[slots[k]]
            words = f"{sku} needs {needed[k] or 'no zone'}, but {name} is {there[k] or 'in no zone'}"
            yield Breach(words, slots[k])
