"""The one representation: an item with S faces is S units, and spare slots hold blanks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, checked_plan, stable_order, starts

BLANK = -1


def faces_held(contents: Array, items: int) -> Array:
    """By item: the number of slots that it has, given the item in each slot."""
    return np.bincount(contents[contents != BLANK], minlength=items)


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
        """The number of units that are pick faces. The others are blanks."""
        return int(self.first[-1])

    @cached_property
    def item(self) -> Array:
        """The item of each unit, or BLANK."""
        return self.spread(np.arange(len(self.faces)), BLANK)

    @cached_property
    def siblings(self) -> Array:
        """By unit: its item's first unit, and the one after its last. A blank has only itself."""
        siblings = np.arange(self.slots)[:, None] + np.array([0, 1])
        item = self.item[: self.filled]
        siblings[: self.filled] = np.column_stack((self.first[item], self.first[item + 1]))
        return np.asarray(siblings)

    def spread(self, by_item: Array, blank: float = 0) -> Array:
        """An array by unit from one by item: each face gets its item's value, and each blank ``blank``."""
        by_item = np.asarray(by_item)
        blanks = np.full((self.slots - self.filled, *by_item.shape[1:]), blank, by_item.dtype)
        return np.concatenate((np.repeat(by_item, self.faces, axis=0), blanks))

    def contents(self, plan: Plan) -> Array:
        """The item in each slot. Plans with equal contents are the same plan."""
        return self.contents_unchecked(checked_plan(plan, self.slots))

    def contents_unchecked(self, plan: Plan) -> Array:
        """``contents``, for a plan that is known to be a permutation."""
        held = np.empty(self.slots, np.int64)
        held[plan] = self.item
        return held

    def plan_of(self, contents: Array) -> Plan:
        """The plan with each item's faces, and the blanks, in slot order."""
        return stable_order(np.where(contents == BLANK, len(self.faces), contents))

    def in_slot_order(self, plan: Plan) -> Plan:
        """The same plan with each item's faces, and the blanks, in slot order."""
        return self.plan_of(self.contents(plan))

    def dealt(self, line_item: Array) -> Array:
        """The unit of each line: an item's orders are dealt in turn to its faces."""
        if (self.faces == 1).all():
            return line_item.astype(np.int64)
        by_item = stable_order(line_item)
        turn = np.empty(len(line_item), np.int64)
        first_line = starts(np.bincount(line_item, minlength=len(self.faces)))
        turn[by_item] = np.arange(len(line_item)) - first_line[line_item[by_item]]
        units: Array = self.first[line_item] + turn % self.faces[line_item]
        return units
