"""Each item's share of the coming picks, learnt from how this history's own past foretold its future.

A Poisson regression on an item's recent and long-run picks, its age and its time since the last
pick. It learns how fast demand drifts here, how new items take off, and how far a rare item's
count should be shrunk toward the rest.
"""

from functools import lru_cache

import numpy as np

from slotopt.problems.common.arrays import Array, encode, group_by
from slotopt.problems.model.items import Items
from slotopt.problems.model.orders import Orders

_HALF_LIVES = (0.015, 0.06, 0.24)  # shares of the history
_CUTS, _HORIZON = (0.5, 0.6, 0.7, 0.8), 0.2
_PRIOR_PICKS = 0.3


def leverage(orders: Orders) -> Array:
    """How much one line's slot matters to its tour: long tours pass most slots anyway."""
    return np.asarray(orders.sizes**-0.5)


def _features(orders: Orders, items: int, whole: int) -> tuple[Array, Array]:
    age, order = np.arange(len(orders))[::-1] / whole, orders.order_of_line
    weight = leverage(orders) / np.average(leverage(orders), weights=orders.sizes)
    first, last = np.full(items, len(orders) - 1), np.zeros(items, np.int64)
    np.minimum.at(first, orders.item, order)
    np.maximum.at(last, orders.item, order)
    counts = [orders.picks(items, weight * np.exp2(-age / life)) for life in _HALF_LIVES]
    counts.append(orders.picks(items))
    columns = [*(count + _PRIOR_PICKS for count in counts), age[first] + 0.01, age[last] + 0.005]
    return np.column_stack((np.log(columns).T, np.ones(items))), counts[-1] > 0


def _poisson_fit(x: Array, y: Array) -> Array:
    """Newton's method, with a ridge toward "the long-run picks go on"."""
    prior = np.eye(x.shape[1])[len(_HALF_LIVES) - 1]
    beta = prior.copy()
    for _ in range(20):
        mean = np.exp(x @ beta)
        curvature = (x.T * mean) @ x + 5 * np.eye(len(beta))
        step = np.linalg.solve(curvature, x.T @ (y - mean) - 5 * (beta - prior))
        beta += step / max(1, np.abs(x @ step).max() / 2)
        if np.abs(step).max() < 1e-4:
            break
    return np.asarray(beta)


@lru_cache(maxsize=2)
def _from_history(orders: Orders, items: int) -> Array:
    whole, rows, picks = len(orders), [], []
    for cut in _CUTS:
        x, seen = _features(orders.take(slice(int(cut * whole))), items, whole)
        later = orders.take(slice(int(cut * whole), int((cut + _HORIZON) * whole)))
        y = later.picks(items, leverage(later))[seen]
        rows.append(x[seen])
        picks.append(y * np.exp(x[seen, 1]).sum() / (y.sum() or 1))
    x, seen = _features(orders, items, whole)
    return np.asarray(np.exp(x @ _poisson_fit(np.vstack(rows), np.concatenate(picks))) * seen)


def with_newcomers(rate: Array, items: Items, lines: int) -> Array:
    """Shares that sum to 1, with a guess for items that have no history.

    The guess follows a stated throughput, or else the item's family, or else is that of a slow item.
    """
    seen, stated = rate > 0, ~np.isnan(items.throughput)
    guess = np.full(len(rate), np.quantile(rate[seen], 0.1))
    family = encode(["", *items.family])[1:]
    start, members = group_by(family, family.max() + 1)
    for number in np.unique(family[~seen & (family > 0)]):
        kin = members[start[number] : start[number + 1]]
        if seen[kin].any():
            guess[kin] = np.median(rate[kin[seen[kin]]])
    if (known := items.throughput[seen & stated].sum()) > 0:
        guess[stated] = items.throughput[stated] * rate[seen & stated].sum() / known
    else:
        guess[stated] = items.throughput[stated] * rate.sum() / lines
    rate = np.where(seen, rate, guess)
    return np.asarray(rate / rate.sum())


def forecast_shares(orders: Orders, items: Items, drifting: bool) -> Array:
    """With ``drifting`` off, all orders count alike and only rare items are shrunk."""
    if drifting and len(orders) >= 20:
        return with_newcomers(_from_history(orders, len(items)), items, len(orders.item))
    picks = orders.picks(len(items), leverage(orders))
    prior = _PRIOR_PICKS * np.average(leverage(orders), weights=orders.sizes) * (picks > 0)
    return with_newcomers(picks + prior, items, len(orders.item))
