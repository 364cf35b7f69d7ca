"""Order lines, cleaned by stated rules."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array, starts
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.names import natural_sorted
from slotopt.problems.io.readers.cleaning import LINE_ROLES, filter_skus, keep_only_picks
from slotopt.problems.io.tables.columns import Kind, plain
from slotopt.problems.io.tables.table import Table, TableReader
from slotopt.problems.model.in_memory import Source, short_name
from slotopt.problems.model.orders import Orders

ORDERS = Kind("orders", ("order", "sku"), ("batch", *LINE_ROLES))


@dataclass(frozen=True)
class History:
    """The orders of one table, and the SKUs that they name."""

    skus: list[str]
    orders: Orders  # its items are positions in ``skus``


def _day(flag: str, text: str) -> np.datetime64:
    try:
        return np.datetime64(date.fromisoformat(text))
    except ValueError:
        raise InputError(f"{flag} {text!r} is not a day. Write it as 2024-03-31.") from None


def _add_times(table: Table) -> None:
    """Add ``time``, in seconds, and leave out lines outside --since and --until."""
    settings = table.settings
    if not table.has("date") or (table.text("date") == "").all():
        if settings.since or settings.until:
            raise InputError(f"{table.path}: --since and --until need a date column. Add one.")
        return
    table.refuse(table.text("date") == "", "date", "is blank for a whole order. Fill it in")
    table.frame = table.frame.with_columns(time=table.dates("date").astype(np.int64))
    for flag, text, outside in (
        ("--since", settings.since, np.less),
        ("--until", settings.until, np.greater),
    ):
        if text:
            days = table.frame["time"].to_numpy().astype("M8[s]").astype("M8[D]")
            table.leave_out(outside(days, _day(flag, text)), f"outside {flag}")


def _clean(table: Table) -> None:
    keep_only_picks(table)
    filter_skus(table)
    _add_times(table)
    if not len(table):
        reasons = ", ".join(f"{count:,} {why}" for why, count in table.read_log.left_out.items())
        raise InputError(f"{table.path}: no order lines are left ({reasons}). Check the filters.")


def _codes(cells: pl.Series, names: list[str] | pl.Series) -> Array:
    """Each cell's position in ``names``."""
    return cells.cast(pl.Enum(names)).to_physical().to_numpy().astype(np.int64)


def _batches(reader: TableReader, table: Table, order: Array, first_line: Array) -> Array | None:
    """Each order's batch as a number, or None if the table states no batches."""
    if not table.has("batch") or (table.text("batch") == "").all():
        return None
    cells = table.text("batch")
    batch = _codes(cells, cells.unique(maintain_order=True))
    chosen = any(key.endswith("batch") for key in table.settings.column)
    skus_in_batch = pl.col("sku").n_unique().over("batch")
    one_sku_each = table.frame.filter(cells != "").select(skus_in_batch.max()).item() == 1
    if one_sku_each and not chosen and plain(table.read_log.columns["order"]) != "order":
        header = table.read_log.columns.pop("batch")
        reader.read_log.warnings.append(
            f"{short_name(table.path)}: each {header!r} holds one SKU, so it is taken for a lot number and "
            f"ignored. If its orders do share a tour, use --column 'batch={header}'."
        )
        return None
    table.refuse(
        batch != batch[first_line][order],
        "batch",
        "differs from the order's first line. If it is a lot number, use --column batch=",
    )
    # An order with no batch gets a negative number of its own.
    alone = (cells == "").to_numpy()[first_line]
    return np.where(alone, -1 - np.arange(len(first_line)), batch[first_line])


def read_orders(reader: TableReader, path: Source) -> History:
    """The cleaned orders of a table, in time order, with one line for each SKU of an order."""
    table = reader.read(path, ORDERS)
    _clean(table)
    skus = natural_sorted(table.text("sku").unique())
    names = table.text("order").unique(maintain_order=True)
    item = _codes(table.text("sku"), skus)
    order = _codes(table.text("order"), names)
    lines = (
        pl.DataFrame({"order": order, "item": item, "amount": table.frame["amount"]})
        .group_by("order", "item", maintain_order=True)
        .sum()
        .sort("order", maintain_order=True)
    )
    if repeats := len(table) - lines.height:
        table.read_log.left_out["repeated line (quantity added to the first)"] += repeats
    time = None
    if table.has("time"):
        seconds = np.full(len(names), np.iinfo(np.int64).max)
        np.minimum.at(seconds, order, table.frame["time"].to_numpy())
        time = seconds.astype("M8[s]")
    first_line = np.unique(order, return_index=True)[1]
    orders = Orders(
        names=names.to_numpy(),
        start=starts(np.bincount(lines["order"].to_numpy())),
        item=lines["item"].to_numpy().copy(),
        quantity=lines["amount"].to_numpy().copy(),
        time=time,
        batch=_batches(reader, table, order, first_line),
    )
    if time is not None:
        orders = orders.take(np.argsort(time, kind="stable"))
    return History(skus, orders)
