"""Assignments compared over replications, on common random numbers."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit

from slotopt.experiments.planning.stamps import layout_hash, stamp
from slotopt.experiments.planning.wording import unplaced
from slotopt.experiments.simulation.demand import orders_to_simulate, replays_history
from slotopt.experiments.simulation.settings import SimulationSettings
from slotopt.experiments.simulation.shift import Draws, work_shift
from slotopt.experiments.simulation.trips import Trips, plan_trips
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.validation import validated
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.problem import Problem

MEASURES = {
    "minutes_per_order": "Minutes an order",
    "lines_per_hour": "Lines an hour",
    "waiting_minutes": "Minutes in the queue",
    "blocking_minutes": "Minutes blocked",
    "utilisation": "Utilisation",
    "metres_per_tour": "Metres a tour",
}


def interval(values: Sequence[float] | Array) -> dict[str, float | None]:
    """The mean and its 95% interval by Student's t. One replication gives no interval."""
    mean, count = float(np.mean(values)), len(values)
    if count < 2:
        return {"mean": mean, "low": None, "high": None}
    margin = float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / count**0.5)
    return {"mean": mean, "low": mean - margin, "high": mean + margin}


def interval_text(figure: Mapping[str, Any]) -> str:
    form = "z,.3f" if abs(figure["mean"]) < 10 else ",.1f"
    margin = "" if figure["low"] is None else f" ± {figure['high'] - figure['mean']:{form}}"
    return f"{figure['mean']:{form}}{margin}"


def simulate(
    problem: Problem,
    plans: Mapping[str, Plan | Placement],
    seed: int = 0,
    on_progress: Callable[[float], None] | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Simulate each named plan. Settings are named as the flags of ``slotopt simulate`` are."""
    stated = {name: value for name, value in settings.items() if value is not None}
    how, cart = validated(SimulationSettings, stated, "Simulation"), problem.settings.cart_size
    if seed < 0 or not plans:
        raise InputError("A simulation needs an assignment, and a --seed of 0 or more.")
    if how.aisle_capacity and not problem.floor.has_aisles:
        raise InputError("--aisle-capacity needs a floor with aisles. Leave it out.")
    by_aisle = 0 < how.aisle_capacity < how.pickers
    layouts = {name: Placement.of(problem, plan) for name, plan in plans.items()}
    placed = np.all([layout.has_slot(len(problem.items)) for layout in layouts.values()], axis=0)
    runs: dict[str, list[dict[str, float]]] = {name: [] for name in plans}
    trips: dict[str, Trips] = {}
    for number, rng in enumerate(np.random.default_rng(seed).spawn(how.replications)):
        if not (trips and replays_history(problem, how)):
            ordered = orders_to_simulate(problem, how, rng)
            orders = ordered.only_items(placed)
            if not len(orders):
                raise InputError("No ordered SKU has a slot today. Name the plan with --assignment.")
            lists = orders.tours(cart)
            trips = {
                n: plan_trips(problem, p, lists, how.rule == "route", by_aisle) for n, p in layouts.items()
            }
        draws = Draws.of(orders, lists, cart, how, rng)
        for name in plans:
            runs[name].append(work_shift(problem, lists, trips[name], draws, how))
        if on_progress:
            on_progress((number + 1) / how.replications)
    minutes = {name: np.array([r["minutes_per_order"] for r in each]) for name, each in runs.items()}
    return {
        "problem": problem.name,
        "orders": len(orders),
        "replayed": replays_history(problem, how),
        "unplaced_lines": len(ordered.item) - len(orders.item),
        "inputs": stamp(problem),
        "layout_sha256": [layout_hash(problem, layout.contents) for layout in layouts.values()],
        "seed": seed,
        "settings": how.model_dump(),
        "results": [
            {"assignment": name}
            | {measure: interval([run[measure] for run in each]) for measure in MEASURES}
            | {"minutes_saved": interval(next(iter(minutes.values())) - minutes[name])}
            for name, each in runs.items()
        ],
    }


def results_table(study: Mapping[str, Any]) -> tuple[list[str], list[list[str]]]:
    results = study["results"]
    labels = MEASURES | ({"minutes_saved": "Minutes saved against the first"} if results[1:] else {})
    rows = [[label, *(interval_text(r[measure]) for r in results)] for measure, label in labels.items()]
    return ["", *(result["assignment"] for result in results)], rows


def caption(study: Mapping[str, Any]) -> str:
    settings = study["settings"]
    source = "replayed (in-sample for a plan made from them)" if study["replayed"] else "generated"
    sentences = [
        f"{study['orders']:,} orders, {source}. Pickers: {settings['pickers']}.",
        f"Replications: {settings['replications']}, with 95% intervals.",
        "All orders queue from the start." if settings["arrivals_an_hour"] is None else None,
        unplaced(study.get("unplaced_lines", 0)),
    ]
    return " ".join(filter(None, sentences))
