"""The Optuna study behind a campaign. One coordinator asks and tells, so nothing locks."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import optuna
import polars as pl
from optuna.trial import TrialState

from slotopt.experiments.campaigns.space import Space
from slotopt.experiments.planning.frames import frame_of
from slotopt.problems.common.errors import unknown
from slotopt.problems.io.tables.toml_files import FORMAT
from slotopt.problems.io.tables.writing import write_csv

SAMPLERS = ("tpe", "random", "qmc")
PRUNERS = ("wilcoxon", "median", "none")


def check_choices(sampler: str, pruner: str) -> None:
    """Raise InputError unless both the sampler and the pruner are known by these names."""
    for what, name, known in (("sampler", sampler, SAMPLERS), ("pruner", pruner, PRUNERS)):
        if name not in known:
            raise unknown(what, name, known)


def mean_gap(trial: optuna.trial.FrozenTrial, pruner: str) -> float | None:
    """Return a trial's mean gap, for a pruned one over the runs that it got. A failed one has None."""
    if trial.state == TrialState.PRUNED and pruner == "wilcoxon":
        return float(np.mean(list(trial.intermediate_values.values())))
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
        self.pruner = pruner
        self._seed = seed
        pruners = {
            "wilcoxon": optuna.pruners.WilcoxonPruner(p_threshold=0.1, n_startup_steps=2),
            "median": optuna.pruners.MedianPruner(n_startup_trials=4, n_warmup_steps=1),
            "none": optuna.pruners.NopPruner(),
        }
        self.study = optuna.create_study(
            storage=storage, study_name=name, pruner=pruners[self.pruner], load_if_exists=True
        )
        self.study.set_user_attr("format", FORMAT)
        if not self.study.get_trials(deepcopy=False):
            self.study.enqueue_trial(space.defaults())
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

    def report(self, trial: optuna.Trial, gaps: list[float]) -> None:
        """Tell the pruner of a trial's latest run.

        ``gaps`` are those of all its runs so far. Wilcoxon's pruner pairs single runs by their step, and
        the median pruner wants the mean so far.
        """
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a resumed trial reports its earlier runs again
            trial.report(gaps[-1] if self.pruner == "wilcoxon" else float(np.mean(gaps)), len(gaps) - 1)

    def should_prune(self, trial: optuna.Trial) -> bool:
        """Return whether to end a trial early. The first, of the defaults, always runs in full."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # SciPy's, where every run ties
            return trial.number > 0 and trial.should_prune()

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
