"""The one way to run a strategy on a problem."""

import math
import os
import threading
import time
from collections.abc import Callable

import numpy as np

from slotopt.framework.aim import Aim
from slotopt.framework.allowance import Allowance
from slotopt.framework.budget import Budget
from slotopt.framework.incumbent import Incumbent
from slotopt.framework.monitor import Monitor
from slotopt.framework.registry import make_strategy, name_of
from slotopt.framework.result import Progress, Result
from slotopt.framework.search import Search
from slotopt.framework.strategy import Strategy, aim_of
from slotopt.framework.tidying.tidy import tidy_moves
from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.jit.clock import off_the_clock
from slotopt.problems.moves.untangled import untangled
from slotopt.problems.problem import Problem

REPEATABLE_THREADS = 2
_MOST_THREADS = 256


class BrokenRuleError(InputError):
    """A strategy returned a plan that the floor may not carry out."""


def refuse_broken(problem: Problem, plan: Plan, name: str) -> None:
    """Raise BrokenRuleError if ``plan``, made by the strategy ``name``, breaks a rule of ``problem``."""
    broken = problem.breaches(plan)
    if not broken:
        return
    fix = "It should change plans through search.swaps or search.nearest_valid."
    if problem.settings.constraint:
        fix += " If it does, a constraint allows swaps that it should not: run ConstraintContract on it."
    raise BrokenRuleError(f"The {name} strategy returned a plan that breaks a rule ({broken[0]}). {fix}")


def cores() -> int:
    """Return how many processor cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def check_threads_and_seed(threads: int, seed: int) -> None:
    """Raise InputError unless a search can take these."""
    if not 1 <= threads <= _MOST_THREADS or seed < 0:
        raise InputError(f"--threads must be 1 to {_MOST_THREADS}, and --seed 0 or more.")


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
    """Run a strategy on a problem, check its best plan against the rules, and recompute the cost.

    For example, ``solve(problem, "tabu", Budget(seconds=5)).plan``. Every search, built in or not, gets
    the same objective and the same first plan, and has its idle moves taken back.

    Args:
        problem: The problem, as ``load_problem`` returns it.
        strategy: A ``Strategy``, a name from ``strategy_names()``, or ``file.py:Name``.
        budget: When to stop. By default, after a time that suits the problem's size.
        seed: The seed of the random numbers, 0 or more.
        threads: How many threads to use, by default one for each core. Under an iteration budget the
            default is two, or one with a target, so that a seed gives the same plan on any machine.
            With a term or a constraint in plain Python, it is one.
        on_progress: Called with a ``Progress`` about ten times a second, from any of the threads, and
            once more at the end.
        stop: An event that another thread can set, to end the search with its best plan so far.

    Returns:
        The best plan, with its cost and the record of the search.

    Raises:
        InputError: If the strategy is unknown or cannot take the problem, if no plan meets the rules,
            or if the strategy returns a plan that breaks one.
    """
    called = time.perf_counter()
    budget = (budget or Budget()).bounded(problem.size)
    if threads is None:
        threads = _default_threads(problem, budget)
    check_threads_and_seed(threads, seed)
    name = strategy if isinstance(strategy, str) else name_of(strategy)
    method = make_strategy(strategy) if isinstance(strategy, str) else strategy
    method.check(problem)
    if "similarities" in method.needs:
        problem.similarity  # noqa: B018 - reading the history is set-up, not search
    searched, of_previous = _to_search(problem, aim_of(method))
    if method.is_search:
        searched = untangled(searched)
    start = searched.start()
    monitor = Monitor(searched, budget, stop or threading.Event(), on_progress)
    with off_the_clock():
        start_cost = monitor.priced(start)
    monitor.improved(start, start_cost)
    allowance = _whole_allowance(monitor)
    incumbent = Incumbent(monitor, allowance, start, start_cost)
    rng = np.random.default_rng(seed)
    search = Search(monitor, allowance, incumbent, searched, searched.objective, rng, threads)
    try:
        _run(method, name, search, monitor, incumbent)
    except KeyboardInterrupt:
        if not monitor.stop.is_set():
            raise
    end = monitor.moment
    stopped_by = monitor.stopped_by()
    details = monitor.notes.details | of_previous
    if stopped_by == "interrupt" and not monitor.searched:
        details["not_begun"] = True

    plan = problem.units.in_slot_order(search.best)
    refuse_broken(problem, plan, name)
    cost = problem.cost(plan)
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
        search_seconds=end.seconds,
        setup_seconds=max(time.perf_counter() - called - end.seconds, 0.0),
        stopped_by=stopped_by,
        trace=monitor.trace.ending_at(cost, end),
        details=details,
    )


def _run(method: Strategy, name: str, search: Search, monitor: Monitor, incumbent: Incumbent) -> None:
    """Run a strategy. Every search gets the same aim and start before it, and the same tidying after it."""
    aim = aim_of(method)
    if method.is_search and aim.applies_to(search.problem):
        with off_the_clock():  # weighing the orders is set-up, which no budget can shorten
            aim.steer(search)
    method.run(search)
    with off_the_clock():  # checking is no part of the search
        true_cost = search.objective.cost(search.best)
    if not math.isclose(incumbent.cost, true_cost, rel_tol=1e-6, abs_tol=1e-9):
        search.note(claimed_cost=incumbent.cost)
    is_a_fixed_rule = not method.is_search or (incumbent.is_delivered and not search.iterations)
    if method.tidies_its_own_moves or is_a_fixed_rule:
        return
    if not (monitor.searched or search.running or search.cancelled):
        search.note(short_budget=True)
    if search.problem.today is not None:
        refuse_broken(search.problem, search.best, name)  # tidying takes the rules for granted
        tidy_moves(search)
    if search.objective is not search.problem.objective:
        search.note(measure=search.objective.name, measured=incumbent.cost)


def _to_search(problem: Problem, aim: Aim) -> tuple[Problem, dict[str, dict[str, int]]]:
    """The problem with any open moves of ``--previous`` made, and what the result should say of them."""
    if problem.previous is None:
        return problem, {}
    from slotopt.framework.open_moves import with_open_moves_kept

    kept = with_open_moves_kept(problem, problem.previous, aim)
    return kept.problem, {"previous": {"open": kept.open, "kept": kept.kept}}


def _default_threads(problem: Problem, budget: Budget) -> int:
    if problem.parts_in_python:
        return 1  # threads would only wait for each other to let go of the interpreter
    if budget.iterations is None:
        return cores()
    if budget.target is not None:
        return 1  # threads race to a target, so only one can reach it repeatably
    return REPEATABLE_THREADS


def _whole_allowance(monitor: Monitor) -> Allowance:
    budget = monitor.budget
    seconds = math.inf if budget.seconds is None else budget.seconds
    iterations = math.inf if budget.iterations is None else budget.iterations
    return Allowance(monitor, monitor.started + seconds, iterations)
