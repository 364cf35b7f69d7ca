"""The Optuna study behind a campaign. One coordinator asks and tells, so nothing locks."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import optuna
import polars as pl
from optuna.trial import TrialState

from slotopt.experiments.campaigns.racing import Gaps, Race, Schedule
from slotopt.experiments.campaigns.records import TrialRuns
from slotopt.experiments.campaigns.space import Space
from slotopt.experiments.planning.frames import frame_of
from slotopt.problems.common.errors import unknown
from slotopt.problems.io.tables.toml_files import FORMAT
from slotopt.problems.io.tables.writing import write_csv

SAMPLERS = ("tpe", "random", "qmc")
PRUNERS = ("wilcoxon", "signed-rank", "median", "none")


def check_choices(sampler: str, pruner: str) -> None:
    """Raise InputError unless both the sampler and the pruner are known by these names."""
    for what, name, known in (("sampler", sampler, SAMPLERS), ("pruner", pruner, PRUNERS)):
        if name not in known:
            raise unknown(what, name, known)


def _reported(trial: optuna.trial.FrozenTrial) -> list[float]:
    """What a trial has told its pruner, in the order of its runs."""
    return [value for _, value in sorted(trial.intermediate_values.items())]


def cell_order(trial: optuna.trial.FrozenTrial, runs: int) -> list[int]:
    """Return the numbers of a trial's cells, in the order that it runs them. ``runs`` is how many it has."""
    return list(trial.user_attrs.get("cell_order", range(runs)))


def mean_gap(trial: optuna.trial.FrozenTrial, pruner: str) -> float | None:
    """Return a trial's mean gap. A failed one has None.

    For one that lost a race, it is an estimate of the mean over all runs. For one that Optuna's pruners
    ended, it is the mean of the runs that it got.
    """
    if trial.state == TrialState.PRUNED and pruner != "median":
        return float(trial.user_attrs.get("estimated_gap", np.mean(_reported(trial))))
    return trial.value


class StudyStore:
    """The named study in a storage, which is created if need be. Its first trial is the defaults."""

    def __init__(
        self,
        storage: optuna.storages.BaseStorage,
        name: str,
        space: Space,
        sampler: str,
        pruner: str,
        seed: int,
    ) -> None:
        self._storage = storage
        self._space = space
        self._sampler = sampler
        self._seed = seed
        self.study = optuna.create_study(storage=storage, study_name=name, load_if_exists=True)
        self.study.set_user_attr("format", FORMAT)
        if not self.study.get_trials(deepcopy=False):
            self.study.set_user_attr("pruner", pruner)
            self.study.enqueue_trial(space.defaults())
        # A study goes on as it began. In those of release 0.1.0, "wilcoxon" meant the signed-rank test.
        released = "signed-rank" if pruner == "wilcoxon" else pruner
        self.pruner: str = self.study.user_attrs.get("pruner", released)
        optunas_pruners = {
            "signed-rank": optuna.pruners.WilcoxonPruner(p_threshold=0.1, n_startup_steps=2),
            "median": optuna.pruners.MedianPruner(n_startup_trials=4, n_warmup_steps=1),
        }
        self.study.pruner = optunas_pruners.get(self.pruner, optuna.pruners.NopPruner())
        self._interrupted = [t.number for t in self.study.get_trials(False, [TrialState.RUNNING])]

    def finished(self) -> list[optuna.trial.FrozenTrial]:
        """Return the trials that are complete, pruned or failed, in the order of their numbers."""
        return self.study.get_trials(False, [TrialState.COMPLETE, TrialState.PRUNED, TrialState.FAIL])

    def next_trial(self) -> optuna.Trial:
        """Return an interrupted trial to go on with, or else a new one.

        Each gets a sampler of its own, since one that was seeded once would replay its early draws on a
        resume.
        """
        resuming = bool(self._interrupted)
        number = self._interrupted.pop(0) if resuming else len(self.study.get_trials(deepcopy=False))
        seed = int(np.random.SeedSequence([self._seed, number]).generate_state(1)[0])
        if self._sampler == "qmc":
            others = optuna.samplers.RandomSampler(seed)
            self.study.sampler = optuna.samplers.QMCSampler(
                seed=self._seed, scramble=True, independent_sampler=others, warn_independent_sampling=False
            )
        elif self._sampler == "tpe":
            self.study.sampler = optuna.samplers.TPESampler(seed=seed, constant_liar=True)
        else:
            self.study.sampler = optuna.samplers.RandomSampler(seed)
        if not resuming:
            return self.study.ask()
        study_id = self._storage.get_study_id_from_name(self.study.study_name)
        return optuna.Trial(
            self.study, self._storage.get_trial_id_from_study_id_trial_number(study_id, number)
        )

    def _frozen(self, trial: optuna.Trial) -> optuna.trial.FrozenTrial:
        return self.study.get_trials(deepcopy=False)[trial.number]

    def _race(self, schedule: Schedule) -> Race | None:
        """The race that a running trial is in. There is none until a trial is complete."""
        earlier: list[Gaps] = []
        for trial in self.study.get_trials(False, [TrialState.COMPLETE, TrialState.PRUNED]):
            earlier.append(dict(zip(cell_order(trial, schedule.runs), _reported(trial), strict=False)))
        has_best = any(len(gaps) == schedule.runs for gaps in earlier)
        return Race(earlier, schedule) if has_best else None

    def order(self, trial: optuna.Trial, schedule: Schedule) -> list[int]:
        """Choose the order in which a trial runs its cells, and return their numbers. A resume keeps it."""
        if self.pruner == "wilcoxon" and "cell_order" not in trial.user_attrs:
            race = self._race(schedule)
            order = race.order(trial.number) if race else list(range(schedule.runs))
            trial.set_user_attr("cell_order", order)
        return cell_order(self._frozen(trial), schedule.runs)

    def record(self, trial: optuna.Trial, gaps: list[float], schedule: Schedule) -> bool:
        """Record a trial's latest run, and return whether that has ended it, as complete or as pruned.

        Args:
            trial: A running trial. The first, of the defaults, is never pruned.
            gaps: Those of all its runs so far, in its ``order``.
            schedule: The cells of a complete trial.
        """
        reported = len(self._frozen(trial).intermediate_values)
        if len(gaps) < reported:
            return False  # a resumed trial is going through its earlier runs again
        if len(gaps) > reported:
            # The median pruner wants the mean so far. The others compare single runs.
            value = float(np.mean(gaps)) if self.pruner == "median" else gaps[-1]
            trial.report(value, step=len(gaps) - 1)
        if len(gaps) == schedule.runs:
            self.study.tell(trial, float(np.mean(gaps)))
            return True
        if trial.number > 0 and self._should_prune(trial, gaps, schedule):
            # TPE ranks pruned trials after the complete ones: by how far they got, then by their last run.
            self.study.tell(trial, state=TrialState.PRUNED)
            return True
        return False

    def _should_prune(self, trial: optuna.Trial, gaps: list[float], schedule: Schedule) -> bool:
        """Ask the pruner. A trial that has lost its race is given its estimated gap."""
        if self.pruner != "wilcoxon":
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # SciPy's, where every run ties
                return trial.should_prune()
        race = self._race(schedule)
        by_cell = dict(zip(self.order(trial, schedule), gaps, strict=False))
        if race is None or not race.is_lost(by_cell):
            return False
        trial.set_user_attr("estimated_gap", race.estimated_gap(by_cell))
        return True

    def fail(self, trial: optuna.Trial, error: str) -> None:
        """End a trial as failed, for this reason."""
        trial.set_user_attr("error", error)
        self.study.tell(trial, state=TrialState.FAIL)

    def trial_runs(self, runs_a_trial: int) -> TrialRuns:
        """Count the runs that the finished trials made, and those that pruning spared them.

        Trials that drew the same setting share their runs, which count once.
        """
        made: set[tuple[str, int]] = set()  # of a setting and a cell
        missed: set[tuple[str, int]] = set()
        for trial in self.finished():
            setting = repr(sorted(trial.params.items()))
            planned = [(setting, cell) for cell in cell_order(trial, runs_a_trial)]
            reached = len(trial.intermediate_values)
            made.update(planned[:reached])
            if trial.state == TrialState.PRUNED:
                missed.update(planned[reached:])
        return {"made": len(made), "spared": len(missed - made), "pruner": self.pruner}

    def _trial_columns(self) -> dict[str, type | None]:
        params = {f"params_{parameter.name}": None for parameter in self._space.parameters}
        return {"number": int, "state": str, "value": float, **params, "runs": int, "error": str}

    def _trial_rows(self) -> Iterator[list[object]]:
        for trial in self.finished():
            params = [trial.params.get(parameter.name) for parameter in self._space.parameters]
            gap = mean_gap(trial, self.pruner)
            runs = len(trial.intermediate_values)
            yield [trial.number, trial.state.name, gap, *params, runs, trial.user_attrs.get("error")]

    def write_trials(self, path: Path) -> None:
        """Write the finished trials to a CSV file, with a column for each tuned parameter."""
        write_csv(path, list(self._trial_columns()), self._trial_rows())

    def trials_frame(self) -> pl.DataFrame:
        """Return what ``write_trials`` writes, as a frame."""
        return frame_of(self._trial_columns(), self._trial_rows())
