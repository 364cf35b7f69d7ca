"""An order history, from the lines of its files."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array, starts
from slotopt.problems.common.names import natural_sorted
from slotopt.problems.io.doubts.order_numbers import OrderRows, implausible_order_doubts
from slotopt.problems.io.readers.joined_lines import OrderLines
from slotopt.problems.io.readers.order_lines import read_order_lines
from slotopt.problems.io.readers.order_parts import settle_batches, split_into_parts
from slotopt.problems.io.table_reader import TableReader
from slotopt.problems.io.tables.text_grid import distinct_cells, positions_in
from slotopt.problems.model.in_memory import Sources
from slotopt.problems.model.orders import Orders

_REPEATED = "repeated line (quantity added to the first)"


@dataclass(frozen=True)
class History:
    """The orders of one or more tables, and the SKUs that they name."""

    skus: list[str]
    orders: Orders  # its items are positions in ``skus``


def _batches(cells: pl.Series, order: Array) -> Array:
    """Each order's batch as a number. An order with none gets a negative number of its own."""
    of_order = cells.gather(np.unique(order, return_index=True)[1])
    batch = distinct_cells(of_order)[1]
    return np.where((of_order == "").to_numpy(), -1 - np.arange(len(batch)), batch)


def _one_line_a_sku(lines: OrderLines, order: Array, item: Array) -> pl.DataFrame:
    """``order``, ``item`` and ``amount``, by order. Repeats are added up, and counted in the logs."""
    frame = lines.frame.select("amount", "file", order=order, item=item)
    items = item.max() + 1
    keys = order * items + item
    keys.sort()
    repeated_keys = keys[1:][keys[1:] == keys[:-1]]
    has_repeats = np.zeros(order.max() + 1, bool)  # by order. Most have none, and grouping takes much memory.
    has_repeats[repeated_keys // items] = True
    del keys
    merged = frame
    if has_repeats.any():
        added_up = (
            frame.filter(has_repeats[order])
            .group_by("order", "item", maintain_order=True)
            .agg(pl.col("amount").sum(), pl.col("file").first())
        )
        merged = pl.concat([frame.filter(~has_repeats[order]), added_up.select(frame.columns)])
    if not merged["order"].is_sorted():
        merged = merged.sort("order", maintain_order=True)
    files = len(lines.tables)
    repeats = np.bincount(lines.frame["file"], minlength=files) - np.bincount(merged["file"], minlength=files)
    for file in np.flatnonzero(repeats):
        lines.tables[file].read_log.left_out[_REPEATED] += int(repeats[file])
    return merged


def _first_and_last(time: Array, order: Array, orders: int) -> tuple[Array, Array]:
    first = np.full(orders, np.iinfo(np.int64).max)
    last = np.full(orders, np.iinfo(np.int64).min)
    np.minimum.at(first, order, time)
    np.maximum.at(last, order, time)
    return first, last


def read_orders(reader: TableReader, sources: Sources) -> History:
    """The cleaned orders of these tables, in time order, with one line for each SKU of an order."""
    lines = read_order_lines(reader, sources)
    has_batches = settle_batches(reader, lines)
    split_into_parts(reader, lines, has_batches)
    frame = lines.frame
    skus = natural_sorted(frame["sku"].unique())
    reader.ordered_skus = pl.Series(skus)
    names, order = distinct_cells(frame["order"])
    merged = _one_line_a_sku(lines, order, positions_in(reader.ordered_skus, frame["sku"]))
    sizes = np.bincount(merged["order"].to_numpy())
    first = last = None
    if "time" in frame.columns:
        first, last = _first_and_last(frame["time"].to_numpy(), order, len(names))
    rows = OrderRows(lines.tables[0], lines.source, names, len(skus), np.bincount(order), sizes, first, last)
    reader.doubt(implausible_order_doubts(rows))
    orders = Orders(
        names=names.to_numpy(),
        start=starts(sizes),
        item=merged["item"].to_numpy().copy(),
        quantity=merged["amount"].to_numpy().copy(),
        time=None if first is None else first.astype("M8[s]"),
        batch=_batches(frame["batch"], order) if has_batches else None,
    )
    if first is not None and (np.diff(first) < 0).any():
        orders = orders.take(np.argsort(first, kind="stable"))
    return History(skus, orders)
