"""An order history, in time order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotopt.problems.common.arrays import Array, spans, starts


@dataclass(frozen=True, eq=False)
class Orders:
    """Order o holds the lines ``start[o] : start[o + 1]``, as listed, each item at most once."""

    names: Array
    start: Array
    item: Array
    quantity: Array
    time: Array | None = None
    batch: Array | None = None  # orders with the same number share a tour

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def sizes(self) -> Array:
        """The number of lines of each order."""
        return np.diff(self.start)

    @property
    def order_of_line(self) -> Array:
        """The number of the order that each line belongs to."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def days(self) -> float | None:
        """Calendar days from the first order to the last, both included."""
        if self.time is None or not len(self):
            return None
        first, last = self.time[[0, -1]].astype("M8[D]").astype(int)
        return float(last - first + 1)

    def picks(self, items: int, weight: Array | None = None) -> Array:
        """How many orders hold each item, counting each order by its weight."""
        by_line = None if weight is None else np.repeat(weight, self.sizes)
        return np.bincount(self.item, by_line, items).astype(float)

    def take(self, chosen: Array | slice) -> "Orders":
        """The chosen orders, in the order in which they are chosen."""
        sizes = self.sizes[chosen]
        if isinstance(chosen, slice) and chosen.step is None:  # one stretch of lines, which needs no copy
            first = self.start[chosen.indices(len(self))[0]]
            lines: Array | slice = slice(first, first + sizes.sum())
        else:
            lines = spans(self.start[:-1][chosen], sizes)
        return Orders(
            self.names[chosen],
            starts(sizes),
            self.item[lines],
            self.quantity[lines],
            None if self.time is None else self.time[chosen],
            None if self.batch is None else self.batch[chosen],
        )

    def renumbered(self, new_item: Array) -> "Orders":
        """With other item numbers. Lines numbered -1 go, and so do orders left empty."""
        item = new_item[self.item]
        kept = item >= 0
        start = starts(kept)[self.start]
        orders = Orders(self.names, start, item[kept], self.quantity[kept], self.time, self.batch)
        return orders.take(np.flatnonzero(orders.sizes))

    def only_items(self, kept: Array) -> "Orders":
        """With only the lines of the items marked in ``kept``. Orders left empty go."""
        return self.renumbered(np.where(kept, np.arange(len(kept)), -1))

    def seen_in(self, earlier: "Orders", items: int) -> "Orders":
        """With only the lines of items that the ``earlier`` orders hold.

        A SKU known only from later orders is certain to be ordered, which no plan could know.
        """
        return self.only_items(earlier.picks(items) > 0)

    def split(self, latest_share: float) -> tuple["Orders", "Orders"]:
        """The earlier orders and the latest ones."""
        cut = int(len(self) * (1 - latest_share) + 1e-9)
        return self.take(slice(cut)), self.take(slice(cut, None))

    def merged(self, tour: Array) -> "Orders":
        """The pick lists, given each order's tour. Tours are numbered from 0, by their first order."""
        if np.array_equal(tour, np.arange(len(self))):
            return self
        first_order = np.unique(tour, return_index=True)[1]
        line_tour = np.repeat(tour, self.sizes)
        keys = line_tour * (int(self.item.max()) + 1) + self.item
        _, first_line, merged = np.unique(keys, return_index=True, return_inverse=True)
        listed = np.lexsort((first_line, line_tour[first_line]))
        return Orders(
            names=self.names[first_order],
            start=starts(np.bincount(line_tour[first_line])),
            item=self.item[first_line[listed]],
            quantity=np.bincount(merged, self.quantity)[listed],
            time=None if self.time is None else self.time[first_order],
        )

    def lines_in(self, lists: "Orders", tour: Array) -> Array:
        """By line: the line that it went into in ``lists``, which are these orders ``merged`` by ``tour``."""
        items = int(self.item.max()) + 1
        keys = lists.order_of_line * items + lists.item
        by_key = np.argsort(keys)
        return np.asarray(
            by_key[np.searchsorted(keys[by_key], np.repeat(tour, self.sizes) * items + self.item)]
        )
