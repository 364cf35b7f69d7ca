"""Whether one strategy really beats another."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from scipy import stats

from slotopt.experiments.campaigns.records import FriedmanTest, PairedTest
from slotopt.problems.common.arrays import Array

ALPHA = 0.05


def paired_test(a: Array, b: Array) -> tuple[float, float]:
    """Wilcoxon's two-sided p, and the rank-biserial effect: 1 if ``a`` is always the lower."""
    difference = (b - a)[~np.isclose(a, b, rtol=1e-10, atol=0)]
    if not len(difference):
        return 1.0, 0.0
    ranks = stats.rankdata(np.abs(difference))
    effect = float((ranks * np.sign(difference)).sum() / ranks.sum())
    return float(stats.wilcoxon(difference).pvalue), effect


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values in the same order, corrected by Holm's method for their number."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(float(p), 1.0) for p in adjusted]


def pairs_needed(tests: int) -> int:
    """Return the fewest pairs with which a clean sweep is significant, among so many tests."""
    return int(np.log2(2 * tests / ALPHA)) + 1


def pairwise(samples: Mapping[str, Array]) -> list[PairedTest]:
    """Test every two strategies on the runs that both finished, and return a record of each test.

    ``samples`` holds each strategy's scores in the same order, with NaN for a run that is not done.
    """
    strategies = list(combinations(samples, 2))
    pair_counts = []
    p_values = []
    effects = []
    for a, b in strategies:
        both = ~np.isnan(samples[a] + samples[b])
        p, effect = paired_test(samples[a][both], samples[b][both])
        pair_counts.append(int(both.sum()))
        p_values.append(p)
        effects.append(effect)
    tests = []
    for (a, b), pairs, p, p_holm, effect in zip(
        strategies, pair_counts, p_values, holm(p_values), effects, strict=True
    ):
        needed = pairs_needed(len(strategies))
        if pairs < needed:
            verdict = f"too few to tell (needs {needed})"
        elif p_holm < ALPHA:
            verdict = f"{a if effect > 0 else b} is better"
        else:
            verdict = "no clear difference"
        tests.append(PairedTest(a=a, b=b, pairs=pairs, p=p, effect=effect, p_holm=p_holm, verdict=verdict))
    return tests


def friedman(means: Mapping[str, Array]) -> FriedmanTest | None:
    """Return Friedman's test of each strategy's scores by problem, on those that all of them solved.

    It is None with fewer than three strategies or two such problems.
    """
    table = np.array(list(means.values())).T
    table = table[~np.isnan(table).any(axis=1)] if table.ndim == 2 else table
    if len(means) < 3 or len(table) < 2:
        return None
    all_tied = not np.ptp(table, axis=1).any()
    statistic, p = (0.0, 1.0) if all_tied else stats.friedmanchisquare(*table.T)
    ranks = dict(zip(means, stats.rankdata(table, axis=1).mean(axis=0).tolist(), strict=True))
    return {"problems": len(table), "statistic": float(statistic), "p": float(p), "mean_ranks": ranks}
