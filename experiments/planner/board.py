"""One scenario as a value: a plan, and the pins and blocks that a planner has added."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.model.units import BLANK
from slotopt.problems.problem import Problem
from slotopt.problems.rules.verify import misfits


@dataclass(frozen=True, eq=False)
class Board:
    contents: Array  # the item in each slot
    pinned: frozenset[int] = frozenset()  # slots whose item must stay
    blocked: frozenset[int] = frozenset()

    def plan(self, problem: Problem) -> Plan:
        return problem.units.plan_of(self.contents)

    def change_to(self, other: "Board") -> dict[str, Any]:
        """What turns this board into another, as it is stored for undo and redo."""
        slots = np.flatnonzero(self.contents != other.contents)
        marks = {"pinned": sorted(other.pinned), "blocked": sorted(other.blocked)}
        return {"slots": slots.tolist(), "items": other.contents[slots].tolist(), **marks}

    def changed(self, change: Mapping[str, Any]) -> "Board":
        contents = self.contents.copy()
        contents[change["slots"]] = change["items"]
        return Board(contents, frozenset(change["pinned"]), frozenset(change["blocked"]))

    def ruled(self, problem: Problem) -> Problem:
        """The problem with this board's pins and blocks among its rules."""
        items = problem.items.take(np.arange(len(problem.items)))
        for slot in sorted(self.pinned):
            items.pins[self.contents[slot]] += (slot,)
        blocked = problem.floor.slots.blocked.copy()
        blocked[list(self.blocked)] = True
        floor = replace(problem.floor, slots=replace(problem.floor.slots, blocked=blocked))
        return replace(problem, items=items, floor=floor)

    def _refusal(self, problem: Problem, source: int, target: int, after: Array) -> str | None:
        item, names, skus = int(self.contents[source]), problem.floor.names, problem.items.skus
        if item == BLANK:
            return None
        if source in self.pinned or source in problem.items.pins[item]:
            return f"pinned_slot: {skus[item]} is pinned to {names[source]}"
        if target in self.blocked:
            return f"blocked: {names[target]} is blocked"
        for pair in problem.apart:
            if item in (pair.item, pair.other):
                rival = pair.item + pair.other - item
                there = np.flatnonzero(after == rival)
                ways = (
                    problem.floor.slot_distances(target, there),
                    problem.floor.slot_distances(there, target),
                )
                if np.min(ways) < pair.metres - 1e-9:
                    return f"keep_apart: {skus[item]} must stay {pair.metres:g} m from {skus[rival]}"
        return next(misfits(problem, item, target), None)

    def swapped(self, problem: Problem, a: int, b: int) -> "Board":
        after = self.contents.copy()
        after[[a, b]] = after[[b, a]]
        if reason := self._refusal(problem, a, b, after) or self._refusal(problem, b, a, after):
            raise InputError(f"That move breaks a rule. {reason}.")
        return replace(self, contents=after)

    def with_pin_toggled(self, problem: Problem, slot: int) -> "Board":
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
