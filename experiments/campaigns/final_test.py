"""A campaign's best setting against the defaults, on runs that no trial used."""

from collections.abc import Callable, Sequence

import numpy as np

from slotopt.experiments.campaigns.records import FinalTest, NamedRun
from slotopt.experiments.campaigns.scores import are_copies, score
from slotopt.experiments.campaigns.statistics import ALPHA, Tally, paired_test, pairs_needed, tally, tied
from slotopt.experiments.campaigns.unequal_work import unequal_work
from slotopt.framework.budget import Budget

#: The labels of the two sides' runs.
BEST = "the best setting"
DEFAULTS = "the defaults"
_BETTER = "really better than the defaults"


def _untested(counts: Tally) -> str:
    """The verdict on copies, which are too few pairs for a test however many seeds they have."""
    if counts.wins and counts.losses:
        found = "lower in cost than the defaults on some problems, and higher on others"
    elif counts.wins or counts.losses:
        found = f"{'lower' if counts.wins else 'higher'} in cost than the defaults"
    else:
        found = "equal in cost to the defaults"
    return f"{found}. There is no test, as each gives one result on every seed"


def judge_best(
    runs: Sequence[NamedRun], gap: Callable[[str, float], float], budget: Budget, is_defaults: bool
) -> FinalTest:
    """Test the best setting against the defaults. A problem on which both give copies is one pair.

    Args:
        runs: A run of ``BEST`` and one of ``DEFAULTS`` for each problem and seed, in the same order.
        gap: Turns a problem's name and a score into a gap in percent.
        budget: What each run was given.
        is_defaults: Whether the best setting is the defaults, so that both sides are the same runs.
    """
    best = [run for run in runs if run["strategy"] == BEST]
    defaults = [run for run in runs if run["strategy"] == DEFAULTS]
    problems = list(dict.fromkeys(run["problem"] for run in best))
    copied = [
        problem
        for problem in problems
        if all(are_copies([run for run in side if run["problem"] == problem]) for side in (best, defaults))
    ]
    if is_defaults:
        copied = []  # a run ties with itself, and claims nothing

    pairs = [(a, b) for a, b in zip(best, defaults, strict=True) if a["status"] == b["status"] == "done"]
    tuned = np.array([gap(a["problem"], score(a)) for a, _ in pairs])
    usual = np.array([gap(b["problem"], score(b)) for _, b in pairs])
    # Rounding shows in the scores, but no longer in gaps near 0.
    are_tied = tied(np.array([score(a) for a, _ in pairs]), np.array([score(b) for _, b in pairs]))
    tuned[are_tied] = usual[are_tied]
    names = [a["problem"] for a, _ in pairs]
    samples = [index for index, name in enumerate(names) if name not in copied or index == names.index(name)]
    p, effect = paired_test(tuned[samples], usual[samples])
    counts = tally(tuned[samples], usual[samples])

    if is_defaults:
        verdict = "the defaults themselves"
    elif sum(run["status"] != "done" for run in best) > sum(run["status"] != "done" for run in defaults):
        verdict = "less reliable than the defaults: some of its runs failed"
    elif len(samples) < pairs_needed(1):
        verdict = _untested(counts) if samples and copied == problems else "tested on too few runs to tell"
    elif p < ALPHA:
        verdict = _BETTER if effect > 0 else "worse than the defaults"
    else:
        verdict = "not clearly different from the defaults"
    return {
        "problems": problems,
        "seeds": sorted({run["seed"] for run in best}),
        "tuned_gap": float(tuned.mean()) if pairs else None,
        "default_gap": float(usual.mean()) if pairs else None,
        "pairs": len(samples),
        "p": p,
        "effect": effect,
        "better": verdict == _BETTER,
        "verdict": verdict,
        "wins": counts.wins,
        "ties": counts.ties,
        "losses": counts.losses,
        "copied_problems": copied,
        "warnings": unequal_work(runs, dict.fromkeys((BEST, DEFAULTS), "one kind"), budget),
    }
