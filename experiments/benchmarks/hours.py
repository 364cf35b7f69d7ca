"""Labour hours: on a site with slots of several sizes, and over a year of reviews."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from slotopt.experiments.benchmarks.qap import Row
from slotopt.experiments.benchmarks.warehouses import load_history
from slotopt.experiments.planning.hours import LabourMeter, Layout
from slotopt.experiments.planning.judged_tours import JudgedTours
from slotopt.experiments.planning.payback import moving_hours
from slotopt.experiments.reslotting.review import review
from slotopt.framework.budget import Budget
from slotopt.framework.solve import solve
from slotopt.problems.io.loading import load_problem
from slotopt.problems.preparation.splitting import Split, planned_from, renumbering, whole_warehouse

_SPEED_ROUNDS = 5


def _site(folder: Path, /, has_today: bool = True, **settings: Any) -> JudgedTours:
    """The site as it knows the first 80% of the orders, with the later lines of those orders' SKUs."""
    history = load_history(folder)
    earlier, _ = history.history().split(0.2)
    known = history.history().seen_in(earlier, len(history.items))
    assert known.time is not None
    lines = {
        "order": known.names[known.order_of_line].tolist(),
        "sku": history.items.skus[known.item].tolist(),
        "quantity": known.quantity,
        "date": known.time[known.order_of_line].astype(str),
    }
    tables = ("items", "slots", "current") if has_today else ("items", "slots")
    files = {name: folder / "site" / f"{name}.csv" for name in tables}
    problem = load_problem(orders=lines, layout=folder / "layout.toml", fill=1, **files | settings)
    warehouse = whole_warehouse(problem)
    orders = warehouse.history()
    planning = planned_from(warehouse, orders.take(slice(len(earlier))))
    later = orders.take(slice(len(earlier), None))
    return JudgedTours.of(problem, Split(planning, later.renumbered(renumbering(warehouse, planning)), later))


def _hours(judged: JudgedTours, layout: Layout) -> dict[str, float]:
    meter = LabourMeter(judged)
    labour = meter.labour(layout)
    hours = {part: float(labour[part].sum()) for part in ("walking", "restocking")}
    hours["moving"] = moving_hours(judged.planning, meter.moves(layout))
    return hours | {"all": sum(hours.values())}


def site(folder: Path, seconds: float, seed: int, capacity: float | None = None) -> Iterator[Row]:
    """Plan on the first 80% of the orders in three ways. Count the hours of the rest, with all moves.

    With a ``capacity``, every slot has that many litres.
    """
    ways: dict[str, dict[str, Any]] = {
        "route": {"objective": "route"},
        "hours": {"objective": "hours"},
        "choose faces": {"objective": "hours", "choose_faces": True},
    }
    slots: dict[str, Any] = {}
    if capacity is not None:
        names = load_history(folder).floor.names
        slots["slots"] = {"slot": names.tolist(), "capacity": np.full(len(names), capacity)}
    for number, (name, settings) in enumerate(ways.items()):
        judged = _site(folder, **settings, **slots)
        today = _hours(judged, None)
        if number == 0:
            yield {"plan": "today", **today, "saved_percent": None}
        plan = solve(judged.planning, "auto", Budget(seconds), seed, threads=2).plan
        hours = _hours(judged, plan)
        yield {"plan": name, **hours, "saved_percent": 100 * (1 - hours["all"] / today["all"])}


def swaps_a_second(folder: Path, seconds: float) -> Iterator[Row]:
    """Annealing on the site under ``route`` and ``hours``, in turn on one thread."""
    for has_today in (True, False):
        problems = [_site(folder, has_today, objective=name).planning for name in ("route", "hours")]
        rates = []
        for seed in range(_SPEED_ROUNDS):
            results = [solve(problem, "anneal", Budget(seconds), seed, threads=1) for problem in problems]
            rates.append([result.details["swaps_priced"] / result.search_seconds for result in results])
        route, hours = np.median(rates, axis=0)
        start = "today's layout" if has_today else "no layout"
        yield {"from": start, "route": round(route), "hours": round(hours), "ratio": hours / route}


def reviews(folder: Path, seconds: float, seed: int) -> Iterator[Row]:
    """Each policy's totals in a review with default settings, whose searches share the time."""
    totals = review(load_history(folder), budget=Budget(seconds), seed=seed, threads=2)["policies"]
    for name, total in totals.items():
        yield {
            "policy": name,
            "moves": total["moves"] + total["reserve_moves"],
            "walking_hours": total["walking_hours"],
            "moving_hours": float(total["moving_hours"]),
            "net_hours": total["net_hours"],
            "net_percent": total["net_percent"],
        }
