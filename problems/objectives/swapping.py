"""A plan under an objective: all that a search loop sees. state.py has them for users, with checks."""

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Method, Struct, invoke
from slotopt.problems.objectives.extras import Extras, extras_delta, extras_reset, extras_swapped
from slotopt.problems.rules.checks import Rules, count_moves, extra_moves, keeps_rules


class State(Struct):
    plan: Array  # the slot of each unit
    unit_at: Array  # the unit in each slot
    cost: Array  # one number
    moved: Array  # one number: faces out of today's slots
    core_reset: Method  # the cost of a plan, which the core then remembers
    core_delta: Method
    core_swapped: Method
    extras: Extras
    rules: Rules


class Pricing(Struct):
    core_cost: Method
    extras: Extras
    rules: Rules


@kernel
def costs_of(pricing: Pricing, plans: Array, out: Array) -> None:
    for row in range(len(plans)):
        out[row] = invoke(pricing.core_cost, plans[row])
        out[row] += extras_reset(pricing.extras, pricing.rules, plans[row])


@kernel
def reset(state: State, plan: Array) -> None:
    for unit in range(len(plan)):
        state.plan[unit], state.unit_at[plan[unit]] = plan[unit], unit
    state.moved[0] = count_moves(state.rules, plan)
    state.cost[0] = invoke(state.core_reset, state.plan)
    state.cost[0] += extras_reset(state.extras, state.rules, state.plan)


@inline
def may_swap(state: State, u: int, v: int) -> bool:
    """Whether a swap keeps every rule and changes something."""
    rules = state.rules
    return rules.kind[u] != rules.kind[v] and keeps_rules(rules, state.plan, state.moved[0], u, v)


@inline
def swap_delta(state: State, u: int, v: int) -> float:
    delta = invoke(state.core_delta, state.plan, u, v)
    return delta + extras_delta(state.extras, state.rules, state.plan, u, v)


@inner
def apply_swap(state: State, u: int, v: int, delta: float) -> None:
    plan = state.plan
    state.moved[0] += extra_moves(state.rules, plan, u, v)
    state.cost[0] += delta
    plan[u], plan[v] = plan[v], plan[u]
    state.unit_at[plan[u]], state.unit_at[plan[v]] = u, v
    invoke(state.core_swapped, plan, u, v)
    extras_swapped(state.extras, plan, u, v)
