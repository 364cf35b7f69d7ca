"""A floor cut into stretches, sections and shelves, and the way back from shelves to slots."""

import math

import numpy as np

from slotopt.operators.sections.tours import DEPOT
from slotopt.problems.common.arrays import Array, inverse, stable_order, starts
from slotopt.problems.rules.placing import UNPLACED
from slotopt.problems.surrogate.reach import STEPS, Reaches

_SMALLEST_SHELF = 16  # slots. With fewer, a rent jumps too far at each unit that comes or goes.
_VECTOR = 32  # bytes, to which the number of stretches is rounded up


class Shelves:
    """Each branch is cut into sections by depth. A shelf is the slots of one sort in one section.

    Args:
        reaches: How far each slot is along the cross aisle and into its branch.
        slot_class: By slot: its class under the rules.
        level_cost: By slot. Slots of one sort agree in this and in their class.
        most_sections: Of a branch.

    Attributes:
        parent: By stretch: the one before it. Those of the cross aisle come first, and then the sections.
        of_slot: By slot: its shelf.
        section: By shelf: the stretch that it lies at.
        slot_class: By shelf.
        room: By shelf: its number of slots.
    """

    def __init__(self, reaches: Reaches, slot_class: Array, level_cost: Array, most_sections: int) -> None:
        # A crossing is where the way to a branch leaves the cross aisle.
        side, outward = reaches.branch[0], reaches.depth[0]
        _, a_slot, crossing = np.unique(side * STEPS + outward, return_index=True, return_inverse=True)
        self._crossing = 1 + crossing
        is_first_of_side = np.diff(side[a_slot], prepend=-1) > 0
        first_section = 1 + len(a_slot)

        levels, level = np.unique(level_cost, return_inverse=True)
        branch = np.unique(reaches.branch[1], return_inverse=True)[1]
        branch_size = np.bincount(branch)
        sections = np.clip(branch_size // (_SMALLEST_SHELF * len(levels)), 1, most_sections)
        rank_in_branch = inverse(np.lexsort((reaches.depth[1], branch))) - starts(branch_size)[branch]
        step = rank_in_branch * sections[branch] // branch_size[branch]
        self._section = first_section + starts(sections)[branch] + step

        stretches = math.ceil((first_section + sections.sum()) / _VECTOR) * _VECTOR
        self.parent = np.full(stretches, DEPOT, np.uint32)
        self.parent[1:first_section] = np.where(is_first_of_side, DEPOT, np.arange(len(a_slot)))
        self.parent[self._section] = np.where(step == 0, self._crossing, self._section - 1)

        keys = (self._section * (slot_class.max() + 1) + slot_class) * len(levels) + level
        _, a_slot, self.of_slot = np.unique(keys, return_index=True, return_inverse=True)
        self.section, self.slot_class = self._section[a_slot], slot_class[a_slot]
        self.room = np.bincount(self.of_slot)

    def __len__(self) -> int:
        return len(self.room)

    def mean(self, by_slot: Array) -> Array:
        """By shelf: the mean of a value over its slots."""
        return np.asarray(np.bincount(self.of_slot, by_slot) / self.room)

    def lengths(self, reaches: Reaches) -> Array:
        """By stretch: the mean metres from the end of the one before it."""
        stretch = np.concatenate((self._crossing, self._section))
        from_depot = np.concatenate((reaches.depth[0], reaches.depth.sum(axis=0))) * reaches.step
        slots = np.bincount(stretch, minlength=len(self.parent))
        metres = np.bincount(stretch, from_depot, len(self.parent)) / np.maximum(slots, 1)
        return np.asarray(metres - metres[self.parent])

    def seated(self, shelf: Array, units: Array, slots: Array) -> Array:
        """By unit: its slot, or UNPLACED. On each shelf, the first of ``units`` get the first of ``slots``.

        ``shelf`` is by unit. Units that are not listed, or find their shelf full, are left UNPLACED.
        """
        units = units[stable_order(shelf[units])]
        slots = slots[stable_order(self.of_slot[slots])]
        wanted = shelf[units]
        free = np.bincount(self.of_slot[slots], minlength=len(self))
        rank = np.arange(len(units)) - starts(np.bincount(wanted, minlength=len(self)))[wanted]
        fits = rank < free[wanted]
        plan = np.full(len(shelf), UNPLACED)
        plan[units[fits]] = slots[starts(free)[wanted[fits]] + rank[fits]]
        return plan
