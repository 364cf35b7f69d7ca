"""What a batching is."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from slotopt.problems.common.arrays import Array, inverse
from slotopt.problems.model.orders import Orders
from slotopt.problems.parts.part import Part
from slotopt.problems.warehouse import Warehouse


class Batching(Part):
    """Says which orders share a tour. Subclass it, and write ``tour_of_order``."""

    kind = "batching"

    @abstractmethod
    def tour_of_order(self, problem: Warehouse, orders: Orders) -> ArrayLike:
        """A label for each of these orders. Those with the same label are picked on one tour.

        ``orders`` is any stretch of the problem's history, in time order, so do not read ``problem.orders``.
        """

    def describe(self, problem: Warehouse) -> str:
        """Words that follow "Pickers take orders" in a report."""
        return f"by {self.name} batching"


def numbered_tours(batching: Batching, problem: Warehouse, orders: Orders) -> Array:
    """Each order's tour under a batching. Tours are numbered from 0, by their first order."""
    if not len(orders):
        return np.zeros(0, np.int64)
    answer = batching.guarded(batching.tour_of_order, problem, orders)
    try:
        labels = np.asarray(answer)
    except ValueError:
        raise batching.error("must return one label for each order, and not a list for each tour.") from None
    if labels.shape != (len(orders),):
        raise batching.error(f"must label each of {len(orders):,} orders, but gave the shape {labels.shape}.")
    if labels.dtype == object:
        labels = labels.astype(str)
    _, first_order, tour = np.unique(labels, return_index=True, return_inverse=True)
    return inverse(np.argsort(first_order))[tour]
