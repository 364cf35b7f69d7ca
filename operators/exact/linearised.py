"""A quadratic assignment as a mixed-integer model: the linearisation of Adams and Johnson (1994).

x[k, j] says that a unit of kind k is in slot j, and y[k, j, m, l] stands for x[k, j] * x[m, l].
Working with kinds rather than units removes the symmetry among faces and among blanks.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from slotopt.operators.exact.tables import Tables
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.rules.constraints.keep_apart import GAP_TOLERANCE


@dataclass(frozen=True)
class LinearModel:
    """The x variables come first. Each y is the product of x[first] and x[second]."""

    cost: Array
    matrix: Any
    lower: Array
    upper: Array
    kind: Array  # by unit
    x_kind: Array
    x_slot: Array
    first: Array
    second: Array

    def for_highs(self) -> tuple[Any, ...]:
        """The arguments of HiGHS's ``passModel``."""
        matrix, columns = self.matrix, len(self.cost)
        by_column, minimise, offset = 1, 1, 0.0
        is_whole = np.arange(columns) < len(self.x_slot)
        return (
            columns,
            matrix.shape[0],
            matrix.nnz,
            by_column,
            minimise,
            offset,
            self.cost,
            np.zeros(columns),
            np.ones(columns),
            self.lower,
            self.upper,
            matrix.indptr[:-1].astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
            is_whole.astype(np.int32),
        )

    def values_of(self, plan: Plan) -> Array:
        """The variables' values for a plan."""
        kind_at = np.empty_like(self.kind)
        kind_at[plan] = self.kind
        x = (kind_at[self.x_slot] == self.x_kind).astype(float)
        return np.concatenate((x, x[self.first] * x[self.second]))

    def plan_of(self, values: Array) -> Plan:
        """The plan for the variables' values."""
        plan = np.empty(len(self.kind), np.int64)
        plan[np.argsort(self.kind, kind="stable")] = self.x_slot[values[: len(self.x_slot)] > 0.5]
        return plan


def linearise(objective: Objective, tables: Tables) -> LinearModel:
    """The model of a quadratic objective, given its tables."""
    rules, size = objective.rules, objective.size
    flow, distance = tables.flow, tables.distance
    labels = np.where(rules.unit_class == rules.pinned_class, size + np.arange(size), rules.kind)
    # ``unit`` is the first unit of each kind, and ``twin`` the last.
    _, unit, kind, count = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    twin = np.argsort(kind, kind="stable")[np.cumsum(count) - 1]
    x_kind, x_slot = np.nonzero(rules.allowed_table()[unit])
    xs, kinds = len(x_kind), len(unit)

    # There is a y for each two x that can hold together: unit u in slot j, and unit v in slot k.
    first, second = np.nonzero(x_slot[:, None] < x_slot)
    u, v = unit[x_kind[first]], twin[x_kind[second]]
    j, k = x_slot[first], x_slot[second]
    exists = (u != v) & (tables.apart[j, k] >= tables.gap[u, v] - GAP_TOLERANCE)
    first, second, u, v, j, k = (each[exists] for each in (first, second, u, v, j, k))
    pair_cost = flow[u, v] * distance[j, k] + flow[v, u] * distance[k, j]

    # Each entry is rows, columns and values. The rows of each sort start at these numbers.
    x, y = np.arange(xs), xs + np.arange(len(first))
    by_slot = size + kinds + x * size
    by_kind = size + kinds + xs * size + x * kinds
    moves = size + kinds + xs * (size + kinds)
    others_of_kind = np.where(np.arange(kinds) == x_kind[:, None], count - 1, count)
    entries: list[tuple[Any, Any, Any]] = [
        (x_slot, x, 1),  # each slot holds one unit
        (size + x_kind, x, 1),  # each kind has its number of slots
        # Given x, each other slot holds one unit, and each kind has its other slots.
        (by_slot[first] + k, y, 1),
        (by_slot[second] + j, y, 1),
        (by_slot[:, None] + np.arange(size), x[:, None], np.where(np.arange(size) == x_slot[:, None], 0, -1)),
        (by_kind[first] + x_kind[second], y, 1),
        (by_kind[second] + x_kind[first], y, 1),
        (by_kind[:, None] + np.arange(kinds), x[:, None], -others_of_kind),
        (moves, x, tables.away[unit[x_kind], x_slot]),  # the limit on moves
    ]
    flat = [[part.ravel() for part in np.broadcast_arrays(*entry)] for entry in entries]
    rows, columns, values = (np.concatenate(parts) for parts in zip(*flat, strict=True))
    matrix = coo_array((values, (rows, columns)), shape=(moves + 1, xs + len(y))).tocsc()
    matrix.eliminate_zeros()
    lower = np.concatenate((np.ones(size), count, np.zeros(xs * (size + kinds) + 1)))
    upper = np.append(lower[:-1], tables.most_away)
    cost = np.concatenate((tables.linear[unit[x_kind], x_slot], pair_cost))
    return LinearModel(cost, matrix, lower, upper, kind, x_kind, x_slot, first, second)
