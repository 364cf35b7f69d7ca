"""The Metropolis loop of simulated annealing. At temperature 0 it is a random descent."""

from math import log

from slotopt.operators.best_plan import BestPlan, keep_if_best, note_any_change, note_swap
from slotopt.operators.improvements import ImprovementLog, log_cost
from slotopt.operators.proposals import Proposals, propose
from slotopt.operators.screening import Screen, screened_delta
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, kernel
from slotopt.problems.jit.random import uniform
from slotopt.problems.objectives.swapping import State, apply_swap, may_try_swap, swap_delta
from slotopt.problems.rules.checks import keeps_python_rules
from slotopt.problems.rules.homes import extra_moves


@inline
def try_swap(
    state: State, screen: Screen, stream: Array, heat: tuple[float, float], tally: Array, u: int, v: int
) -> bool:
    """Make a swap if the rules and Metropolis's criterion allow it. Returns whether it was made."""
    if not may_try_swap(state, u, v):
        return False
    temperature, price = heat
    surcharge = price * extra_moves(state.rules.homes, state.plan, u, v) if price else 0.0
    tally[0] += 1
    if len(screen.unit_weight):
        limit = -temperature * log(1 - uniform(stream)) - surcharge
        delta = screened_delta(screen, state, u, v, limit)
        is_accepted = delta < limit
    else:
        delta = swap_delta(state, u, v)
        is_accepted = delta + surcharge < 0 or delta + surcharge < -temperature * log(1 - uniform(stream))
    if not (is_accepted and keeps_python_rules(state.rules, state.plan, u, v)):
        return False
    apply_swap(state, u, v, delta)
    return True


@kernel
def metropolis(
    state: State,
    proposals: Proposals,
    stream: Array,
    heat: tuple[float, float],
    best: BestPlan,
    tally: Array,
    improvements: ImprovementLog,
    steps: int,
) -> int:
    """Try so many ``steps``, and return how many were tried: fewer only if ``improvements`` says so.

    ``heat`` is the temperature and a price on each move from today's layout. ``tally`` counts the swaps
    that were priced.
    """
    screen = proposals.screen
    note_any_change(best)  # the caller may have changed the plan
    for step in range(1, steps + 1):
        u, v = propose(state, proposals, stream)
        if try_swap(state, screen, stream, heat, tally, u, v):
            note_swap(best, u, v)
            if keep_if_best(state, best) and log_cost(improvements, step, state.cost[0]):
                return step
    return steps
