"""The work of a tuning campaign: its trials, and the test of its winner."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from optuna.trial import TrialState

from slotopt.experiments.campaigns.runner import Run, Runner
from slotopt.experiments.campaigns.space import Space
from slotopt.experiments.campaigns.standings import score
from slotopt.experiments.campaigns.statistics import ALPHA, paired_test, pairs_needed
from slotopt.experiments.campaigns.study_store import (
    StudyStore,
)
from slotopt.experiments.campaigns.tasks import Entrant, Instance, task_for
from slotopt.framework.budget import Budget
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError

Cell = tuple[Instance, int]
_FRESH_PAIRS, _FRESH_SEEDS = 10, 8


@dataclass
class Campaign:
    runner: Runner
    defaults: Entrant
    budget: Budget
    timeout: float | None
    report: Callable[[float, str], None]
    references: dict[str, float] = field(default_factory=dict)

    def submit(self, entrant: Entrant, cell: Cell, then: Callable[[Run], None]) -> None:
        self.runner.submit(task_for(cell[0], entrant, self.budget, cell[1], self.timeout), cell[0], then)

    def scores(self, entrants: Sequence[Entrant], cells: Sequence[Cell]) -> Array:
        """By entrant and cell; NaN for a run that failed or did not end."""
        scores = np.full((len(entrants), len(cells)), np.nan)

        def keep(position: tuple[int, int], run: Run) -> None:
            scores[position] = score(run)

        for column, cell in enumerate(cells):
            for row, entrant in enumerate(entrants):
                self.submit(entrant, cell, partial(keep, (row, column)))
        self.runner.wait()
        return scores

    def set_references(self, cells: Sequence[Cell], default_scores: Sequence[float]) -> None:
        """The best known cost, or else what the defaults reach."""
        for instance, _ in cells:
            own = [
                s
                for (on, _), s in zip(cells, default_scores, strict=True)
                if on is instance and not np.isnan(s)
            ]
            problem = instance.problem
            usual = float(np.mean(own)) if own else problem.cost(problem.start())
            self.references.setdefault(
                instance.name, usual if problem.best_known is None else problem.best_known
            )

    def gap(self, instance: Instance, value: float) -> float:
        reference = self.references[instance.name]
        return 100 * (value - reference) / (abs(reference) or 100)

    def run_trials(
        self, store: StudyStore, space: Space, cells: Sequence[Cell], total: int, table: Path
    ) -> None:
        started = len(store.finished())

        def begin() -> None:
            nonlocal started
            if started < total and not self.runner.stop.is_set():
                started += 1
                trial = store.next_trial()
                step(trial, self.defaults.with_params(space.suggest(trial)), [])

        def step(trial: optuna.Trial, entrant: Entrant, gaps: list[float]) -> None:
            try:
                entrant.strategy().check(cells[len(gaps)][0].problem)
            except InputError as refusal:
                pending.append(partial(end, trial, TrialState.FAIL, None, str(refusal)))
            else:
                self.submit(entrant, cells[len(gaps)], partial(record, trial, entrant, gaps))

        def record(trial: optuna.Trial, entrant: Entrant, gaps: list[float], run: Run) -> None:
            if run["status"] != "done":
                end(trial, TrialState.FAIL, None, run["error"])
            else:
                gaps = [*gaps, self.gap(cells[len(gaps)][0], score(run))]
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
            self.report(0.9 * done / total, f"{done:,} of {total:,} trials")
            pending.append(begin)

        def settle() -> None:
            while pending:
                pending.pop()()

        pending: list[Callable[[], None]] = [begin] * self.runner.workers
        store.write_trials(table)
        settle()
        self.runner.wait()

    def final_test(self, best: Entrant, on: Sequence[Instance], first_seed: int) -> dict[str, Any]:
        seeds = range(first_seed, first_seed + max(_FRESH_SEEDS, -(-_FRESH_PAIRS // len(on))))
        cells = [(instance, seed) for instance in on for seed in seeds]
        scores = self.scores([best, self.defaults], cells)
        self.set_references(cells, scores[1].tolist())
        gaps = np.array(
            [[self.gap(cell[0], s) for cell, s in zip(cells, row, strict=True)] for row in scores]
        )
        tuned, usual = gaps[:, ~np.isnan(gaps).any(axis=0)]
        p, effect = paired_test(tuned, usual)
        verdict = "not clearly different from the defaults"
        if best.identity == self.defaults.identity:
            verdict = "the defaults themselves"
        elif np.isnan(gaps[0]).sum() > np.isnan(gaps[1]).sum():
            verdict = "less reliable than the defaults: some of its runs failed"
        elif len(tuned) < pairs_needed(1):
            verdict = "tested on too few runs to tell"
        elif p < ALPHA:
            verdict = "really better than the defaults" if effect > 0 else "worse than the defaults"
        return {
            "problems": [instance.name for instance in on],
            "seeds": list(seeds),
            "tuned_gap": float(tuned.mean()) if len(tuned) else None,
            "default_gap": float(usual.mean()) if len(usual) else None,
            "pairs": len(tuned),
            "p": p,
            "effect": effect,
            "better": verdict.startswith("really"),
            "verdict": verdict,
        }
