"""From the runs of a comparison to its figures."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from scipy.stats import rankdata

from slotopt.experiments.campaigns.records import NamedRun, ProblemTest, Run, Standing, Standings
from slotopt.experiments.campaigns.statistics import friedman, pairwise
from slotopt.experiments.planning.evaluating import gap_percent
from slotopt.problems.common.arrays import Array

ALL_PROBLEMS = "all problems"


def _seconds_to(target: float, run: Run) -> float:
    """Infinite if the run never got there."""
    return next((seconds for seconds, cost in run["trace"] if cost <= target), np.inf)


def _mean_if_complete(values: list[float | None]) -> float | None:
    return None if None in values else float(np.mean(np.array(values)))


def _standing(
    problem: str, label: str, runs: list[NamedRun], reference: float, target_gap: float
) -> Standing:
    done = [run for run in runs if run["status"] == "done"]
    row: Standing = {
        "problem": problem,
        "strategy": label,
        "runs": len(done),
        "not_done": len(runs) - len(done),
        "error": next((run["error"] for run in runs if run["status"] != "done"), None),
    }
    if not done:
        return row
    costs = np.array([run["cost"] for run in done])
    target = reference + abs(reference) * (target_gap / 100 + 1e-12)
    times = [_seconds_to(target, run) for run in done]
    return row | {
        "best": float(costs.min()),
        "mean": float(costs.mean()),
        "spread": float(costs.std(ddof=1)) if len(done) > 1 else None,
        "gap_percent": gap_percent(float(costs.mean()), reference),
        "reached_target": int(np.isfinite(times).sum()),
        "seconds_to_target": float(np.median(times)) if np.isfinite(np.median(times)) else None,
        "holdout_mean_tour": _mean_if_complete([run["holdout_mean_tour"] for run in done]),
        "holdout_cost": _mean_if_complete([run["holdout_cost"] for run in done]),
        "hindsight": done[-1].get("hindsight"),
    }


def _add_ranks(
    rows: list[Standing], measure: Literal["mean", "holdout_cost"], name: Literal["rank", "holdout_rank"]
) -> None:
    ranked = [row for row in rows if row.get(measure) is not None]
    # Costs that agree to 11 digits differ only by rounding, and share a rank.
    ranks = rankdata([float(f"{row[measure]:.11g}") for row in ranked], "min")
    for row, rank in zip(ranked, ranks, strict=True):
        row[name] = int(rank)


def score(run: Run) -> float:
    """Return the cost by which a run is compared: on held-out orders if there are any.

    A run that is not done gives NaN.
    """
    if run["status"] != "done":
        return float("nan")
    return float(run["cost"] if run["holdout_cost"] is None else run["holdout_cost"])


def standings(
    runs: Sequence[NamedRun], best_known: Mapping[str, float | None], labels: Sequence[str], target_gap: float
) -> Standings:
    """Rank and test the strategies, named by their ``labels``, on each problem and over all of them.

    ``best_known`` names every problem, with None where no best cost is known.
    """
    rows: list[Standing] = []
    tests: list[ProblemTest] = []
    references = {}
    # By strategy and problem: how far its mean score is above the best, as a share.
    relative: dict[str, list[float]] = defaultdict(list)
    for problem, known in best_known.items():
        own = [run for run in runs if run["problem"] == problem]
        found = min((run["cost"] for run in own if run["status"] == "done"), default=0.0)
        references[problem] = reference = found if known is None else known
        by_label = {label: [run for run in own if run["strategy"] == label] for label in labels}
        table = [_standing(problem, label, each, reference, target_gap) for label, each in by_label.items()]
        _add_ranks(table, "mean", "rank")
        _add_ranks(table, "holdout_cost", "holdout_rank")
        rows += sorted(table, key=lambda row: row.get("rank", len(labels) + 1))
        seeds = sorted({run["seed"] for run in own})
        scores: dict[str, Array] = {}
        for label, each in by_label.items():
            by_seed = {run["seed"]: score(run) for run in each}
            sample = np.array([by_seed.get(seed, np.nan) for seed in seeds])
            if not np.isnan(sample).all():
                scores[label] = sample
        tests += [{"problem": problem, **test} for test in pairwise(scores)]
        means = {label: float(np.nanmean(sample)) for label, sample in scores.items()}
        least = min(means.values(), default=0.0)
        for label in labels:
            relative[label].append(round((means.get(label, np.nan) - least) / (abs(least) or 1), 11))
    over_problems = {k: np.array(each) for k, each in relative.items() if not np.isnan(each).all()}
    if len(best_known) > 1:
        tests += [{"problem": ALL_PROBLEMS, **test} for test in pairwise(over_problems)]
    return {
        "standings": rows,
        "tests": tests,
        "friedman": friedman(over_problems),
        "references": references,
        "best_known": dict(best_known),
        "target_gap": target_gap,
    }
