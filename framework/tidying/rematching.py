"""Shuffling a plan's faces among slots that are alike, so that its moves form short and useful cycles.

Each set of alike slots, such as those of a bay, is a node of a graph, and each move is an edge. A face can
take the slot of any face that leaves its node, so any split of the edges into cycles gives a plan of the same
cost. One more node stands for reserve and for emptiness, and a cycle through it is a chain.
"""

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, encode, inverse
from slotopt.problems.jit.clock import importing
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.move import OFF_FLOOR, Move
from slotopt.problems.moves.pairing import is_needed, moves_to
from slotopt.problems.moves.rough_gains import RoughGains
from slotopt.problems.moves.short_cycles import short_cycles
from slotopt.problems.problem import Problem

_BEST_SHARE = 0.18  # of the moves: the best set of this size gets cycles of its own
_MOST_MOVES_SORTED = 20_000  # beyond which finding that set takes too long


def rematched(problem: Problem, plan: Plan) -> Plan:
    """The plan with short chains for the needed moves, and short cycles in which the best moves meet."""
    moves, gains, needed = _edges(problem, plan)
    node = np.append(_alike(problem), 0)
    item, source, target = np.array(moves).T
    tail, head = node[source], node[target]

    cycles: list[Array] = []
    is_free = np.ones(len(moves), bool)

    def take_cycles(edges: Array, first: int | None = None) -> None:
        for cycle in short_cycles(tail[edges].tolist(), head[edges].tolist(), first):
            cycles.append(edges[cycle])
            is_free[edges[cycle]] = False

    take_cycles(np.flatnonzero(is_free), needed)
    free = np.flatnonzero(is_free)
    if 0 < len(free) <= _MOST_MOVES_SORTED:
        take_cycles(free[_best_circulation(tail[free], head[free], gains[free], item[free] != BLANK)])
    take_cycles(np.flatnonzero(is_free))

    unit_at, plan = inverse(plan), plan.copy()
    for cycle in cycles:
        arrives = target[cycle] != OFF_FLOOR
        plan[unit_at[target[cycle][arrives]]] = np.roll(source[cycle], -1)[arrives]
    return plan


def _edges(problem: Problem, plan: Plan) -> tuple[list[Move], Array, int]:
    """The moves, their gains, and how many are needed. Those come first, and then the best."""
    today, final = problem.todays_layout(), problem.units.contents(plan)
    moves = [move for move in moves_to(problem, final) if move.item != BLANK]
    needs = np.array([is_needed(problem, move) for move in moves])
    gains = RoughGains(problem, final).of(moves)
    order = np.lexsort((-gains, ~needs))
    changed = today != final
    blanks = [Move(BLANK, slot, OFF_FLOOR) for slot in np.flatnonzero(changed & (today == BLANK)).tolist()]
    blanks += [Move(BLANK, OFF_FLOOR, slot) for slot in np.flatnonzero(changed & (final == BLANK)).tolist()]
    gains = np.append(gains[order], np.zeros(len(blanks)))
    return [*(moves[index] for index in order), *blanks], gains, int(needs.sum())


def _alike(problem: Problem) -> Array:
    """By slot: a number from 1. Slots share it if no built-in cost or rule tells them apart."""
    runs, sizes = problem.rules.runs, problem.sizes
    traits = [problem.floor.point, problem.router.stop_of_slot, problem.rules.slot_class, problem.level_cost]
    # Pinned slots share a class, but each is its own item's.
    pin = np.zeros(problem.size)
    pin[problem.rules.pinned_slots] = 1 + problem.rules.pinned_slots
    traits.append(pin)
    if runs is not None:
        traits.append(runs.bay)
    if sizes.are_known:
        traits += [sizes.slot_litres, *sizes.slot_size.T]
    return 1 + encode(map(tuple, np.nan_to_num(np.column_stack(traits)).tolist()))


def _best_circulation(tail: Array, head: Array, gains: Array, is_work: Array) -> Array:
    """By edge: whether it is in the set of cycles that gains most for ``_BEST_SHARE`` of the work."""
    with importing():  # slow to import
        from scipy.optimize import linprog
        from scipy.sparse import coo_array

    edges = np.arange(len(tail))
    flow = coo_array((np.repeat([1.0, -1.0], len(edges)), (np.append(tail, head), np.tile(edges, 2))))
    balance = {"A_eq": flow, "b_eq": np.zeros(flow.shape[0]), "bounds": (0, 1), "method": "highs-ds"}
    gains = gains / (np.abs(gains).max() or 1)
    limited = linprog(-gains, [is_work], [_BEST_SHARE * is_work.sum()], **balance)
    if not limited.success:
        return np.zeros(len(edges), bool)
    # With the limit as a price on each move, the solution is one of whole edges.
    priced = linprog(-gains - limited.ineqlin.marginals[0] * is_work, **balance)
    return np.asarray(priced.x > 0.5) if priced.success else np.zeros(len(edges), bool)
