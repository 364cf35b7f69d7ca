"""A user's own forecast, filled in from the history where it is silent."""

from dataclasses import dataclass

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.demand.signals import leverage
from slotopt.problems.model.items import Items
from slotopt.problems.model.orders import Orders

_LEVERAGE_HALF_LIFE = 0.2  # shares of the history
_PRIOR_LINES = 2  # of the usual kind, added to each item's own


@dataclass(frozen=True, eq=False)
class StatedForecast:
    """The demand of the horizon, by item. Items that are not listed go on as in the history."""

    is_listed: Array
    picks: Array  # order lines
    quantity_a_pick: Array
    usual_picks: Array  # at the history's own pace
    usual_orders: float

    @property
    def growth(self) -> float:
        """The picks of the horizon, over those at the history's pace."""
        return float(self.picks.sum() / self.usual_picks.sum())

    @property
    def listed_share(self) -> float:
        """The share of the picks that the user has stated."""
        return float(self.picks[self.is_listed].sum() / self.picks.sum())

    @property
    def units(self) -> Array:
        """The quantity of the horizon."""
        return np.asarray(self.picks * self.quantity_a_pick)

    def over(self, expected: Array, stated: Array) -> Array:
        """The ``stated`` figure for each listed item, and the ``expected`` one for the others."""
        return np.where(self.is_listed, stated, expected)


def stated_forecast(items: Items, history: Orders, horizons: float) -> StatedForecast:
    """The forecast that the items hold, beside a history that is so many horizons long."""
    counted = history.picks(len(items))
    quantity = np.bincount(history.item, history.quantity, len(items))
    usual_quantity = np.where(counted > 0, quantity / np.maximum(counted, 1), np.median(history.quantity))
    picks = np.where(
        np.isnan(items.forecast_picks), items.forecast_units / usual_quantity, items.forecast_picks
    )
    is_listed = ~np.isnan(picks)
    has_both = (items.forecast_picks > 0) & ~np.isnan(items.forecast_units)
    quantity_a_pick = np.divide(items.forecast_units, picks, out=usual_quantity, where=has_both)
    return StatedForecast(
        is_listed=is_listed,
        picks=np.where(is_listed, picks, counted / horizons),
        quantity_a_pick=quantity_a_pick,
        usual_picks=counted / horizons,
        usual_orders=len(history) / horizons,
    )


def relative_leverage(lists: Orders, items: int) -> Array:
    """By item: how much its slot matters to the tours that hold it, where 1 is usual.

    A forecast counts picks, but a pick in a short tour decides more of the walk than one in a long tour.
    """
    recency = np.exp2(-np.arange(len(lists))[::-1] / len(lists) / _LEVERAGE_HALF_LIFE)
    relative = leverage(lists) / np.average(leverage(lists), weights=recency * lists.sizes)
    weighted = lists.picks(items, recency * relative) + _PRIOR_LINES
    return np.asarray(weighted / (lists.picks(items, recency) + _PRIOR_LINES))
