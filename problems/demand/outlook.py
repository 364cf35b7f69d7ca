"""The demand that a plan can count on over a horizon."""

from dataclasses import dataclass

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.demand.forecast import NEAR, forecast_shares
from slotopt.problems.demand.signals import leverage
from slotopt.problems.demand.stated import StatedForecast, relative_leverage
from slotopt.problems.model.items import Items
from slotopt.problems.model.orders import Orders

_QUANTITY_HALF_LIFE = 0.25  # shares of the history
_PACE_HALF_LIFE = 0.15
_LEAST_PACE_HALF_LIFE = 28  # days, so that the day of the week on which a history ends matters little
_LARGEST_LINE = 0.9995  # a quantile: a larger line is a one-off, and counts as this one


@dataclass(frozen=True, eq=False)
class Outlook:
    """What the coming tours are expected to pick, and how many of them a move can count on."""

    picks_a_tour: Array  # by item
    quantity_a_tour: Array
    paying_tours: float  # those of the horizon at the recent pace, less the share by which gains fade

    def with_stated(self, forecast: StatedForecast, orders: Orders, lists: Orders) -> "Outlook":
        """The outlook with a user's figures for its own. ``lists`` are the tours of the ``orders``."""
        lines_a_pick = len(orders.item) / len(lists.item)  # orders that share a tour may share a pick
        stated = forecast.picks * relative_leverage(lists, len(forecast.picks)) / lines_a_pick
        picks = forecast.over(self.picks_a_tour * self.paying_tours, stated)
        quantity = forecast.over(self.quantity_a_tour * self.paying_tours, forecast.units)
        tours = float(picks.sum() / self.picks_a_tour.sum())
        return Outlook(picks / tours, quantity / tours, tours)


def outlook_of(lists: Orders, items: Items, lasting_tours: float) -> Outlook:
    """The outlook after these pick lists. At their mean pace, a gain would last for ``lasting_tours``."""
    picks = forecast_shares(lists, items, drifting=True, ahead=NEAR) * lists.sizes.mean()
    return Outlook(picks, picks * _quantity_a_pick(lists, len(items)), lasting_tours * _recent_pace(lists))


def _quantity_a_pick(lists: Orders, items: int) -> Array:
    """By item: its recent quantity for each pick, as the forecast weighs picks. It starts from the mean."""
    age = np.arange(len(lists))[::-1] / len(lists)
    recency = np.exp2(-age / _QUANTITY_HALF_LIFE)
    capped = np.minimum(lists.quantity, np.quantile(lists.quantity, _LARGEST_LINE, method="higher"))
    quantity = np.bincount(lists.item, capped * np.repeat(recency, lists.sizes), items)
    picks = lists.picks(items, recency * leverage(lists) / np.average(leverage(lists), weights=lists.sizes))
    return np.asarray((quantity + capped.mean()) / (picks + 1))


def _recent_pace(lists: Orders) -> float:
    """The tours a day of late, over those of the whole history."""
    if lists.time is None:
        return 1.0
    day = lists.time.astype("M8[D]").astype(int)
    tours = np.bincount(day.max() - day)  # by days before the last
    half_life = max(_PACE_HALF_LIFE * len(tours), _LEAST_PACE_HALF_LIFE)
    return float(np.average(tours, weights=np.exp2(-np.arange(len(tours)) / half_life)) / tours.mean())
