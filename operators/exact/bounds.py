"""The Gilmore-Lawler lower bound on a quadratic cost."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from slotopt.operators.tabu.dense_model import allowed_slots, quadratic_matrices
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.pairs import Pairs

BOUND_UP_TO = 5_000


def _sorted_rows(matrix: Array) -> Array:
    size = len(matrix)
    return np.sort(matrix[~np.eye(size, dtype=bool)].reshape(size, size - 1), axis=1)


def least_interaction(flow: Array, distance: Array) -> Array:
    """By unit and slot: its pairs cost least when the largest flows get the shortest ways."""
    return np.asarray(_sorted_rows(flow)[:, ::-1] @ _sorted_rows(distance).T / 2)


def gilmore_lawler(objective: Objective, plan: Plan) -> float:
    """No plan costs less. Soft rules and limits on moves only add cost, and are left out."""
    if not isinstance(objective.core, Pairs) or objective.size > BOUND_UP_TO:
        raise InputError(
            f"The bound needs a quadratic cost and at most {BOUND_UP_TO:,} slots. "
            "Use --objective liu, or leave out --bound."
        )
    flow, distance, linear = quadratic_matrices(objective)
    cost = np.where(allowed_slots(objective, plan), least_interaction(flow, distance) + linear, np.inf)
    return float(cost[linear_sum_assignment(cost)].sum())
