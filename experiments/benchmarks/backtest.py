"""Plans from a history up to some cut, walked with the orders after it. Each release gets the same files."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean

import numpy as np
import polars as pl

from slotopt.experiments.benchmarks.large_sites import Settings, write_site
from slotopt.experiments.benchmarks.qap import Row
from slotopt.experiments.benchmarks.releases import THIS, Release
from slotopt.experiments.benchmarks.warehouses import history_files
from slotopt.problems.common.errors import InputError
from slotopt.problems.demand.forecast import forecast_shares
from slotopt.problems.io.loading import load_problem
from slotopt.problems.objectives.picking import tour_metres
from slotopt.problems.preparation.ranked import abc_plan, best_ranked_plan
from slotopt.problems.problem import Problem

_AHEAD = 0.2  # the share of the history on which a plan is judged
_FIRST_CUT = 0.4
_LONG_TAIL = (75_000, 300_000)  # SKUs and orders, of which the first 80% hold over 60,000 SKUs


class _Cut:
    """The orders before a share of a history, as a file, and the lines of their SKUs that follow."""

    def __init__(self, whole: Problem, settings: Settings, share: float, folder: Path) -> None:
        orders = whole.history()
        cut, end = int(share * len(orders)), int((share + _AHEAD) * len(orders))
        earlier = orders.take(slice(cut))
        lines = {"order": earlier.order_of_line, "sku": whole.items.skus[earlier.item].tolist()}
        pl.DataFrame(lines | {"quantity": earlier.quantity}).write_parquet(folder / "earlier.parquet")
        self.settings = settings | {"orders": folder / "earlier.parquet"}
        self.problem = problem = load_problem(**self.settings)
        number = np.array([problem.items.index.get(sku, -1) for sku in whole.items.skus])
        self._later = orders.take(slice(cut, end)).seen_in(earlier, len(whole.items)).renumbered(number)
        if not len(self._later):
            raise InputError(f"{whole.name} has too few orders to judge a plan on. Give a longer history.")
        self._abc_metres = tour_metres(problem, abc_plan(problem), self._later).sum()

    def saving(self, assignment: dict[str, str]) -> float:
        """How many percent less than ABC an assignment walks."""
        metres = tour_metres(self.problem, self.problem.plan_of(assignment), self._later).sum()
        return float(100 * (1 - metres / self._abc_metres))

    def saving_by_forecast(self) -> float:
        """That of ABC on the forecast, with no search."""
        problem = self.problem
        shares = forecast_shares(problem.history(), problem.items, drifting=True)
        return self.saving(problem.assignment(best_ranked_plan(problem, shares / problem.items.faces)))


def backtest(
    releases: Sequence[Release], history: Path, cuts: int, seconds: float, seed: int
) -> Iterator[Row]:
    """The saving on ABC at so many evenly spaced cuts, and its mean. The folder may hold an items.csv."""
    settings: Settings = dict(history_files(history))
    if (history / "items.csv").is_file():
        settings["items"] = history / "items.csv"
    whole = load_problem(**settings)
    rows = []
    for share in np.linspace(1 - _AHEAD, _FIRST_CUT, cuts)[::-1]:
        with tempfile.TemporaryDirectory() as folder:
            cut = _Cut(whole, settings, share, Path(folder))
            row = {"abc_on_the_forecast": cut.saving_by_forecast()}
            for release in releases:
                row[release.name] = cut.saving(release.measure(cut.settings, seconds, seed).assignment)
        rows.append(row)
        yield {"cut": f"{share:.0%}", **row}
    yield {"cut": "mean", **{name: mean(row[name] for row in rows) for name in rows[0]}}


def long_tail(releases: Sequence[Release], history: Path | None, seconds: float, seed: int) -> Iterator[Row]:
    """A peer gets so many seconds, and this release a quarter and a sixteenth of them."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        settings: Settings = (
            write_site(folder, *_LONG_TAIL) if history is None else dict(history_files(history))
        )
        cut = _Cut(load_problem(**settings), settings, 1 - _AHEAD, folder)
        for release in releases:
            for budget in (seconds / 16, seconds / 4) if release.name == THIS else (seconds,):
                measured = release.measure(cut.settings, budget, seed)
                yield {
                    "skus": len(cut.problem.items),
                    "release": release.name,
                    "time": budget,
                    "with_set-up": measured.wall["planning"],
                    "saving_percent": cut.saving(measured.assignment),
                }
