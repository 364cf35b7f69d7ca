"""Similarity between items from order lines: Liu's equation 1, and its alternatives."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array, group_by, starts
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.model.orders import Orders


@dataclass(frozen=True)
class Similarity:
    """A sparse matrix with sorted rows. The diagonal, which is 1, is left out."""

    start: Array
    other: Array
    value: Array

    @classmethod
    def from_matrix(cls, matrix: Array) -> "Similarity":
        present = (matrix != 0) | (matrix.T != 0)
        np.fill_diagonal(present, False)
        other = np.nonzero(present)[1].astype(np.int32)
        return cls(starts(present.sum(axis=1)), other, matrix[present].astype(float))

    @property
    def item(self) -> Array:
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), np.diff(self.start))

    def as_matrix(self) -> Any:
        """The same values as a SciPy sparse matrix."""
        from scipy.sparse import csr_array

        size = len(self.start) - 1
        return csr_array((self.value, self.other, self.start.astype(np.int32)), shape=(size, size))


@kernel
def _accumulate(
    orders: tuple[Array, Array, Array, Array],
    lines_of_item: tuple[Array, Array, Array],
    cursor: Array,
    room: tuple[Array, Array, Array],
    out: tuple[Array, Array, Array],
    by_quantity: bool,
) -> None:
    """For each pair, sum the weights of the orders that hold both, and those times min/max.

    Item i is appended to its partners' rows, which keeps rows sorted. Empty ``out`` only counts.
    """
    start, item, quantity, weight = orders
    item_start, item_line, order_of_line = lines_of_item
    touched, shared, agreement = room
    for i in range(len(item_start) - 1):
        count = 0
        for own in item_line[item_start[i] : item_start[i + 1]]:
            order = order_of_line[own]
            for line in range(start[order], start[order + 1]):
                k = item[line]
                touched[count] = k
                count += shared[k] == 0
                shared[k] += weight[order]
                if by_quantity:
                    a, b = quantity[own], quantity[line]
                    agreement[k] += weight[order] * min(a, b) / max(a, b)
        for k in touched[:count]:
            if k != i:
                if len(out[0]):
                    out[0][cursor[k]] = i
                    out[1][cursor[k]], out[2][cursor[k]] = shared[k], agreement[k]
                cursor[k] += 1
            shared[k] = agreement[k] = 0.0


def co_occurrence(
    orders: Orders, items: int, weight: Array, by_quantity: bool = False
) -> tuple[Similarity, Array]:
    """The weight of the orders that hold each pair, and the same sum with quantities' min/max."""
    data = (orders.start, orders.item, orders.quantity, np.maximum(weight, 1e-300))
    lines_of_item = (*group_by(orders.item, items), orders.order_of_line)
    room = (np.zeros(items + 1, np.int64), np.zeros(items), np.zeros(items))
    sizes = np.zeros(items, np.int64)
    nothing = (np.zeros(0, np.int32), np.zeros(0), np.zeros(0))
    _accumulate(data, lines_of_item, sizes, room, nothing, False)
    start = starts(sizes)
    fix = "Use --objective route, or fewer orders."
    limits.refuse_past(limits.PAIRS, start[-1], "pairs of items", "The order history", fix)
    out = (np.zeros(start[-1], np.int32), np.zeros(start[-1]), np.zeros(start[-1]))
    _accumulate(data, lines_of_item, start.copy(), room, out, by_quantity)
    return Similarity(start, out[0], out[1]), out[2]


def trip_weights(orders: Orders) -> Array:
    """A tour of m picks has about m legs among its m * m / 2 pairs."""
    return 2 / orders.sizes


def similarity_from_orders(orders: Orders, items: int, measure: str) -> Similarity:
    weight = trip_weights(orders) if measure == "trip" else np.ones(len(orders))
    both, agreement = co_occurrence(orders, items, weight, measure in ("both", "either"))
    if measure == "both":
        agreement /= both.value
        return Similarity(both.start, both.other, agreement)
    picks = orders.picks(items, weight)
    together = np.repeat(picks, np.diff(both.start))
    together += picks[both.other]
    if measure == "trip":
        return Similarity(both.start, both.other, 2 * both.value / together)
    together -= both.value
    value = (agreement if measure == "either" else both.value) / together
    return Similarity(both.start, both.other, value)
