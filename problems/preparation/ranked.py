"""Plans by simple rules: items in one order, onto slots in another."""

from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.model.orders import Orders
from slotopt.problems.model.sizes import litres_of_units
from slotopt.problems.objectives.picking import picking_work
from slotopt.problems.problem import Problem
from slotopt.problems.rules.mending import mend
from slotopt.problems.rules.placing import place

SlotOrder = Literal["distance", "aisle", "path"]
RECENT_HALF_LIFE = 0.15
ENOUGH_ORDERS = 500  # to set some aside, or to tell recent demand from chance
_SAMPLED_TOURS = 3_000
HUGE_TOUR = 1_200  # lines
_LEAST_LITRES = 1e-9  # keeps an item of no volume from dividing by zero
_BEYOND_NOISE = 1.005
USUAL_ORDERS: tuple[SlotOrder, ...] = ("distance", "aisle")
_ABC_PLANS: WeakKeyDictionary[Problem, Plan] = WeakKeyDictionary()  # the search and the judging both ask


def recency_weights(orders: Orders, half_life: float) -> Array:
    """Weights that sum to 1, and halve with each ``half_life`` share of the history; 0 is never."""
    age = np.arange(len(orders))[::-1] / len(orders)
    weight = np.exp2(-np.minimum(age / half_life, 500)) if half_life else np.ones(len(orders))
    return np.asarray(weight / weight.sum())


def latest_tours(lists: Orders, count: int) -> Array:
    """The numbers of so many of the latest tours, to compare layouts on.

    A huge one passes nearly every slot under any layout, and takes long to route, so it is left out.
    """
    latest = np.arange(len(lists))[-count:]
    usual = latest[lists.sizes[latest] <= HUGE_TOUR]
    return usual if len(usual) else latest


def recent_ratio(problem: Problem, half_life: float) -> Array:
    """By item: its picks for each face, with orders weighted by ``recency_weights``."""
    if not half_life:
        return problem.ratio
    orders = problem.history("Weighting recent orders")
    picks = orders.picks(len(problem.items), recency_weights(orders, half_life))
    return np.asarray(picks / problem.items.faces)


def slots_in_order(problem: Problem, order: SlotOrder) -> Array:
    """The slots, the best first: by distance, aisle by aisle, or along the pick path. Level time counts."""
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
    """Items by falling priority onto the slots in order.

    The plan keeps the rules on single items, and others where mending finds a way.
    It ignores a limit on moves.
    """
    plan = place(problem, problem.rules, problem.units_by(priority), slot_order)
    mended = mend(problem, problem.rules, plan)
    return plan if mended is None else mended


def _work_on(problem: Problem, plan: Plan, lists: Orders) -> float:
    return float(picking_work(problem, plan, lists.take(latest_tours(lists, _SAMPLED_TOURS))).total.sum())


def best_ranked_plan(problem: Problem, priority: Array) -> Plan:
    """Onto the nearest slots or aisle by aisle, whichever does better on the problem's latest tours."""
    plans = [ranked_plan(problem, priority, slots_in_order(problem, order)) for order in USUAL_ORDERS]
    if problem.orders is None:
        return min(plans, key=problem.cost)
    return min(plans, key=lambda plan: _work_on(problem, plan, problem.pick_lists))


def picks_a_litre(problem: Problem) -> Array:
    """By item: the inverse of its cube-per-order index. Without volumes, its faces are its size."""
    litres = litres_of_units(problem.items)
    typical = 1.0 if np.isnan(litres).all() else float(np.nanmedian(litres))
    cube = np.nan_to_num(litres, nan=typical).clip(_LEAST_LITRES) * problem.items.faces
    return np.asarray(problem.throughput / cube)


def cube_per_order_plan(problem: Problem) -> Plan:
    """The cube-per-order layout that plans in hours are judged against, as the ``coi`` strategy makes it."""
    return ranked_plan(problem, picks_a_litre(problem), slots_in_order(problem, "distance"))


def _ties_by_sku(problem: Problem) -> Array:
    return problem.ratio


def _ties_to_the_lately_picked(problem: Problem) -> Array:
    return np.asarray(problem.ratio + 1e-4 * recent_ratio(problem, RECENT_HALF_LIFE))


def abc_plan(problem: Problem, half_life: float = 0.0) -> Plan:
    """The ABC layout that plans are judged against, and that the ``abc`` strategy makes."""
    has_long_history = problem.orders is not None and len(problem.orders) >= ENOUGH_ORDERS
    if half_life or problem.forecast is not None or not has_long_history:
        return best_ranked_plan(problem, recent_ratio(problem, half_life))
    if problem not in _ABC_PLANS:
        _ABC_PLANS[problem] = _best_variant_of_abc(problem)
    return _ABC_PLANS[problem].copy()


def _best_variant_of_abc(problem: Problem) -> Plan:
    """Among many rare items, it matters how ties are broken.

    So each way is tried, with each order of the slots, on the latest fifth of the orders and with
    counts from the rest.
    """
    earlier, later = problem.history().split(0.2)
    before = problem.with_orders(earlier)
    lists = problem.tours(later.seen_in(earlier, len(problem.items)) or later)
    tried = []
    for priority, handicap in ((_ties_by_sku, 1.0), (_ties_to_the_lately_picked, _BEYOND_NOISE)):
        for order in USUAL_ORDERS:
            plan = ranked_plan(problem, priority(before), slots_in_order(problem, order))
            tried.append((handicap * _work_on(problem, plan, lists), priority, order))
    _, priority, order = min(tried, key=lambda each: each[0])
    return ranked_plan(problem, priority(problem), slots_in_order(problem, order))
