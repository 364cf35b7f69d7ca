"""Screening a swap by an estimate, before its slowest term is priced.

Where moves and restocks cost time, nearly all swaps lose more by those than walking could gain.
"""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.swapping import State, delta_from_term, delta_of_term

_DOUBT = 0.7  # the share by which a unit's true cost in a slot may differ from the estimate


class Screen(Struct):
    """In the first term, a unit costs about ``unit_weight[unit] * slot_cost[slot]``. Empty if not known."""

    unit_weight: Array
    slot_cost: Array


def screen_of(objective: Objective) -> Screen:
    """The screen that an objective's ``estimate`` gives."""
    estimate = objective.estimate
    if estimate is None or not isinstance(estimate.cost, Linear):
        return Screen(np.zeros(0), np.zeros(0))
    return Screen(estimate.factor * estimate.cost.unit_weight, estimate.cost.slot_cost)


@inline
def _at_best(screen: Screen, unit: int, old: int, new: int) -> float:
    """The change in the first term if a unit goes to another slot, with the benefit of the doubt."""
    change = (1 - _DOUBT) * screen.slot_cost[new] - (1 + _DOUBT) * screen.slot_cost[old]
    return float(screen.unit_weight[unit] * change)


@inline
def screened_delta(screen: Screen, state: State, u: int, v: int, limit: float) -> float:
    """A swap's change in cost, or infinity if even at best it would not be below a limit."""
    plan = state.plan
    others = delta_from_term(state, 1, u, v)
    if others + _at_best(screen, u, plan[u], plan[v]) + _at_best(screen, v, plan[v], plan[u]) >= limit:
        return np.inf
    return others + delta_of_term(state, 0, u, v)
