"""One scenario as a value: a plan, and the pins and blocks that a planner has added."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slotopt.experiments.planning.records import LastOrder
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.model.units import BLANK
from slotopt.problems.problem import Problem
from slotopt.problems.rules.constraint import breaches_of


@dataclass(frozen=True, eq=False)
class Board:
    """A layout with the planner's marks. Each change returns a new board."""

    contents: Array  # the item in each slot
    pinned: frozenset[int] = frozenset()  # slots whose item must stay
    blocked: frozenset[int] = frozenset()
    # Whether the layout was made with the problem's latest orders, which then are no fair test.
    knows_latest: bool = True
    knows_beyond: LastOrder | None = None  # for a layout from elsewhere that knows later orders still

    def plan(self, problem: Problem) -> Plan:
        """The layout as a plan."""
        return problem.units.plan_of(self.contents)

    def change_to(self, other: "Board") -> dict[str, Any]:
        """What turns this board into another, as it is stored for undo and redo."""
        slots = np.flatnonzero(self.contents != other.contents)
        return {"slots": slots.tolist(), "items": other.contents[slots].tolist(), **other.marks()}

    def marks(self) -> dict[str, Any]:
        """All but the layout, as it is stored."""
        return {
            "pinned": sorted(self.pinned),
            "blocked": sorted(self.blocked),
            "knows_latest": self.knows_latest,
            "knows_beyond": self.knows_beyond,
        }

    @classmethod
    def with_marks(cls, contents: Array, marks: Mapping[str, Any]) -> "Board":
        """A layout with stored ``marks``. Release 0.1.0 did not note which orders its searches saw."""
        beyond: LastOrder | None = None
        if known := marks.get("knows_beyond"):
            beyond = {"last_order": known["last_order"], "last_time": known["last_time"]}
        return cls(
            contents=contents,
            pinned=frozenset(marks["pinned"]),
            blocked=frozenset(marks["blocked"]),
            knows_latest=bool(marks.get("knows_latest", True)),
            knows_beyond=beyond,
        )

    def changed(self, change: Mapping[str, Any]) -> "Board":
        """The board after a change that ``change_to`` described."""
        contents = self.contents.copy()
        contents[change["slots"]] = change["items"]
        return Board.with_marks(contents, change)

    def ruled(self, problem: Problem) -> Problem:
        """The problem with this board's pins and blocks among its rules."""
        items = problem.items.take(np.arange(len(problem.items)))
        for slot in sorted(self.pinned):
            items.pins[self.contents[slot]] += (slot,)
        blocked = problem.floor.slots.blocked.copy()
        blocked[list(self.blocked)] = True
        floor = replace(problem.floor, slots=replace(problem.floor.slots, blocked=blocked))
        return replace(problem, items=items, floor=floor)

    def _marks_against(self, problem: Problem, source: int, target: int) -> Iterator[str]:
        """The planner's own pins and blocks that forbid the move of what is in ``source``."""
        item, names = int(self.contents[source]), problem.floor.names
        if item != BLANK and source in self.pinned:
            yield f"{problem.items.skus[item]} is pinned to {names[source]}"
        if item != BLANK and target in self.blocked:
            yield f"{names[target]} is blocked"

    def swapped(self, problem: Problem, a: int, b: int) -> "Board":
        """The board with the contents of two slots exchanged. Raises InputError if that breaks a rule."""
        after = self.contents.copy()
        after[[a, b]] = after[[b, a]]
        reasons = [*self._marks_against(problem, a, b), *self._marks_against(problem, b, a)]
        reasons = reasons or list(_worse_breaches(problem, self.contents, after))
        if reasons:
            raise InputError(f"That move breaks a rule. {reasons[0]}.")
        return replace(self, contents=after)

    def with_pin_toggled(self, problem: Problem, slot: int) -> "Board":
        """The board with a slot's pin set or lifted."""
        item = self.contents[slot]
        if item == BLANK:
            raise InputError("That slot is empty, so there is nothing to pin. Block it instead.")
        if slot in problem.items.pins[item]:
            raise InputError("That pin comes from the items file. Change it there.")
        return replace(self, pinned=self.pinned ^ {slot})

    def with_block_toggled(self, problem: Problem, slot: int) -> "Board":
        """An item in the slot goes to the nearest free slot that it may take."""
        if problem.floor.slots.blocked[slot]:
            raise InputError("That block comes from the slots file. Change it there.")
        if self.contents[slot] == BLANK:
            return replace(self, blocked=self.blocked ^ {slot})
        free, reason = np.flatnonzero(self.contents == BLANK), "There is no free slot."
        for target in free[np.argsort(problem.floor.slot_distances(slot, free), kind="stable")].tolist():
            try:
                return replace(self.swapped(problem, slot, target), blocked=self.blocked | {slot})
            except InputError as refusal:
                reason = str(refusal)
        raise InputError(f"{problem.items.skus[self.contents[slot]]} has nowhere else to go. {reason}")


def _worse_breaches(problem: Problem, before: Array, after: Array) -> Iterator[str]:
    """A plan that was opened from a file may break rules already, so only a rule broken further counts."""
    for constraint in problem.constraints:
        now = breaches_of(constraint, problem, after)
        known = breaches_of(constraint, problem, before) if now else []
        if sum(breach.amount for breach in now) > sum(breach.amount for breach in known):
            known_words = {breach.words for breach in known}
            new = next((breach for breach in now if breach.words not in known_words), now[0])
            yield f"{constraint.name}: {new.words}"
