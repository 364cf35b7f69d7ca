"""First come, first served."""

import numpy as np

from slotopt.problems.batching.batching import Batching
from slotopt.problems.common.arrays import Array
from slotopt.problems.model.orders import Orders
from slotopt.problems.warehouse import Warehouse


class FirstComeFirstServed(Batching):
    """Each cart takes the next ``--cart-size`` orders."""

    name = "fcfs"

    def tour_of_order(self, problem: Warehouse, orders: Orders) -> Array:
        """The number of each order's cart."""
        return np.arange(len(orders)) // problem.settings.cart_size

    def describe(self, problem: Warehouse) -> str:
        """The size of a cart, in words."""
        return f"{problem.settings.cart_size} to a tour"
