"""Moving: the time that moves take under ``hours``, and a price on each from ``--move-cost``."""

from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.general import Compiled
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.hours_term import HoursTerm
from slotopt.problems.objectives.term import Term
from slotopt.problems.parts.parameters import param
from slotopt.problems.rules.homes import Homes, count_moves, extra_moves, homes_of
from slotopt.problems.warehouse import Warehouse


class Moving(HoursTerm):
    """The time to move each face that changes place, to and from reserve too. It is paid once."""

    position = 12

    def build(self, problem: Warehouse) -> Cost:
        """The tours of the horizon share it. With no layout for today, it is not known, and counts as 0."""
        if problem.today is None:
            return Linear.nothing(problem.size)
        seconds = 60 * problem.settings.move_minutes / problem.tours_in_horizon
        to_and_from_reserve = int(np.abs(problem.items.faces - problem.faces_today).sum()) + len(
            problem.leaving
        )
        return _MoveCost(_Priced(homes_of(problem), seconds, to_and_from_reserve))


class MoveCost(Term):
    """The number of moves between slots, times a weight."""

    name = "moves"
    position = 20

    weight: float = param(1.0, "The cost of one move.", low=0)

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """With ``--move-cost``. That is over the whole history, so any tours share it."""
        if not problem.settings.move_cost:
            return None
        tours = len(problem.pick_lists) if problem.walks_tours else 1
        return cls(weight=problem.settings.move_cost / tours)

    def build(self, problem: Warehouse) -> Cost:
        """A cost that is linear, though too sparse to keep as a table."""
        problem.todays_layout("A cost of moves")
        return _MoveCost(_Priced(homes_of(problem), float(self.weight), 0))


class _Priced(Struct):
    homes: Homes
    weight: float
    certain_moves: int  # that every plan makes, beside those between slots


class _MoveCost(Compiled):
    is_linear = True
    charges_moves = True

    def __init__(self, priced: _Priced) -> None:
        super().__init__(priced, _cost, _delta, local=True, never_negative=True)
        self._priced = priced
        self.move_price = priced.weight

    def table(self) -> Array:
        homes, weight = self._priced.homes, self._priced.weight
        table = weight * homes.away_table()
        # The same in every plan, so any one unit can carry it.
        table[0] += weight * (self._priced.certain_moves - homes.from_reserve)
        return np.asarray(table)


@kernel
def _cost(priced: _Priced, plan: Array) -> float:
    return priced.weight * (count_moves(priced.homes, plan) + priced.certain_moves)


@kernel
def _delta(priced: _Priced, plan: Array, u: int, v: int) -> float:
    return priced.weight * extra_moves(priced.homes, plan, u, v)
