"""Keeping an item's faces together, from ``--faces-together``."""

from collections.abc import Iterator, Sequence
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, group_by
from slotopt.problems.common.errors import InputError, some
from slotopt.problems.jit.structs import PythonObject
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.constraint import Breach, Constraint
from slotopt.problems.rules.gathering import gathered, torn_items
from slotopt.problems.rules.mending import mend
from slotopt.problems.rules.runs import gaps_in_runs, runs_of
from slotopt.problems.rules.shapes import Rule, Together
from slotopt.problems.warehouse import Warehouse

# A move list asks for the breaches of one problem many times.
_BOUND: WeakKeyDictionary[Warehouse, Array] = WeakKeyDictionary()


class FacesTogether(Constraint):
    """An item's faces lie in one bay, or in an unbroken run of neighbouring bays of one aisle.

    Items that are split today, or whose pins are split, are exempt.
    """

    position = 11  # after keep_apart, whose mending would tear items again

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """With ``--faces-together``, or under ``hours`` where bays are known, if it binds any item."""
        is_wanted = problem.settings.faces_together
        if is_wanted is None:
            is_wanted = problem.objective_name == "hours" and problem.floor.bay_number is not None
        return cls() if is_wanted and bound_items(problem).any() else None

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each item that is split, by the number of gaps between its faces."""
        is_bound = np.append(bound_items(problem), False)  # the last stands for an empty slot
        slots = np.flatnonzero(is_bound[contents])
        gaps = gaps_in_runs(_bays(problem)[slots], contents[slots], len(problem.items))
        if not gaps.any():
            return
        slots = slots[gaps[contents[slots]] > 0]
        split, number = np.unique(contents[slots], return_inverse=True)
        start, member = group_by(number, len(split))
        for index, item in enumerate(split.tolist()):
            held = slots[member[start[index] : start[index + 1]]]
            words = (
                f"{problem.items.skus[item]} is split between {some(problem.floor.names[held].tolist(), 8)}"
            )
            yield Breach(words, held, gaps[item])

    def build(self, problem: Warehouse) -> Rule:
        """The runs of bays, which searches move items along as a whole."""
        return Together(runs_of(_bays(problem), problem.units, bound_items(problem)))

    def mend(self, problem: Warehouse, rules: Rules, plan: Plan) -> Plan:
        """Mend the other rules, and then gather each split item by swaps that keep them."""
        runs, others = rules.runs, rules.without_runs()
        if runs is None or (mended := mend(problem, others, plan)) is None:
            return plan
        plan = gathered(runs, others, mended, problem.floor.depot_distance)
        if others.checks.value and len(torn_items(runs, plan)):
            # The way may lie through plans that break another rule. The general search then mends that.
            on_single_items = others.but(compiled_checks=(), python_checks=(), checks=PythonObject(()))
            plan = gathered(runs, on_single_items, plan, problem.floor.depot_distance)
        return plan

    def why_no_plan(self, problem: Warehouse, contents: Array, breaches: Sequence[Breach]) -> str:
        """Names the items."""
        items = np.unique(contents[np.concatenate([breach.slots for breach in breaches])])
        return (
            f"Found no plan that keeps the faces of {some(problem.items.skus[items].tolist(), 8)} together "
            "in neighbouring bays. Give them fewer faces, add slots, or use --no-faces-together."
        )


def bound_items(problem: Warehouse) -> Array:
    """By item: whether it has several faces, and is split neither today nor by its pins."""
    if problem not in _BOUND:
        bay, items = _bays(problem), problem.items
        pinned_item = np.repeat(np.arange(len(items)), [len(pins) for pins in items.pins])
        pinned_slot = np.array([slot for pins in items.pins for slot in pins], np.int64)
        gaps = gaps_in_runs(bay[pinned_slot], pinned_item, len(items))
        if problem.today is not None:
            gaps += gaps_in_runs(bay, problem.today, len(items))
        _BOUND[problem] = (items.faces > 1) & (gaps == 0)
    return _BOUND[problem]


def _bays(problem: Warehouse) -> Array:
    if problem.floor.bay_number is None:
        raise InputError(
            "--faces-together needs to know the bay of each slot. Give --layout, or --slots with the "
            "columns aisle and bay, or a --mask that reads them from the names. Or leave the flag out."
        )
    return problem.floor.bay_number
