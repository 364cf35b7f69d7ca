"""The one representation: an item with S faces is S units, and spare slots hold blanks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, checked_plan, starts

BLANK = -1


@dataclass(frozen=True, eq=False)
class Units:
    """Units are numbered item by item, and the blanks come last."""

    faces: Array
    slots: int

    @cached_property
    def first(self) -> Array:
        """Item i's units are ``first[i] : first[i + 1]``."""
        return starts(self.faces)

    @property
    def filled(self) -> int:
        return int(self.first[-1])

    @cached_property
    def item(self) -> Array:
        return self.spread(np.arange(len(self.faces)), BLANK)

    def spread(self, by_item: Array, blank: float = 0) -> Array:
        """Each unit gets its item's value."""
        blanks = np.full(self.slots - self.filled, blank, by_item.dtype)
        return np.concatenate((np.repeat(by_item, self.faces), blanks))

    def contents(self, plan: Plan) -> Array:
        """The item in each slot. Plans with equal contents are the same plan."""
        held = np.empty(self.slots, np.int64)
        held[checked_plan(plan, self.slots)] = self.item
        return held

    def plan_of(self, contents: Array) -> Plan:
        """The plan with each item's faces, and the blanks, in slot order."""
        return np.argsort(np.where(contents == BLANK, len(self.faces), contents), kind="stable")

    def in_slot_order(self, plan: Plan) -> Plan:
        return self.plan_of(self.contents(plan))

    def dealt(self, line_item: Array) -> Array:
        """The unit of each line: an item's orders are dealt in turn to its faces."""
        if (self.faces == 1).all():
            return line_item.astype(np.int64)
        by_item = np.argsort(line_item, kind="stable")
        turn = np.empty(len(line_item), np.int64)
        first_line = starts(np.bincount(line_item, minlength=len(self.faces)))
        turn[by_item] = np.arange(len(line_item)) - first_line[line_item[by_item]]
        units: Array = self.first[line_item] + turn % self.faces[line_item]
        return units
