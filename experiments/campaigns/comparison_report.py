"""The files that a comparison leaves."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from slotopt.experiments.campaigns import comparison_tables as tables
from slotopt.experiments.campaigns.folder import provenance
from slotopt.experiments.campaigns.records import ComparisonSummary, NamedRun
from slotopt.experiments.reports import charts
from slotopt.experiments.reports.pages import write_page
from slotopt.problems.common.arrays import Array
from slotopt.problems.io.tables.writing import write_atomically, write_json


def _gap(cost: ArrayLike, reference: float) -> Array:
    return np.asarray(100 * (np.array(cost) - reference) / (abs(reference) or 100))


def _convergence(runs: dict[str, list[NamedRun]], reference: float) -> str:
    longest = max(run["search_seconds"] for each in runs.values() for run in each)
    times = np.geomspace(max(longest / 1000, 1e-4), max(longest, 1e-3), 60)
    series = {}
    for label, each in runs.items():
        costs = []
        for run in each:
            seconds, cost = np.array(run["trace"]).T
            latest = (np.searchsorted(seconds, times, "right") - 1).clip(0)
            costs.append(cost[latest])
        series[label] = (times, _gap(np.median(costs, axis=0), reference))
    return charts.lines(series, "Seconds", "Median gap (%)", steps=True, log_x=True, log_y_above=0.1)


def _profile(runs: Sequence[NamedRun], summary: ComparisonSummary) -> str:
    """After Dolan and Moré, by cost: the share of a strategy's runs that end within each gap."""
    gaps = defaultdict(list)
    for run in runs:
        cost = run["cost"] if run["status"] == "done" else np.inf
        gaps[run["strategy"]].append(float(_gap(cost, summary["references"][run["problem"]])))
    widest = max([1.0] + [gap for each in gaps.values() for gap in each if np.isfinite(gap)])
    within = np.geomspace(0.001, widest * 1.2, 120)
    series = {k: (within, 100 * (np.array(each)[:, None] <= within).mean(axis=0)) for k, each in gaps.items()}
    return charts.lines(series, "Gap to the best cost (%)", "Runs within it (%)", steps=True, log_x=True)


def write_comparison(folder: Path, summary: ComparisonSummary, runs: Sequence[NamedRun]) -> None:
    """Write summary.json, tables.md, tables.tex and report.html to a comparison's folder."""
    runs = [run for run in runs if run["status"] != "refused"]
    shown = tables.standings_tables(summary) + tables.tests_tables(summary)
    write_json(folder / "summary.json", summary)
    write_atomically(folder / "tables.md", tables.markdown(shown))
    write_atomically(folder / "tables.tex", tables.latex(shown))
    drawn: list[tuple[str, str | list[str]]] = (
        [("Performance profile", _profile(runs, summary))] if runs else []
    )
    for problem, reference in summary["references"].items():
        own = defaultdict(list)
        for run in runs:
            if run["problem"] == problem and run["status"] == "done":
                own[run["strategy"]].append(run)
        if own:
            final = {}
            for label, each in own.items():
                final[label] = _gap([run["cost"] for run in each], reference).tolist()
            pair = [_convergence(own, reference), charts.boxes(final, "Gap at the end (%)")]
            drawn.append((f"{problem}: convergence and distribution", pair))
    seeds = summary["seeds"]
    write_page(
        folder / "report.html",
        "study.html",
        title="Comparison of strategies",
        lead=f"{len(runs):,} runs, paired on the seeds {seeds[0]} to {seeds[-1]}.",
        remarks=tables.remarks(summary),
        tables=shown,
        charts=drawn,
        notes=[
            "Spread is the standard deviation. The time to a gap is the median, and how many got there.",
            "The effect is the rank-biserial correlation: +1 if the first strategy always wins.",
            *provenance(summary),
        ],
    )
