"""Fewer moves for a mended layout. Mending is a local search, and may move more than it needs to."""

import math

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.rules.checks import NO_LIMIT, Rules, keeps_rules
from slotopt.problems.rules.homes import NO_HOME, count_moves, extra_moves

_TRIES_A_MOVE = 1_000
_MOST_TRIES = 60_000
_TEMPERATURE = 0.2  # in moves: one more is accepted now and then, so that another face can give way instead


@kernel
def _extra_moves(rules: Rules, plan: Array, u: int, v: int) -> int:
    return extra_moves(rules.homes, plan, u, v)


@kernel
def _keeps_rules(rules: Rules, plan: Array, u: int, v: int) -> bool:
    return keeps_rules(rules, plan, 0, u, v)


def shortened(rules: Rules, plan: Plan) -> Plan:
    """Anneal the number of moves of a plan that keeps all other rules, until it is within the limit.

    Returns the plan with the fewest moves that was found.
    """
    homes, unlimited = rules.homes, rules.but(max_moves=NO_LIMIT)
    rng = np.random.default_rng(0)
    plan, unit_at = plan.copy(), inverse(plan)
    moves = count_moves(homes, plan)
    best, fewest = plan.copy(), moves
    for _ in range(min(_TRIES_A_MOVE * moves, _MOST_TRIES)):
        if fewest <= rules.max_moves:
            break
        u, v = _draw(rules, plan, unit_at, rng)
        extra = _extra_moves(unlimited, plan, u, v)
        is_wanted = rules.kind[u] != rules.kind[v] and rng.random() < math.exp(-extra / _TEMPERATURE)
        if is_wanted and _keeps_rules(unlimited, plan, u, v):
            plan[[u, v]] = plan[[v, u]]
            unit_at[plan[[u, v]]] = u, v
            moves += extra
            if moves < fewest:
                best, fewest = plan.copy(), moves
    return best


def _draw(rules: Rules, plan: Plan, unit_at: Array, rng: np.random.Generator) -> tuple[int, int]:
    """A unit that is away from home, and one in its home, a blank or another that is away, or any other."""
    today, home_item = rules.homes.today, rules.homes.item
    is_away = (home_item != NO_HOME) & (today[plan] != home_item)
    u = int(rng.choice(np.flatnonzero(is_away)))
    choice = rng.random()
    if choice < 0.4:
        return u, int(unit_at[rng.choice(np.flatnonzero(today == home_item[u]))])
    if choice < 0.8:
        return u, int(rng.choice(np.flatnonzero(is_away | (home_item == NO_HOME))))
    return u, int(rng.integers(len(plan)))
