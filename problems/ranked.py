"""Plans by simple rules: items in one order, onto slots in another."""

from typing import Literal

import numpy as np

from slotopt.problems.arrays import Array, Plan
from slotopt.problems.orders import Orders
from slotopt.problems.problem import Problem
from slotopt.problems.rules.placing import place, separate

SlotOrder = Literal["distance", "aisle", "path"]
RECENT_HALF_LIFE = 0.15
ENOUGH_ORDERS = 500  # to set some aside, or to tell recent demand from chance


def recency_weights(orders: Orders, half_life: float) -> Array:
    """Weights that sum to 1, and halve with each ``half_life`` share of the history; 0 is never."""
    age = np.arange(len(orders))[::-1] / len(orders)
    weight = np.exp2(-np.minimum(age / half_life, 500)) if half_life else np.ones(len(orders))
    return np.asarray(weight / weight.sum())


def recent_ratio(problem: Problem, half_life: float) -> Array:
    if not half_life:
        return problem.ratio
    orders = problem.history("Weighting recent orders")
    picks = orders.picks(len(problem.items), recency_weights(orders, half_life))
    return np.asarray(picks / problem.items.faces)


def slots_in_order(problem: Problem, order: SlotOrder) -> Array:
    floor = problem.floor
    if order == "path":
        return floor.along_path
    if not problem.level_cost.any():
        return floor.nearest_first if order == "distance" else floor.aisle_by_aisle
    if order == "distance":
        return np.argsort((2 * floor.depot_distance + problem.level_cost).round(9), kind="stable")
    slots = floor.aisle_by_aisle
    aisle_turn = np.cumsum(np.diff(floor.aisle_number[slots], prepend=-1) != 0)
    return np.asarray(slots[np.lexsort((problem.level_cost[slots], aisle_turn))])


def ranked_plan(problem: Problem, priority: Array, slot_order: Array) -> Plan:
    """It keeps the rules on items and pairs where it can, and ignores any limit on moves."""
    plan = place(problem, problem.units_by(priority), slot_order)
    separated = separate(problem, plan)
    return plan if separated is None else separated
