"""The shapes that a rule can take. A constraint says what it is by the shape that it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.python_calls import A_PLAN
from slotopt.problems.jit.structs import Method
from slotopt.problems.jit.user_kernels import Data, as_method, as_struct
from slotopt.problems.rules.runs import Runs, keeps_runs


class Eligible:
    """Which slots each item may take, whatever is around it. Every fast path takes such a rule.

    An item may go where ``allowed[item_class[item], slot_class[slot]]``. With no classes, ``allowed`` has a
    row for each item and a column for each slot.
    """

    def __init__(
        self, allowed: ArrayLike, item_class: ArrayLike | None = None, slot_class: ArrayLike | None = None
    ) -> None:
        table = np.asarray(allowed, bool)
        if table.ndim != 2:
            raise ValueError(f"allowed must be a table of items by slots, and has the shape {table.shape}.")
        if item_class is None:
            rows, item_class = _distinct_rows(table)
            table = table[rows]
        if slot_class is None:
            columns, slot_class = _distinct_rows(table.T)
            table = table[:, columns]
        self.allowed: Array = table
        self.item_class: Array = np.asarray(item_class, np.int64)
        self.slot_class: Array = np.asarray(slot_class, np.int64)

    @classmethod
    def barring(cls, items: ArrayLike, slots: ArrayLike) -> "Eligible":
        """The items marked in one boolean array may not take the slots marked in another."""
        return cls([[True, True], [True, False]], np.asarray(items, bool), np.asarray(slots, bool))

    def wrong_shape(self, items: int, slots: int) -> str | None:
        """What is wrong with the arrays for so many items and slots, if anything."""
        rows, columns = self.allowed.shape
        for what, classes, count, limit in (
            ("item", self.item_class, items, rows),
            ("slot", self.slot_class, slots, columns),
        ):
            if classes.shape != (count,):
                return f"it must cover each of {count:,} {what}s, and has the shape {classes.shape}."
            if count and not 0 <= classes.min() <= classes.max() < limit:
                return f"each {what}_class must be from 0 to {limit - 1}."
        return None


def _distinct_rows(table: Array) -> tuple[Array, Array]:
    """One row of each kind, and the kind of each row."""
    _, example, kind = np.unique(np.packbits(table, axis=1), axis=0, return_index=True, return_inverse=True)
    return example, kind.ravel()


@dataclass(frozen=True, eq=False)
class Pinned:
    """These units stay in these slots."""

    units: Array
    slots: Array


@dataclass(frozen=True)
class MoveLimit:
    """At most so many faces are out of today's slots."""

    moves: int


class CompiledCheck:
    """A rule of any form, as ``may_swap(data, plan, u, v)``, which numba compiles.

    It returns whether a plan that keeps the rule still does once units u and v have swapped. ``data`` is a
    dict of arrays and numbers, read as ``data.name``. Threads share it, so it cannot be written.
    ``units`` marks the units that the rule is about, if it is not about all: other swaps are not checked.
    """

    def __init__(self, data: Data, may_swap: Callable[..., bool | float], units: ArrayLike = True) -> None:
        self.units: Array = np.asarray(units, bool)
        self.method: Method = as_method(may_swap, (A_PLAN, 0, 0), as_struct(data))

    def least_gaps(self) -> Array | None:
        """By unit and unit, if all that the rule asks is so many metres between them."""
        return None

    def is_clear(self, unit: int, slots_of: Callable[[int], list[int]]) -> bool:
        """Whether a unit's item is surely in no breach, given the slots of each unit's item.

        A rule that can tell spares a move list from checking the whole floor after each job.
        """
        return False


class Together(CompiledCheck):
    """The faces of each bound item lie in one run of bays. Searches then also move such items as a whole."""

    def __init__(self, runs: Runs) -> None:
        super().__init__(runs, keeps_runs, units=runs.is_bound)
        self.runs = runs


@dataclass(frozen=True)
class PythonCheck:
    """A rule of any form, as ``may_swap(plan, u, v)`` in plain Python."""

    may_swap: Callable[[Array, int, int], bool]


Rule: TypeAlias = Pinned | MoveLimit | CompiledCheck | PythonCheck
