"""Which bays are neighbours."""

import numpy as np

from slotopt.problems.common.arrays import Array

_WIDEST_STEP = 1.5  # times an aisle's usual step: past that, a bay is missing in between


def numbered_bays(aisle: Array, position: Array) -> Array:
    """A number for each slot's bay, from its aisle and its position along that. Neighbours differ by 1."""
    bays, bay_of_slot = np.unique(np.column_stack((aisle, position.round(6))), axis=0, return_inverse=True)
    step = np.diff(bays[:, 1])
    is_same_aisle = np.diff(bays[:, 0]) == 0
    is_neighbour = np.zeros(len(step), bool)
    for steps in np.split(np.arange(len(step)), np.flatnonzero(~is_same_aisle)):
        steps = steps[is_same_aisle[steps]]
        if len(steps):
            is_neighbour[steps] = step[steps] <= _WIDEST_STEP * np.quantile(step[steps], 0.5, method="lower")
    number = np.append(0, np.cumsum(np.where(is_neighbour, 1, 2)))
    return np.asarray(number[bay_of_slot.ravel()], np.int64)
