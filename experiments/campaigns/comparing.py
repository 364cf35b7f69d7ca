"""Strategies by problems by seeds, on equal budgets."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from slotopt.experiments.campaigns import inputs
from slotopt.experiments.campaigns.folder import claim, stored_manifest
from slotopt.experiments.campaigns.records import ComparisonSummary, Experiment, NamedRun, Run
from slotopt.experiments.campaigns.results import RUN_COLUMNS, Comparison, run_rows
from slotopt.experiments.campaigns.resuming import as_begun
from slotopt.experiments.campaigns.runner import open_runner
from slotopt.experiments.campaigns.standings import check_control, standings
from slotopt.experiments.campaigns.tasks import task_for
from slotopt.experiments.campaigns.unequal_work import unequal_work
from slotopt.experiments.campaigns.unlike_runs import unlike_aims, unlike_versions
from slotopt.framework.budget import Budget
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.writing import write_csv


def compare(
    problems: inputs.Problems,
    strategies: inputs.Strategies,
    budget: Budget | None = None,
    seeds: int = 10,
    *,
    params: Mapping[str, Any] | None = None,
    first_seed: int = 0,
    target_gap: float = 1.0,
    control: str | None = None,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    on_progress: Callable[[float, str], None] | None = None,
    stop: threading.Event | None = None,
) -> Comparison:
    """Run each strategy on each problem with the same budget and seeds, and test which is better.

    Args:
        problems: Loaded problems, anything that ``load_problem`` takes, or folders of QAPLIB files.
        strategies: Classes, objects, names or ``file.py:Name``. A name may have parameters, as in
            ``tabu:tenure=2``. A dict gives each its label.
        budget: When each run stops. The default is a time that suits its problem.
        seeds: How many runs each strategy gets on each problem.
        params: Parameters for each strategy that has them and does not state them, such as the aim's.
        first_seed: The seed of the first of them. The others count up from it.
        target_gap: The gap to the best cost, in percent, for which the time to reach it is reported.
        control: The label of the one strategy that the others are tested against. By default every two are.
        out: A folder for the runs, the tables and the report. Runs that it holds are not done again, so
            a later call may add seeds, strategies or problems.
        workers: How many runs go on at once, each in a process with one thread. One a core by default.
        scheduler: The address of a Dask scheduler, to run on its cluster.
        timeout: The seconds after which a run counts as hung. By default 3 times its time and 10 more,
            or an hour if it has no time limit.
        on_progress: Called with the share done, from 0 to 1, and a few words.
        stop: Set this event to end early. What has ended is kept.

    Returns:
        A dict with the ``runs``, the ``standings``, the paired ``tests``, Friedman's test and whether
        the comparison ``finished``. Its ``runs_frame()`` gives the runs as a polars frame, and its
        ``figures()`` the matplotlib figures.
    """
    from slotopt.experiments.campaigns.comparison_report import write_comparison

    instances = inputs.instances(problems)
    entrants = inputs.entrants(strategies, params or {})
    budget = budget or Budget()
    if not (1 <= seeds <= 100_000 and first_seed >= 0 and entrants and 0 <= target_gap < 1e9):
        raise InputError("Give a --strategy, 1 or more --seeds, and a --seed and --target-gap of 0 or more.")
    labels = [entrant.label for entrant in entrants]
    check_control(control, labels)
    entrants = as_begun(entrants, instances, stored_manifest(out))
    refusals = {}
    for instance in instances:
        for entrant in entrants:
            try:
                entrant.strategy().check(instance.problem)
            except InputError as reason:
                refusals[instance.name, entrant.label] = str(reason)
    if len(refusals) == len(instances) * len(entrants):
        raise InputError(next(iter(refusals.values())))
    identity: Experiment = {
        "command": "compare",
        "problems": [instance.identity for instance in instances],
        "strategies": [entrant.identity for entrant in entrants],
        "budget": asdict(budget),
        "seed": first_seed,
    }
    all_seeds = range(first_seed, first_seed + seeds)
    cells = list(product(instances, all_seeds, entrants))
    best_known = {instance.name: instance.problem.best_known for instance in instances}
    runs: dict[int, NamedRun] = {}
    stop = stop or threading.Event()
    due = 0.0  # when runs.csv may next be written

    def save(folder: Path) -> None:
        rows = run_rows([runs[index] for index in sorted(runs)], best_known, target_gap)
        write_csv(folder / "runs.csv", list(RUN_COLUMNS), rows)

    def record(folder: Path, index: int, run: Run) -> None:
        nonlocal due
        instance, seed, entrant = cells[index]
        runs[index] = {"problem": instance.name, "strategy": entrant.label, "seed": seed, **run}
        if (began := time.monotonic()) >= due and not runner.replaying:
            save(folder)
            due = began + 5 * (time.monotonic() - began)  # so writing takes at most a fifth of the time
        if on_progress:
            on_progress(len(runs) / len(cells), f"{len(runs):,} of {len(cells):,} runs")

    tasks = [task_for(instance, entrant, budget, seed, timeout) for instance, seed, entrant in cells]
    out_folder = None if out is None else Path(out)
    with claim(out_folder, identity, entrants, instances, seeds) as (folder, provenance):
        with open_runner(folder, workers, scheduler, stop) as runner:
            runner.go_on_with(provenance, instances)
            for index, (instance, seed, entrant) in enumerate(cells):
                if refusal := refusals.get((instance.name, entrant.label)):
                    runs[index] = NamedRun(
                        problem=instance.name,
                        strategy=entrant.label,
                        seed=seed,
                        status="refused",
                        error=refusal,
                    )
                else:
                    runner.submit(tasks[index], instance, partial(record, folder, index))
            runner.wait()
        save(folder)
        ended = [runs[index] for index in sorted(runs)]
        kinds = {entrant.label: entrant.identity["strategy"] for entrant in entrants}
        summary: ComparisonSummary = {
            **standings(ended, best_known, labels, target_gap, control),
            "warnings": unequal_work(ended, kinds, budget),
            "finished": len(runs) == len(cells),
            "seeds": list(all_seeds),
            **provenance,
        }
        summary["remarks"] += unlike_aims(entrants, instances) + unlike_versions(ended)
        if out is not None:
            write_comparison(folder, summary, ended)
    return Comparison(summary, ended)
