"""Strategies by problems by seeds, on equal budgets."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from slotopt.experiments.campaigns import inputs
from slotopt.experiments.campaigns.folder import MANIFEST, claim, stored_manifest
from slotopt.experiments.campaigns.resuming import as_begun, refusal_to_extend
from slotopt.experiments.campaigns.runner import Run, open_runner
from slotopt.experiments.campaigns.standings import standings
from slotopt.experiments.campaigns.tasks import Entrant, task_for
from slotopt.framework.budget import Budget
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.writing import write_csv, write_json

_COLUMNS = (
    "problem",
    "strategy",
    "seed",
    "cost",
    "holdout_mean_tour",
    "iterations",
    "search_seconds",
    "status",
    "error",
    "run",
    "holdout_cost",
)


def compare(
    problems: Sequence[inputs.ProblemSource],
    strategies: Sequence[str | Entrant],
    budget: Budget | None = None,
    seeds: int = 10,
    *,
    first_seed: int = 0,
    target_gap: float = 1.0,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    on_progress: Callable[[float, str], None] | None = None,
    stop: threading.Event | None = None,
) -> dict[str, Any]:
    """Run what ``out`` does not hold yet, and return the runs, the standings and the tests.

    A strategy is a name or ``file.py:Name``, with any parameters as in ``tabu:tenure=2``.
    """
    from slotopt.experiments.campaigns.comparison_report import write_comparison

    instances, entrants, budget = inputs.instances(problems), inputs.entrants(strategies), budget or Budget()
    if not (1 <= seeds <= 100_000 and first_seed >= 0 and entrants and 0 <= target_gap < 1e9):
        raise InputError("Give a --strategy, 1 or more --seeds, and a --seed and --target-gap of 0 or more.")
    entrants = as_begun(entrants, stored_manifest(out))
    refusals = {}
    for instance in instances:
        for entrant in entrants:
            try:
                entrant.strategy().check(instance.problem)
            except InputError as reason:
                refusals[instance.name, entrant.label] = str(reason)
    if len(refusals) == len(instances) * len(entrants):
        raise InputError(next(iter(refusals.values())))
    identity = {
        "command": "compare",
        "problems": [instance.identity for instance in instances],
        "strategies": [entrant.identity for entrant in entrants],
        "budget": asdict(budget),
        "seed": first_seed,
    }
    cells = [(i, e, s) for i in instances for s in range(first_seed, first_seed + seeds) for e in entrants]
    runs: dict[int, Run] = {}
    stop, due = stop or threading.Event(), 0.0

    def save(folder: Path) -> None:
        rows = ([runs[index].get(name) for name in _COLUMNS] for index in sorted(runs))
        write_csv(folder / "runs.csv", _COLUMNS, rows)

    def record(folder: Path, index: int, run: Run) -> None:
        nonlocal due
        instance, entrant, seed = cells[index]
        runs[index] = {"problem": instance.name, "strategy": entrant.label, "seed": seed} | run
        if (began := time.monotonic()) >= due and not runner.replaying:
            save(folder)
            due = began + 5 * (time.monotonic() - began)
        if on_progress:
            on_progress(len(runs) / len(cells), f"{len(runs):,} of {len(cells):,} runs")

    with claim(None if out is None else Path(out), identity, entrants) as (folder, manifest):
        if seeds < manifest.get("seeds", 0):
            raise InputError(
                f"{folder} holds a comparison on {manifest['seeds']} seeds. Give as many, or a new --out."
            )
        if seeds > manifest.get("seeds", 0):
            refusal = refusal_to_extend(manifest, [instance.problem for instance in instances])
            if refusal:
                raise InputError(refusal)
        if seeds != manifest.pop("seeds", None):
            write_json(folder / MANIFEST, manifest | {"seeds": seeds})
        with open_runner(folder, workers, scheduler, stop) as runner:
            runner.go_on_with(manifest, instances)
            for index, (instance, entrant, seed) in enumerate(cells):
                if refusal := refusals.get((instance.name, entrant.label)):
                    named = {"problem": instance.name, "strategy": entrant.label, "seed": seed}
                    runs[index] = named | {"status": "refused", "error": refusal}
                else:
                    task = task_for(instance, entrant, budget, seed, timeout)
                    runner.submit(task, instance, partial(record, folder, index))
            runner.wait()
        save(folder)
        ended = [runs[index] for index in sorted(runs)]
        best_known = {instance.name: instance.problem.best_known for instance in instances}
        summary = standings(ended, best_known, [entrant.label for entrant in entrants], target_gap)
        summary |= {
            "finished": len(runs) == len(cells),
            "seeds": list(range(first_seed, first_seed + seeds)),
            **manifest,
        }
        if out is not None:
            write_comparison(folder, summary, ended)
    return summary | {"runs": [{name: run.get(name) for name in _COLUMNS} for run in ended]}
