"""Restocking: the time that it takes to refill pick faces from reserve."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.sizes import Sizes, units_held
from slotopt.problems.model.units import BLANK
from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.general import Compiled
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.hours_term import HoursTerm
from slotopt.problems.warehouse import Warehouse


class Restocking(HoursTerm):
    """Restocks are the units picked over the units held, unrounded.

    By face, each face takes an equal share of its item's demand, and has restocks of its own.
    By item, one restock refills all of an item's faces.
    """

    position = 11

    def build(self, problem: Warehouse) -> Cost:
        """From the sizes themselves, since a table of items by slots could be too large."""
        if not problem.sizes.are_known:
            return Linear.nothing(problem.size)
        units = problem.units
        demand = 60 * problem.settings.restock_minutes * problem.quantity_a_tour
        if problem.restocks_by_item:
            refilled = units.siblings
        else:
            demand = demand / units.faces
            refilled = np.arange(problem.size)[:, None] + np.array([0, 1])
        return _RestockCost(_Stock(problem.sizes, units.item, units.spread(demand), refilled))


class _Stock(Struct):
    sizes: Sizes
    item: Array  # by unit
    demand: Array  # by unit: the seconds that its restocks would take if each brought one unit
    refilled: Array  # by unit: the first of the units that one restock refills with it, and the next after


class _RestockCost(Compiled):
    def __init__(self, stock: _Stock) -> None:
        super().__init__(stock, _cost, _delta, local=True, never_negative=True)
        self._stock = stock
        self.is_linear = bool((np.diff(stock.refilled) == 1).all())

    def table(self) -> Array:
        stock = self._stock
        items = np.where(stock.item == BLANK, 0, stock.item)
        return np.asarray(
            stock.demand[:, None] / stock.sizes.units_held(items[:, None], np.arange(len(items)))
        )


@inline
def _seconds(stock: _Stock, plan: Array, unit: int, slot: int) -> float:
    """The restocks of a unit and of those that are refilled with it, were it in this slot."""
    if stock.demand[unit] == 0:
        return 0.0
    held = 0.0
    for face in range(stock.refilled[unit, 0], stock.refilled[unit, 1]):
        held += units_held(stock.sizes, stock.item[unit], slot if face == unit else plan[face])
    return float(stock.demand[unit] / held)


@kernel
def _cost(stock: _Stock, plan: Array) -> float:
    total = 0.0
    for unit in range(len(plan)):
        if stock.refilled[unit, 0] == unit:
            total += _seconds(stock, plan, unit, plan[unit])
    return total


@kernel
def _delta(stock: _Stock, plan: Array, u: int, v: int) -> float:
    if stock.item[u] == stock.item[v]:
        return 0.0
    before = _seconds(stock, plan, u, plan[u]) + _seconds(stock, plan, v, plan[v])
    return _seconds(stock, plan, u, plan[v]) + _seconds(stock, plan, v, plan[u]) - before
