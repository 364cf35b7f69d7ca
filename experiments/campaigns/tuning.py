"""A tuning campaign: trials scored by relative gap, and then a fair test of the winner."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

from slotopt.experiments.campaigns import inputs
from slotopt.experiments.campaigns.campaign import TRIALS_SHARE, Campaign, Cell
from slotopt.experiments.campaigns.database import folder_database, open_storage, without_password
from slotopt.experiments.campaigns.entrants import Entrant, StrategySource
from slotopt.experiments.campaigns.folder import claim, stored_manifest
from slotopt.experiments.campaigns.records import Experiment, Provenance, TuningSummary
from slotopt.experiments.campaigns.results import Tuning
from slotopt.experiments.campaigns.resuming import as_begun, stored_ranges
from slotopt.experiments.campaigns.runner import open_runner
from slotopt.experiments.campaigns.space import Space, plain
from slotopt.experiments.campaigns.study_store import StudyStore, check_choices
from slotopt.experiments.campaigns.tuning_report import importances, write_best, write_campaign
from slotopt.framework.budget import Budget
from slotopt.problems.common.errors import InputError

# By default a trial has at least so many runs, and so many seeds.
_RUNS_A_TRIAL = 5
_FEWEST_SEEDS = 2


def tune(
    problems: inputs.Problems,
    strategy: StrategySource,
    budget: Budget | None = None,
    trials: int = 50,
    *,
    seed: int = 0,
    seeds: int | None = None,
    params: Mapping[str, Any] | None = None,
    space: Mapping[str, Any] | None = None,
    sampler: str = "tpe",
    pruner: str = "wilcoxon",
    storage: str | None = None,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    on_progress: Callable[[float, str], None] | None = None,
    stop: threading.Event | None = None,
) -> Tuning:
    """Search a strategy's parameters with Optuna, and test the best setting against the defaults.

    The test is on fresh seeds. Of several problems, every third is kept out of the trials, and the best
    setting is tested on those too.

    Args:
        problems: Loaded problems, anything that ``load_problem`` takes, or folders of QAPLIB files.
        strategy: A class, an object, a name or ``file.py:Name``. The parameters that an object was given
            stay fixed, and so do those after a name, as in ``tabu:tenure=2``.
        budget: When each run stops. The default is a time that suits its problem.
        trials: How many finished trials there are to be, with those that ``out`` holds already.
        seed: The seed of the sampler, and of the first run on each problem.
        seeds: A trial's runs on each problem. By default 2 or more, and enough for 5 runs a trial.
        params: Parameters that stay fixed, by name.
        space: Narrower ranges, by name: a list of choices, or a dict of ``low``, ``high`` and ``log``.
            The choices of an operator may be functions.
        sampler: ``tpe``, ``random`` or ``qmc``.
        pruner: What ends a poor trial early: ``wilcoxon``, a rank-sum test against the noise of all
            trials; Optuna's ``signed-rank`` or ``median``; or ``none``.
        storage: The URL of a database for the study. The default is study.db in the folder.
        out: A folder for the trials, best.toml and the report. The same call goes on from it.
        workers: How many runs go on at once, each in a process with one thread. One a core by default.
        scheduler: The address of a Dask scheduler, to run on its cluster.
        timeout: The seconds after which a run counts as hung. By default 3 times its time and 10 more,
            or an hour if it has no time limit.
        on_progress: Called with the share done, from 0 to 1, and a few words.
        stop: Set this event to end early. What has ended is kept.

    Returns:
        A dict with the ``best`` trial, its ``tests``, the parameters' ``importances`` and whether the
        campaign ``finished``. Its ``trials_frame()`` and ``runs_frame()`` give polars frames, and its
        ``figures()`` the matplotlib figures. Its ``best_strategy`` is ready for ``solve`` or ``compare``.
    """
    entry = inputs.entry_of(strategy)
    stored = stored_manifest(out)
    budget = budget or Budget()
    defaults = Entrant.of(entry.source, {**entry.params, **(params or {})})
    check_choices(sampler, pruner)
    instances = inputs.instances(problems)
    (defaults,) = as_begun([defaults], instances, stored)
    search_space = Space(defaults, space or {}, stored_ranges(stored, defaults))
    defaults = replace(defaults, choices=search_space.operators)
    kept_out = instances[2::3] or instances[1:]  # every third, or the second of two
    tuned_on = [instance for instance in instances if instance not in kept_out]
    if seeds is None:
        seeds = max(_FEWEST_SEEDS, math.ceil(_RUNS_A_TRIAL / len(tuned_on)))
    if trials < 1 or not 1 <= seeds <= 10_000 or not 0 <= seed < 2**32:
        raise InputError("Give 1 or more --trials and --seeds, and a --seed of 0 or more.")
    for instance in instances:
        defaults.strategy().check(instance.problem)
    cells = [Cell(instance, number) for number in range(seed, seed + seeds) for instance in tuned_on]
    identity: Experiment = {
        "command": "tune",
        "problems": [instance.identity for instance in instances],
        "strategy": defaults.identity,
        "space": search_space.ranges,
        "budget": asdict(budget),
        "storage": storage and without_password(storage),
        "seed": seed,
        "seeds": seeds,
        "sampler": sampler,
        "pruner": pruner,
    }
    if search_space.operators:
        identity["operators"] = search_space.operator_hashes
    defaults.packed  # noqa: B018 - a strategy that cannot be sent must not leave a folder that is tied to it
    stop = stop or threading.Event()
    report = on_progress or (lambda *_: None)
    if storage:
        with open_storage(storage):
            pass  # a wrong URL must not leave a folder that is tied to it
    with (
        claim(None if out is None else Path(out), identity, [defaults], instances) as (folder, manifest),
        open_runner(folder, workers, scheduler, stop) as runner,
        open_storage(storage or folder_database(folder)) as database,
    ):
        runner.go_on_with(manifest, instances)
        name = f"{Path(defaults.spec).name}-{manifest['id']}"
        store = StudyStore(database, name, search_space, sampler, pruner, seed)
        campaign = Campaign(runner, defaults, budget, timeout, report)
        report(0, "running the defaults")
        campaign.set_references(cells, campaign.scores([defaults], cells)[0].tolist())
        campaign.run_trials(store, search_space, cells, trials, folder / "trials.csv")
        states = [trial.state.name for trial in store.finished()]
        summary: TuningSummary = {
            "strategy": defaults.spec,
            "study": name,
            "best": None,
            "tests": {},
            "id": manifest["id"],
            "versions": manifest["versions"],
            "experiment": manifest["experiment"],
            "trials": {state: states.count(state) for state in ("COMPLETE", "PRUNED", "FAIL")},
            "trial_runs": store.trial_runs(len(cells)),
            "finished": False,
        }
        provenance: Provenance = summary  # the same dict, to take the keys that only some manifests have
        provenance.update(manifest)
        best = None
        if "COMPLETE" in states:
            winner = store.study.best_trial
            best = defaults.with_params(winner.params)
            as_text = {name: plain(value) for name, value in best.params.items()}
            summary["best"] = {"number": winner.number, "gap": winner.value, "params": as_text}
            summary["importances"] = importances(store.finished(), pruner)
            write_best(folder / "best.toml", best)
            report(TRIALS_SHARE, "the best setting against the defaults")
            for label, on in (("fresh_seeds", tuned_on), ("kept_out", kept_out)):
                if on and not stop.is_set():
                    summary["tests"][label] = campaign.final_test(best, on, seed + seeds)
        elif not stop.is_set():
            raise InputError(f"Every trial failed. The first: {store.finished()[0].user_attrs.get('error')}")
        summary["finished"] = not stop.is_set()
        summary["tests"] = summary["tests"] if summary["finished"] else {}
        if out is not None:
            write_campaign(folder, summary, store.finished())
        best_known = {instance.name: instance.problem.best_known for instance in instances}
        runs = campaign.stored_runs(store, cells)
        return Tuning(
            summary,
            runs,
            best_known,
            store.finished(),
            store.trials_frame(),
            best.strategy() if best else None,
        )
