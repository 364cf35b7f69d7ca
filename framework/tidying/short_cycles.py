"""Shortening the cycles in which a plan moves faces, so that the floor can stop often at no extra cost."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np

from slotopt.framework.tidying.rematching import rematched
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.move import MOST_TEMPORARY, JobSize, Move, chains_and_cycles, is_cycle
from slotopt.problems.moves.pairing import moves_to
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.state import apply_swap, may_swap, swap_delta
from slotopt.problems.objectives.swapping import State, reset
from slotopt.problems.problem import Problem

_PRICE_RISES = 12  # each by four times, until few enough temporary moves are left


def shorten_cycles(problem: Problem, objective: Objective, state: State, tolerance: float) -> None:
    """Change a state's plan for one whose moves form short chains and cycles.

    To spare a temporary move, the cost may rise by the price of a move and the ``tolerance``. It may rise by
    more only where ``--max-group`` is so small that too many temporary moves would be needed.
    """
    size = JobSize.of(problem.settings)
    if not all(size.holds(sequence) for sequence in chains_and_cycles(_moves(problem, state.plan))):
        _rematch(problem, objective, state, tolerance)
        for price in _rising_prices(objective, state, tolerance):
            if _split_cycles(problem, objective, state, size, price):
                break


def _rematch(problem: Problem, objective: Objective, state: State, tolerance: float) -> None:
    """A user's term or rule may tell slots apart that seem alike. The plan then stays as it is."""
    before, cost = state.plan.copy(), float(state.cost[0])
    reset(state, rematched(problem, before))
    breaks_a_rule = not objective.rules.are_on_single_items and bool(problem.breaches(state.plan))
    if breaks_a_rule or state.cost[0] > cost + tolerance + 1e-9 * abs(cost):
        reset(state, before)


def _rising_prices(objective: Objective, state: State, tolerance: float) -> Iterator[float]:
    """What to pay for sparing a temporary move."""
    price = objective.move_price + tolerance
    for _ in range(_PRICE_RISES):
        yield price
        price = max(4 * price, 1e-3 * abs(float(state.cost[0])) / objective.size)


def _moves(problem: Problem, plan: Plan) -> list[Move]:
    return [move for move in moves_to(problem, problem.units.contents(plan)) if move.item != BLANK]


def _split_cycles(problem: Problem, objective: Objective, state: State, size: JobSize, price: float) -> bool:
    """Split short cycles off long ones, where that is worth the ``price`` of the temporary moves spared.

    Returns whether few enough of those are left.
    """
    moves = _moves(problem, state.plan)
    longest = size.longest_cycle
    # Pricing a popular unit on exact tours takes long, and it seldom has a cheap swap.
    busiest = np.quantile(objective.popularity, 0.5) if objective.is_slow else np.inf
    is_quick = (objective.popularity <= busiest) | (not size.cuts_are_cheap)
    temporary = 0
    for cycle in filter(is_cycle, chains_and_cycles(moves)):
        units = deque(int(state.unit_at[move.target]) for move in cycle)
        failures = 0
        while len(units) > max(longest, failures):
            first = list(islice(units, longest + 1))
            length = _split_off(state, first, is_quick, price / (longest - 1))
            for _ in range(length):
                units.popleft()
            failures = 0 if length else failures + 1
            units.rotate(0 if length else -1)
        temporary += max(math.ceil((len(units) - 1) / (longest - 1)) - 1, 0)
    return temporary <= MOST_TEMPORARY * int(state.moved[0])


def _split_off(state: State, units: list[int], is_quick: Array, price_a_face: float) -> int:
    """Close a cycle over the first few units, by one swap. Returns how many they are, or 0.

    Each unit takes the slot that the one before it leaves.
    """
    best, least = 0, 0.0
    for length in range(1, len(units)):
        u, v = units[0], units[length]
        if is_quick[u] and is_quick[v] and may_swap(state, u, v):
            net = swap_delta(state, u, v) - price_a_face * length
            if net <= least:
                best, least = length, net
    if best:
        apply_swap(state, units[0], units[best], swap_delta(state, units[0], units[best]))
    return best
