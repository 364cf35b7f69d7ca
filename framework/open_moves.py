"""``--previous``: the moves of an earlier plan that are still open, and still pay, stay in the new one.

They are made before any strategy begins, and their faces are pinned. So every strategy keeps them.
"""

import sys
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slotopt.framework.aim import Aim
from slotopt.framework.tidying.unpaid_moves import independent_changes, take_back
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.model.earlier_plan import EarlierPlan
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.job_rules import SlotRules, make_moves
from slotopt.problems.moves.move import OFF_FLOOR, Move, chains_and_cycles, is_cycle
from slotopt.problems.problem import Problem
from slotopt.problems.rules.first_plan import like_first_layout
from slotopt.problems.rules.homes import faces_moved


class KeptMoves(NamedTuple):
    """The problem to search, and how many of the earlier plan's moves were open and are kept."""

    problem: Problem
    open: int
    kept: int


def with_open_moves_kept(problem: Problem, previous: EarlierPlan, aim: Aim) -> KeptMoves:
    """The same problem, starting from a layout in which the moves that still pay are made and pinned."""
    moves = _open_moves(problem, previous)
    layout = problem.todays_layout().copy()
    make_moves(layout, _possible(problem, moves))
    unlimited = problem.with_settings(max_moves=None)
    plan = like_first_layout(replace(unlimited, first_layout=layout), unlimited.rules) if moves else None
    if plan is None:
        return KeptMoves(problem, len(moves), 0)
    layout = problem.units.contents(_those_that_pay(problem, unlimited, plan, aim))
    kept = [move for move in moves if layout[move.target] == move.item]
    if not kept or faces_moved(problem.todays_layout(), layout) > problem.rules.max_moves:
        return KeptMoves(problem, len(moves), 0)
    pins = problem.items.pins.copy()
    slots_of = defaultdict(list)
    for slot in np.flatnonzero(np.isin(layout, [move.item for move in kept])).tolist():
        slots_of[layout[slot]].append(slot)
    for item, slots in slots_of.items():  # all its faces, since an item whose pins are split may be torn
        pins[item] = tuple(slots)
    pinned = replace(problem, items=replace(problem.items, pins=pins), first_layout=layout, previous=None)
    return KeptMoves(pinned, len(moves), len(kept))


def _open_moves(problem: Problem, previous: EarlierPlan) -> list[Move]:
    """From wherever each face is now, to each slot that the earlier plan gave it and that it lacks."""
    today, skus, names = problem.todays_layout(), problem.items.skus, problem.floor.names
    astray = defaultdict(list)
    for held in np.flatnonzero(today != BLANK).tolist():
        if previous.planned.get(names[held]) != skus[today[held]]:
            astray[int(today[held])].append(held)
    moves = []
    for name, sku in previous.planned.items():
        item, slot = problem.items.index.get(sku), problem.floor.index.get(name)
        if item is not None and slot is not None and previous.before.get(name) != sku and today[slot] != item:
            moves.append(Move(item, astray[item].pop() if astray[item] else OFF_FLOOR, slot))
    return moves


def _possible(problem: Problem, moves: list[Move]) -> list[Move]:
    """Without the moves into a slot that is now barred or taken for good, and those that wait for them."""
    rules, today = SlotRules(problem), problem.todays_layout()
    has_faces_to_spare = np.append(problem.faces_today > problem.items.faces, True)  # the last is BLANK
    allowed = [move for move in moves if not rules.barring(move.item, move.target)]
    sequences = chains_and_cycles(allowed)
    return [
        move
        for sequence in sequences
        if is_cycle(sequence) or has_faces_to_spare[today[sequence[0].target]]
        for move in sequence
    ]


def _those_that_pay(problem: Problem, unlimited: Problem, plan: Plan, aim: Aim) -> Plan:
    """The plan without its sets of moves that gain nothing, and within the problem's limit on moves."""
    objective = aim.surrogate(problem).objective(plan) if aim.applies_to(problem) else problem.objective
    state = objective.state(plan)
    first = problem.units.contents(problem.start())
    paying: list[tuple[float, Array]] = []
    for slots in independent_changes(first, problem.units.contents(plan)):
        loss = take_back(unlimited, state, first, slots, at_most=0.0)
        if loss > 0:
            paying.append((loss / len(slots), slots))
    today, layout = problem.todays_layout(), problem.units.contents(state.plan)
    room = problem.rules.max_moves - faces_moved(today, first)
    for _, slots in sorted(paying, key=lambda each: -each[0]):
        moves = faces_moved(today[slots], layout[slots]) - faces_moved(today[slots], first[slots])
        if moves <= room:
            room -= moves
        else:
            take_back(unlimited, state, first, slots, at_most=sys.float_info.max)
    return state.plan
