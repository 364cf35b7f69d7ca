"""Keeping a search from tangling its moves.

An item whose faces stay together displaces several others at once, and so ties their cycles into one. On a
full floor, cutting such a tangle into short jobs can double the moves. So the search never makes one.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.stack import ROOM, stack_integers
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.move import JobSize
from slotopt.problems.problem import Problem
from slotopt.problems.rules.constraint import Breach, Constraint
from slotopt.problems.rules.shapes import CompiledCheck, Rule
from slotopt.problems.warehouse import Warehouse

_FEW_FURTHER_FACES = 0.04  # of all faces: so few cannot take many temporary moves


def untangled(problem: Problem) -> Problem:
    """The problem with a rule for the search alone, where its moves are likely to tangle."""
    runs = problem.rules.runs
    if runs is None or problem.today is None or _most_moves(problem) >= ROOM - 1:
        return problem
    further_faces = int(runs.is_bound.sum()) - len(np.unique(problem.units.item[runs.is_bound]))
    spare_slots = int((~problem.floor.slots.blocked).sum()) - problem.units.filled
    if further_faces <= max(spare_slots, _FEW_FURTHER_FACES * problem.units.filled):
        return problem
    started = replace(problem, first_layout=problem.units.contents(problem.start()))
    return started.with_settings(constraint=(*problem.settings.constraint, Untangled()))


def _most_moves(problem: Warehouse) -> int:
    """A little more than a job holds: that takes few temporary moves, and lets large items get about."""
    return int(1.25 * JobSize.of(problem.settings).longest_cycle)


class Untangled(Constraint):
    """No face needs many more moves than a job holds to reach its slot: its own, and those that make room."""

    def breaches(self, problem: Warehouse, contents: Array) -> Iterable[Breach]:
        """None, since a longer job can still be cut."""
        return ()

    def build(self, problem: Warehouse) -> Rule:
        """A check that follows the moves from each of the two units."""
        ties = _Ties(problem.todays_layout(), problem.units.item, problem.units.first, _most_moves(problem))
        return CompiledCheck(ties, _may_swap)


class _Ties(Struct):
    today: Array  # the item in each slot
    item: Array  # by unit
    first: Array  # by item: its first unit
    most_moves: int


@inline
def _slot_after(plan: Plan, unit: int, u: int, v: int) -> int:
    return int(plan[v if unit == u else u if unit == v else unit])


@inner
def _is_short(ties: _Ties, plan: Plan, unit: int, u: int, v: int) -> bool:
    """Whether few enough moves bring a unit's item to its slots, once units u and v have swapped."""
    items = stack_integers()
    items[0] = ties.item[unit]
    found, followed, moves = int(items[0] != BLANK), 0, 0
    while followed < found:
        item = items[followed]
        followed += 1
        for face in range(ties.first[item], ties.first[item + 1]):
            displaced = ties.today[_slot_after(plan, face, u, v)]
            moves += displaced != item
            if moves > ties.most_moves:
                return False
            is_new = displaced != BLANK
            for index in range(found):
                is_new &= items[index] != displaced
            if is_new:
                items[found] = displaced
                found += 1
    return True


@kernel
def _may_swap(ties: _Ties, plan: Plan, u: int, v: int) -> float:
    if _is_short(ties, plan, u, u, v) and _is_short(ties, plan, v, u, v):
        return 1.0
    # Mending today's layout may have made a long job. Its faces may still trade among themselves.
    return 0.0 if _is_short(ties, plan, u, u, u) or _is_short(ties, plan, v, u, u) else 1.0
