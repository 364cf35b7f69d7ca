"""What ``compare`` and ``tune`` return: their summaries as dicts, which also give frames."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from slotopt.experiments.campaigns.records import ComparisonSummary, NamedRun, TuningSummary
from slotopt.experiments.planning.frames import frame_of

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
}


def run_row(run: NamedRun) -> list[object]:
    """Return a run's cells of ``RUN_COLUMNS``, with None for those that it lacks."""
    return [run.get(name) for name in RUN_COLUMNS]


class Comparison(dict[str, Any]):
    """The keys of a comparison's ``summary.json``, and ``runs``: a dict for each row of ``runs.csv``.

    The attribute ``summary`` holds the same summary with its type, for code that is type-checked.
    """

    def __init__(self, summary: ComparisonSummary, runs: Sequence[NamedRun]) -> None:
        self.summary = summary
        self._rows = [run_row(run) for run in runs]
        super().__init__(summary, runs=[dict(zip(RUN_COLUMNS, row, strict=True)) for row in self._rows])

    def runs_frame(self) -> pl.DataFrame:
        """Return a frame with the columns of ``runs.csv``, a row for each problem, seed and strategy."""
        return frame_of(RUN_COLUMNS, self._rows)


class Tuning(dict[str, Any]):
    """The keys of a campaign's ``summary.json``.

    The attribute ``summary`` holds the same summary with its type, for code that is type-checked.
    """

    def __init__(self, summary: TuningSummary, runs: Sequence[NamedRun], trials: pl.DataFrame) -> None:
        super().__init__(summary)
        self.summary = summary
        self._rows = [run_row(run) for run in runs]
        self._trials = trials

    def runs_frame(self) -> pl.DataFrame:
        """Return the campaign's runs as a frame with the columns of a comparison's ``runs.csv``.

        They are the runs of the defaults, of the finished trials and of the winner's tests, also those
        from before a resume. ``strategy`` states the parameters, as in ``tabu:tenure=2``.
        """
        return frame_of(RUN_COLUMNS, self._rows)

    def trials_frame(self) -> pl.DataFrame:
        """Return a frame with the columns of ``trials.csv``, a row for each finished trial."""
        return self._trials.clone()
