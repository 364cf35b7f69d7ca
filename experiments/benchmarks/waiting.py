"""How long users wait: on awkward floors, on large ones, on a first run, and for a proof."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from slotopt.experiments.benchmarks.large_sites import AWKWARD, write_site
from slotopt.experiments.benchmarks.qap import Row
from slotopt.experiments.benchmarks.releases import PEER, Release
from slotopt.experiments.benchmarks.warehouses import history_files
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.generate import write_example

FOR_PROOFS = ("nug12", "had12", "harder/nug15", "harder/had16")
_ORDERS_A_SKU = 30  # which makes about 100 lines
_MOST_SKUS_OF_A_PEER = 20_000  # the move list of 0.1.0 takes hours on ten times as many


def deadlines(releases: Sequence[Release], seconds: float) -> Iterator[Row]:
    """What ``run`` makes of a short budget on each awkward input."""
    for name, write in AWKWARD.items():
        with tempfile.TemporaryDirectory() as folder:
            settings = write(Path(folder))
            for release in releases:
                measured = release.measure(settings, seconds, steps="run")
                yield {
                    "input": name,
                    "release": release.name,
                    "search_seconds": measured.search_seconds,
                    "iterations": measured.iterations,
                    "with_set-up_and_judging": measured.wall["planning"],
                }


def whole_runs(releases: Sequence[Release], sizes: Sequence[int], seconds: float) -> Iterator[Row]:
    """The seconds of each step from reading to the workbook, with a layout for today, for so many SKUs."""
    for skus in sizes:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            settings = write_site(folder, skus, _ORDERS_A_SKU * skus) | {"current": folder / "current.csv"}
            with (folder / "orders.csv").open("rb") as orders:
                lines = sum(1 for _ in orders) - 1
            for release in releases:
                if release.name == PEER and skus > _MOST_SKUS_OF_A_PEER:
                    continue
                measured = release.measure(settings, seconds, steps="write")
                totals = {"all": sum(measured.wall.values()), "peak_mb": measured.peak_mb}
                yield {"skus": skus, "lines": lines, "release": release.name, **measured.wall, **totals}


def first_runs(releases: Sequence[Release], history: Path, seconds: float) -> Iterator[Row]:
    """The wall time of ``run`` with nothing compiled, and then again."""
    with tempfile.TemporaryDirectory() as name:
        files = history_files(history)
        commands: dict[str, list[str | Path]] = {
            "liu2004": [],
            history.name: ["--orders", files["orders"], "--layout", files["layout"]],
            "the example, in hours": [write_example(Path(name, "example"))],
        }
        for number, (problem, arguments) in enumerate(commands.items()):
            for release in releases:
                if release.name == PEER and "hours" in problem:
                    continue  # 0.1.0 has no such cost
                cache = Path(name, f"{release.name}-{number}")
                command: list[str | Path] = ["run", *arguments, "--time", str(seconds)]
                first, second = (release.command_seconds(command, cache) for _ in range(2))
                figures = {"first_run": first, "second_run": second, "wait": first - second}
                yield {"problem": problem, "release": release.name, **figures}


def proofs(releases: Sequence[Release], folder: Path, names: Sequence[str], seconds: float) -> Iterator[Row]:
    """How long ``exact`` takes on two threads, and whether it proves its plan."""
    for name in names or FOR_PROOFS:
        path = folder / f"{name}.dat"
        if not path.is_file():
            raise InputError(f"{path} does not exist. Name an instance with --instance.")
        for release in releases:
            measured = release.measure({"source": path}, seconds, strategy="exact")
            yield {
                "instance": path.stem,
                "release": release.name,
                "cost": measured.cost,
                "proven": "yes" if measured.is_proven else "no",
                "seconds": measured.wall["planning"],
            }
