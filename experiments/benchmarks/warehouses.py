"""Walking, moves, rules and growth, on order histories."""

import json
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from slotopt.experiments.benchmarks.probe import peak_megabytes
from slotopt.experiments.benchmarks.qap import Row, rate
from slotopt.experiments.planning.judged_tours import JudgedTours
from slotopt.experiments.planning.judging import Judgement, judge
from slotopt.framework.budget import Budget
from slotopt.framework.solve import solve
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.children import output_of
from slotopt.problems.io.generate import case_like_the_papers, write_example
from slotopt.problems.io.loading import load_problem
from slotopt.problems.model.orders import Orders
from slotopt.problems.preparation.ranked import ranked_plan
from slotopt.problems.preparation.splitting import Split
from slotopt.problems.problem import Problem


def in_own_process(measure: Callable[..., None], *arguments: str | Path) -> Any:
    """Call a module's function in a new process, for its peak memory. Returns the JSON that it prints."""
    code = f"import sys, {measure.__module__} as m; m.{measure.__name__}(*sys.argv[1:])"
    return json.loads(output_of([sys.executable, "-P", "-c", code, *arguments]))


def history_files(folder: Path) -> dict[str, Path]:
    """A folder's orders.* and layout.toml, as settings."""
    orders = next(iter(sorted(folder.glob("orders.*"))), folder / "orders.csv")
    return {"orders": orders, "layout": folder / "layout.toml"}


def load_history(folder: Path, **settings: Any) -> Problem:
    """Load the problem of a folder with orders.* and layout.toml."""
    return load_problem(**(history_files(folder) | settings))


def planning_and_later(folder: Path, **settings: Any) -> tuple[Problem, Orders]:
    """Return the problem of the first 80% of a folder's orders, and the other orders."""
    problem = load_history(folder, **settings)
    earlier, later = problem.history().split(0.2)
    return problem.with_orders(earlier), later


def _judged(planning: Problem, later: Orders, seconds: float, seed: int) -> Judgement:
    plan = solve(planning, "auto", Budget(seconds), seed, threads=2).plan
    return judge(JudgedTours.of(planning, Split(planning, later, later)), plan)


def walking(folder: Path, routing: str, seconds: float, seed: int) -> Iterator[Row]:
    """Plan on the first 80% of the orders with default parameters, and walk the last 20%."""
    planning, later = planning_and_later(folder, routing=routing)
    judgement = _judged(planning, later, seconds, seed)
    saving = judgement.savings["abc"]
    figures = {"saving_percent": saving.percent, "low": saving.low, "high": saving.high}
    yield {"routing": routing, **judgement.mean_tour, **figures, "peak_mb": peak_megabytes()}


def with_zones_and_pins(problem: Problem, contents: Array, zoned: Array) -> Problem:
    """The ``zoned`` slots become a zone for the items that they hold, and 1% of all items are pinned."""
    items = problem.items.take(np.arange(len(problem.items)))
    rng = np.random.default_rng(0)
    slots = replace(problem.floor.slots, zone=np.where(zoned, "zone", "").astype(object))
    items.zone[contents[zoned & (contents >= 0)]] = "zone"
    for slot in rng.choice(np.flatnonzero(contents >= 0), max(1, len(items) // 100), replace=False):
        items.pins[contents[slot]] = (int(slot),)
    problem = replace(problem, items=items, floor=replace(problem.floor, slots=slots))
    return problem.with_settings(exclusive_zones=True)


def few_moves(folder: Path, moves: int, seconds: float, seed: int) -> Iterator[Row]:
    """Today is ABC on the first third of the planning lines, with an aisle and 1% of SKUs fixed."""
    planning, later = planning_and_later(folder, routing="s-shape")
    orders = planning.history()
    floor = planning.floor
    picks = np.bincount(orders.item[: len(orders.item) // 3], minlength=len(planning.items))
    today = planning.units.contents(ranked_plan(planning, picks, floor.aisle_by_aisle))
    fixed = floor.aisle_number == floor.aisle_number.max() // 2
    planning = with_zones_and_pins(replace(planning, today=today), today, np.zeros(len(floor), bool))
    for slot in np.flatnonzero(fixed & (today >= 0)):
        planning.items.pins[today[slot]] = (int(slot),)
    planning = planning.with_settings(max_moves=moves)
    judgement = _judged(planning, later, seconds, seed)
    saving = judgement.savings["today"]
    metres = judgement.mean_tour
    figures = {"saving_percent": saving.percent, "low": saving.low, "high": saving.high}
    yield {"moves": moves, "today": metres["today"], "plan": metres["plan"], **figures}


def rules(folder: Path, seconds: float) -> Iterator[Row]:
    """Valid swaps priced, or tabu steps, a second: free, and with a quarter zoned and 1% pinned."""

    def priced(problem: Problem, seed: int) -> float:
        result = solve(problem, "anneal", Budget(seconds), seed, threads=1)
        return float(result.details["swaps_priced"] / result.search_seconds)

    def steps(problem: Problem, seed: int) -> float:
        return rate(problem, "tabu", seconds, seed)

    for name, free, measure in (
        ("anneal on tours", planning_and_later(folder)[0], priced),
        ("tabu on 100 slots", case_like_the_papers(100, 100, 0), steps),
    ):
        zoned = free.floor.aisle_number % 4 == 1 if free.floor.has_aisles else np.arange(free.size) % 4 == 1
        ruled = with_zones_and_pins(free, free.units.contents(free.start()), zoned)
        turns = np.array([[measure(free, seed), measure(ruled, seed)] for seed in range(3)])
        without, within = np.median(turns, axis=0)
        yield {"search": name, "free": round(without), "with_rules": round(within), "ratio": within / without}


def set_up(path: str) -> None:
    """All that comes before the first swap. It runs in a process of its own, for its peak memory."""
    began = time.perf_counter()
    problem = load_problem(path, objective="route")
    solve(problem, "anneal", Budget(iterations=0), threads=1)
    figures = {"skus": len(problem.items), "lines": len(problem.history().item)}
    print(json.dumps(figures | {"seconds": time.perf_counter() - began, "peak_mb": peak_megabytes()}))


def scaling(skus: int, orders: int) -> Iterator[Row]:
    """Yield the set-up time and memory at this size, then with ten times the orders, and the SKUs."""
    rows = []
    for size in ((20, 600), (skus, orders), (skus, 10 * orders), (10 * skus, orders)):
        with tempfile.TemporaryDirectory() as folder:
            rows.append(in_own_process(set_up, write_example(Path(folder), *size)))
        if len(rows) > 1:  # the first only fills the compiler's cache
            measured = [name for name in ("seconds", "peak_mb") if rows[1][name] is not None]
            yield rows[-1] | {f"{name}_ratio": rows[-1][name] / rows[1][name] for name in measured}


def workers(seconds: float, runs: int) -> Iterator[Row]:
    """The wall time of one comparison with a fixed amount of work, on one worker and on two."""
    from slotopt.experiments.campaigns.comparing import compare
    from slotopt.problems.io.generate import generated_qap

    problem = generated_qap("uniform", 60, 0)
    took = []
    budget = Budget(iterations=round(seconds * rate(problem, "tabu", 1, 0)))
    for count in (1, 2):
        began = time.perf_counter()
        compare([problem], ["tabu"], budget, runs, workers=count)
        took.append(time.perf_counter() - began)
    yield {
        "runs": runs,
        "one_worker_seconds": took[0],
        "two_workers_seconds": took[1],
        "ratio": took[0] / took[1],
    }
