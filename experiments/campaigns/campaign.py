"""The work of a tuning campaign: its trials, and the test of its winner."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import optuna

from slotopt.experiments.campaigns.entrants import Entrant, with_values
from slotopt.experiments.campaigns.final_test import BEST, DEFAULTS, judge_best
from slotopt.experiments.campaigns.racing import Schedule
from slotopt.experiments.campaigns.records import FinalTest, NamedRun, Run
from slotopt.experiments.campaigns.runner import Runner
from slotopt.experiments.campaigns.scores import percent_above, score
from slotopt.experiments.campaigns.space import Space
from slotopt.experiments.campaigns.study_store import StudyStore, cell_order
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


class _RunningTrial(NamedTuple):
    trial: optuna.Trial
    entrant: Entrant
    cells: list[Cell]  # in the order that it runs them
    gaps: list[float]  # of its runs so far

    @property
    def next_cell(self) -> Cell:
        return self.cells[len(self.gaps)]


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
        return percent_above(value, self.references[instance.name])

    def run_trials(
        self, store: StudyStore, space: Space, cells: Sequence[Cell], total: int, table: Path
    ) -> None:
        """Run trials until the study has ``total`` finished ones, and keep the CSV ``table`` current.

        A trial runs the cells one after another, so that it can be pruned. They are listed as a
        ``Schedule`` numbers them. Each worker has one trial.
        """
        problems = len({cell.instance for cell in cells})
        schedule = Schedule(problems, seeds=len(cells) // problems)
        started = len(store.finished())

        def begin() -> None:
            nonlocal started
            if started < total and not self.runner.stop.is_set():
                started += 1
                trial = store.next_trial()
                entrant = self.defaults.with_params(space.suggest(trial))
                in_order = [cells[number] for number in store.order(trial, schedule)]
                step(_RunningTrial(trial, entrant, in_order, gaps=[]))

        def step(running: _RunningTrial) -> None:
            try:
                running.entrant.strategy().check(running.next_cell.instance.problem)
            except InputError as refusal:
                pending.append(partial(fail, running.trial, str(refusal)))
            else:
                self.submit(running.entrant, running.next_cell, partial(record, running))

        def record(running: _RunningTrial, run: Run) -> None:
            if run["status"] != "done":
                fail(running.trial, run["error"])
            else:
                running.gaps.append(self.gap(running.next_cell.instance, score(run)))
                if store.record(running.trial, running.gaps, schedule):
                    ended()
                elif not self.runner.stop.is_set():
                    step(running)
            settle()

        def fail(trial: optuna.Trial, error: str) -> None:
            store.fail(trial, error)
            ended()

        def ended() -> None:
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
            reached = cell_order(trial, len(cells))[: len(trial.intermediate_values) + 1]
            wanted.append((self.defaults.with_params(trial.params), [cells[number] for number in reached]))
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
