"""The demand that a plan can count on over a horizon."""

from dataclasses import dataclass

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.demand.forecast import forecast_shares
from slotopt.problems.model.items import Items
from slotopt.problems.model.orders import Orders


@dataclass(frozen=True, eq=False)
class Outlook:
    """What the coming tours are expected to pick, and how many of them a move can count on."""

    picks_a_tour: Array  # by item
    quantity_a_tour: Array
    paying_tours: float  # the tours of the horizon, less the share by which gains fade


def outlook_of(lists: Orders, items: Items, tours: float) -> Outlook:
    """The outlook after these pick lists."""
    picks = forecast_shares(lists, items, drifting=True) * lists.sizes.mean()
    lines = lists.picks(len(items))
    quantity = np.bincount(lists.item, lists.quantity, len(items))
    return Outlook(picks, picks * (quantity + np.median(lists.quantity)) / (lines + 1), tours)
