"""What is read off runs: their scores, whether they are copies, and when they met a target."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from slotopt.experiments.campaigns.records import NamedRun, Run, Standing
from slotopt.experiments.campaigns.statistics import tied
from slotopt.problems.common.arrays import Array

Costs = TypeVar("Costs", float, Array)
DEFAULT_TARGET_GAP = 1.0  # percent


def score(run: Run) -> float:
    """Return the cost by which a run is compared: on held-out orders if there are any.

    A run that is not done gives NaN.
    """
    if run["status"] != "done":
        return float("nan")
    return float(run["cost"] if run["holdout_cost"] is None else run["holdout_cost"])


def percent_above(cost: Costs, reference: float) -> Costs:
    """Return the gap of a cost, or of each of several, to a reference. To 0, it is the difference itself."""
    gap: Costs = 100 * (cost - reference) / (abs(reference) or 100)
    return gap


def rank_by_score(row: Standing) -> float:
    """Return a strategy's rank in the measure that judges its problem. Infinite if no run of it is done."""
    return row.get("holdout_rank", row.get("rank", np.inf))


def are_copies(runs: Sequence[Run]) -> bool:
    """Return whether one strategy's runs on one problem repeat one result, whatever their seed.

    Equal scores are not enough: a search that finds the optimum by another way each time has passed
    that many trials. So the traces must have the same costs too. The scores decide alone where traces
    cannot tell: with a holdout, the trace is not of the search that was scored, and which points a
    partial trace has depends on the clock.
    """
    done = [run for run in runs if run["status"] == "done"]
    if len(done) < 2:
        return False
    scores = np.array([score(run) for run in done])
    if not tied(scores, scores[0]).all():
        return False
    if any(run["holdout_cost"] is not None or run.get("is_trace_partial") for run in done):
        return True
    first, *others = (np.array([cost for _, cost in run["trace"]]) for run in done)
    return all(len(costs) == len(first) and tied(costs, first).all() for costs in others)


def reference_costs(runs: Sequence[NamedRun], best_known: Mapping[str, float | None]) -> dict[str, float]:
    """Return, by problem, the best known cost, or else the best of the runs, or else 0."""
    found: dict[str, float] = {}
    for run in runs:
        if run["status"] == "done":
            found[run["problem"]] = min(run["cost"], found.get(run["problem"], np.inf))
    return {name: found.get(name, 0.0) if known is None else known for name, known in best_known.items()}


class Arrival(NamedTuple):
    """When a run first met its target. Both are None if it never did."""

    seconds: float | None
    iterations: int | None  # None too for a run that was stored without them


def arrival(run: Run, reference: float, target_gap: float) -> Arrival:
    """Return when a run's cost first came within ``target_gap`` percent of the ``reference``."""
    target = reference + abs(reference) * (target_gap / 100 + 1e-12)
    for point, (seconds, cost) in enumerate(run.get("trace", [])):
        if cost <= target:
            iterations = run["trace_iterations"][point] if "trace_iterations" in run else None
            return Arrival(seconds, iterations)
    return Arrival(None, None)
