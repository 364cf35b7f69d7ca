"""A year of made-up order lines, with skewed demand, families and seasons."""

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array

_DAYS = 365
_MONTHS = 12
_OPENING = np.datetime64("2025-01-01T08:00:00", "ms")
_SECONDS_A_DAY = 10 * 3600  # working hours only
_FIRST_ORDER = 100_001
_MOST_LINES = 60
_LAST_LINE_CHANCE = 0.2  # five lines an order, on average
_LAST_UNIT_CHANCE = 0.45
_FROM_OWN_FAMILY = 0.65
_SWINGS = (0.2, 1.2)  # how far the log of a steady and of a seasonal family's demand swings
_SWING_SHARES = (0.6, 0.4)


def order_lines(popularity: Array, family: Array, orders: int, rng: np.random.Generator) -> pl.DataFrame:
    """The lines of so many orders, as order, item, quantity and date, from each item's popularity and family.

    Each order has a family that most of its lines come from, and each family has a season.
    """
    families = int(family.max()) + 1
    peak = rng.uniform(0, 2 * np.pi, families)
    swing = rng.choice(_SWINGS, families, p=_SWING_SHARES)
    day, second = np.divmod(np.sort(rng.integers(0, _DAYS * _SECONDS_A_DAY, orders)), _SECONDS_A_DAY)
    sizes = np.minimum(rng.geometric(_LAST_LINE_CHANCE, orders), _MOST_LINES)
    order = np.repeat(np.arange(orders), sizes)
    item = np.zeros(len(order), np.int64)
    members = np.argsort(family, kind="stable")
    bounds = np.searchsorted(family[members], np.arange(families + 1))
    for month in range(_MONTHS):
        lines = np.flatnonzero(day[order] * _MONTHS // _DAYS == month)
        season = np.exp(swing * np.cos(2 * np.pi * month / _MONTHS - peak))
        # The items lie along a line, family by family, each as long as its demand. A draw is a point on it.
        edges = np.append(0, np.cumsum((popularity * season[family])[members]))
        total = edges[-1]
        family_edges = edges[bounds]
        family_of_order = np.searchsorted(family_edges, rng.random(orders) * total, "right") - 1
        low = family_edges[family_of_order[order[lines]]]
        high = family_edges[family_of_order[order[lines]] + 1]
        draw = rng.random(len(lines))
        from_own_family = rng.random(len(lines)) < _FROM_OWN_FAMILY
        point = np.where(from_own_family, low + draw * (high - low), draw * total)
        item[lines] = members[(np.searchsorted(edges, point, "right") - 1).clip(0, len(members) - 1)]
    time = _OPENING + day.astype("m8[D]") + second.astype("m8[s]")
    columns = {
        "order": order + _FIRST_ORDER,
        "item": item,
        "quantity": rng.geometric(_LAST_UNIT_CHANCE, len(order)),
        "date": time[order],
    }
    return pl.DataFrame(columns).unique(["order", "item"], maintain_order=True)
