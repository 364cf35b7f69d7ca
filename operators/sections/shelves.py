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
        parent: By stretch: the one before it. The sections come last.
        of_slot: By slot: its shelf.
        section: By shelf: the stretch that it lies at.
        block: By shelf: the stretch that leads to its block, which is DEPOT on a floor of one block.
        slot_class: By shelf.
        room: By shelf: its number of slots.
    """

    def __init__(self, reaches: Reaches, slot_class: Array, level_cost: Array, most_sections: int) -> None:
        parent = [DEPOT]
        crossing = _chained(parent, reaches.branch[0], reaches.depth[0])
        has_blocks = len(reaches.branch) > 2
        block = (
            _chained(parent, reaches.branch[2], reaches.depth[2])
            if has_blocks
            else np.full_like(crossing, DEPOT)
        )

        levels, level = np.unique(level_cost, return_inverse=True)
        branch = np.unique(reaches.branch[1], return_inverse=True)[1]
        branch_size = np.bincount(branch)
        sections = np.clip(branch_size // (_SMALLEST_SHELF * len(levels)), 1, most_sections)
        rank_in_branch = inverse(np.lexsort((reaches.depth[1], branch))) - starts(branch_size)[branch]
        step = rank_in_branch * sections[branch] // branch_size[branch]
        section = len(parent) + starts(sections)[branch] + step
        self._stretch = np.array([crossing, section, block])  # by layer and slot

        self.parent = np.full(math.ceil((section.max() + 1) / _VECTOR) * _VECTOR, DEPOT, np.uint32)
        self.parent[: len(parent)] = parent
        self.parent[section] = np.where(step == 0, crossing, section - 1)

        keys = (section * (slot_class.max() + 1) + slot_class) * len(levels) + level
        _, a_slot, self.of_slot = np.unique(keys, return_index=True, return_inverse=True)
        self.section, self.block, self.slot_class = section[a_slot], block[a_slot], slot_class[a_slot]
        self.room = np.bincount(self.of_slot)

    def __len__(self) -> int:
        return len(self.room)

    def mean(self, by_slot: Array) -> Array:
        """By shelf: the mean of a value over its slots."""
        return np.asarray(np.bincount(self.of_slot, by_slot) / self.room)

    def lengths(self, reaches: Reaches) -> Array:
        """By stretch: the mean metres from the end of the one before it."""
        steps = reaches.depth.copy()
        steps[1] += steps[0]  # a section is reached along the cross aisle
        stretch, from_depot = self._stretch[: len(steps)].ravel(), steps.ravel() * reaches.step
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


def _chained(parent: list[int], side: Array, outward: Array) -> Array:
    """Add to ``parent`` a stretch for each distance on each side of the depot. Returns each slot's."""
    _, a_slot, number = np.unique(side * STEPS + outward, return_index=True, return_inverse=True)
    first = len(parent)
    is_first_of_side = np.diff(side[a_slot], prepend=-1) > 0
    parent += np.where(is_first_of_side, DEPOT, first - 1 + np.arange(len(a_slot))).tolist()
    return np.asarray(first + number)
