"""Placing units under the rules. If any assignment meets the rules on single items, one is found."""

from collections import deque

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, group_by
from slotopt.problems.common.errors import InputError, counted, some
from slotopt.problems.model.name_lists import listed_names, names_among, unmatched_names
from slotopt.problems.model.units import BLANK
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.composing import eligible_under
from slotopt.problems.rules.constraint import constraints_of
from slotopt.problems.warehouse import Warehouse

UNPLACED = -1


class ShortageError(InputError):
    """Some items, taken together, have ``excess`` more faces than slots that they may take."""

    def __init__(self, message: str, items: Array, excess: int) -> None:
        super().__init__(message)
        self.items = items
        self.excess = excess

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


def is_free(plan: Plan) -> Array:
    """By slot: whether no unit of a partial plan is in it."""
    free = np.ones(len(plan), bool)
    free[plan[plan != UNPLACED]] = False
    return free


class _Matching:
    """Bipartite matching by augmenting paths, over classes of slots rather than single slots."""

    def __init__(self, problem: Warehouse, rules: Rules, plan: Plan, slot_order: Array) -> None:
        self.problem = problem
        self.rules = rules
        self.plan = plan
        self.slot_order = slot_order
        free = np.flatnonzero(is_free(plan)[slot_order])
        classes = self.rules.allowed.shape[1]
        start, member = group_by(self.rules.slot_class[slot_order[free]], classes)
        # By slot class: the ranks in slot_order of its free slots, the first of them, and its units by class.
        self.free = [deque(free[member[start[c] : start[c + 1]]].tolist()) for c in range(classes)]
        self.first_free = np.array([ranks[0] if ranks else len(plan) for ranks in self.free])
        self.tenants: list[dict[int, list[int]]] = [{} for _ in range(classes)]
        for unit in np.flatnonzero(plan != UNPLACED).tolist():
            self._settle(unit, plan[unit])

    def _settle(self, unit: int, slot: int) -> None:
        self.plan[unit] = slot
        tenants = self.tenants[self.rules.slot_class[slot]]
        tenants.setdefault(self.rules.unit_class[unit], []).append(unit)

    def _take_free(self, unit_class: int) -> int | None:
        ranks = np.where(self.rules.allowed[unit_class], self.first_free, len(self.plan))
        best = ranks.argmin()
        if ranks[best] == len(self.plan):
            return None
        slot = int(self.slot_order[self.free[best].popleft()])
        self.first_free[best] = self.free[best][0] if self.free[best] else len(self.plan)
        return slot

    def place(self, unit: int) -> None:
        """Give a unit the first free slot that it may take, displacing others if there is none."""
        root = self.rules.unit_class[unit]
        displaced_by: dict[int, tuple[int, int]] = {}  # unit class: (its slot class, the class that wants it)
        queue, seen = deque([root]), None
        while queue:
            unit_class = queue.popleft()
            if (slot := self._take_free(unit_class)) is not None:
                while unit_class != root:  # each displaced unit leaves its slot to the one before it
                    slot_class, newcomer = displaced_by[unit_class]
                    leaving = self.tenants[slot_class][unit_class].pop()
                    vacated = int(self.plan[leaving])
                    self._settle(leaving, slot)
                    slot, unit_class = vacated, newcomer
                self._settle(unit, slot)
                return
            seen = np.zeros(len(self.free), bool) if seen is None else seen
            for slot_class in np.flatnonzero(self.rules.allowed[unit_class] & ~seen).tolist():
                seen[slot_class] = True
                for tenant, members in self.tenants[slot_class].items():
                    if members and tenant != root and tenant not in displaced_by:
                        displaced_by[tenant] = (slot_class, unit_class)
                        queue.append(tenant)
        raise _shortage(self.problem, self.rules, [root, *displaced_by])


def _shortage(problem: Warehouse, rules: Rules, unit_classes: list[int]) -> InputError:
    """These classes together have more units than slots (Hall's condition fails)."""
    faces = problem.units.item[np.isin(rules.unit_class, unit_classes)]
    slots = int(rules.allowed[unit_classes].max(axis=0)[rules.slot_class].sum())
    stuck = np.unique(faces)
    floor = problem.floor.slots
    types = names_among(floor.type)
    lists = [(problem.items.zone[stuck], names_among(floor.zone) | types)]
    if types:
        lists.append((problem.items.slot_type[stuck], types))
    label = "".join(_label(cells, known) for cells, known in lists)
    noun = "item" if len(faces) == len(stuck) else "face"
    barring = _rules_that_bar(problem, rules, stuck)
    message = (
        f"No plan meets the rules: {counted(len(faces), label + noun)}, "
        f"{counted(slots, label + 'slot')} that they may take. The items are "
        f"{some(problem.items.skus[stuck].tolist(), 8)}; the rules are "
        f"{', '.join(barring)}. Add slots for them, or relax a rule."
    )
    if unmatched := [name for cells, known in lists for name in unmatched_names(cells, known)]:
        message += f" No slot has the zone or type {some(unmatched)}."
        if "slot_type" in barring:
            message += " To ignore the items' types, give --column items.slot_type="
    elif not slots and floor.is_reserve.any() and "case_fit" not in barring:
        message += " Reserve locations are blocked. A 'usage' of pick opens one, whatever its type."
    if "case_fit" in barring:
        message += " Dimensions are in cm, unless a header such as 'Length (mm)' says otherwise."
    return ShortageError(message, stuck, len(faces) - slots)


def _label(cells: Array, known: set[str]) -> str:
    """The zones or slot types that some items list, as "chilled or frozen ". Empty if one lists none."""
    lists = [listed_names(cell, known) for cell in set(cells)]
    names = sorted({name for listed in lists for name in listed})
    return f"{' or '.join(names)} " if all(lists) else ""


def _rules_that_bar(problem: Warehouse, rules: Rules, items: Array) -> list[str]:
    """The names of the rules that keep any of these items out of any slot."""
    names = []
    for constraint in constraints_of(problem):
        eligible = eligible_under(constraint, problem)
        if eligible is None:
            continue
        open_classes = eligible.allowed[np.unique(eligible.item_class[items])]
        if not open_classes[:, np.unique(eligible.slot_class)].all():
            names.append(constraint.name)
    return [*names, "pinned_slot"] if len(rules.pinned_units) else names


def place(
    problem: Warehouse, rules: Rules, unit_order: Array, slot_order: Array, keep: Plan | None = None
) -> Plan:
    """Each unit in turn takes the first slot that it may, by the rules on single items.

    Units that have a slot in ``keep`` stay there if they can. Raises ShortageError if no plan exists.
    """
    units = problem.units
    plan = np.full(units.slots, UNPLACED) if keep is None else keep.copy()
    plan[units.filled :] = UNPLACED
    plan[~rules.fit(np.arange(units.slots), plan)] = UNPLACED
    plan[rules.pinned_units] = rules.pinned_slots
    waiting = unit_order[(plan[unit_order] == UNPLACED) & (unit_order < units.filled)]
    free = slot_order[is_free(plan)[slot_order]][: len(waiting)]
    if rules.fit(waiting, free).all():
        plan[waiting] = free
    else:
        matching = _Matching(problem, rules, plan, slot_order)
        for unit in waiting.tolist():
            matching.place(unit)
    plan[plan == UNPLACED] = np.flatnonzero(is_free(plan))  # the blanks
    return plan


def units_in_layout(problem: Warehouse, rules: Rules, contents: Array) -> Plan:
    """Each unit's slot, or UNPLACED, given the item in each slot. Pinned units claim their slots first.

    An item with too many slots keeps those that it may take, and of those the nearest.
    """
    units = problem.units
    plan, contents = np.full(units.slots, UNPLACED), contents.copy()
    plan[rules.pinned_units] = rules.pinned_slots
    contents[rules.pinned_slots] = BLANK
    start, held = group_by(contents + 1, len(problem.items) + 1)
    for item, first in enumerate(units.first[:-1].tolist()):
        faces = [u for u in range(first, first + units.faces[item]) if plan[u] == UNPLACED]
        slots = list(held[start[item + 1] : start[item + 2]])
        if len(slots) > 1 and faces:
            allowed = rules.allowed[rules.unit_class[faces[0]]]
            slots.sort(key=lambda s: (not allowed[rules.slot_class[s]], problem.floor.depot_distance[s]))
        plan[faces[: len(slots)]] = slots[: len(faces)]
    return plan
