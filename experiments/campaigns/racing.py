"""The default pruner: a trial races the best one so far, and ends once it is behind by more than noise.

Wilcoxon's signed-rank test looks at one trial's runs alone, so it needs four of them to say anything. Here
the noise is pooled from all earlier trials, and his rank-sum test sets a trial's runs against that pool. One
bad run can then be enough. Ranks keep a few wild settings from widening the noise for all.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.stats import ranksums

from slotopt.problems.common.arrays import Array

# The one-sided level of the test. It is lenient, since a good setting that is lost has neighbours that the
# sampler will try. A first run fails it by being worse than about three quarters of the noise.
_LEVEL = 0.2
# Each run is one more chance to end a good trial, so trials of more runs than this get a stricter level.
_RUNS_AT_LEVEL = 6
# So many trials meet every problem before they can be ended. Otherwise a problem on which only a few
# settings gain would look dull, come last in the order, and hardly ever be run.
_SCOUTS = 10
_DECIMALS = 9  # of a gap in percent. Smaller differences are rounding errors, and count as ties.

#: A trial's gaps so far, by the number that each run's cell has in the schedule.
Gaps: TypeAlias = Mapping[int, float]


class Schedule(NamedTuple):
    """The cells of a complete trial: each problem with the first seed, then each with the next, and so on."""

    problems: int
    seeds: int

    @property
    def runs(self) -> int:
        """How many runs a complete trial has."""
        return self.problems * self.seeds


class Race:
    """What earlier trials say about one that is still running.

    Args:
        earlier: The gaps of each complete or pruned trial. At least one must be complete.
        schedule: The cells of a complete trial.
    """

    def __init__(self, earlier: Sequence[Gaps], schedule: Schedule) -> None:
        self._earlier = earlier
        self._schedule = schedule
        cells = range(schedule.runs)
        complete = [[gaps[cell] for cell in cells] for gaps in earlier if len(gaps) == schedule.runs]
        self._complete = np.array(sorted(complete, key=np.mean))  # by trial and cell, the best first
        self._best = self._complete[0]
        # Some problems and seeds give every good setting a larger gap. The best trial alone would
        # mistake its luck for that, and poor settings say little about good ones.
        better_half = self._complete[: math.ceil(len(complete) / 2)]
        self._difficulty = better_half.mean(axis=0) - better_half.mean()

    def order(self, trial_number: int) -> list[int]:
        """Return the cells in the order that a new trial should run them, seed by seed.

        The problem whose gaps vary most comes first, since it weighs most in the mean. A setting that gains
        much there must not be ended for losing a little elsewhere. On a single problem the seeds take turns
        to come first, or only settings that are lucky on one of them would get far. On several, that was
        measured to cost runs without giving a better winner.
        """
        problems, seeds = self._schedule
        spread = self._complete.reshape(-1, problems).std(axis=0)
        widest_first = np.argsort(-spread, kind="stable").tolist()
        first_seed = trial_number if problems == 1 else 0
        in_turn = [(first_seed + step) % seeds for step in range(seeds)]
        return [seed * problems + problem for seed in in_turn for problem in widest_first]

    def _adjusted(self, gaps: Gaps) -> Array:
        """A trial's gaps as if all its cells had been of average difficulty."""
        return np.array([gap - self._difficulty[cell] for cell, gap in gaps.items()])

    def estimated_gap(self, gaps: Gaps) -> float:
        """Return the mean gap that a trial with these first runs would have over all runs."""
        return float(self._adjusted(gaps).mean())

    def _noise(self) -> Array:
        """How far the runs of earlier trials fell from their own trial's mean, in both directions."""
        deviations = []
        for gaps in self._earlier:
            if len(gaps) > 1:
                adjusted = self._adjusted(gaps)
                # Runs lie nearer to their own mean than to the true one. This is Bessel's correction.
                widening = math.sqrt(len(gaps) / (len(gaps) - 1))
                deviations.append(widening * (adjusted - adjusted.mean()))
        pooled = np.concatenate(deviations)
        return np.concatenate([pooled, -pooled]).round(_DECIMALS)

    def _best_ignores_seeds(self) -> bool:
        """Whether the best trial has one gap for each problem: it is deterministic, or always optimal."""
        by_seed = self._best.reshape(self._schedule.seeds, self._schedule.problems)
        return bool(np.all((by_seed - by_seed[0]).round(_DECIMALS) == 0))

    def is_lost(self, gaps: Gaps) -> bool:
        """Return whether a trial with these first runs should end."""
        problems = self._schedule.problems
        if len(gaps) < problems and len(self._earlier) < _SCOUTS:
            return False
        if len(gaps) % problems == 0 and self._best_ignores_seeds():
            # There is no noise to wait for, and a tie does not win.
            lead = self._best.mean() - self.estimated_gap(gaps)
            return bool(round(lead, _DECIMALS) <= 0)
        if len(self._complete) < 2:
            return False  # one trial cannot tell noise from difficulty
        behind = (self._adjusted(gaps) - self._best.mean()).round(_DECIMALS)
        if behind.mean() <= 0:
            return False
        level = _LEVEL * min(1, _RUNS_AT_LEVEL / self._schedule.runs)
        return bool(ranksums(behind, self._noise(), alternative="greater").pvalue < level)
