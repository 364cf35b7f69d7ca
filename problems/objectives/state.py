"""A plan under an objective: all that a search loop sees.

These kernels are compiled once for each kind of core, and users' numba code can call them too.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from numba.extending import overload

from slotopt.problems.arrays import Array
from slotopt.problems.compiled import OPTIONS, inline, kernel
from slotopt.problems.objectives.extras import (
    Extras,
    Soft,
    extras_delta,
    extras_reset,
    extras_swapped,
    soft_costs,
)
from slotopt.problems.objectives.pairs import (
    Pairs,
    pairs_cost,
    pairs_delta,
    pairs_reset,
    pairs_swapped,
)
from slotopt.problems.objectives.sketch import Sketch, sketch_delta, sketch_reset, sketch_swapped
from slotopt.problems.objectives.tours import Tours, tours_delta, tours_reset, tours_swapped
from slotopt.problems.rules.checks import Rules, count_moves, extra_moves, keeps_rules

Core: TypeAlias = Pairs | Tours | Sketch


class State(NamedTuple):
    plan: Array  # the slot of each unit
    unit_at: Array  # the unit in each slot
    cost: Array  # one number
    moved: Array  # one number: faces out of today's slots
    core: Core
    extras: Extras
    rules: Rules


def _by_core(for_pairs: Any, for_tours: Any, for_sketch: Any) -> Callable[..., float]:
    """A function for kernels that numba resolves by the type of its first argument."""
    choices = {Pairs: for_pairs, Tours: for_tours, Sketch: for_sketch}

    def generic(core: Core, *arguments: Any) -> float:
        return float(choices[type(core)].py_func(core, *arguments))

    def resolve(core: Any, *arguments: Any) -> Any:
        chosen = choices[core.instance_class]

        def call(core: Any, *arguments: Any) -> Any:
            return chosen(core, *arguments)

        return call

    register: Any = overload
    register(generic, jit_options=OPTIONS | {"forceinline": True})(resolve)
    return generic


_core_cost = _by_core(pairs_cost, tours_reset, sketch_reset)
_core_reset = _by_core(pairs_reset, tours_reset, sketch_reset)
_core_delta = _by_core(pairs_delta, tours_delta, sketch_delta)
_core_swapped = _by_core(pairs_swapped, tours_swapped, sketch_swapped)


@kernel
def costs_of(state: State, plans: Array, out: Array) -> None:
    """The cost of each row of ``plans``. The state needs a reset before it takes swaps again."""
    for row in range(len(plans)):
        out[row] = _core_cost(state.core, plans[row])
        out[row] += extras_reset(state.extras, state.rules, plans[row])


@kernel
def soft_parts(soft: Soft, rules: Rules, plan: Array) -> tuple[float, float, float]:
    return soft_costs(soft, rules, plan)


@kernel
def reset(state: State, plan: Array) -> None:
    for unit in range(len(plan)):
        state.plan[unit], state.unit_at[plan[unit]] = plan[unit], unit
    state.moved[0] = count_moves(state.rules, plan)
    state.cost[0] = _core_reset(state.core, state.plan)
    state.cost[0] += extras_reset(state.extras, state.rules, state.plan)


@inline
def may_swap(state: State, u: int, v: int) -> bool:
    """Whether a swap keeps every rule and changes something."""
    rules = state.rules
    return rules.kind[u] != rules.kind[v] and keeps_rules(rules, state.plan, state.moved[0], u, v)


@inline
def swap_delta(state: State, u: int, v: int) -> float:
    delta = _core_delta(state.core, state.plan, u, v)
    return delta + extras_delta(state.extras, state.rules, state.plan, u, v)


@inline
def apply_swap(state: State, u: int, v: int, delta: float) -> None:
    plan = state.plan
    state.moved[0] += extra_moves(state.rules, plan, u, v)
    state.cost[0] += delta
    plan[u], plan[v] = plan[v], plan[u]
    state.unit_at[plan[u]], state.unit_at[plan[v]] = u, v
    _core_swapped(state.core, plan, u, v)
    extras_swapped(state.extras, plan, u, v)
