"""Batching: its gap to the optimum, a large day, and slotting for carts."""

import itertools
import json
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from slotopt.experiments.benchmarks.batching_instances import Instance
from slotopt.experiments.benchmarks.batching_optimum import Optimum, optimum
from slotopt.experiments.benchmarks.probe import peak_megabytes
from slotopt.experiments.benchmarks.qap import Row
from slotopt.experiments.benchmarks.warehouses import (
    in_own_process,
    load_history,
    planning_and_later,
)
from slotopt.experiments.picking.batches import batch
from slotopt.experiments.picking.writing import write_batches
from slotopt.experiments.planning.judged_tours import JudgedTours
from slotopt.framework.budget import Budget
from slotopt.framework.solve import solve
from slotopt.problems.preparation.ranked import abc_plan
from slotopt.problems.preparation.splitting import Split

ORDERS = (40, 60, 80, 100)
CAPACITIES = (30, 45, 60, 75)
ROUTINGS = ("s-shape", "optimal")
STORAGES = ("random", "abc")
_THREADS = 2


class _Measured(NamedTuple):
    metres: dict[str, float]  # by batching
    exact: Optimum


def _measured(instance: Instance, seconds: float, exact_seconds: float) -> _Measured:
    problem, plan = instance.load()
    found = batch(problem, plan, Budget(seconds), instance.seed, threads=_THREADS)
    savings = batch(problem.with_settings(batching="savings"), plan)
    metres = {"fcfs": found.fcfs_metres, "savings": savings.metres, "search": found.metres}
    return _Measured(metres, optimum(problem, plan, found.tour_of_order, exact_seconds))


def _summary(measured: Sequence[_Measured]) -> Row:
    """Gaps are to the lower bound, so the gap to the optimum is at most that."""
    bound = np.array([each.exact.bound for each in measured])
    gaps = {
        name: 100 * (np.array([each.metres[name] for each in measured]) / bound - 1)
        for name in measured[0].metres
    }
    is_proven = np.array([each.exact.is_proven for each in measured])
    return {
        "instances": len(measured),
        "proven": int(is_proven.sum()),
        **{name: float(gap.mean()) for name, gap in gaps.items()},
        "largest": float(gaps["search"].max()),
        "where_proven": float(gaps["search"][is_proven].mean()) if is_proven.any() else None,
    }


def gaps(
    orders: Sequence[int], capacities: Sequence[int], seconds: float, exact_seconds: float, seed: int
) -> Iterator[Row]:
    """Batch generated instances on two threads, and then prove or bound each one's optimum."""
    every: list[_Measured] = []
    for routing, capacity in itertools.product(ROUTINGS, capacities or CAPACITIES):
        group = [
            _measured(Instance(count, capacity, routing, storage, seed), seconds, exact_seconds)
            for count, storage in itertools.product(orders or ORDERS, STORAGES)
        ]
        every += group
        yield {"routing": routing, "cart_units": capacity, **_summary(group)}
    yield {"routing": "all", "cart_units": None, **_summary(every)}


def one_day(folder: str, settings: str, orders: str) -> None:
    """Read, batch and write with the default budget. It runs in a process of its own, for its peak memory."""
    began = time.perf_counter()
    history = load_history(Path(folder), **json.loads(settings))
    problem = history.with_orders(history.history().take(slice(-int(orders), None)))
    found = batch(problem, abc_plan(problem))
    with tempfile.TemporaryDirectory() as out:
        write_batches(found, out)
    figures = found.as_dict()
    row = {name: figures[name] for name in ("routing", "batching", "orders", "tours", "saving_percent")}
    print(json.dumps(row | {"seconds": time.perf_counter() - began, "peak_mb": peak_megabytes()}))


def day(folder: Path, orders: int, cart_size: int, wave_orders: int) -> Iterator[Row]:
    """Batch a history's latest orders under ABC, from reading to the pick lists."""
    for routing, batching in itertools.product(ROUTINGS, ("savings", "search")):
        settings = {
            "routing": routing,
            "batching": batching,
            "cart_size": cart_size,
            "wave_orders": wave_orders,
        }
        yield in_own_process(one_day, folder, json.dumps(settings), str(orders))


def carts(folder: Path, cart_size: int, wave_orders: int, seconds: float, seed: int) -> Iterator[Row]:
    """Plan on the first 80% of the orders, and pick the last 20% first come and by search, under S-shape."""
    planning, later = planning_and_later(
        folder, routing="s-shape", cart_size=cart_size, wave_orders=wave_orders, batching="search"
    )
    judged = planning.with_orders(JudgedTours.of(planning, Split(planning, later, later)).picked)
    plans = {"abc": abc_plan(planning)}
    for name, problem in (("for single orders", planning.order_by_order), ("for carts", planning)):
        plans[name] = solve(problem, "auto", Budget(seconds), seed, threads=_THREADS).plan
    found = {name: batch(judged, plan, seed=seed, threads=_THREADS) for name, plan in plans.items()}
    for name, batches in found.items():
        yield {
            "layout": name,
            "fcfs": batches.fcfs_metres / len(judged.history()),
            "saving_percent": 100 * (1 - batches.fcfs_metres / found["abc"].fcfs_metres),
            "search": batches.metres / len(judged.history()),
        }
