"""What the built-in destroy and repair operators work with, and how they price a slot."""

from collections.abc import Callable
from math import log

import numpy as np

from slotopt.operators.lns.removal import Removal, price_of_whole_items
from slotopt.operators.proposals import Proposals
from slotopt.operators.screening import screened_delta
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner
from slotopt.problems.jit.python_calls import number_method
from slotopt.problems.jit.random import new_stream, uniform
from slotopt.problems.jit.structs import Method, Struct, invoke
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.swapping import may_try_swap, swap_delta
from slotopt.problems.rules.checks import keeps_python_rules
from slotopt.problems.rules.homes import extra_moves

# Prices between two looks at the clock. Each look is a call into Python.
_QUICK_PRICES_A_LOOK = 4_096
_SLOW_PRICES_A_LOOK = 4


class Workspace(Struct):
    """One search's plan, with all that its compiled operators need. Arrays of one number say so."""

    removal: Removal
    proposals: Proposals
    stream: Array
    noise: Array  # one number: the scale of the random error that repairs add to each price
    move_price: Array  # one number: what repairs add for each further move from today's layout
    prices_a_look: int
    next_look: Array  # one number: the effort at which to ask ``is_halted``
    is_halted: Method  # (0): 1 if even the iteration in hand should be dropped
    has_halted: Array  # one truth value: its last answer
    regret: Array  # by unit
    best_slots: Array  # by unit: its two cheapest free slots


def new_workspace(
    objective: Objective, removal: Removal, proposals: Proposals, is_halted: Callable[[], bool]
) -> Workspace:
    """Return a workspace with no noise, and no price on moves."""
    has_python = bool(objective.rules.python_checks) or any(line.cost.is_python for line in objective.lines)
    return Workspace(
        removal=removal,
        proposals=proposals,
        stream=np.zeros(1, np.uint64),
        noise=np.zeros(1),
        move_price=np.zeros(1),
        prices_a_look=_SLOW_PRICES_A_LOOK if objective.is_slow or has_python else _QUICK_PRICES_A_LOOK,
        next_look=np.zeros(1, np.int64),
        is_halted=number_method(lambda _: float(is_halted())),
        has_halted=np.zeros(1, bool),
        regret=np.zeros(objective.size),
        best_slots=np.zeros((objective.size, 2), np.int64),
    )


def seeded(work: Workspace, rng: np.random.Generator) -> Workspace:
    """Return the workspace, with its random numbers now following from ``rng``."""
    work.stream[:] = new_stream(rng)
    return work


@inline
def may_price(work: Workspace) -> bool:
    """Count a price, and return whether there is still time for it. One iteration can take long."""
    work.removal.effort[0] += 1
    if work.removal.effort[0] >= work.next_look[0]:
        work.next_look[0] = work.removal.effort[0] + work.prices_a_look
        work.has_halted[0] = invoke(work.is_halted, 0) > 0
    return not work.has_halted[0]


@inline
def random_error(work: Workspace) -> float:
    """An error to add to a price. Its law is Gumbel's, so the cheapest slot is a draw by Boltzmann's."""
    if work.noise[0] == 0:
        return 0.0
    return float(work.noise[0] * log(-log(1 - uniform(work.stream))))


@inner
def price_below(work: Workspace, u: int, v: int, limit: float) -> float:
    """The price of putting unit u where unit v waits, with the price on moves, if it may be below a limit.

    Otherwise it is infinite. So it is where the swap would change nothing, and once time is up.
    """
    state, screen = work.removal.state, work.proposals.screen
    if not may_try_swap(state, u, v):
        is_bound = work.removal.is_bound[u] or work.removal.is_bound[v]
        if is_bound and may_price(work):
            return price_of_whole_items(work.removal, u, v, work.move_price[0])
        return np.inf
    if not may_price(work):
        return np.inf
    surcharge = 0.0
    if work.move_price[0]:
        surcharge = work.move_price[0] * extra_moves(state.rules.homes, state.plan, u, v)
    if len(screen.unit_weight):
        price = surcharge + screened_delta(screen, state, u, v, limit - surcharge)
    else:
        price = surcharge + swap_delta(state, u, v)
    return price if price < limit and keeps_python_rules(state.rules, state.plan, u, v) else np.inf
