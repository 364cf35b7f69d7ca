"""The Gilmore-Lawler lower bound on a quadratic cost."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from slotopt.operators.matrices import matrices_of, other_lines
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.objectives.objective import Objective

BOUND_UP_TO = 5_000


def _sorted_rows(matrix: Array) -> Array:
    size = len(matrix)
    return np.sort(matrix[~np.eye(size, dtype=bool)].reshape(size, size - 1), axis=1)


def least_interaction(flow: Array, distance: Array) -> Array:
    """By unit and slot: its pairs cost least when the largest flows get the shortest ways."""
    return np.asarray(_sorted_rows(flow)[:, ::-1] @ _sorted_rows(distance).T / 2)


def gilmore_lawler(objective: Objective) -> float:
    """No plan costs less. Rules between items, and terms that are never negative, may be left out."""
    others = other_lines(objective)
    if others is None or objective.size > BOUND_UP_TO:
        raise InputError(
            f"The bound needs a quadratic cost and at most {BOUND_UP_TO:,} slots. "
            "Use --objective liu, or leave out --bound."
        )
    unbounded = [line.name for line in others if not line.cost.is_never_negative]
    if unbounded:
        raise InputError(
            f"There is no bound, since the term {unbounded[0]} does not say that it is never negative. "
            "Build it as a Function or Compiled with never_negative=True, or leave out --bound."
        )
    matrices = matrices_of(objective)
    least = least_interaction(matrices.flow, matrices.distance) + matrices.linear
    cost = np.where(objective.rules.allowed_table(), least, np.inf)
    return float(cost[linear_sum_assignment(cost)].sum())
