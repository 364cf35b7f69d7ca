"""Whether one strategy really beats another."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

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
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(float(p), 1.0) for p in adjusted]


def pairs_needed(tests: int) -> int:
    """With fewer pairs, even a clean sweep could be chance."""
    return int(np.log2(2 * tests / ALPHA)) + 1


def pairwise(samples: Mapping[str, Array]) -> list[dict[str, Any]]:
    """Every two strategies, on the runs that both finished (the others are NaN)."""
    tests: list[dict[str, Any]] = []
    for a, b in combinations(samples, 2):
        both = ~np.isnan(samples[a] + samples[b])
        p, effect = paired_test(samples[a][both], samples[b][both])
        tests.append({"a": a, "b": b, "pairs": int(both.sum()), "p": p, "effect": effect})
    for test, adjusted in zip(tests, holm([test["p"] for test in tests]), strict=True):
        verdict = (
            f"{test['a' if test['effect'] > 0 else 'b']} is better"
            if adjusted < ALPHA
            else "no clear difference"
        )
        if test["pairs"] < pairs_needed(len(tests)):
            verdict = f"too few to tell (needs {pairs_needed(len(tests))})"
        test |= {"p_holm": adjusted, "verdict": verdict}
    return tests


def friedman(means: Mapping[str, Array]) -> dict[str, Any] | None:
    """Over the problems that all strategies solved. It needs three strategies and two problems."""
    table = np.array(list(means.values())).T
    table = table[~np.isnan(table).any(axis=1)] if table.ndim == 2 else table
    if len(means) < 3 or len(table) < 2:
        return None
    all_tied = not np.ptp(table, axis=1).any()
    test: Any = (0.0, 1.0) if all_tied else stats.friedmanchisquare(*table.T)
    ranks = dict(zip(means, stats.rankdata(table, axis=1).mean(axis=0).tolist(), strict=True))
    return {"problems": len(table), "statistic": float(test[0]), "p": float(test[1]), "mean_ranks": ranks}
