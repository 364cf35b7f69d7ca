"""The one way to run a strategy on a problem."""

import math
import os
import threading
import time
from collections.abc import Callable

import numpy as np

from slotopt.framework.budget import Budget
from slotopt.framework.monitor import Monitor
from slotopt.framework.registry import make_strategy, name_of
from slotopt.framework.result import Progress, Result
from slotopt.framework.search import Search
from slotopt.framework.strategy import Strategy
from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.problem import Problem

_REPEATABLE_THREADS = 2
_MOST_THREADS = 256


class BrokenRuleError(InputError):
    """A strategy returned a plan that the floor may not carry out."""


def refuse_broken(problem: Problem, plan: Plan, name: str) -> None:
    if broken := problem.breaches(plan):
        raise BrokenRuleError(
            f"The {name} strategy returned a plan that breaks a rule ({broken[0]}). "
            "It should change plans through search.swaps or search.nearest_valid."
        )


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def solve(
    problem: Problem,
    strategy: Strategy | str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    *,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Search, check the best plan against the rules, and recompute its cost.

    ``threads`` defaults to all cores. Under an iteration budget it defaults to two, so that a seed
    gives the same plan on any machine. Setting ``stop`` ends the search with its best plan.
    """
    called = time.perf_counter()
    budget = (budget or Budget()).bounded(problem.size)
    if threads is None:
        # Threads race to a target, so only one can reach it repeatably.
        repeatable = _REPEATABLE_THREADS if budget.target is None else 1
        threads = cores() if budget.iterations is None else repeatable
    if not 1 <= threads <= _MOST_THREADS or seed < 0:
        raise InputError(f"--threads must be 1 to {_MOST_THREADS}, and --seed 0 or more.")
    name = strategy if isinstance(strategy, str) else name_of(strategy)
    method = make_strategy(strategy) if isinstance(strategy, str) else strategy
    method.check(problem)
    if "similarities" in method.needs:
        problem.similarity  # noqa: B018 - reading the history is set-up, not search
    start = problem.start()
    start_cost = problem.cost(start)

    monitor = Monitor(problem, budget, stop or threading.Event(), on_progress)
    monitor.improved(start, start_cost)
    limits = (
        monitor.started + (math.inf if budget.seconds is None else budget.seconds),
        math.inf if budget.iterations is None else budget.iterations,
    )
    rng = np.random.default_rng(seed)
    search = Search(monitor, problem, problem.objective, rng, threads, limits, (start, start_cost))
    try:
        method.run(search)
    except KeyboardInterrupt:
        if not monitor.stop.is_set():
            raise
    seconds, stopped_by = monitor.seconds, monitor.stopped_by()
    if stopped_by == "interrupt" and not monitor.searched:
        monitor.details["not_begun"] = True

    plan = problem.units.in_slot_order(search.best)
    refuse_broken(problem, plan, name)
    cost = problem.cost(plan)
    if search.objective is problem.objective and not math.isclose(
        search.best_cost, cost, rel_tol=1e-6, abs_tol=1e-9
    ):
        monitor.details["claimed_cost"] = search.best_cost
    trace = [p._replace(seconds=min(p.seconds, seconds)) for p in monitor.trace(cost)]
    monitor.report(cost, finished=True)
    return Result(
        plan=plan,
        cost=cost,
        objective=problem.objective_name,
        strategy=name,
        params=method.model_dump(mode="json"),
        seed=seed,
        threads=threads,
        iterations=monitor.iterations,
        search_seconds=seconds,
        setup_seconds=max(time.perf_counter() - called - seconds, 0.0),
        stopped_by=stopped_by,
        trace=trace,
        details=monitor.details,
    )
