"""What can be said of one plan without a search: its cost, its moves, a bound and a pick list."""

import math
from typing import Any

import numpy as np

from slotopt.experiments.planning.payback import MoveCount
from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError, some
from slotopt.problems.common.names import near_hint
from slotopt.problems.objectives.picking import Placement, picking_work, tour_metres, with_slots_today
from slotopt.problems.problem import Problem
from slotopt.problems.rules.verify import breaches


def evaluate(problem: Problem, plan: Plan) -> dict[str, Any]:
    """A plan's cost, its parts, the rules that it breaks and, with orders, its tours."""
    plan = problem.units.in_slot_order(plan)
    figures: dict[str, Any] = {
        "objective": problem.objective_name,
        "cost": problem.cost(plan),
        "parts": problem.objective.parts(plan),
        "breaches": problem.breaches(plan),
    }
    if problem.orders is not None:
        metres = tour_metres(problem, plan)
        figures |= {"routing": problem.router.name, "tours": len(metres)}
        figures["mean_tour"] = float(metres.mean())
    if problem.today is not None:
        figures |= _beside_today(problem, plan, figures.get("mean_tour"))
    if problem.best_known is not None:
        figures["best_known"] = problem.best_known
        figures["gap_percent"] = gap_percent(figures["cost"], problem.best_known)
    return figures


def _beside_today(problem: Problem, plan: Plan, whole_mean_tour: float | None) -> dict[str, Any]:
    moves, today = MoveCount.of(problem, plan), Placement.today(problem)
    figures: dict[str, Any] = {
        "moves": moves.between_slots,
        "moves_from_reserve": moves.from_reserve,
        "moves_to_reserve": moves.to_reserve,
        "skus_without_slot": int((~today.has_slot(len(problem.items))).sum()),
        "today_breaches": len(breaches(problem, today.contents)),
    }
    if problem.orders is None:
        return figures | {"today_cost": problem.cost(problem.start())}
    placed = with_slots_today(problem, problem.orders)
    lists = placed.tours(problem.settings.cart_size)

    def mean_tour(layout: Plan | Placement) -> float:
        return float(picking_work(problem, layout, lists).walking.sum() / max(len(lists), 1))

    figures["today_mean_tour"] = mean_tour(today)
    figures["same_lines_mean_tour"] = whole_mean_tour if placed is problem.orders else mean_tour(plan)
    return figures


def gap_percent(cost: float, best: float) -> float | None:
    """None where the best cost is 0 and this one is not, as no share can say that."""
    if math.isclose(cost, best, rel_tol=1e-12):
        return 0.0
    return 100 * (cost - best) / abs(best) if best else None


def lower_bound(problem: Problem) -> float:
    """The Gilmore-Lawler bound of a quadratic problem: no plan costs less."""
    from slotopt.operators.exact.bounds import gilmore_lawler

    return gilmore_lawler(problem.objective, problem.start())


def pick_list(problem: Problem, plan: Plan, order: str | None = None) -> dict[str, Any]:
    """The tour that holds an order, the latest by default, in walking order."""
    orders, lists = problem.history("A pick list"), problem.pick_lists
    found = np.flatnonzero(orders.names == (orders.names[-1] if order is None else order))
    if not len(found):
        hint = near_hint(order or "", orders.names)
        raise InputError(
            f"There is no order {order!r}{hint}. Orders look like {some(orders.names[-3:].tolist())}."
        )
    tour_of = orders.tour_of_order(problem.settings.cart_size)
    tour = tour_of[found[0]]
    lines = np.arange(lists.start[tour], lists.start[tour + 1])
    slots = Placement.of(problem, plan).line_slots(len(problem.items), lists)[lines]
    walk = problem.router.walk(slots)
    picks = [
        {"slot": problem.floor.names[slots[k]], "sku": problem.items.skus[lists.item[lines[k]]]}
        | {"quantity": float(lists.quantity[lines[k]]), "metres": float(metres)}
        for k, metres in zip(walk.order, walk.reached, strict=True)
    ]
    names = orders.names[tour_of == tour].tolist()
    return {"orders": names, "routing": problem.router.name, "metres": walk.metres, "picks": picks}
