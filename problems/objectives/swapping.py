"""A plan under an objective: all that a search loop sees. state.py has them for users, with checks."""

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Method, Struct, invoke, method_at
from slotopt.problems.rules.checks import Rules, keeps_compiled_rules, keeps_python_rules
from slotopt.problems.rules.homes import count_moves, extra_moves


class State(Struct):
    """One search's plan and its cost. The methods are those of each term's ``Tracker``."""

    plan: Array  # the slot of each unit
    unit_at: Array  # the unit in each slot
    cost: Array  # one number
    moved: Array  # one number: faces out of today's slots
    unit_weight: Array  # Linear term t costs unit_weight[t, unit] * slot_cost[t, slot], priced without a call
    slot_cost: Array
    factors: Array  # by term, for all the others
    resets: tuple[Method, ...]
    deltas: tuple[Method, ...]
    updates: tuple[Method, ...]  # of only those terms that keep something
    rules: Rules


class Pricing(Struct):
    """One thread's methods for the full cost of each term."""

    factors: Array
    costs: tuple[Method, ...]


@kernel
def price(pricing: Pricing, plans: Array, totals: Array, parts: Array) -> None:
    """Fill ``totals`` with the cost of each plan, and ``parts`` with each term's for the last plan."""
    for row in range(len(plans)):
        totals[row] = 0.0
        for term in range(len(parts)):
            parts[term] = pricing.factors[term] * invoke(method_at(pricing.costs, term), plans[row])
            totals[row] += parts[term]


@kernel
def reset(state: State, plan: Array) -> None:
    """Go on from another plan."""
    for unit in range(len(plan)):
        state.plan[unit] = plan[unit]
        state.unit_at[plan[unit]] = unit
    state.moved[0] = count_moves(state.rules.homes, plan)
    state.cost[0] = 0.0
    for term in range(len(state.factors)):
        state.cost[0] += state.factors[term] * invoke(method_at(state.resets, term), state.plan)
    for term in range(len(state.slot_cost)):
        for unit in range(len(plan)):
            state.cost[0] += state.unit_weight[term, unit] * state.slot_cost[term, plan[unit]]


@inline
def may_try_swap(state: State, u: int, v: int) -> bool:
    """Whether a swap changes something and keeps the compiled rules.

    A loop that turns most swaps down asks this, and ``keeps_python_rules`` only for a swap that it wants.
    """
    rules = state.rules
    return rules.kind[u] != rules.kind[v] and keeps_compiled_rules(rules, state.plan, state.moved[0], u, v)


@inline
def may_swap(state: State, u: int, v: int) -> bool:
    """Whether a swap changes something and keeps every rule."""
    return may_try_swap(state, u, v) and keeps_python_rules(state.rules, state.plan, u, v)


@inline
def swap_delta(state: State, u: int, v: int) -> float:
    """The change in cost if units u and v swapped."""
    return delta_from_term(state, 0, u, v)


@inline
def delta_of_term(state: State, term: int, u: int, v: int) -> float:
    """The change in one of the terms that are not ``Linear``."""
    return float(state.factors[term] * invoke(method_at(state.deltas, term), state.plan, u, v))


@inline
def delta_from_term(state: State, first: int, u: int, v: int) -> float:
    """The change in all terms but so many of the first that are not ``Linear``."""
    plan, delta = state.plan, 0.0
    for term in range(first, len(state.factors)):
        delta += delta_of_term(state, term, u, v)
    for term in range(len(state.slot_cost)):
        weight = state.unit_weight[term, u] - state.unit_weight[term, v]
        delta += weight * (state.slot_cost[term, plan[v]] - state.slot_cost[term, plan[u]])
    return delta


@inner
def apply_swap(state: State, u: int, v: int, delta: float) -> None:
    """Swap units u and v. ``delta`` is their ``swap_delta``."""
    plan = state.plan
    state.moved[0] += extra_moves(state.rules.homes, plan, u, v)
    state.cost[0] += delta
    plan[u], plan[v] = plan[v], plan[u]
    state.unit_at[plan[u]] = u
    state.unit_at[plan[v]] = v
    for term in range(len(state.updates)):
        invoke(method_at(state.updates, term), plan, u, v)
