"""What ``compare`` and ``tune`` return: their summaries as dicts, which also give frames and figures."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import polars as pl

from slotopt.experiments.campaigns.records import ComparisonSummary, NamedRun, TuningSummary
from slotopt.experiments.campaigns.scores import DEFAULT_TARGET_GAP, arrival, reference_costs
from slotopt.experiments.planning.frames import frame_of
from slotopt.framework.strategy import Strategy

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from optuna.trial import FrozenTrial

#: The columns of runs.csv. New ones go last, so that the released ones keep their places.
RUN_COLUMNS = {
    "problem": str,
    "strategy": str,
    "seed": int,
    "cost": float,
    "holdout_mean_tour": float,
    "iterations": int,
    "search_seconds": float,
    "status": str,
    "error": str,
    "run": str,
    "holdout_cost": float,
    "seconds_to_target": float,
    "iterations_to_target": int,
}


def run_rows(
    runs: Sequence[NamedRun], best_known: Mapping[str, float | None], target_gap: float
) -> list[list[object]]:
    """Return each run's cells of ``RUN_COLUMNS``, with None for those that it lacks.

    The target is ``target_gap`` percent above a problem's best known cost, or else the best of these runs.
    """
    references = reference_costs(runs, best_known)
    rows = []
    for run in runs:
        seconds, iterations = arrival(run, references[run["problem"]], target_gap)
        cells = {**run, "seconds_to_target": seconds, "iterations_to_target": iterations}
        rows.append([cells.get(name) for name in RUN_COLUMNS])
    return rows


class Comparison(dict[str, Any]):
    """The keys of a comparison's ``summary.json``, and ``runs``: a dict for each row of ``runs.csv``.

    The attribute ``summary`` holds the same summary with its type, for code that is type-checked.
    """

    def __init__(self, summary: ComparisonSummary, runs: Sequence[NamedRun]) -> None:
        self.summary = summary
        self._runs = list(runs)
        self._rows = run_rows(runs, summary["best_known"], summary["target_gap"])
        super().__init__(summary, runs=[dict(zip(RUN_COLUMNS, row, strict=True)) for row in self._rows])

    def runs_frame(self) -> pl.DataFrame:
        """Return a frame with the columns of ``runs.csv``, a row for each problem, seed and strategy."""
        return frame_of(RUN_COLUMNS, self._rows)

    def figures(self) -> dict[str, "Figure"]:
        """Draw the figures of ``figures/`` afresh, and return them by their file names without ``.pdf``."""
        # matplotlib is slow to import, so only those who draw wait for it.
        from slotopt.experiments.campaigns.comparison_figures import comparison_figures

        return {each.name: each.figure for each in comparison_figures(self.summary, self._runs)}


class Tuning(dict[str, Any]):
    """The keys of a campaign's ``summary.json``.

    Attributes:
        summary: The same summary with its type, for code that is type-checked.
        best_strategy: The strategy with the best trial's parameters. None if no trial was complete.
    """

    def __init__(
        self,
        summary: TuningSummary,
        runs: Sequence[NamedRun],
        best_known: Mapping[str, float | None],
        trials: Sequence["FrozenTrial"],
        trials_frame: pl.DataFrame,
        best_strategy: Strategy | None,
    ) -> None:
        super().__init__(summary)
        self.best_strategy = best_strategy
        self.summary = summary
        self._rows = run_rows(runs, best_known, DEFAULT_TARGET_GAP)
        self._trials = list(trials)
        self._trials_frame = trials_frame

    def runs_frame(self) -> pl.DataFrame:
        """Return the campaign's runs as a frame with the columns of a comparison's ``runs.csv``.

        They are the runs of the defaults, of the finished trials and of the winner's tests, also those
        from before a resume. ``strategy`` states the parameters, as in ``tabu:tenure=2``. The target is
        a gap of 1%.
        """
        return frame_of(RUN_COLUMNS, self._rows)

    def trials_frame(self) -> pl.DataFrame:
        """Return a frame with the columns of ``trials.csv``, a row for each finished trial."""
        return self._trials_frame.clone()

    def figures(self) -> dict[str, "Figure"]:
        """Draw the figures of ``figures/`` afresh, and return them by their file names without ``.pdf``."""
        from slotopt.experiments.campaigns.tuning_figures import tuning_figures

        return {each.name: each.figure for each in tuning_figures(self.summary, self._trials)}
