"""Assignments compared over replications, on common random numbers."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit

from slotopt.experiments.planning.stamps import layout_hash, stamp
from slotopt.experiments.simulation.demand import orders_to_simulate, replays_history
from slotopt.experiments.simulation.records import Interval, Measure, SimulatedLayout, SimulationRecord
from slotopt.experiments.simulation.settings import SimulationSettings
from slotopt.experiments.simulation.shift import Draws, work_shift
from slotopt.experiments.simulation.trips import Trips, plan_trips
from slotopt.framework.solve import cores
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.validation import validated
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.preparation.picked_tours import PickedTours
from slotopt.problems.problem import Problem


def interval(values: Sequence[float] | Array) -> Interval:
    """The mean and its 95% interval by Student's t. One replication gives no interval."""
    mean = float(np.mean(values))
    count = len(values)
    if count < 2:
        return {"mean": mean, "low": None, "high": None}
    margin = float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / count**0.5)
    return {"mean": mean, "low": mean - margin, "high": mean + margin}


def _summed_up(
    name: str, shifts: list[dict[Measure, float]], baseline: list[dict[Measure, float]]
) -> SimulatedLayout:
    """One layout's figures over its replications. ``baseline`` are those of the first layout."""

    def values(measure: Measure) -> Array:
        return np.array([shift[measure] for shift in shifts])

    first_minutes = np.array([shift["minutes_per_order"] for shift in baseline])
    return {
        "assignment": name,
        "minutes_per_order": interval(values("minutes_per_order")),
        "lines_per_hour": interval(values("lines_per_hour")),
        "waiting_minutes": interval(values("waiting_minutes")),
        "blocking_minutes": interval(values("blocking_minutes")),
        "utilisation": interval(values("utilisation")),
        "metres_per_tour": interval(values("metres_per_tour")),
        "minutes_saved": interval(first_minutes - values("minutes_per_order")),
    }


def simulate(
    problem: Problem,
    plans: Mapping[str, Plan | Placement],
    seed: int = 0,
    on_progress: Callable[[float], None] | None = None,
    **settings: Any,
) -> SimulationRecord:
    """Simulate the picking under each plan, on the same orders and the same random numbers.

    Args:
        problem: The problem, from ``load_problem``. Without orders, they are generated from its demand.
        plans: The plans to compare, by the names to show. Savings are against the first.
        seed: The seed of the random numbers.
        on_progress: Called after each replication with the share done, from 0 to 1.
        **settings: Named as the flags of ``slotopt simulate`` are, such as ``pickers=3``.

    Returns:
        A dict whose ``results`` hold, for each plan, the mean and 95% interval of ``minutes_per_order``,
        ``lines_per_hour`` and the other measures. ``SimulationRecord`` lists every key.
    """
    stated = {name: value for name, value in settings.items() if value is not None}
    how = validated(SimulationSettings, stated, "Simulation")
    if seed < 0 or not plans:
        raise InputError("A simulation needs an assignment, and a --seed of 0 or more.")
    if how.aisle_capacity and not problem.floor.has_aisles:
        raise InputError("--aisle-capacity needs a floor with aisles. Leave it out.")
    by_aisle = 0 < how.aisle_capacity < how.pickers
    layouts = {name: Placement.of(problem, plan) for name, plan in plans.items()}
    placed = np.all([layout.has_slot(len(problem.items)) for layout in layouts.values()], axis=0)
    runs: dict[str, list[dict[Measure, float]]] = {name: [] for name in plans}
    trips: dict[str, Trips] = {}
    for number, rng in enumerate(np.random.default_rng(seed).spawn(how.replications)):
        if not (trips and replays_history(problem, how)):
            ordered = orders_to_simulate(problem, how, rng)
            orders = ordered.only_items(placed)
            if not len(orders):
                raise InputError("No ordered SKU has a slot today. Name the plan with --assignment.")
            lists = problem.tours(orders)
            for name, layout in layouts.items():
                tours = PickedTours.of(problem, layout, orders, cores())
                trips[name] = plan_trips(problem, tours, how.rule == "route", by_aisle)
        draws = Draws.of(len(orders), lists, how, rng)
        for name in plans:
            runs[name].append(work_shift(problem, trips[name], draws, how))
        if on_progress:
            on_progress((number + 1) / how.replications)
    baseline = next(iter(runs.values()))
    return {
        "problem": problem.name,
        "orders": len(orders),
        "replayed": replays_history(problem, how),
        "unplaced_lines": len(ordered.item) - len(orders.item),
        "reserve_skus": len(problem.reserve),
        "inputs": stamp(problem),
        "layout_sha256": [layout_hash(problem, layout.contents) for layout in layouts.values()],
        "seed": seed,
        "settings": how.model_dump(),
        "results": [_summed_up(name, shifts, baseline) for name, shifts in runs.items()],
    }
