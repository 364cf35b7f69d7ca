"""Whether one strategy really beats another."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from slotopt.experiments.campaigns.records import FriedmanTest, PairedTest
from slotopt.problems.common.arrays import Array

ALPHA = 0.05
FEWEST_PROBLEMS = 5  # for a verdict from Friedman's test


class Tally(NamedTuple):
    """In how many pairs the first of two strategies is lower, equal and higher."""

    wins: int
    ties: int
    losses: int


def tied(a: Array, b: Array) -> Array:
    """Return, for each pair of scores, whether they differ only by rounding."""
    return np.isclose(a, b, rtol=1e-10, atol=0)


def _advantage(a: Array, b: Array) -> Array:
    """By how much ``a`` is the lower in each pair. A tie is exactly 0."""
    return np.where(tied(a, b), 0.0, b - a)


def tally(a: Array, b: Array) -> Tally:
    """Count the wins, ties and losses of ``a`` against ``b``. The lower score wins."""
    advantage = _advantage(a, b)
    return Tally(int((advantage > 0).sum()), int((advantage == 0).sum()), int((advantage < 0).sum()))


def paired_test(a: Array, b: Array) -> tuple[float, float]:
    """Return Wilcoxon's two-sided p, and the rank-biserial effect: 1 if ``a`` is always the lower.

    The p leaves ties out, as SciPy does. The effect ranks them with the rest and gives their ranks to
    neither side, so one win among nine ties is a small effect.
    """
    advantage = _advantage(a, b)
    if not advantage.any():
        return 1.0, 0.0
    ranks = stats.rankdata(np.abs(advantage))
    effect = float((ranks * np.sign(advantage)).sum() / ranks.sum())
    return float(stats.wilcoxon(advantage[advantage != 0]).pvalue), effect


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values in the same order, corrected by Holm's method for their number."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(float(p), 1.0) for p in adjusted]


def pairs_needed(tests: int) -> int:
    """Return the fewest pairs with which a clean sweep is significant, among so many tests."""
    return int(np.log2(2 * tests / ALPHA)) + 1


def _uncorrected(a: str, b: str, samples: Mapping[str, Array], copies: Collection[str]) -> PairedTest:
    """The test of two strategies by itself. ``_conclude`` finishes one that is not ``untested``."""
    both = ~np.isnan(samples[a] + samples[b])
    first = samples[a][both]
    second = samples[b][both]
    is_one_pair = a in copies and b in copies
    if is_one_pair:
        first = np.array([np.nanmin(samples[a])])
        second = np.array([np.nanmin(samples[b])])
    p, effect = paired_test(first, second)
    counts = tally(first, second)
    test: PairedTest = {
        "a": a,
        "b": b,
        "pairs": len(first),
        "p": p,
        "effect": effect,
        "p_holm": p,
        "verdict": "no clear difference",
        "outcome": "unclear",
        "wins": counts.wins,
        "ties": counts.ties,
        "losses": counts.losses,
        "copies": [label for label in (a, b) if label in copies],
    }
    if is_one_pair:
        lower = "the costs are equal" if counts.ties else f"{a if counts.wins else b} is lower"
        test["outcome"] = "untested"
        test["verdict"] = f"{lower}; no test, as each gives one result on every seed"
    return test


def _conclude(test: PairedTest, p_holm: float, needed: int) -> None:
    test["p_holm"] = p_holm
    if p_holm < ALPHA:
        first_wins = test["effect"] > 0
        test["outcome"] = "better" if first_wins else "worse"
        test["verdict"] = f"{test['a'] if first_wins else test['b']} is better"
    elif test["pairs"] < needed:
        test["outcome"] = "too few"
        test["verdict"] = f"too few to tell (needs {needed})"


def pairwise(
    samples: Mapping[str, Array], copies: Collection[str] = (), control: str | None = None
) -> list[PairedTest]:
    """Test strategies two at a time, on the runs that both finished, with Holm's correction.

    Args:
        samples: Each strategy's scores in the same order, with NaN for a run that is not done.
        copies: The strategies whose scores are copies of one result. Two of them make one pair, which
            allows no test and does not count in the correction.
        control: Test each of the others against this strategy only. None tests every two.
    """
    if control is None:
        matches = list(combinations(samples, 2))
    elif control in samples:
        matches = [(label, control) for label in samples if label != control]
    else:
        matches = []  # the control has no run here
    tests = [_uncorrected(a, b, samples, copies) for a, b in matches]
    family = [test for test in tests if test["outcome"] != "untested"]
    for test, p_holm in zip(family, holm([test["p"] for test in family]), strict=True):
        _conclude(test, p_holm, pairs_needed(len(family)))
    return tests


def shared_problems(means: Mapping[str, Array]) -> Array:
    """Return a row of the strategies' scores for each problem that all of them solved."""
    if not means:
        return np.empty((0, 0))
    table = np.array(list(means.values())).T
    return np.asarray(table[~np.isnan(table).any(axis=1)])


def mean_ranks(table: Array) -> list[float]:
    """Return each column's mean rank within the rows. The lowest score ranks 1, and ties share ranks."""
    return [float(rank) for rank in stats.rankdata(table, axis=1).mean(axis=0)]


def critical_difference(strategies: int, problems: int, against_control: bool = False) -> float:
    """Return by how much two mean ranks must differ to be significant, after Demšar (2006).

    That is Nemenyi's test among all strategies, or the Bonferroni-Dunn test against a control.
    """
    if against_control:
        quantile = stats.norm.isf(ALPHA / 2 / (strategies - 1))
    else:
        quantile = stats.studentized_range.isf(ALPHA, strategies, np.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(strategies * (strategies + 1) / (6 * problems)))


def friedman(means: Mapping[str, Array], control: str | None = None) -> FriedmanTest | None:
    """Return Friedman's test of each strategy's scores by problem, on those that all of them solved.

    It is None with fewer than three strategies or two such problems. With a ``control`` among them, the
    critical difference is from that strategy.
    """
    table = shared_problems(means)
    if len(means) < 3 or len(table) < 2:
        return None
    all_tied = not np.ptp(table, axis=1).any()
    statistic, p = (0.0, 1.0) if all_tied else stats.friedmanchisquare(*table.T)
    if len(table) < FEWEST_PROBLEMS:
        verdict = "too few problems to tell"
    elif p < ALPHA:
        verdict = "the strategies differ"
    else:
        verdict = "no clear difference"
    return {
        "problems": len(table),
        "statistic": float(statistic),
        "p": float(p),
        "mean_ranks": dict(zip(means, mean_ranks(table), strict=True)),
        "critical_difference": critical_difference(len(means), len(table), control in means),
        "verdict": verdict,
    }
