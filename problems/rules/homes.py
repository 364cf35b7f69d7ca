"""Counting moves: a face is at home in any slot that its item has today."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.units import BLANK, faces_held
from slotopt.problems.warehouse import Warehouse

NO_HOME = -2  # of a blank, or of an item with no slot today: it never counts as a move


class Homes(Struct):
    """Today's layout, in the form that kernels count moves from."""

    today: Array  # the item in each slot, or BLANK
    item: Array  # by unit: its item if that has a slot today, or else NO_HOME
    from_reserve: int  # further faces of those items: away from today's slots in any plan, and no moves

    def away_table(self) -> Array:
        """By unit and slot: whether the unit would be away from home there."""
        item = self.item[:, None]
        return np.asarray((item != NO_HOME) & (item != self.today))


def homes_of(problem: Warehouse) -> Homes:
    """The homes of a problem's units. With no layout for today, no unit has one."""
    today = np.full(problem.size, BLANK) if problem.today is None else problem.today
    held = faces_held(today, len(problem.items))
    has_home = held > 0
    item = np.where(has_home, np.arange(len(held)), NO_HOME)
    further_faces = np.maximum(problem.items.faces - held, 0)
    return Homes(today, problem.units.spread(item, NO_HOME), int(further_faces[has_home].sum()))


def faces_moved(before: Array, after: Array) -> int:
    """Faces that change slot, given the item in each slot. Moves to and from reserve are left out."""
    items, changed = int(max(before.max(), after.max())) + 1, before != after
    leaving = np.bincount(before[changed & (before != BLANK)], minlength=items)
    arriving = np.bincount(after[changed & (after != BLANK)], minlength=items)
    return int(np.minimum(leaving, arriving).sum())


@inline
def is_away(homes: Homes, unit: int, slot: int) -> int:
    """1 if a unit in this slot would be away from home, and otherwise 0."""
    return int((homes.item[unit] >= 0) & (homes.today[slot] != homes.item[unit]))


@inline
def extra_moves(homes: Homes, plan: Array, u: int, v: int) -> int:
    """How many more faces are out of today's slots once units u and v have swapped."""
    before = is_away(homes, u, plan[u]) + is_away(homes, v, plan[v])
    return is_away(homes, u, plan[v]) + is_away(homes, v, plan[u]) - before


@kernel
def count_moves(homes: Homes, plan: Array) -> int:
    """The moves from today's layout to a plan."""
    moved = -homes.from_reserve
    for unit in range(len(plan)):
        moved += is_away(homes, unit, plan[unit])
    return moved
