"""The work of a tuning campaign: its trials, and the test of its winner."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import optuna
from optuna.trial import TrialState

from slotopt.experiments.campaigns.entrants import Entrant, with_values
from slotopt.experiments.campaigns.final_test import BEST, DEFAULTS, judge_best
from slotopt.experiments.campaigns.records import FinalTest, NamedRun, Run
from slotopt.experiments.campaigns.runner import Runner
from slotopt.experiments.campaigns.scores import score
from slotopt.experiments.campaigns.space import Space
from slotopt.experiments.campaigns.study_store import StudyStore
from slotopt.experiments.campaigns.tasks import Instance, Task, failure, task_for
from slotopt.framework.budget import Budget
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError

# A test of the winner has at least so many pairs of runs, and so many seeds.
_FRESH_PAIRS = 10
_FRESH_SEEDS = 8
TRIALS_SHARE = 0.9  # of the progress bar. The rest is for the tests of the winner.


class Cell(NamedTuple):
    """A problem and a seed, on which each setting gets one run."""

    instance: Instance
    seed: int


@dataclass
class Campaign:
    """Runs settings of one strategy on cells, and scores each run by its gap to a reference cost."""

    runner: Runner
    defaults: Entrant
    budget: Budget
    timeout: float | None
    report: Callable[[float, str], None]
    references: dict[str, float] = field(default_factory=dict)  # by problem: the cost that gaps are to
    _tested: list[tuple[Entrant, list[Cell]]] = field(default_factory=list)  # by the final tests

    def _task(self, entrant: Entrant, cell: Cell) -> Task:
        return task_for(cell.instance, entrant, self.budget, cell.seed, self.timeout)

    def submit(self, entrant: Entrant, cell: Cell, then: Callable[[Run], None]) -> None:
        """Start one run of a setting on a cell. ``then`` gets the run when it has ended."""
        self.runner.submit(self._task(entrant, cell), cell.instance, then)

    def scores(self, entrants: Sequence[Entrant], cells: Sequence[Cell]) -> Array:
        """Run each entrant on each cell, and return the scores by entrant and cell.

        A run that failed or did not end gives NaN.
        """
        scores = np.full((len(entrants), len(cells)), np.nan)

        def keep(position: tuple[int, int], run: Run) -> None:
            scores[position] = score(run)

        for column, cell in enumerate(cells):
            for row, entrant in enumerate(entrants):
                self.submit(entrant, cell, partial(keep, (row, column)))
        self.runner.wait()
        return scores

    def set_references(self, cells: Sequence[Cell], default_scores: Sequence[float]) -> None:
        """Give each problem of the cells a reference cost, unless it has one.

        That is the best known cost, or else the mean of the defaults' scores, which are given by cell.
        """
        for instance, _ in cells:
            own = []
            for cell, reached in zip(cells, default_scores, strict=True):
                if cell.instance is instance and not np.isnan(reached):
                    own.append(reached)
            problem = instance.problem
            usual = float(np.mean(own)) if own else problem.cost(problem.start())
            self.references.setdefault(
                instance.name, usual if problem.best_known is None else problem.best_known
            )

    def gap(self, instance: Instance, value: float) -> float:
        """Return the percent by which a score is above its problem's reference cost."""
        reference = self.references[instance.name]
        return 100 * (value - reference) / (abs(reference) or 100)

    def run_trials(
        self, store: StudyStore, space: Space, cells: Sequence[Cell], total: int, table: Path
    ) -> None:
        """Run trials until the study has ``total`` finished ones, and keep the CSV ``table`` current.

        A trial runs the cells one after another, so that it can be pruned. Each worker has one trial.
        """
        started = len(store.finished())

        def begin() -> None:
            nonlocal started
            if started < total and not self.runner.stop.is_set():
                started += 1
                trial = store.next_trial()
                step(trial, self.defaults.with_params(space.suggest(trial)), [])

        def step(trial: optuna.Trial, entrant: Entrant, gaps: list[float]) -> None:
            try:
                entrant.strategy().check(cells[len(gaps)].instance.problem)
            except InputError as refusal:
                pending.append(partial(end, trial, TrialState.FAIL, None, str(refusal)))
            else:
                self.submit(entrant, cells[len(gaps)], partial(record, trial, entrant, gaps))

        def record(trial: optuna.Trial, entrant: Entrant, gaps: list[float], run: Run) -> None:
            if run["status"] != "done":
                end(trial, TrialState.FAIL, None, run["error"])
            else:
                gaps = [*gaps, self.gap(cells[len(gaps)].instance, score(run))]
                store.report(trial, gaps)
                if len(gaps) == len(cells):
                    end(trial, TrialState.COMPLETE, float(np.mean(gaps)))
                elif store.should_prune(trial):
                    end(trial, TrialState.PRUNED, None)
                elif not self.runner.stop.is_set():
                    step(trial, entrant, gaps)
            settle()

        def end(trial: optuna.Trial, state: TrialState, value: float | None, error: str = "") -> None:
            if error:
                trial.set_user_attr("error", error)
            store.study.tell(trial, value, state)
            store.write_trials(table)
            done = len(store.finished())
            self.report(TRIALS_SHARE * done / total, f"{done:,} of {total:,} trials")
            pending.append(begin)

        def settle() -> None:
            while pending:
                pending.pop()()

        # Steps wait here instead of calling each other, so that many refused trials cannot fill the stack.
        pending: list[Callable[[], None]] = [begin] * self.runner.workers
        store.write_trials(table)
        settle()
        self.runner.wait()

    def final_test(self, best: Entrant, on: Sequence[Instance], first_seed: int) -> FinalTest:
        """Run the best setting and the defaults on fresh seeds of these problems, and return the verdict."""
        seeds = range(first_seed, first_seed + max(_FRESH_SEEDS, math.ceil(_FRESH_PAIRS / len(on))))
        cells = [Cell(instance, seed) for instance in on for seed in seeds]
        self._tested += [(best, cells), (self.defaults, cells)]
        scores = self.scores([best, self.defaults], cells)
        self.set_references(cells, scores[1].tolist())
        runs: list[NamedRun] = []
        for label, entrant in ((BEST, best), (DEFAULTS, self.defaults)):
            for cell in cells:
                run = self.runner.stored(self._task(entrant, cell)) or failure("The campaign was stopped")
                runs.append({"problem": cell.instance.name, "strategy": label, "seed": cell.seed, **run})
        by_name = {instance.name: instance for instance in on}
        return judge_best(
            runs,
            gap=lambda problem, reached: self.gap(by_name[problem], reached),
            budget=self.budget,
            is_defaults=best.identity == self.defaults.identity,
        )

    def stored_runs(self, store: StudyStore, cells: Sequence[Cell]) -> list[NamedRun]:
        """Read the runs of the defaults, the finished trials and the final tests from the folder.

        ``cells`` are those of the trials. A run that several of them share is returned once.
        """
        wanted = [(self.defaults, cells)]
        for trial in store.finished():
            # A trial reports each run that is done. One more may have failed.
            reached = cells[: len(trial.intermediate_values) + 1]
            wanted.append((self.defaults.with_params(trial.params), reached))
        runs: dict[str, NamedRun] = {}
        for entrant, own_cells in [*wanted, *self._tested]:
            try:
                entrant.strategy()
            except InputError:
                continue  # a trial whose parameters were refused has no runs
            for cell in own_cells:
                run = self.runner.stored(self._task(entrant, cell))
                if run is not None and run["run"] not in runs:
                    runs[run["run"]] = {
                        "problem": cell.instance.name,
                        "strategy": with_values(entrant.spec, entrant.values),
                        "seed": cell.seed,
                        **run,
                    }
        return list(runs.values())
