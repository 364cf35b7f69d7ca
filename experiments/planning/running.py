"""The main job: plan, judge the plan on later orders, and refit it on all of them."""

import threading
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from slotopt.experiments.planning.evaluating import evaluate
from slotopt.experiments.planning.judging import (
    JudgedTours,
    Judgement,
    abc_wins,
    advise,
    held_out_scores,
    judge,
)
from slotopt.experiments.planning.moves import MoveGroup, move_groups
from slotopt.experiments.planning.payback import MoveCount, payback
from slotopt.experiments.planning.stamps import layout_hash, stamp
from slotopt.framework.budget import Budget
from slotopt.framework.result import Improvement, Progress, Result
from slotopt.framework.solve import solve
from slotopt.framework.strategies.simple_rules import ABC, SEARCH, TODAY, Fallback
from slotopt.framework.strategy import Strategy
from slotopt.operators.repair import repair
from slotopt.problems.common.arrays import Plan
from slotopt.problems.preparation.splitting import carried_over, holdout_split
from slotopt.problems.problem import Problem


@dataclass(frozen=True, eq=False)
class Outcome:
    problem: Problem
    result: Result  # of the plan that is delivered
    judgement: Judgement | None
    planned_from: int | None  # the number of orders behind the delivered plan
    held_out: tuple[float, float] | None = None  # the judged plan's mean tour and cost on the holdout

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
            values["advice"] = advise(problem, judgement, self.result.stopped_by == "interrupt")
            if problem.today is not None:
                moves = MoveCount.of(problem, self.result.plan).total
                values["payback"] = asdict(payback(problem, judgement.metres_saved_a_tour(), moves))
        if problem.reserve:
            values["reserve"] = list(problem.reserve)
        values |= last_order(problem)
        values["today_origin"] = problem.today_origin and asdict(problem.today_origin)
        values["plan_sha256"] = layout_hash(problem, problem.units.contents(self.result.plan))
        return values | {"inputs": stamp(problem), "intake": problem.read_log.as_dict()}


def last_order(problem: Problem) -> dict[str, str | None]:
    """The latest order that a plan for this problem can know of, if only through today's layout."""
    orders, origin = problem.orders, problem.today_origin
    if orders is None:
        return {}
    latest = None if orders.time is None else str(orders.time[-1])
    if origin and origin.last_time and latest and origin.last_time > latest:
        return {"last_order": origin.last_order, "last_time": origin.last_time}
    return {"last_order": orders.names[-1], "last_time": latest}


def fit_to_deliver(plan: Plan, planning: Problem, problem: Problem) -> Plan:
    """A plan made from earlier orders, for the faces and SKUs that all orders call for."""
    carried = carried_over(plan, planning, problem)
    if carried is not plan and problem.breaches(carried):
        return repair(problem.rules, problem.start(), carried)
    return carried


def _reconciled(
    problem: Problem, result: Result, judged_kind: str, judgement: Judgement
) -> tuple[Result, Judgement]:
    """Each of auto's two searches may fall back on a rule. The figures must be of what is delivered."""
    kind, no_search = result.details["delivered"], Budget(iterations=0)
    if kind == SEARCH and judged_kind != SEARCH:
        return result, replace(judgement, stand_in=judged_kind)
    if kind not in (ABC, TODAY) and abc_wins(problem, judgement):
        kind, by_rule = ABC, solve(problem, Fallback(name=ABC), no_search)
        details = result.details | {"delivered": ABC, "method": f"{ABC}, which did better on the holdout"}
        last = Improvement(result.search_seconds, result.iterations, by_rule.cost)
        trace = [*(point for point in result.trace if point.cost > by_rule.cost), last]
        result = replace(result, plan=by_rule.plan, cost=by_rule.cost, details=details, trace=trace)
    if kind == judged_kind:
        return result, judgement
    judged = JudgedTours.of(problem, holdout_split(problem))
    plan = solve(judged.planning, Fallback(name=kind), no_search).plan
    return result, replace(judge(judged, plan), chosen_late=kind != TODAY)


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

    Each gets the whole of an iteration budget, so the delivered plan is the one ``solve`` gives. Only
    where ABC clearly beats ``auto`` on the holdout is ABC delivered instead.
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
        return Outcome(
            problem, result, judge(JudgedTours.of(problem, None), result.plan), len(problem.orders)
        )

    trial = search(split.planning, budget.share_of_time(0.5), 0, 0.5, "earlier orders: ")
    judged = JudgedTours.of(problem, split)
    judgement, scores = judge(judged, trial.plan), held_out_scores(judged, trial.plan)
    trial = replace(trial, plan=fit_to_deliver(trial.plan, split.planning, problem))
    del split, judged  # their model can be large
    if trial.stopped_by == "interrupt":
        result = replace(trial, cost=problem.cost(trial.plan))
        return Outcome(problem, result, judgement, judgement.planning_orders, scores)
    if budget.seconds is not None:
        budget = replace(budget, seconds=max(budget.seconds - trial.search_seconds, 0))
    result = search(problem, budget, 0.5, 0.5, "all orders: ")
    planned_from = len(problem.history())
    cut_short = result.details.get("not_begun") or result.search_seconds < trial.search_seconds * 0.8
    if result.stopped_by == "interrupt" and cut_short:
        # A refit that was cut short is worse than the finished plan from the earlier orders.
        cost = problem.cost(trial.plan)
        result = replace(result, plan=trial.plan, cost=cost, trace=trial.trace, details=trial.details)
        planned_from = judgement.planning_orders
    elif result.strategy == "auto" and problem.objective_name == "route" and result.stopped_by != "interrupt":
        result, judgement = _reconciled(problem, result, trial.details["delivered"], judgement)
    if trial.details.get("short_budget"):
        result.details["short_budget"] = True
    seconds = trial.search_seconds + result.search_seconds
    result = replace(
        result,
        search_seconds=seconds,
        setup_seconds=time.perf_counter() - began - seconds,
        iterations=result.iterations + (trial.iterations if budget.iterations is None else 0),
    )
    return Outcome(problem, result, judgement, planned_from, scores)
