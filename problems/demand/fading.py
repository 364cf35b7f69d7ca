"""How fast the gain of re-slotting fades as demand drifts, learnt by replaying the history.

The history is cut into periods. At each cut, items are ranked by their latest picks. That ranking's gain
over a stale one is then followed through the later periods, and an exponential decay is fitted to it.
"""

import math
from dataclasses import dataclass

import numpy as np

from slotopt.problems.common.arrays import Array, inverse
from slotopt.problems.demand.signals import leverage
from slotopt.problems.model.orders import Orders

_PERIODS = 12
_RANKED_ON = 2  # periods
_FOLLOWED_FOR = 4
_FEWEST_ORDERS = 20  # in a period, for its picks to be told from chance
_FEWEST_DAYS = 7  # in a period, or the days of the week would pass for drift
# A stale layout also has items out of place for no reason. Moving those gains for as long as they sell.
_OUT_OF_PLACE = 0.15


@dataclass(frozen=True)
class Fade:
    """Gains shrink by the factor ``exp(-rate)`` each day."""

    rate: float = 0.0

    @property
    def half_life(self) -> float | None:
        """The days in which a gain halves. None if it does not fade."""
        return math.log(2) / self.rate if self.rate else None

    def lasting_share(self, days: float) -> float:
        """The mean gain over so many days, as a share of the first day's."""
        exponent = self.rate * days
        return -math.expm1(-exponent) / exponent if exponent else 1.0

    def share_left(self, measured_days: float, horizon: float) -> float:
        """The share of a mean gain over the ``measured_days`` to expect over the horizon. It is at most 1."""
        return min(self.lasting_share(horizon) / self.lasting_share(measured_days), 1.0)


def learn_fade(orders: Orders, items: int, days: float) -> Fade:
    """The fade in these orders, which span so many days. There is none if they are too few to tell."""
    periods = min(_PERIODS, len(orders) // _FEWEST_ORDERS, int(days // _FEWEST_DAYS))
    cuts = range(2 * _RANKED_ON, periods - _FOLLOWED_FOR + 1)
    if not cuts:
        return Fade()
    shares = _shares_by_period(orders, items, periods)
    gains = np.array([_later_gains(shares, cut) for cut in cuts])  # by cut, and by period after it
    mean_gain = gains.mean()
    loss_a_period = -np.polyfit(np.arange(_FOLLOWED_FOR), gains.T, 1)[0]
    loss = loss_a_period.mean()
    if mean_gain <= 0 or loss <= 0:
        return Fade()
    # A loss that could be chance counts only in part, so that a few more orders never change the rate much.
    credibility = loss**2 / (loss**2 + loss_a_period.var() / len(cuts))
    return Fade(float(min(credibility * loss / mean_gain, 1) * periods / days))


def _shares_by_period(orders: Orders, items: int, periods: int) -> Array:
    """By period and item: its share of the picks. The periods have equally many orders."""
    period = orders.order_of_line * periods // len(orders)
    weight = np.repeat(leverage(orders), orders.sizes)
    picks = np.bincount(period * items + orders.item, weight, periods * items).reshape(periods, items)
    return np.asarray(picks / picks.sum(axis=1, keepdims=True))


def _later_gains(shares: Array, cut: int) -> Array:
    """For each period after a cut: the places in the ranking by which its picks come forward."""
    shares = shares[:, shares[:cut].any(axis=0)]  # nobody could have planned for the other items
    fresh = _ranks(shares[cut - _RANKED_ON : cut].sum(axis=0))
    older = _ranks(shares[: cut - _RANKED_ON].sum(axis=0))
    stale = (1 - _OUT_OF_PLACE) * older + _OUT_OF_PLACE * older.mean()
    later = shares[cut : cut + _FOLLOWED_FOR]
    return np.asarray(later @ (fresh - stale) / np.maximum(later.sum(axis=1), 1e-12))


def _ranks(picks: Array) -> Array:
    """From 0 for the slowest item to nearly 1 for the busiest."""
    return np.asarray(inverse(np.argsort(picks, kind="stable")) / len(picks))
