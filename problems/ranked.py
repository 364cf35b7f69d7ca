"""Plans by simple rules: items in one order, onto slots in another."""

from typing import Literal

import numpy as np

from slotopt.problems.arrays import Array, Plan
from slotopt.problems.orders import Orders
from slotopt.problems.problem import Problem
from slotopt.problems.rules.placing import place, separate
from slotopt.problems.walking import picking_work

SlotOrder = Literal["distance", "aisle", "path"]
RECENT_HALF_LIFE = 0.15
ENOUGH_ORDERS = 500  # to set some aside, or to tell recent demand from chance
_SAMPLED_TOURS = 2_000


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


def abc_priority(problem: Problem, half_life: float = 0.0) -> Array:
    """Picks a face. Among the many rare items of equal counts, those picked lately go first."""
    if half_life or problem.orders is None:
        return recent_ratio(problem, half_life)
    return np.asarray(problem.ratio + 1e-4 * recent_ratio(problem, RECENT_HALF_LIFE))


def best_ranked_plan(problem: Problem, priority: Array) -> Plan:
    """Onto the nearest slots or aisle by aisle, whichever gives less work on the problem's latest tours."""
    orders: tuple[SlotOrder, ...] = ("distance", "aisle")
    plans = [ranked_plan(problem, priority, slots_in_order(problem, order)) for order in orders]
    if problem.orders is None:
        return min(plans, key=problem.cost)
    sample = problem.pick_lists.take(slice(-_SAMPLED_TOURS, None))
    return min(plans, key=lambda plan: picking_work(problem, plan, sample).total.sum())


def abc_plan(problem: Problem, half_life: float = 0.0) -> Plan:
    """The ABC layout that plans are judged against, and that the ``abc`` strategy makes."""
    return best_ranked_plan(problem, abc_priority(problem, half_life))
