"""A comparison's figures, each in the measure that its tests use."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from slotopt.experiments.campaigns.comparison_tables import counts_iterations
from slotopt.experiments.campaigns.records import ComparisonSummary, FriedmanTest, NamedRun
from slotopt.experiments.campaigns.scores import percent_above, score
from slotopt.experiments.campaigns.wording import p_value
from slotopt.experiments.reports import paper_charts
from slotopt.experiments.reports.critical_difference import critical_difference_diagram
from slotopt.experiments.reports.paper_charts import Curve
from slotopt.experiments.reports.paper_figure import NamedFigure, figure_labels
from slotopt.experiments.reports.short_labels import slug
from slotopt.problems.common.arrays import Array

OVERALL_FIGURES = ("critical-difference", "performance-profile")
_POINTS = 200  # of a curve
_SMALLEST_GAP = 0.001  # percent


def figure_names(problem: str) -> tuple[str, str]:
    """Return the names of a problem's figures of convergence and of distribution."""
    return f"convergence-{slug(problem)}", f"distribution-{slug(problem)}"


def _gap(costs: ArrayLike, reference: float) -> Array:
    gaps = percent_above(np.array(costs), reference)
    return np.asarray(gaps.round(9))  # so that an error of rounding is no gap


def _best_so_far(run: NamedRun, moments: Array, in_iterations: bool) -> Array:
    seconds, costs = np.array(run["trace"]).T
    improved_at = run["trace_iterations"] if in_iterations else seconds
    latest = (np.searchsorted(improved_at, moments, "right") - 1).clip(0)
    return np.asarray(costs[latest])


class _Drawer:
    """Draws the figures of one comparison, so that a strategy has the same name and look in all."""

    def __init__(self, summary: ComparisonSummary) -> None:
        self._summary = summary
        self._names = figure_labels(summary["labels"])
        self._references = summary["references"] | summary["holdout_references"]

    def _curve(self, label: str, x: Array, y: Array) -> Curve:
        return Curve(self._names[label], self._summary["labels"].index(label), x, y)

    def critical_difference(self, test: FriedmanTest) -> NamedFigure:
        ranks = {self._names[label]: rank for label, rank in test["mean_ranks"].items()}
        control = self._summary["control"]
        if control is not None and control in test["mean_ranks"]:
            control = self._names[control]
            caption = "Ranks beyond the bar differ significantly from the control's (Bonferroni-Dunn, 5%)."
        else:
            control = None
            caption = "A bar joins strategies that do not differ significantly (Nemenyi, 5%)."
        footnote = (
            f"Mean ranks over {test['problems']} problems\n"
            f"Friedman's p = {p_value(test['p'])}: {test['verdict']}"
        )
        figure = critical_difference_diagram(ranks, test["critical_difference"], control, footnote)
        return NamedFigure(OVERALL_FIGURES[0], f"Mean ranks, the best on the left. {caption}", figure)

    def profile(self, runs: Sequence[NamedRun]) -> NamedFigure:
        """After Dolan and Moré, by cost: the share of a strategy's runs that end within each gap."""
        gaps = defaultdict(list)
        for run in runs:
            if run["status"] == "done":
                gaps[run["strategy"]].append(float(_gap(score(run), self._references[run["problem"]])))
            elif run["status"] == "failed":
                gaps[run["strategy"]].append(np.inf)
        widest = max([1.0] + [gap for each in gaps.values() for gap in each if np.isfinite(gap)])
        limits = np.geomspace(_SMALLEST_GAP, widest * 1.5, _POINTS)
        curves = [
            self._curve(label, limits, 100 * (np.array(gaps[label])[:, None] <= limits).mean(axis=0))
            for label in self._summary["labels"]
            if label in gaps
        ]
        all_held_out = self._summary["holdout_references"].keys() == self._references.keys()
        x_label = f"Gap to the best {'held-out cost' if all_held_out else 'cost'} (%)"
        caption = "The share of runs that end within each gap. A failed run is within none."
        return NamedFigure(
            OVERALL_FIGURES[1], caption, paper_charts.steps(curves, x_label, "Runs within it (%)")
        )

    def convergence(self, problem: str, runs: dict[str, list[NamedRun]]) -> NamedFigure:
        every_run = [run for each in runs.values() for run in each]
        in_iterations = counts_iterations(self._summary) and all("trace_iterations" in r for r in every_run)
        if in_iterations:
            moments = np.geomspace(1, max(2, *(run["iterations"] for run in every_run)), _POINTS)
        else:
            longest = max(1e-3, *(run["search_seconds"] for run in every_run))
            moments = np.geomspace(max(longest / 1000, 1e-4), longest, _POINTS)
        curves = []
        for label, each in runs.items():
            costs = np.median([_best_so_far(run, moments, in_iterations) for run in each], axis=0)
            curves.append(self._curve(label, moments, _gap(costs, self._references[problem])))
        x_label = "Iterations" if in_iterations else "Seconds"
        figure = paper_charts.steps(curves, x_label, "Median gap (%)", y_is_gap=True)
        return NamedFigure(figure_names(problem)[0], "The gap of the best plan so far.", figure)

    def distribution(self, problem: str, runs: dict[str, list[NamedRun]]) -> NamedFigure:
        gaps = {
            self._names[label]: _gap([score(run) for run in each], self._references[problem]).tolist()
            for label, each in runs.items()
        }
        x_label = "Held-out gap (%)" if problem in self._summary["holdout_references"] else "Final gap (%)"
        caption = "A dot for each run, with the median and the quartiles."
        return NamedFigure(figure_names(problem)[1], caption, paper_charts.boxes(gaps, x_label))


def comparison_figures(summary: ComparisonSummary, runs: Sequence[NamedRun]) -> Iterator[NamedFigure]:
    """Yield the figures over all problems, and then those of each problem.

    A problem with a holdout has no figure of convergence. Its traces are of the cost in-sample, and of
    another search than the one that was scored.
    """
    drawer = _Drawer(summary)
    done = defaultdict(list)
    for run in runs:
        if run["status"] == "done":
            done[run["problem"], run["strategy"]].append(run)
    if summary["friedman"]:
        yield drawer.critical_difference(summary["friedman"])
    if done:
        yield drawer.profile(runs)
    for problem in summary["best_known"]:
        ranked = [
            row["strategy"] for row in summary["standings"] if row["problem"] == problem and row["runs"]
        ]
        own = {label: done[problem, label] for label in ranked}
        if own and problem not in summary["holdout_references"]:
            yield drawer.convergence(problem, own)
        if own:
            yield drawer.distribution(problem, own)
