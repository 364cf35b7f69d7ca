"""Each item's share of the coming picks, learnt from how this history's own past foretold its future.

A negative binomial regression on the columns of signals.py. It learns how fast demand drifts here, how new
items take off, and how far a rare item should follow its companions, its kin and the rest.
"""

from functools import lru_cache

import numpy as np

from slotopt.problems.common.arrays import Array, encode, starts
from slotopt.problems.demand.signals import LONGEST_COUNT, MIDDLE_COUNT, PRIOR_PICKS, leverage, signals_after
from slotopt.problems.model.items import Items
from slotopt.problems.model.orders import Orders

#: Shares of the history that a forecast looks ahead. The near one is for plans that allow for fading.
FAR, NEAR = 0.2, 0.1
# Where the history is cut to learn how a past foretells its future:
_CUTS = {FAR: (0.5, 0.6, 0.7, 0.8), NEAR: (0.5, 0.6, 0.7, 0.8, 0.9)}
_MOST_ITEMS_A_CUT = 20_000  # enough for so few coefficients
_RIDGE = 5
_NEWTON_STEPS = 20
_LONGEST_STEP = 2  # the most that one step may change any item's log rate
_CONVERGED = 1e-3
_SLOW_QUANTILE = 0.1
_HALF_WEIGHT_PICKS = 5.0  # an item with so many expected picks counts half, or the busiest would decide alone
_LEAST_ORDERS = 20  # with fewer, no drift can be learnt


def _fit(x: Array, y: Array) -> Array:
    """Newton's method, with a ridge toward "the long-run picks go on"."""
    prior = np.eye(x.shape[1])[LONGEST_COUNT]
    beta = prior.copy()
    for _ in range(_NEWTON_STEPS):
        mean = np.exp(x @ beta)
        weight = 1 / (1 + mean / _HALF_WEIGHT_PICKS)
        curvature = (x.T * (mean * weight)) @ x + _RIDGE * np.eye(len(beta))
        step = np.linalg.solve(curvature, x.T @ ((y - mean) * weight) - _RIDGE * (beta - prior))
        beta += step / max(1, np.abs(x @ step).max() / _LONGEST_STEP)
        if np.abs(step).max() < _CONVERGED:
            break
    return np.asarray(beta)


@lru_cache(maxsize=2)
def _from_history(orders: Orders, items: Items, ahead: float) -> Array:
    """Each item's coming rate of picks, on no particular scale. It is 0 for an item never picked."""
    whole = len(orders)
    rows = []
    picks = []
    for cut in _CUTS[ahead]:
        x, seen = signals_after(orders, int(cut * whole), items)
        later = orders.take(slice(int(cut * whole), int((cut + ahead) * whole)))
        x, y = x[seen], later.picks(len(items), leverage(later))[seen]
        # Only shares are foretold, so the later picks are scaled to the total of the recent ones.
        y *= np.exp(x[:, MIDDLE_COUNT]).sum() / (y.sum() or 1)
        some = slice(None, None, 1 + len(y) // _MOST_ITEMS_A_CUT)
        rows.append(x[some])
        picks.append(y[some])
    x, seen = signals_after(orders, whole, items)
    return np.where(seen, np.exp(x @ _fit(np.vstack(rows), np.concatenate(picks))), 0.0)


def _medians(group: Array, values: Array, groups: int) -> Array:
    """By group: the median of its values, or NaN if it has none."""
    ranked = np.append(values[np.lexsort((values, group))], np.nan)
    sizes = np.bincount(group, minlength=groups)
    first = starts(sizes)[:-1]
    return np.where(sizes > 0, (ranked[first + (sizes - 1) // 2] + ranked[first + sizes // 2]) / 2, np.nan)


def with_newcomers(rate: Array, items: Items, lines: int) -> Array:
    """Each item's ``rate`` as a share of 1, with a guess for items whose rate is 0.

    The guess follows a stated throughput, or else the item's family, or else is that of a slow item.
    ``lines`` is the history's number of order lines, which scales a throughput where nothing else does.
    """
    seen = rate > 0
    stated = ~np.isnan(items.throughput)
    guess = np.full(len(rate), np.quantile(rate[seen], _SLOW_QUANTILE))
    family = encode(["", *items.family])[1:]  # 0 is no family
    of_kin = _medians(family[seen], rate[seen], family.max() + 1)[family]
    guess = np.where((family > 0) & ~np.isnan(of_kin), of_kin, guess)
    if (known := items.throughput[seen & stated].sum()) > 0:
        guess[stated] = items.throughput[stated] * rate[seen & stated].sum() / known
    else:
        guess[stated] = items.throughput[stated] * rate.sum() / lines
    rate = np.where(seen, rate, guess)
    return np.asarray(rate / rate.sum())


def forecast_shares(orders: Orders, items: Items, drifting: bool, ahead: float = FAR) -> Array:
    """Each item's expected share of the picks after these orders. The shares sum to 1.

    With ``drifting`` off, old orders count as much as recent ones, and only rare items are shrunk.
    """
    if drifting and len(orders) >= _LEAST_ORDERS:
        return with_newcomers(_from_history(orders, items, ahead), items, len(orders.item))
    picks = orders.picks(len(items), leverage(orders))
    prior = PRIOR_PICKS * np.average(leverage(orders), weights=orders.sizes)
    return with_newcomers(np.where(picks > 0, picks + prior, 0.0), items, len(orders.item))
