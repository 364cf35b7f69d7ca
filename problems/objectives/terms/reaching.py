"""Reaching: the time that a pick takes on each level, from ``--level-seconds``."""

from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.general import Compiled
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.term import Term
from slotopt.problems.warehouse import Warehouse


class Levels(Term):
    """Level time, as the metres that a picker could walk in it."""

    unit = "metres"
    is_picking = True
    position = 10

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where any level takes time, but for ``hours``."""
        return cls() if problem.level_cost.any() and problem.objective_name != "hours" else None

    def build(self, problem: Warehouse) -> Cost:
        """Each face's picks times what its level costs."""
        if not problem.walks_tours:
            return Linear(problem.units.spread(problem.ratio), problem.level_cost)
        picks, siblings = problem.face_picks, problem.units.siblings
        if not problem.level_cost.any() or np.array_equal(picks, picks[siblings[:, 0]]):
            return Linear(picks, problem.level_cost)
        faces = _Faces(picks, siblings, problem.level_cost)
        return Compiled(faces, _cost, _delta, local=True, never_negative=True)


class Reaching(Levels):
    """The same, by its name among the parts of ``hours``."""

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Under ``hours``."""
        return cls() if problem.objective_name == "hours" else None


class _Faces(Struct):
    """Where an item's lines do not divide evenly, its faces in the lowest slots get the most."""

    picks: Array  # of an item's lowest slot, its next lowest, and so on
    siblings: Array
    level_cost: Array


@inner
def _cost_of_item(faces: _Faces, plan: Array, unit: int) -> float:
    first, stop = faces.siblings[unit, 0], faces.siblings[unit, 1]
    total = 0.0
    for face in range(first, stop):
        lower_faces = 0
        for other in range(first, stop):
            if plan[other] < plan[face]:
                lower_faces += 1
        total += faces.picks[first + lower_faces] * faces.level_cost[plan[face]]
    return total


@kernel
def _cost(faces: _Faces, plan: Array) -> float:
    total = 0.0
    for unit in range(len(plan)):
        if faces.siblings[unit, 0] == unit:
            total += _cost_of_item(faces, plan, unit)
    return total


@kernel
def _delta(faces: _Faces, plan: Array, u: int, v: int) -> float:
    if faces.siblings[u, 0] == faces.siblings[v, 0]:
        return 0.0
    before = _cost_of_item(faces, plan, u) + _cost_of_item(faces, plan, v)
    plan[u], plan[v] = plan[v], plan[u]
    after = _cost_of_item(faces, plan, u) + _cost_of_item(faces, plan, v)
    plan[u], plan[v] = plan[v], plan[u]
    return after - before
