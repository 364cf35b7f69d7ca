"""The main job: plan, judge the plan on later orders, and refit it on all of them."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from slotopt.experiments.planning.evaluating import evaluate
from slotopt.experiments.planning.frames import frame_of
from slotopt.experiments.planning.judged_tours import JudgedTours
from slotopt.experiments.planning.judging import (
    HeldOutScores,
    Judgement,
    abc_wins,
    advise,
    held_out_scores,
    judge,
)
from slotopt.experiments.planning.measure import Measure
from slotopt.experiments.planning.money import in_money
from slotopt.experiments.planning.moves import MoveGroup, move_columns, move_groups, move_rows
from slotopt.experiments.planning.payback import MoveCount, payback
from slotopt.experiments.planning.records import (
    Evaluation,
    LastOrder,
    OriginRecord,
    ResultRecord,
    read_log_record,
)
from slotopt.experiments.planning.stamps import layout_hash, stamp
from slotopt.framework.budget import Budget
from slotopt.framework.registry import make_strategy
from slotopt.framework.result import Improvement, Progress, Result
from slotopt.framework.solve import solve
from slotopt.framework.strategies.simple_rules import ABC, SEARCH, TODAY, Fallback
from slotopt.framework.strategy import Strategy, aim_of
from slotopt.operators.repair import repair
from slotopt.problems.common.arrays import Plan
from slotopt.problems.model.read_log import Origin
from slotopt.problems.preparation.splitting import carried_over, holdout_split
from slotopt.problems.problem import Problem

_FULL_REFIT = 0.8  # an interrupted refit counts if it ran for this share of the first search's time


@dataclass(frozen=True, eq=False)
class Outcome:
    """What ``run`` returns: the delivered plan, what it saves, and the moves that lead to it.

    ``result`` is the search's ``Result``. ``judgement`` compares the plan with today's layout, ABC and a
    random layout, and is None for a problem without orders.
    """

    problem: Problem
    result: Result  # of the plan that is delivered
    judgement: Judgement | None
    planned_from: int | None  # the number of orders behind the delivered plan
    measure: Measure  # what the search lowered
    held_out: HeldOutScores | None = None  # of the plan that was made without the holdout
    knows_beyond: LastOrder | None = None  # if the plan was made with later orders than the problem has

    @cached_property
    def moves(self) -> list[MoveGroup]:
        """The groups of moves from today's layout to the plan, in order. Empty without such a layout."""
        if self.problem.today is None:
            return []
        return move_groups(self.problem, self.result.plan, self.measure)

    @cached_property
    def _move_count(self) -> MoveCount:
        return MoveCount.as_listed(self.problem, self.result.plan)

    @cached_property
    def _figures(self) -> Evaluation:
        return evaluate(self.problem, self.result.plan)

    @property
    def cost_as_picked(self) -> float:
        """The plan's cost. Unlike ``result.cost``, it is on the tours that a batching forms for the plan."""
        return self._figures["cost"] if self.problem.forms_tours_for_layouts else self.result.cost

    def assignment_frame(self) -> pl.DataFrame:
        """Return the plan as a frame with the columns ``slot`` and ``sku``, a row for each filled slot."""
        return self.problem.assignment_frame(self.result.plan)

    def moves_frame(self) -> pl.DataFrame:
        """Return the move list as a frame with the columns of ``moves.csv``, a row for each step.

        Without today's layout it has those columns and no rows.
        """
        return frame_of(move_columns(self.problem), move_rows(self.moves))

    def trace_frame(self) -> pl.DataFrame:
        """Return a frame of ``seconds``, ``iterations`` and ``cost``, a row for each better plan found."""
        return self.result.trace_frame()

    def as_dict(self) -> ResultRecord:
        """Return what ``result.json`` holds. ``ResultRecord`` lists the keys."""
        problem = self.problem
        result = self.result
        figures = self._figures
        record: ResultRecord = {
            "problem": problem.name,
            "items": len(problem.items),
            "slots": problem.size,
            "objective": figures["objective"],
            "cost": figures["cost"],
            "parts": figures["parts"],
            "breaches": figures["breaches"],
            "strategy": result.strategy,
            "params": result.params,
            "seed": result.seed,
            "threads": result.threads,
            "iterations": result.iterations,
            "search_seconds": result.search_seconds,
            "setup_seconds": result.setup_seconds,
            "stopped_by": result.stopped_by,
            "trace": [list(point) for point in result.trace],
            "details": result.details,
            "today_origin": _origin_record(problem.today_origin),
            "plan_sha256": layout_hash(problem, problem.units.contents(result.plan)),
            "measure": self.measure.record(result.plan),
            "inputs": stamp(problem),
            "intake": read_log_record(problem.read_log),
        }
        # Both names are of the same dict. mypy updates a record only with one of equal type.
        evaluation_part: Evaluation = record
        evaluation_part.update(figures)
        last_order_part: LastOrder = record
        last_order_part.update(self.knows_beyond or last_order(problem))
        if problem.reserve:
            record["reserve"] = list(problem.reserve)
        if problem.discontinued:
            record["discontinued"] = list(problem.discontinued)
        if (forecast := problem.forecast) is not None:
            record["forecast"] = {
                "skus": int((forecast.picks[forecast.is_listed] > 0).sum()),
                "picks": float(forecast.picks[forecast.is_listed].sum()),
                "usual_picks": float(forecast.usual_picks[forecast.is_listed].sum()),
                "percent_of_picks": 100 * forecast.listed_share,
                "horizon_days": problem.settings.horizon_days,
            }
        if problem.today is not None:
            record["moves_temporary"] = self._move_count.temporary
        judgement = self.judgement
        if judgement is None:
            return record
        record["orders"] = len(problem.history())
        record["planned_from"] = self.planned_from
        record["judgement"] = judgement.as_dict()
        record["advice"] = advise(problem, judgement, result)
        moves = 0 if problem.today is None else self._move_count.total
        record["money"] = in_money(problem, judgement, moves)
        if problem.today is not None:
            record["payback"] = payback(problem, judgement.hours_saved_a_tour, moves).as_dict()
        return record


def _origin_record(origin: Origin | None) -> OriginRecord | None:
    if origin is None:
        return None
    return {"how": origin.how, "last_order": origin.last_order, "last_time": origin.last_time}


def last_order(problem: Problem) -> LastOrder:
    """Return the latest order that a plan for this problem can know of, if only through today's layout."""
    orders = problem.orders
    origin = problem.today_origin
    if orders is None:
        return {}
    latest = None if orders.time is None else str(orders.time[-1])
    if origin and origin.last_time and latest and origin.last_time > latest:
        return {"last_order": origin.last_order, "last_time": origin.last_time}
    return {"last_order": orders.names[-1], "last_time": latest}


def fit_to_deliver(plan: Plan, planning: Problem, problem: Problem) -> Plan:
    """Turn a plan of ``planning``, made from earlier orders, into a valid plan of the whole ``problem``.

    All the orders may call for other faces and SKUs than the earlier ones did.
    """
    carried = carried_over(plan, planning, problem)
    if problem.breaches(carried):  # a rule may also depend on demand
        return repair(problem.rules, problem.start(), carried)
    return carried


def _reconciled(
    problem: Problem, result: Result, judged_kind: str, judgement: Judgement
) -> tuple[Result, Judgement]:
    """Each of auto's two searches may fall back on a rule. The figures must be of what is delivered."""
    kind = result.details["delivered"]
    no_search = Budget(iterations=0)
    if kind == SEARCH and judged_kind != SEARCH:
        return result, replace(judgement, stand_in=judged_kind)
    if kind not in (ABC, TODAY) and abc_wins(problem, judgement):
        kind = ABC
        by_rule = solve(problem, Fallback(name=ABC), no_search)
        details = result.details | {"delivered": ABC, "method": f"{ABC}, which did better on the holdout"}
        last = Improvement(result.search_seconds, result.iterations, by_rule.cost)
        trace = [*(point for point in result.trace if point.cost > by_rule.cost), last]
        result = replace(result, plan=by_rule.plan, cost=by_rule.cost, details=details, trace=trace)
    if kind == judged_kind:
        return result, judgement
    judged = JudgedTours.of(problem, holdout_split(problem), result.threads)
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
    """Search for a plan, and judge what it saves on orders that the search did not see.

    With a holdout there are two searches. The first plans from the earlier orders, and its plan is
    judged on the later ones. The second plans from all orders, and its plan is delivered. They share a
    time budget equally. Each gets the whole of an iteration budget, so the delivered plan is the one
    that ``solve`` gives. Only where ABC clearly beats ``auto`` on the holdout is ABC delivered instead.

    Args:
        problem: The problem, from ``load_problem``.
        strategy: A ``Strategy``, or the name of one.
        budget: When to stop. The default is a time that suits the problem's size.
        seed: The seed of the random numbers.
        threads: How many threads a search may use, as in ``solve``.
        on_progress: Called now and then with a ``Progress`` that spans both searches.
        stop: Set this event to end the run early and keep the best plan so far.

    Returns:
        An ``Outcome`` with the ``result``, its ``judgement`` and the ``moves`` from today's layout.
    """
    began = time.perf_counter()
    budget = (budget or Budget()).bounded(problem.size)
    measure = Measure(problem, aim_of(make_strategy(strategy) if isinstance(strategy, str) else strategy))

    def search(on: Problem, within: Budget, offset: float, share: float, label: str) -> Result:
        def report(progress: Progress) -> None:
            if on_progress:
                fraction = offset + share * progress.fraction
                on_progress(replace(progress, fraction=fraction, stage=label + progress.stage))

        return solve(on, strategy, within, seed, threads=threads, on_progress=report, stop=stop)

    split = holdout_split(problem)
    if split is None:
        result = search(problem, budget, offset=0, share=1, label="")
        if problem.orders is None:
            return Outcome(problem, result, judgement=None, planned_from=None, measure=measure)
        judgement = judge(JudgedTours.of(problem, None, threads), result.plan)
        return Outcome(problem, result, judgement, len(problem.orders), measure)

    trial = search(split.planning, budget.share_of_time(0.5), offset=0, share=0.5, label="earlier orders: ")
    judged = JudgedTours.of(problem, split, threads)
    judgement = judge(judged, trial.plan)
    scores = held_out_scores(judged, trial.plan)
    trial = replace(trial, plan=fit_to_deliver(trial.plan, split.planning, problem))
    del split, judged  # their model can be large
    if trial.stopped_by == "interrupt":
        result = replace(trial, cost=problem.cost(trial.plan))
        return Outcome(problem, result, judgement, judgement.planning_orders, measure, scores)
    if budget.seconds is not None:
        budget = replace(budget, seconds=max(budget.seconds - trial.search_seconds, 0))
    result = search(problem, budget, offset=0.5, share=0.5, label="all orders: ")
    planned_from = len(problem.history())
    cut_short = result.details.get("not_begun") or result.search_seconds < trial.search_seconds * _FULL_REFIT
    if result.stopped_by == "interrupt" and cut_short:
        # A refit that was cut short is worse than the finished plan from the earlier orders.
        cost = problem.cost(trial.plan)
        result = replace(result, plan=trial.plan, cost=cost, trace=trial.trace, details=trial.details)
        planned_from = judgement.planning_orders
    elif result.strategy == "auto" and problem.walks_tours and result.stopped_by != "interrupt":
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
    return Outcome(problem, result, judgement, planned_from, measure, scores)
