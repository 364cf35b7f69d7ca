"""The Metropolis loop of simulated annealing. At temperature 0 it is a random descent."""

from math import log

from slotopt.operators.proposals import Proposals, propose
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.jit.random import uniform
from slotopt.problems.objectives.swapping import State, apply_swap, may_try_swap, swap_delta
from slotopt.problems.rules.checks import keeps_python_rules
from slotopt.problems.rules.homes import extra_moves


@kernel
def metropolis(
    state: State,
    proposals: Proposals,
    stream: Array,
    heat: tuple[float, float],
    best: tuple[Array, Array],
    tally: Array,
    steps: int,
) -> None:
    """Try so many ``steps``. ``heat`` is the temperature and a price on each move from today's layout.

    ``best`` is a plan and its cost, kept current unless the plan is empty.
    ``tally`` counts the swaps that were priced.
    """
    temperature, price = heat
    best_plan, best_cost = best
    for _ in range(steps):
        u, v = propose(state, proposals, stream)
        if not may_try_swap(state, u, v):
            continue
        delta = priced = swap_delta(state, u, v)
        if price:
            priced += price * extra_moves(state.rules.homes, state.plan, u, v)
        tally[0] += 1
        is_accepted = priced < 0 or priced < -temperature * log(1 - uniform(stream))
        if is_accepted and keeps_python_rules(state.rules, state.plan, u, v):
            apply_swap(state, u, v, delta)
            if len(best_plan) and state.cost[0] < best_cost[0]:
                best_cost[0] = state.cost[0]
                for unit in range(len(best_plan)):
                    best_plan[unit] = state.plan[unit]
