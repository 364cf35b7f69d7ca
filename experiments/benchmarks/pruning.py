"""What pruning saves in a tuning campaign, and what it costs the winner.

Runs have iteration budgets and are made in this process, so the figures do not depend on the machine's load.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import optuna
from optuna.trial import TrialState
from scipy.stats import sem

from slotopt.experiments.benchmarks.qap import Row
from slotopt.experiments.campaigns.database import quiet_optuna
from slotopt.experiments.campaigns.entrants import Entrant
from slotopt.experiments.campaigns.racing import Schedule
from slotopt.experiments.campaigns.scores import percent_above
from slotopt.experiments.campaigns.space import Space
from slotopt.experiments.campaigns.study_store import StudyStore
from slotopt.framework.budget import Budget
from slotopt.framework.solve import solve
from slotopt.problems.common.errors import unknown
from slotopt.problems.io.generate import generated_qap
from slotopt.problems.parts.user_code import split_parameters

_FRESH_SEEDS = 20
_SEEDS_APART = 100  # between repeats, so that they share no run


class Setup(NamedTuple):
    """A campaign to measure."""

    strategy: str  # with any fixed parameters
    iterations: int
    problems: list[tuple[str, int, int]]  # the kind, size and seed of each generated one
    seeds: int  # as many as ``tune`` takes for so many problems


_THREE = [("uniform", 26, 41), ("clustered", 22, 42), ("grid", 30, 43)]
_SIX = [*_THREE, ("clustered", 28, 44), ("grid", 20, 45), ("uniform", 18, 46)]
#: An iteration of ``ga`` is a generation, so its population is fixed: the largest would always win.
SETUPS = {
    "tabu-1": Setup("tabu", 1_000, [("grid", 36, 27)], seeds=5),
    "anneal-1": Setup("anneal", 5_000, [("uniform", 16, 28)], seeds=5),
    "ils-1": Setup("ils", 2_000, [("clustered", 32, 29)], seeds=5),
    "ga-1": Setup("ga:population=8", 8, [("grid", 12, 30)], seeds=5),
    "memetic-3": Setup("memetic", 1_000, _THREE, seeds=2),
    "ils-3": Setup("ils", 1_000, _THREE, seeds=2),
    "tabu-6": Setup("tabu", 600, _SIX, seeds=2),
}


class Outcome(NamedTuple):
    """How one campaign ended."""

    runs: int
    gap: float  # of its winner to the defaults on fresh seeds, in percent


class Bench:
    """Runs a setup's campaign from one seed as ``tune`` does with one worker, but without a folder."""

    def __init__(self, setup: Setup, seed: int) -> None:
        self._defaults = Entrant.of(*split_parameters(setup.strategy))
        self._budget = Budget(iterations=setup.iterations)
        self._problems = [generated_qap(*stated) for stated in setup.problems]
        self._schedule = Schedule(len(setup.problems), setup.seeds)
        self._seed = seed
        self._costs: dict[tuple[str, int, int], float] = {}  # the pruners share many runs

    def _cost(self, params: Mapping[str, Any], problem: int, seed: int) -> float:
        key = (repr(params), problem, seed)
        if key not in self._costs:
            strategy = self._defaults.with_params(dict(params)).strategy()
            self._costs[key] = solve(self._problems[problem], strategy, self._budget, seed, threads=1).cost
        return self._costs[key]

    def _gap(self, params: Mapping[str, Any], cell: int, seeds: range) -> float:
        """A setting's gap on one cell of these seeds, to the defaults' mean over them all."""
        turn, problem = divmod(cell, len(self._problems))
        reference = float(np.mean([self._cost({}, problem, seed) for seed in seeds]))
        return percent_above(self._cost(params, problem, seeds[turn]), reference)

    def campaign(self, pruner: str, trials: int) -> list[optuna.trial.FrozenTrial]:
        """Run so many trials under a pruner, and return them."""
        space = Space(self._defaults, {})
        seeds = range(self._seed, self._seed + self._schedule.seeds)
        with quiet_optuna:
            store = StudyStore(optuna.storages.InMemoryStorage(), "bench", space, "tpe", pruner, self._seed)
            for _ in range(trials):
                trial = store.next_trial()
                params = space.suggest(trial)
                gaps = []
                for cell in store.order(trial, self._schedule):
                    gaps.append(self._gap(params, cell, seeds))
                    if store.record(trial, gaps, self._schedule):
                        break
            return store.finished()

    def outcome(self, trials: Sequence[optuna.trial.FrozenTrial]) -> Outcome:
        """Count the trials' runs, and run their winner on seeds that none of them had."""
        complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
        winner = min(complete, key=lambda trial: trial.values[0])
        first = self._seed + self._schedule.seeds
        fresh = range(first, first + _FRESH_SEEDS)
        gaps = [self._gap(winner.params, cell, fresh) for cell in range(len(fresh) * len(self._problems))]
        return Outcome(sum(len(trial.intermediate_values) for trial in trials), float(np.mean(gaps)))

    def outcomes(self, trials: int) -> dict[str, Outcome]:
        """Return each pruner's outcome, and that of no pruning when it stops at the default's runs."""
        unpruned = self.campaign("none", trials)
        raced = self.outcome(self.campaign("wilcoxon", trials))
        affordable = round(raced.runs / self._schedule.runs)
        return {
            "none": self.outcome(unpruned),
            "signed-rank": self.outcome(self.campaign("signed-rank", trials)),
            "wilcoxon": raced,
            "none, cut short": self.outcome(unpruned[:affordable]),
        }


def _rows(campaign: str, repeats: Sequence[Mapping[str, Outcome]]) -> Iterator[Row]:
    """A row for each pruner. Its shares and losses are paired with no pruning, repeat by repeat."""
    for pruner in repeats[0]:
        shares = [100 * each[pruner].runs / each["none"].runs for each in repeats]
        losses = [each[pruner].gap - each["none"].gap for each in repeats]
        yield {
            "campaign": campaign,
            "pruner": pruner,
            "runs_%": float(np.mean(shares)),
            "gap": float(np.mean([each[pruner].gap for each in repeats])),
            "loss": float(np.mean(losses)),
            "standard_error": float(sem(losses)) if len(losses) > 1 else None,
        }


def savings(names: Sequence[str], trials: int, repeats: int, seed: int) -> Iterator[Row]:
    """Measure the named campaigns, or else all. The last rows pool those on one problem, and on several."""
    for name in names:
        if name not in SETUPS:
            raise unknown("campaign", name, SETUPS)
    pooled: dict[str, list[dict[str, Outcome]]] = defaultdict(list)
    for name in dict.fromkeys(names or SETUPS):
        setup = SETUPS[name]
        seeds = [seed + _SEEDS_APART * repeat for repeat in range(repeats)]
        measured = [Bench(setup, each).outcomes(trials) for each in seeds]
        pooled["one problem" if len(setup.problems) == 1 else "several"] += measured
        yield from _rows(name, measured)
    for group, measured in pooled.items():
        yield from _rows(group, measured)
