"""A program that measures whichever release of slotopt runs it. So it uses only what 0.1.0 offered.

It takes a job as JSON in its one argument, and prints its figures as JSON.
"""

import gc
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numba.core import event

import slotopt


def peak_megabytes() -> int | None:
    """Return the most memory that this process has held so far. It is not measured on Windows."""
    if sys.platform == "win32":
        return None
    import resource

    a_megabyte = 2**20 if sys.platform == "darwin" else 2**10  # macOS counts bytes, and Linux kilobytes
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // a_megabyte


@contextmanager
def _timed(seconds: dict[str, float], step: str) -> Iterator[None]:
    """Record the wall time of a step, less any compiling."""
    compiling: list[float] = []
    began = time.perf_counter()
    with event.install_timer("numba:compiler_lock", compiling.append):
        yield
    seconds[step] = time.perf_counter() - began - sum(compiling)


def _figures(job: dict[str, Any]) -> dict[str, Any]:
    seconds: dict[str, float] = {}
    with _timed(seconds, "reading"):
        problem = slotopt.load_problem(**job["settings"])
    arguments = (problem, job["strategy"], slotopt.Budget(job["seconds"]), job["seed"])
    with _timed(seconds, "planning"):
        if job["steps"] == "solve":
            result = slotopt.solve(*arguments, threads=job["threads"])
        else:
            outcome = slotopt.run(*arguments, threads=job["threads"])
            result = outcome.result
    if job["steps"] == "write":
        with _timed(seconds, "move_list"):
            len(outcome.moves)
        with _timed(seconds, "writing"), tempfile.TemporaryDirectory() as folder:
            slotopt.write_results(outcome, Path(folder, "plan"))
    return {
        "wall": seconds,
        "search_seconds": result.search_seconds,
        "iterations": result.iterations,
        "cost": result.cost,
        "is_proven": bool(result.details.get("optimal")),
        "assignment": problem.assignment(result.plan),
        "peak_mb": peak_megabytes(),
    }


if __name__ == "__main__":
    gc.set_threshold(300_000, 20, 20)  # as the command does
    print(json.dumps(_figures(json.loads(sys.argv[1]))))
