"""From the runs of a comparison to its ranks and tests."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from scipy.stats import rankdata

from slotopt.experiments.campaigns.records import (
    ALL_PROBLEMS,
    NamedRun,
    OverallStanding,
    ProblemTest,
    Standing,
    Standings,
)
from slotopt.experiments.campaigns.scores import are_copies, arrival, rank_by_score, reference_costs, score
from slotopt.experiments.campaigns.statistics import friedman, mean_ranks, pairwise, shared_problems
from slotopt.experiments.campaigns.verdict import verdict
from slotopt.experiments.campaigns.wording import listed
from slotopt.experiments.planning.evaluating import gap_percent
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import unknown


def check_control(control: str | None, labels: Sequence[str]) -> None:
    """Raise InputError if a control is named that is not among the strategies' labels."""
    if control is not None and control not in labels:
        raise unknown("control", control, labels)


def _mean_if_complete(values: list[float | None]) -> float | None:
    return None if None in values else float(np.mean(np.array(values)))


def _spread(values: Array) -> float | None:
    return float(values.std(ddof=1)) if len(values) > 1 else None


def _median_arrival(moments: Sequence[float | None]) -> float | None:
    """None unless more than half of the runs arrived."""
    middle = float(np.median([np.inf if moment is None else moment for moment in moments]))
    return middle if np.isfinite(middle) else None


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
        "copies": are_copies(done),
    }
    if not done:
        return row
    costs = np.array([run["cost"] for run in done])
    arrivals = [arrival(run, reference, target_gap) for run in done]
    has_iterations = all("trace_iterations" in run for run in done)
    iterations = _median_arrival([each.iterations for each in arrivals]) if has_iterations else None
    return row | {
        "best": float(costs.min()),
        "mean": float(costs.mean()),
        "spread": _spread(costs),
        "gap_percent": gap_percent(float(costs.mean()), reference),
        "reached_target": sum(each.seconds is not None for each in arrivals),
        "seconds_to_target": _median_arrival([each.seconds for each in arrivals]),
        "iterations_to_target": iterations,
        "holdout_mean_tour": _mean_if_complete([run["holdout_mean_tour"] for run in done]),
        "holdout_cost": _mean_if_complete([run["holdout_cost"] for run in done]),
        "hindsight": done[-1].get("hindsight"),
    }


def _add_holdout(row: Standing, scores: Array, reference: float) -> None:
    done = scores[~np.isnan(scores)]
    row["holdout_best"] = float(done.min())
    row["holdout_spread"] = _spread(done)
    row["holdout_gap_percent"] = gap_percent(float(done.mean()), reference)


def _add_ranks(
    rows: list[Standing], measure: Literal["mean", "holdout_cost"], name: Literal["rank", "holdout_rank"]
) -> None:
    ranked = [row for row in rows if row.get(measure) is not None]
    # Costs that agree to 11 digits differ only by rounding, and share a rank.
    ranks = rankdata([float(f"{row[measure]:.11g}") for row in ranked], "min")
    for row, rank in zip(ranked, ranks, strict=True):
        row[name] = int(rank)


def _scores_by_seed(runs: Mapping[str, list[NamedRun]]) -> dict[str, Array]:
    """Each strategy's scores in the order of the seeds, if any of its runs is done."""
    seeds = sorted({run["seed"] for each in runs.values() for run in each})
    samples = {}
    for label, each in runs.items():
        by_seed = {run["seed"]: score(run) for run in each}
        sample = np.array([by_seed.get(seed, np.nan) for seed in seeds])
        if not np.isnan(sample).all():
            samples[label] = sample
    return samples


def _excess_by_problem(scores: Sequence[Mapping[str, Array]], labels: Sequence[str]) -> dict[str, Array]:
    """By strategy and problem: how far its mean score is above the best mean, as a share."""
    excess = defaultdict(list)
    for samples in scores:
        means = {label: float(np.nanmean(sample)) for label, sample in samples.items()}
        least = min(means.values(), default=0.0)
        for label in labels:
            excess[label].append(round((means.get(label, np.nan) - least) / (abs(least) or 1), 11))
    return {label: np.array(each) for label, each in excess.items() if not np.isnan(each).all()}


def _overall(excess: Mapping[str, Array]) -> list[OverallStanding]:
    table = shared_problems(excess)
    if not len(table):
        return []
    rows: list[OverallStanding] = [
        {
            "strategy": label,
            "problems": len(table),
            "mean_rank": rank,
            "first": int((column == 0).sum()),
            "excess_percent": 100 * float(column.mean()),
        }
        for label, rank, column in zip(excess, mean_ranks(table), table.T, strict=True)
    ]
    return sorted(rows, key=lambda row: row["mean_rank"])


def _remarks(runs: Sequence[NamedRun]) -> list[str]:
    """Each distinct remark of the runs, after the labels of the strategies that it is about."""
    labels: dict[str, list[str]] = defaultdict(list)
    for run in runs:
        for remark in run.get("remarks", []):
            if run["strategy"] not in labels[remark]:
                labels[remark].append(run["strategy"])
    return [f"{listed(names, most=len(names))}: {remark}" for remark, names in labels.items()]


def standings(
    runs: Sequence[NamedRun],
    best_known: Mapping[str, float | None],
    labels: Sequence[str],
    target_gap: float,
    control: str | None = None,
) -> Standings:
    """Rank and test the strategies on each problem, and over all of them.

    Args:
        runs: Those that have ended, whether done or not.
        best_known: The best known cost of every problem, or None where there is none.
        labels: The strategies.
        target_gap: The gap, in percent, for which the time to reach it is reported.
        control: The one strategy that the others are tested against. None tests every two.
    """
    references = reference_costs(runs, best_known)
    holdout_references = {}
    rows: list[Standing] = []
    tests: list[ProblemTest] = []
    all_scores = []
    for problem, reference in references.items():
        own = [run for run in runs if run["problem"] == problem]
        by_label = {label: [run for run in own if run["strategy"] == label] for label in labels}
        table = [_standing(problem, label, each, reference, target_gap) for label, each in by_label.items()]
        scores = _scores_by_seed(by_label)
        if held_out := [row for row in table if row.get("holdout_cost") is not None]:
            holdout_references[problem] = min(float(np.nanmin(sample)) for sample in scores.values())
            for row in held_out:
                _add_holdout(row, scores[row["strategy"]], holdout_references[problem])
        _add_ranks(table, "mean", "rank")
        _add_ranks(table, "holdout_cost", "holdout_rank")
        rows += sorted(table, key=rank_by_score)
        copies = [row["strategy"] for row in table if row["copies"]]
        tests += [{"problem": problem, **test} for test in pairwise(scores, copies, control)]
        all_scores.append(scores)
    # Over problems, each problem is one pair. So a strategy of copies is a sample like any other.
    excess = _excess_by_problem(all_scores, labels)
    if len(best_known) > 1:
        tests += [{"problem": ALL_PROBLEMS, **test} for test in pairwise(excess, control=control)]
    overall = _overall(excess)
    summary: Standings = {
        "verdict": [],
        "leaders": [row["strategy"] for row in overall if row["mean_rank"] == overall[0]["mean_rank"]],
        "labels": list(labels),
        "control": control,
        "standings": rows,
        "overall": overall,
        "tests": tests,
        "friedman": friedman(excess, control),
        "references": references,
        "holdout_references": holdout_references,
        "best_known": dict(best_known),
        "target_gap": target_gap,
        "remarks": _remarks(runs),
    }
    summary["verdict"] = verdict(summary)
    return summary
