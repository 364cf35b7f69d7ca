"""The main job: plan, judge the plan on later orders, and refit it on all of them."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from slotopt.experiments.judging import Judgement, holdout_split, judge
from slotopt.experiments.reslotting.moves import MoveGroup, move_groups
from slotopt.experiments.reslotting.payback import payback
from slotopt.framework.budget import Budget
from slotopt.framework.result import Progress, Result
from slotopt.framework.solve import solve
from slotopt.framework.strategy import Strategy
from slotopt.problems.arrays import Plan
from slotopt.problems.errors import InputError, some
from slotopt.problems.names import near_hint
from slotopt.problems.problem import Problem
from slotopt.problems.rules.verify import faces_moved
from slotopt.problems.walking import slots_of_lines, todays_metres, tour_metres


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
        figures["moves"] = faces_moved(problem.today, problem.units.contents(plan))
        if problem.orders is None:
            figures["today_cost"] = problem.cost(problem.start())
        else:
            figures["today_mean_tour"] = float(todays_metres(problem, problem.pick_lists).mean())
    if problem.best_known is not None:
        figures["best_known"] = problem.best_known
        figures["gap_percent"] = gap_percent(figures["cost"], problem.best_known)
    return figures


def gap_percent(cost: float, best: float) -> float | None:
    """None where the best cost is 0 and this one is not, as no share can say that."""
    if math.isclose(cost, best, rel_tol=1e-12):
        return 0.0
    return 100 * (cost - best) / abs(best) if best else None


def lower_bound(problem: Problem) -> float:
    """The Gilmore-Lawler bound of a quadratic problem: no plan costs less."""
    from slotopt.operators.bounds import gilmore_lawler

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
    slots = slots_of_lines(problem, problem.units.contents(plan), lists)[lines]
    walk = problem.router.walk(slots)
    picks = [
        {"slot": problem.floor.names[slots[k]], "sku": problem.items.skus[lists.item[lines[k]]]}
        | {"quantity": float(lists.quantity[lines[k]]), "metres": float(metres)}
        for k, metres in zip(walk.order, walk.reached, strict=True)
    ]
    names = orders.names[tour_of == tour].tolist()
    return {"orders": names, "routing": problem.router.name, "metres": walk.metres, "picks": picks}


@dataclass(frozen=True, eq=False)
class Outcome:
    problem: Problem
    result: Result  # of the plan that is delivered
    judgement: Judgement | None
    planned_from: int | None  # the number of orders behind the delivered plan

    @cached_property
    def moves(self) -> list[MoveGroup]:
        return [] if self.problem.today is None else move_groups(self.problem, self.result.plan)

    @cached_property
    def _figures(self) -> dict[str, Any]:
        return evaluate(self.problem, self.result.plan)

    def as_dict(self) -> dict[str, Any]:
        """What ``result.json`` holds."""
        problem, judgement = self.problem, self.judgement
        values = {"problem": problem.name, "items": len(problem.items), "slots": problem.size}
        values |= self.result.as_dict() | self._figures
        if judgement is not None:
            values |= {"orders": len(problem.history()), "planned_from": self.planned_from}
            values["judgement"] = asdict(judgement)
            if problem.today is not None:
                saved = judgement.mean_tour["today"] - judgement.mean_tour["plan"]
                values["payback"] = asdict(payback(problem, saved, self._figures["moves"]))
        if problem.reserve:
            values["reserve"] = list(problem.reserve)
        return values | {"intake": problem.intake.as_dict()}


def run(
    problem: Problem,
    strategy: Strategy | str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    *,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Outcome:
    """``solve``, judged on the problem's holdout. The two searches share the time equally.

    Each gets the whole of an iteration budget, so the delivered plan is the one ``solve`` gives.
    """
    began, budget = time.perf_counter(), (budget or Budget()).bounded(problem.size)

    def search(on: Problem, within: Budget, offset: float, share: float, label: str) -> Result:
        def report(progress: Progress) -> None:
            if on_progress:
                fraction = offset + share * progress.fraction
                on_progress(replace(progress, fraction=fraction, stage=label + progress.stage))

        return solve(on, strategy, within, seed, threads=threads, on_progress=report, stop=stop)

    split = holdout_split(problem)
    if split is None:
        result = search(problem, budget, 0, 1, "")
        if problem.orders is None:
            return Outcome(problem, result, None, None)
        return Outcome(problem, result, judge(problem, result.plan), len(problem.orders))

    planning, later = split
    trial = search(planning, budget.share_of_time(0.5), 0, 0.5, "earlier orders: ")
    judgement = judge(planning, trial.plan, later)
    del planning, split  # its model can be large
    if trial.stopped_by == "interrupt":
        result = replace(trial, cost=problem.cost(trial.plan))
        return Outcome(problem, result, judgement, judgement.planning_orders)
    if budget.seconds is not None:
        budget = replace(budget, seconds=max(budget.seconds - trial.search_seconds, 0))
    result = search(problem, budget, 0.5, 0.5, "all orders: ")
    planned_from = len(problem.history())
    if result.stopped_by == "interrupt" and result.search_seconds < trial.search_seconds * 0.8:
        # A refit that was cut short is worse than the finished plan from the earlier orders.
        result = replace(result, plan=trial.plan, cost=problem.cost(trial.plan), trace=trial.trace)
        planned_from = judgement.planning_orders
    seconds = trial.search_seconds + result.search_seconds
    result = replace(
        result,
        search_seconds=seconds,
        setup_seconds=time.perf_counter() - began - seconds,
        iterations=result.iterations + (trial.iterations if budget.iterations is None else 0),
    )
    return Outcome(problem, result, judgement, planned_from)
