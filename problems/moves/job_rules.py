"""The rules as a job must keep them. Today's layout may break some, and no job may make that worse."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.move import OFF_FLOOR, Move
from slotopt.problems.problem import Problem
from slotopt.problems.rules.composing import eligibility, eligible_under
from slotopt.problems.rules.constraint import breaches_of
from slotopt.problems.rules.shapes import CompiledCheck

_ROUNDING = 1e-9


class Breaches(NamedTuple):
    """How a layout breaks the rules between items."""

    amounts: dict[str, float]  # by rule
    slots: list[int]

    @property
    def total(self) -> float:
        """The sum of the amounts."""
        return sum(self.amounts.values())


class SlotRules:
    """The rules on single items, and the rule that keeps an item's faces together."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._eligible = eligibility(problem, problem.constraints)
        self._is_pinned = np.zeros(problem.size, bool)
        self._is_pinned[problem.rules.pinned_slots] = True
        tables = ((rule.name, eligible_under(rule, problem)) for rule in problem.constraints)
        self._tables = [(name, table) for name, table in tables if table is not None]
        self.runs = problem.rules.runs
        bound = [] if self.runs is None else problem.units.item[self.runs.is_bound].tolist()
        #: The items whose faces must stay together.
        self.bound_items = set(bound)

    def may_wait_in(self, item: int, slots: Array) -> Array:
        """Whether each of these slots may hold the item for a while."""
        eligible = self._eligible
        allowed = eligible.allowed[eligible.item_class[item], eligible.slot_class[slots]]
        return np.asarray(allowed & ~self._is_pinned[slots])

    def barring(self, item: int, slot: int) -> list[str]:
        """The names of the rules that keep an item out of a slot, pins aside."""
        return [
            name
            for name, table in self._tables
            if not table.allowed[table.item_class[item], table.slot_class[slot]]
        ]

    def mended_by(self, move: Move) -> list[str]:
        """The names of the rules on single items whose breach a move ends."""
        if move.item == BLANK or move.source == OFF_FLOOR:
            return []
        names = self.barring(move.item, move.source)
        if self._is_pinned[move.source] or move.target in self._problem.items.pins[move.item]:
            names.append("pinned_slot")
        return names

    def is_run(self, slots: Sequence[int]) -> bool:
        """Whether these slots lie in one bay, or in neighbouring bays."""
        assert self.runs is not None
        bays = set(self.runs.bay[list(slots)].tolist())
        return bool(max(bays) - min(bays) < len(bays))


class LayoutInProgress:
    """The item in each slot as jobs are carried out, and its breaches of the rules between items."""

    def __init__(self, problem: Problem, final: Array) -> None:
        self._problem = problem
        rules = problem.rules.without_runs()
        self._constraints = [constraint for constraint, _ in rules.checks.value]
        #: The names of the rules between items.
        self.rule_names = [constraint.name for constraint in self._constraints]
        # A rule in Python does not say which units it is about, so it may be about any.
        is_checked = rules.is_checked | bool(rules.python_checks)
        self._checked_items = set(problem.units.item[is_checked].tolist())
        self.contents = problem.todays_layout().copy()
        self._checks = [check for _, check in rules.checks.value]
        self._slots: dict[int, list[int]] = defaultdict(list)  # by item
        self._follows_slots = bool(problem.rules.checks.value)  # nothing else asks for them
        if self._follows_slots:
            for slot, item in enumerate(self.contents.tolist()):
                if item != BLANK:
                    self._slots[item].append(slot)
        self.breaches = self._breaches_in(self.contents)
        self._unavoidable = self._breaches_in(final).total  # a plan from outside may break rules

    def _breaches_in(self, contents: Array) -> Breaches:
        found = Breaches(defaultdict(float), [])
        for constraint in self._constraints:
            for breach in breaches_of(constraint, self._problem, contents):
                found.amounts[constraint.name] += breach.amount
                found.slots.extend(np.ravel(breach.slots).tolist())
        return found

    def is_checked(self, moves: Iterable[Move]) -> bool:
        """Whether a rule between items may be about any of these moves."""
        checked = self._checked_items
        return BLANK in checked or any(move.item in checked for move in moves)

    def slots_of(self, item: int) -> list[int]:
        """Where an item's faces are now. It is known only under a rule between items."""
        return self._slots[item]

    def _slots_after(self, moves: Sequence[Move]) -> dict[int, list[int]]:
        """By item, for those that move."""
        after = {move.item: set(self._slots[move.item]) for move in moves if move.item != BLANK}
        for item, slots in after.items():
            slots -= {move.source for move in moves if move.item == item}
            slots |= {move.target for move in moves if move.item == item} - {OFF_FLOOR}
        return {item: sorted(slots) for item, slots in after.items()}

    def _stay_clear(self, moves: Sequence[Move]) -> bool:
        """Whether the rules can tell that the items which move are in no breach, before or after."""
        units, after = self._problem.units, self._slots_after(moves)

        def slots_before(unit: int) -> list[int]:
            return self._slots[int(units.item[unit])]

        def slots_after(unit: int) -> list[int]:
            return after.get(int(units.item[unit]), slots_before(unit))

        return BLANK not in self._checked_items and all(
            isinstance(check, CompiledCheck) and check.is_clear(units.first[item], slots_of)
            for item in after.keys() & self._checked_items
            for check in self._checks
            for slots_of in (slots_before, slots_after)
        )

    def breaches_after(self, moves: Sequence[Move]) -> Breaches:
        """The breaches, were these moves made."""
        if not self.is_checked(moves) or self._stay_clear(moves):
            return self.breaches
        contents = self.contents.copy()
        make_moves(contents, moves)
        return self._breaches_in(contents)

    def accepts(self, breaches: Breaches) -> bool:
        """Whether these breaches are no worse than the present ones."""
        return breaches.total <= max(self.breaches.total, self._unavoidable) + _ROUNDING

    def allows(self, moves: Sequence[Move]) -> bool:
        """Whether these moves can be made now."""
        return self.accepts(self.breaches_after(moves))

    def carry_out(self, moves: Sequence[Move]) -> list[str]:
        """Make the moves, and return the names of the rules whose breaches they lessen."""
        before = self.breaches.amounts
        self.breaches = self.breaches_after(moves)
        make_moves(self.contents, moves)
        if self._follows_slots:
            self._slots |= self._slots_after(moves)
        return [name for name in before if self.breaches.amounts.get(name, 0) < before[name] - _ROUNDING]


def make_moves(contents: Array, moves: Sequence[Move]) -> None:
    """Change the item in each slot, as these moves do when they are made together."""
    for move in moves:
        if move.source != OFF_FLOOR:
            contents[move.source] = BLANK
    for move in moves:
        if move.target != OFF_FLOOR:
            contents[move.target] = move.item
