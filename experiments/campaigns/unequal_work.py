"""A warning for a budget of iterations that gives strategies different amounts of work."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from slotopt.experiments.campaigns.records import NamedRun, Run
from slotopt.experiments.campaigns.wording import duration
from slotopt.framework.budget import Budget

_NEARLY_ALL = 0.9  # a run that has used this share of a budget was stopped by it
_UNEQUAL = 2.0  # times as long
_NOISE_SECONDS = 0.02  # runs can differ by this much for no reason of their own


class _Contrast(NamedTuple):
    """The quickest and the slowest strategy on one problem, with the seconds of their median runs."""

    problem: str
    quick: str
    slow: str
    quick_seconds: float
    slow_seconds: float

    @property
    def ratio(self) -> float:
        return self.slow_seconds / max(self.quick_seconds, 1e-9)

    @property
    def is_clear(self) -> bool:
        return self.ratio >= _UNEQUAL and self.slow_seconds - self.quick_seconds >= _NOISE_SECONDS


def _used_iterations(run: Run, budget: Budget) -> bool:
    return budget.iterations is not None and run["iterations"] >= _NEARLY_ALL * budget.iterations


def _used_time(run: Run, budget: Budget) -> bool:
    return budget.seconds is not None and run["search_seconds"] >= _NEARLY_ALL * budget.seconds


def _contrast(problem: str, runs: Sequence[NamedRun]) -> _Contrast:
    seconds = defaultdict(list)
    for run in runs:
        seconds[run["strategy"]].append(run["search_seconds"])
    medians = {label: float(np.median(each)) for label, each in seconds.items()}
    by_time = sorted(medians, key=medians.__getitem__)
    quick, slow = by_time[0], by_time[-1]
    return _Contrast(problem, quick, slow, medians[quick], medians[slow])


def unequal_work(runs: Sequence[NamedRun], kinds: Mapping[str, str], budget: Budget) -> list[str]:
    """Return a warning if the budget's iterations were not the same work for all, or else an empty list.

    Only runs that the budget stopped count: a rule such as ``abc`` would do no more with a larger one.

    Args:
        runs: The runs of all strategies.
        kinds: By label, the strategy's name without its parameters. Each kind has its own iteration.
        budget: What each run was given.
    """
    if not budget.iterations:
        return []
    stopped = defaultdict(list)
    for run in runs:
        if run["status"] == "done" and (_used_iterations(run, budget) or _used_time(run, budget)):
            stopped[run["problem"]].append(run)
    contrasts = []
    for problem, own in stopped.items():
        if any(_used_iterations(run, budget) for run in own):
            contrast = _contrast(problem, own)
            if contrast.is_clear or len({kinds[run["strategy"]] for run in own}) > 1:
                contrasts.append(contrast)
    if not contrasts:
        return []
    widest = max(contrasts, key=lambda contrast: (contrast.is_clear, contrast.ratio))
    is_not = "is not" if widest.is_clear else "may not be"
    return [
        f"--iterations {budget.iterations} {is_not} an equal budget, as an iteration means different work. "
        f"On {widest.problem}, the median run took {duration(widest.quick_seconds)} for {widest.quick} and "
        f"{duration(widest.slow_seconds)} for {widest.slow}. Give --time instead."
    ]
