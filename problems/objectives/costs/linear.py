"""Linear costs, in which what a unit costs depends only on its own slot. Every fast path takes them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.jit.python_calls import A_PLAN
from slotopt.problems.jit.structs import Method, Struct
from slotopt.problems.objectives.costs.cost import Cost, Tracker

_SPREAD = "For an array by item, use problem.units.spread."


class _Factors(Struct):
    unit_weight: Array
    slot_cost: Array


@kernel
def _product_cost(factors: _Factors, plan: Array) -> float:
    total = 0.0
    for unit in range(len(plan)):
        total += factors.unit_weight[unit] * factors.slot_cost[plan[unit]]
    return total


@kernel
def _product_delta(factors: _Factors, plan: Array, u: int, v: int) -> float:
    weight = factors.unit_weight[u] - factors.unit_weight[v]
    return float(weight * (factors.slot_cost[plan[v]] - factors.slot_cost[plan[u]]))


class Linear(Cost):
    """A cost in which each unit costs ``unit_weight[unit] * slot_cost[slot]``.

    Args:
        unit_weight: A number for each unit. ``problem.units.spread`` makes that from numbers by item.
        slot_cost: A number for each slot.
    """

    is_linear = True
    is_local = True

    def __init__(self, unit_weight: ArrayLike, slot_cost: ArrayLike) -> None:
        self.unit_weight = np.array(unit_weight, float)
        self.slot_cost = np.array(slot_cost, float)
        self._factors = _Factors(self.unit_weight, self.slot_cost)

    @classmethod
    def nothing(cls, size: int) -> "Linear":
        """A cost that is 0 for every plan of so many units."""
        return cls(np.zeros(size), np.zeros(size))

    def tracker(self) -> Tracker:
        """Its methods write nothing, so threads share their arrays."""
        reset = Method(_product_cost, (A_PLAN,), self._factors)
        return Tracker(reset, Method(_product_delta, (A_PLAN, 0, 0), self._factors))

    def table(self) -> Array:
        """The product for each unit and slot."""
        return np.outer(self.unit_weight, self.slot_cost)

    def change(self) -> Callable[[Plan, Plan], float]:
        """From only the units that differ."""
        weight, cost = self.unit_weight, self.slot_cost

        def between(first: Plan, second: Plan) -> float:
            moved = np.flatnonzero(first != second)
            return float((weight[moved] * (cost[second[moved]] - cost[first[moved]])).sum())

        return between

    def wrong_shape(self, size: int) -> str | None:
        """Both arrays need one finite number for each unit or slot."""
        for name in ("unit_weight", "slot_cost"):
            values = getattr(self, name)
            if values.shape != (size,):
                return f"{name} must have {size:,} entries, and has the shape {values.shape}. {_SPREAD}"
            if not np.isfinite(values).all():
                return f"{name} must be finite. Unknown values are NaN: use np.nan_to_num."
        return None


class _Entries(Struct):
    cost: Array
    slot_class: Array


@kernel
def _table_cost(entries: _Entries, plan: Array) -> float:
    total = 0.0
    for unit in range(len(plan)):
        total += entries.cost[unit, entries.slot_class[plan[unit]]]
    return total


@kernel
def _table_delta(entries: _Entries, plan: Array, u: int, v: int) -> float:
    cost = entries.cost
    of_u, of_v = entries.slot_class[plan[u]], entries.slot_class[plan[v]]
    return float((cost[u, of_v] - cost[u, of_u]) + (cost[v, of_u] - cost[v, of_v]))


class Table(Cost):
    """A cost in which each unit costs ``cost[unit, slot_class[slot]]``.

    Args:
        cost: A row for each unit, and a column for each class of slot. ``problem.units.spread`` makes that
            from a row for each item.
        slot_class: Each slot's column, such as its level counted from 0. By default each slot has its own.
    """

    is_linear = True
    is_local = True

    def __init__(self, cost: ArrayLike, slot_class: ArrayLike | None = None) -> None:
        table = np.array(cost, float, order="C")
        classes = np.arange(len(table)) if slot_class is None else np.array(slot_class, np.int64)
        self._entries = _Entries(table, classes)

    def tracker(self) -> Tracker:
        """Its methods write nothing, so threads share their arrays."""
        reset = Method(_table_cost, (A_PLAN,), self._entries)
        return Tracker(reset, Method(_table_delta, (A_PLAN, 0, 0), self._entries))

    def table(self) -> Array:
        """The table with a column for each slot."""
        return np.asarray(self._entries.cost[:, self._entries.slot_class])

    def wrong_shape(self, size: int) -> str | None:
        """The table needs a row for each unit, and a column for each class."""
        cost, classes = self._entries.cost, self._entries.slot_class
        if cost.ndim != 2 or len(cost) != size:
            return f"cost must have {size:,} rows, and has the shape {cost.shape}. {_SPREAD}"
        if classes.shape != (size,) or classes.min() < 0 or classes.max() >= cost.shape[1]:
            return f"slot_class must name a column, 0 to {cost.shape[1] - 1}, for each of {size:,} slots."
        if not np.isfinite(cost).all():
            return "cost must be finite. To forbid a slot, write a Constraint."
        return None
