"""Aisle balance: picks should be spread evenly over the aisles."""

from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.general import Compiled
from slotopt.problems.objectives.term import Term
from slotopt.problems.parts.parameters import param
from slotopt.problems.warehouse import Warehouse


class AisleBalance(Term):
    """The squared coefficient of variation of the aisles' picks."""

    position = 50

    weight: float = param(1.0, "The cost of a coefficient of 1.", low=0)

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """With ``--balance-weight``."""
        weight = problem.settings.balance_weight
        return cls(weight=weight) if weight else None

    def build(self, problem: Warehouse) -> Cost:
        """Deltas from the loads of the two aisles."""
        aisles = int(problem.floor.aisle_number.max()) + 1
        if aisles < 2:
            raise InputError("--balance-weight needs a floor with several aisles. Leave it out.")
        picks = problem.units.spread(problem.ratio)
        loads = _Loads(
            share=picks / (picks.sum() or 1),
            aisle=problem.floor.aisle_number,
            weight=float(self.weight * aisles),
            load=np.zeros(aisles),
        )
        return Compiled(loads, _cost, _delta, _swapped, scratch=["load"], local=True, never_negative=True)


class _Loads(Struct):
    share: Array  # by unit: its share of all picks
    aisle: Array  # by slot
    weight: float
    load: Array  # by aisle: its share of all picks


@kernel
def _cost(loads: _Loads, plan: Array) -> float:
    for aisle in range(len(loads.load)):
        loads.load[aisle] = 0.0
    for unit in range(len(plan)):
        loads.load[loads.aisle[plan[unit]]] += loads.share[unit]
    total = 0.0
    for load in loads.load:
        total += loads.weight * (load - 1 / len(loads.load)) ** 2
    return total


@kernel
def _delta(loads: _Loads, plan: Array, u: int, v: int) -> float:
    aisle_of_u, aisle_of_v = loads.aisle[plan[u]], loads.aisle[plan[v]]
    if aisle_of_u == aisle_of_v:
        return 0.0
    shift = loads.share[u] - loads.share[v]
    gap = loads.load[aisle_of_v] - loads.load[aisle_of_u]
    return float(2 * loads.weight * shift * (gap + shift))


@kernel
def _swapped(loads: _Loads, plan: Array, u: int, v: int) -> float:
    shift = loads.share[u] - loads.share[v]
    loads.load[loads.aisle[plan[u]]] += shift
    loads.load[loads.aisle[plan[v]]] -= shift
    return 0.0
