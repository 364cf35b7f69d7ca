"""The Optuna study behind a campaign. One coordinator asks and tells, so nothing locks."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import optuna
from optuna.trial import TrialState

from slotopt.experiments.campaigns.space import Space
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.io.tables.toml_files import FORMAT
from slotopt.problems.io.tables.writing import write_csv

SAMPLERS, PRUNERS = ("tpe", "random", "qmc"), ("wilcoxon", "median", "none")


def check_choices(sampler: str, pruner: str) -> None:
    for what, name, known in (("sampler", sampler, SAMPLERS), ("pruner", pruner, PRUNERS)):
        if name not in known:
            raise unknown(what, name, known)


def without_password(url: str) -> str:
    return re.sub(r"(?<=://)([^:/@]*):[^/]*@|(password=)[^&]*", lambda m: m[2] or f"{m[1]}@", url)


def mean_gap(trial: optuna.trial.FrozenTrial, pruner: str) -> float | None:
    """For a pruned trial, of the runs that it got."""
    if trial.state == TrialState.PRUNED and pruner == "wilcoxon":
        return float(np.mean(list(trial.intermediate_values.values())))
    return trial.value


class StudyStore:
    def __init__(
        self, storage: optuna.storages.BaseStorage, name: str, space: Space, choices: tuple[str, str, int]
    ) -> None:
        self._storage, self._space, (self._sampler, self.pruner, self._seed) = storage, space, choices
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
        return self.study.get_trials(False, [TrialState.COMPLETE, TrialState.PRUNED, TrialState.FAIL])

    def next_trial(self) -> optuna.Trial:
        """An interrupted trial goes on first. A sampler seeded once would replay its early draws."""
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
        """Wilcoxon's pruner pairs single runs by their step; the median pruner wants the mean so far."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a resumed trial reports its earlier runs again
            trial.report(gaps[-1] if self.pruner == "wilcoxon" else float(np.mean(gaps)), len(gaps) - 1)

    def should_prune(self, trial: optuna.Trial) -> bool:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # SciPy's, where every run ties
            return trial.number > 0 and trial.should_prune()

    def write_trials(self, path: Path) -> None:
        names = [parameter.name for parameter in self._space.parameters]
        write_csv(
            path,
            ["number", "state", "value", *(f"params_{name}" for name in names), "runs", "error"],
            (
                [
                    t.number,
                    t.state.name,
                    mean_gap(t, self.pruner),
                    *map(t.params.get, names),
                    len(t.intermediate_values),
                    t.user_attrs.get("error"),
                ]
                for t in self.finished()
            ),
        )


@contextmanager
def open_storage(url: str) -> Iterator[optuna.storages.BaseStorage]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        storage = optuna.storages.RDBStorage(url)
    except Exception as error:
        reason = without_password(str(error.__cause__ or error).splitlines()[0])
        raise InputError(
            f"The study at {without_password(url)} cannot be opened: {reason} "
            "Check the URL, the server and its driver (for PostgreSQL: pip install 'slotopt[postgres]')."
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield storage
    finally:
        storage.remove_session()
        storage.engine.dispose()
        optuna.logging.set_verbosity(verbosity)
