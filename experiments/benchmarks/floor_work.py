"""The move list, a user's forecast, and a year of upkeep, on an order history."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from slotopt.experiments.auditing.audit import audit
from slotopt.experiments.benchmarks.qap import Row
from slotopt.experiments.benchmarks.warehouses import load_history
from slotopt.experiments.folders.runs import write_plan
from slotopt.experiments.planning.moves import MoveGroup
from slotopt.experiments.planning.running import Outcome, run
from slotopt.framework.budget import Budget
from slotopt.framework.solve import solve
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.names import RESERVE, STAGING
from slotopt.problems.io.readers.earlier_results import stored_layout
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.picking import tour_metres
from slotopt.problems.problem import Problem

_FIRST_PLAN_AFTER = 5  # months
_SHIFT_MINUTES = 450
_IDLE_DAYS = 180  # after which a SKU is taken as discontinued


def _worked(floor: dict[str, str], groups: Iterable[MoveGroup]) -> dict[str, str]:
    """The SKU in each slot, once these groups are done."""
    floor = dict(floor)
    for step in (step for group in groups for step in group.steps):
        floor.pop(step.source, None)
        if step.target not in (STAGING, RESERVE):
            floor[step.target] = step.sku
    return floor


def _targets(groups: Iterable[MoveGroup]) -> set[tuple[str, str]]:
    return {(step.sku, step.target) for group in groups for step in group.steps if step.target != STAGING}


def move_lists(folder: Path, seconds: float, seed: int) -> Iterator[Row]:
    """Plans for a full floor in random order, and how many moves come back once half of a list is done."""
    history = load_history(folder)
    skus = [*history.items.skus, *(f"idle {k}" for k in range(history.size - len(history.items)))]
    floor = dict(zip(np.random.default_rng(seed).permutation(history.floor.names), skus, strict=True))
    for strategy, max_group in (("auto", 12), ("auto", 6), ("abc", 12)):
        stated: dict[str, Any] = {"holdout": 0, "max_group": max_group}
        outcome = run(
            load_history(folder, current=floor, **stated), strategy, Budget(seconds), seed, threads=2
        )
        groups, figures = outcome.moves, outcome.as_dict()
        steps = np.cumsum([len(group.steps) for group in groups])
        in_a_fifth = int(np.searchsorted(steps, steps[-1] / 5, side="right"))
        saved = [0.0, *(group.saving_so_far for group in groups)]

        half = len(groups) // 2
        with tempfile.TemporaryDirectory() as previous:
            write_plan(outcome, Path(previous))
            problem = load_history(folder, current=_worked(floor, groups[:half]), previous=previous, **stated)
        still_open = _targets(groups[half:])
        again = _targets(run(problem, strategy, Budget(seconds), seed + 1, threads=2).moves)
        yield {
            "strategy": strategy,
            "max_group": max_group,
            "cost": figures["cost"],
            "steps": int(steps[-1]),
            "longest": max(len(group.steps) for group in groups),
            "temporary_percent": 100 * figures["moves_temporary"] / figures["moves"],
            "first_fifth_percent": 100 * saved[in_a_fifth] / saved[-1],
            "came_back_percent": 100 * len(still_open & again) / len(still_open),
        }


def _true_picks(problem: Problem, orders: Orders) -> dict[str, Any]:
    """A perfect forecast of these orders. SKUs that they lack are left out."""
    picks = orders.picks(len(problem.items))
    return {"sku": problem.items.skus[picks > 0].tolist(), "picks": picks[picks > 0].tolist()}


def _as_table(problem: Problem, orders: Orders) -> dict[str, Any]:
    order = orders.order_of_line
    table = {"order": orders.names[order].tolist(), "sku": problem.items.skus[orders.item].tolist()}
    return table if orders.time is None else table | {"date": orders.time[order].astype(str).tolist()}


def forecasts(folder: Path, seconds: float, seed: int) -> Iterator[Row]:
    """Plan on the first 80% of the orders, with and without the true picks of the rest, and walk those."""
    history = load_history(folder)
    earlier, later = history.history().split(0.2)
    later = later.seen_in(earlier, len(history.items))
    stated = {"orders": _as_table(history, earlier), "horizon_days": later.days or 90}
    without = load_history(folder, **stated)
    informed = load_history(folder, **stated, forecast=_true_picks(history, later))
    later = later.renumbered(np.array([without.items.index.get(sku, -1) for sku in history.items.skus]))

    def metres(problem: Problem, strategy: str) -> float:
        plan = solve(problem, strategy, Budget(seconds), seed, threads=2).plan
        return float(tour_metres(problem, plan, later).mean())

    plain, abc, plan = metres(without, "auto"), metres(informed, "abc"), metres(informed, "auto")
    yield {
        "without": plain,
        "abc_on_the_forecast": abc,
        "with": plan,
        "percent_less_than_without": 100 * (1 - plan / plain),
        "percent_less_than_abc": 100 * (1 - plan / abc),
    }


def _idle_skus(problem: Problem, day: np.datetime64) -> list[str]:
    """The SKUs that were ordered before this day, but not for a long time."""
    orders, items = problem.history(), len(problem.items)
    assert orders.time is not None
    is_past = orders.time < day
    is_recent = is_past & (orders.time >= day - np.timedelta64(_IDLE_DAYS, "D"))
    is_idle = (orders.picks(items, is_past) > 0) & (orders.picks(items, is_recent) == 0)
    return list(problem.items.skus[is_idle])


def year(folder: Path, shifts: int, seconds: float, seed: int) -> Iterator[Row]:
    """Plan each month, work so many shifts of the list, and audit the plan on that month's orders.

    The last whole month is planned with its true picks and units as the forecast.
    """
    history = load_history(folder)
    orders = history.history()
    if orders.time is None:
        raise InputError(f"The orders in {folder} have no dates, so they have no months.")
    month_of_order = orders.time.astype("M8[M]")
    months = np.unique(month_of_order)[_FIRST_PLAN_AFTER:-1]
    floor = stored_layout(folder / "site/current.csv")
    site = {"items": folder / "site/items.csv", "slots": folder / "site/slots.csv", "objective": "hours"}
    with tempfile.TemporaryDirectory() as results:
        previous = None
        for month in months:
            day, end = month.astype("M8[D]"), (month + 1).astype("M8[D]")
            stated: dict[str, Any] = {"current": floor, "previous": previous, "until": str(day - 1)}
            if idle := _idle_skus(history, day):
                stated["discontinued"] = {"sku": idle}
            if month == months[-1]:
                coming = orders.take(np.flatnonzero(month_of_order == month))
                units = np.bincount(coming.item, coming.quantity)
                peak = _true_picks(history, coming) | {"units": units[units > 0].tolist()}
                stated |= {"forecast": peak, "horizon_days": int((end - day).astype(int))}
            problem = load_history(folder, **site, **stated, shift_minutes=_SHIFT_MINUTES)
            outcome = run(problem, "auto", Budget(seconds), seed, threads=2)
            previous = Path(results, str(month))
            write_plan(outcome, previous)
            floor = _worked(floor, (group for group in outcome.moves if (group.shift or 0) <= shifts))
            yield {"month": str(month), **_audited(outcome, previous, floor, until=str(end - 1))}


def _audited(outcome: Outcome, result: Path, floor: dict[str, str], until: str) -> Row:
    audited = audit(result, current=floor, until=until)
    earlier = outcome.result.details.get("previous", {})
    return {
        "carried_over": earlier.get("kept"),
        "cleared": len(outcome.problem.leaving),
        "moves_done": audited["moves_done"],
        "moves_open": audited["moves_open"],
        "promised_percent": audited["promised_percent"],
        "whole_plan_percent": audited["whole_plan_percent"],
        "achieved_percent": audited["achieved_percent"],
        "net_hours_that_month": audited["hours"]["net"],
        "new_skus": audited["new_skus"],
    }
