"""Moving: a price on each pick face that changes slot, from ``--move-cost``."""

from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.general import Compiled
from slotopt.problems.objectives.term import Term
from slotopt.problems.parts.parameters import param
from slotopt.problems.rules.homes import Homes, count_moves, extra_moves, homes_of
from slotopt.problems.warehouse import Warehouse


class Moving(Term):
    """The number of moves from today's layout, times a weight."""

    name = "moves"
    position = 20

    weight: float = param(1.0, "The cost of one move.", low=0)

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """With ``--move-cost``. That is over the whole history, so under ``route`` the tours share it."""
        if not problem.settings.move_cost:
            return None
        tours = len(problem.pick_lists) if problem.objective_name == "route" else 1
        return cls(weight=problem.settings.move_cost / tours)

    def build(self, problem: Warehouse) -> Cost:
        """A cost that is linear, though too sparse to keep as a table."""
        problem.todays_layout("A cost of moves")
        return _MoveCost(_Priced(homes_of(problem), float(self.weight)))


class _Priced(Struct):
    homes: Homes
    weight: float


class _MoveCost(Compiled):
    is_linear = True
    charges_moves = True

    def __init__(self, priced: _Priced) -> None:
        super().__init__(priced, _cost, _delta, local=True, never_negative=True)
        self._priced = priced

    def table(self) -> Array:
        homes, weight = self._priced.homes, self._priced.weight
        table = weight * homes.away_table()
        table[0] -= weight * homes.from_reserve  # the same in every plan, so any one unit can carry it
        return np.asarray(table)


@kernel
def _cost(priced: _Priced, plan: Array) -> float:
    return priced.weight * count_moves(priced.homes, plan)


@kernel
def _delta(priced: _Priced, plan: Array, u: int, v: int) -> float:
    return priced.weight * extra_moves(priced.homes, plan, u, v)
