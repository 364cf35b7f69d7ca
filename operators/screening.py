"""Annealing that screens each swap by an estimate, before it prices the slowest term.

Where moves or restocks cost time, nearly all swaps lose more by those than walking could gain.
"""

from math import log

from slotopt.operators.proposals import Proposals, propose
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, kernel
from slotopt.problems.jit.random import uniform
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.swapping import (
    State,
    apply_swap,
    delta_from_term,
    delta_of_term,
    may_try_swap,
)
from slotopt.problems.objectives.term import Line
from slotopt.problems.rules.checks import keeps_python_rules
from slotopt.problems.rules.homes import extra_moves

_DOUBT = 0.5  # the share by which a unit's true cost in a slot may differ from the estimate


class Screen(Struct):
    """In the first term, a unit costs about ``unit_weight[unit] * slot_cost[slot]``."""

    unit_weight: Array
    slot_cost: Array
    doubt: float


def screen_of(estimate: Line) -> Screen:
    """The screen for an objective's ``estimate``."""
    import os

    assert isinstance(estimate.cost, Linear)
    return Screen(
        estimate.factor * estimate.cost.unit_weight,
        estimate.cost.slot_cost,
        float(os.environ.get("DOUBT", _DOUBT)),
    )


@inline
def _at_best(screen: Screen, unit: int, old: int, new: int) -> float:
    """The change in the first term if a unit goes to another slot, with the benefit of the doubt."""
    change = (1 - screen.doubt) * screen.slot_cost[new] - (1 + screen.doubt) * screen.slot_cost[old]
    return float(screen.unit_weight[unit] * change)


@kernel
def screened_metropolis(
    screen: Screen,
    state: State,
    proposals: Proposals,
    stream: Array,
    heat: tuple[float, float],
    best: tuple[Array, Array],
    tally: Array,
    steps: int,
) -> None:
    """As ``metropolis``, but a swap that would be refused even at best is not priced in full."""
    temperature, price = heat
    best_plan, best_cost = best
    plan = state.plan
    for _ in range(steps):
        u, v = propose(state, proposals, stream)
        if not may_try_swap(state, u, v):
            continue
        tally[0] += 1
        allowance = -temperature * log(1 - uniform(stream))
        if price:
            allowance -= price * extra_moves(state.rules.homes, plan, u, v)
        delta = delta_from_term(state, 1, u, v)
        at_best = _at_best(screen, u, plan[u], plan[v]) + _at_best(screen, v, plan[v], plan[u])
        if delta + at_best >= allowance:
            continue
        delta += delta_of_term(state, 0, u, v)
        if delta < allowance and keeps_python_rules(state.rules, plan, u, v):
            apply_swap(state, u, v, delta)
            if len(best_plan) and state.cost[0] < best_cost[0]:
                best_cost[0] = state.cost[0]
                for unit in range(len(best_plan)):
                    best_plan[unit] = plan[unit]
