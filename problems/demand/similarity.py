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

    start: Array  # item i's entries are at start[i] : start[i + 1]
    other: Array
    value: Array

    @classmethod
    def from_matrix(cls, matrix: Array) -> "Similarity":
        """The sparse form of a square matrix. A pair is kept both ways if either entry is not 0."""
        present = (matrix != 0) | (matrix.T != 0)
        np.fill_diagonal(present, False)
        other = np.nonzero(present)[1].astype(np.int32)
        return cls(starts(present.sum(axis=1)), other, matrix[present].astype(float))

    @property
    def item(self) -> Array:
        """The row of each entry, as ``other`` is its column."""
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
    out_other, out_shared, out_agreement = out
    for i in range(len(item_start) - 1):
        count = 0
        for own in item_line[item_start[i] : item_start[i + 1]]:
            order = order_of_line[own]
            for line in range(start[order], start[order + 1]):
                k = item[line]
                # Without a branch: the entry is kept only if k is new to this item.
                touched[count] = k
                count += shared[k] == 0
                shared[k] += weight[order]
                if by_quantity:
                    a, b = quantity[own], quantity[line]
                    agreement[k] += weight[order] * min(a, b) / max(a, b)
        for k in touched[:count]:
            if k != i:
                if len(out_other):
                    out_other[cursor[k]] = i
                    out_shared[cursor[k]] = shared[k]
                    out_agreement[cursor[k]] = agreement[k]
                cursor[k] += 1
            shared[k] = agreement[k] = 0.0


def co_occurrence(
    orders: Orders, items: int, weight: Array, by_quantity: bool = False
) -> tuple[Similarity, Array]:
    """For each pair of the ``items``, the summed ``weight`` of the orders that hold both.

    The second result has a value for each entry of the first. With ``by_quantity``, it is the same sum with
    each weight times the smaller quantity over the larger. Otherwise it is 0.
    """
    # The kernel knows a new partner by a sum of 0, so no weight may be 0.
    data = (orders.start, orders.item, orders.quantity, np.maximum(weight, 1e-300))
    lines_of_item = (*group_by(orders.item, items), orders.order_of_line)
    room = (np.zeros(items + 1, np.int64), np.zeros(items), np.zeros(items))
    sizes = np.zeros(items, np.int64)
    nothing = (np.zeros(0, np.int32), np.zeros(0), np.zeros(0))
    _accumulate(data, lines_of_item, sizes, room, nothing, False)
    start = starts(sizes)
    pairs = start[-1]
    fix = "Use --objective route, or fewer orders."
    limits.refuse_past(limits.PAIRS, pairs, "pairs of items", "The order history", fix)
    other = np.zeros(pairs, np.int32)
    shared = np.zeros(pairs)
    agreement = np.zeros(pairs)
    _accumulate(data, lines_of_item, start.copy(), room, (other, shared, agreement), by_quantity)
    return Similarity(start, other, shared), agreement


def trip_weights(orders: Orders) -> Array:
    """Each order's chance that two of its picks are walked in a row.

    A tour of m picks has about m legs among its m * m / 2 pairs.
    """
    return 2 / orders.sizes


def similarity_from_orders(orders: Orders, items: int, measure: str) -> Similarity:
    """How alike each pair of the ``items`` is ordered, from 0 to 1, by one ``measure``.

    "both" is Liu's equation 1: the smaller quantity over the larger, averaged over the orders that hold
    both items. "either" averages it over those that hold either. "jaccard" is the orders with both over
    those with either. "trip" is twice the orders with both over the sum of each item's orders, all weighted
    by ``trip_weights``.
    """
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
