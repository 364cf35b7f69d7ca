"""First come, first served."""

import numpy as np

from slotopt.problems.batching.batching import Batching
from slotopt.problems.common.arrays import Array
from slotopt.problems.model.orders import Orders
from slotopt.problems.parts.parameters import param
from slotopt.problems.warehouse import Warehouse


class FirstComeFirstServed(Batching):
    """Each cart takes the next orders, as many as it holds."""

    name = "fcfs"

    orders: int | None = param(None, "Orders on a cart, or else --cart-size.", low=1)

    def _cart_size(self, problem: Warehouse) -> int:
        return self.orders or problem.settings.cart_size

    def tour_of_order(self, problem: Warehouse, orders: Orders) -> Array:
        """The number of each order's cart."""
        return np.arange(len(orders)) // self._cart_size(problem)

    def describe(self, problem: Warehouse) -> str:
        """The size of a cart, in words."""
        return f"{self._cart_size(problem)} to a tour"
