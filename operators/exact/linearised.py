"""A quadratic assignment as a mixed-integer model: the linearisation of Adams and Johnson (1994).

x[k, j] says that a unit of kind k is in slot j, and y[k, j, m, l] stands for x[k, j] * x[m, l].
Working with kinds rather than units removes the symmetry among faces and among blanks.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from slotopt.operators.tabu.dense_model import allowed_slots, quadratic_matrices
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.rules.checks import NO_LIMIT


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
        matrix, columns = self.matrix, len(self.cost)
        by_column, minimise = 1, 1
        return (
            *(columns, matrix.shape[0], matrix.nnz, by_column, minimise, 0.0),
            *(self.cost, np.zeros(columns), np.ones(columns), self.lower, self.upper),
            *(matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            (np.arange(columns) < len(self.x_slot)).astype(np.int32),
        )

    def values_of(self, plan: Plan) -> Array:
        kind_at = np.empty_like(self.kind)
        kind_at[plan] = self.kind
        x = (kind_at[self.x_slot] == self.x_kind).astype(float)
        return np.concatenate((x, x[self.first] * x[self.second]))

    def plan_of(self, values: Array) -> Plan:
        plan = np.empty(len(self.kind), np.int64)
        plan[np.argsort(self.kind, kind="stable")] = self.x_slot[values[: len(self.x_slot)] > 0.5]
        return plan


def linearise(objective: Objective, plan: Plan) -> LinearModel:
    rules, size = objective.rules, objective.size
    flow, distance, linear = quadratic_matrices(objective)
    pinned = rules.unit_class == len(rules.allowed) - 1
    labels = np.where(pinned, size + np.arange(size), rules.kind)
    _, unit, kind, count = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    twin = np.argsort(kind, kind="stable")[np.cumsum(count) - 1]
    x_kind, x_slot = np.nonzero(allowed_slots(objective, plan)[unit])
    xs, kinds = len(x_kind), len(unit)

    gap = np.zeros((size, size))
    owner = np.repeat(np.arange(size), np.diff(rules.apart_start))
    np.maximum.at(gap, (owner, rules.apart_unit), rules.apart_metres)
    first, second = np.nonzero(x_slot[:, None] < x_slot)
    u, v, j, k = unit[x_kind[first]], twin[x_kind[second]], x_slot[first], x_slot[second]
    exists = (u != v) & (np.minimum(distance[j, k], distance[k, j]) >= gap[u, v] - 1e-9)
    first, second, u, v, j, k = (each[exists] for each in (first, second, u, v, j, k))
    pair_cost = (flow[u, v] * distance[j, k] + flow[v, u] * distance[k, j]) / 2

    x, y = np.arange(xs), xs + np.arange(len(first))
    by_slot = size + kinds + x * size
    by_kind = size + kinds + xs * size + x * kinds
    moves = size + kinds + xs * (size + kinds)
    homed = rules.homed[unit[x_kind]]
    entries = [
        (x_slot, x, 1),  # each slot holds one unit
        (size + x_kind, x, 1),  # each kind has its number of slots
        # Given x, each other slot holds one unit, and each kind has its other slots.
        (by_slot[first] + k, y, 1),
        (by_slot[second] + j, y, 1),
        (by_slot[:, None] + np.arange(size), x[:, None], -1.0 * (np.arange(size) != x_slot[:, None])),
        (by_kind[first] + x_kind[second], y, 1),
        (by_kind[second] + x_kind[first], y, 1),
        (by_kind[:, None] + np.arange(kinds), x[:, None], (np.arange(kinds) == x_kind[:, None]) - count),
        (moves, x, (homed >= 0) & (homed != rules.today[x_slot])),
    ]
    flat = [[part.ravel() for part in np.broadcast_arrays(*entry)] for entry in entries]
    rows, columns, values = (np.concatenate(parts) for parts in zip(*flat, strict=True))
    matrix = coo_array((values, (rows, columns)), shape=(moves + 1, xs + len(y))).tocsc()
    matrix.eliminate_zeros()
    lower = np.concatenate((np.ones(size), count, np.zeros(xs * (size + kinds) + 1)))
    upper = np.append(
        lower[:-1], size if rules.max_moves == NO_LIMIT else rules.max_moves + rules.from_reserve
    )
    cost = np.concatenate((linear[unit[x_kind], x_slot], pair_cost))
    return LinearModel(cost, matrix, lower, upper, kind, x_kind, x_slot, first, second)
