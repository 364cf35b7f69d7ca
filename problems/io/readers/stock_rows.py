"""From the rows of a stock export, with its lots and its empty records, to one row a pick face."""

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array
from slotopt.problems.io.readers.reserve import how_to_mark
from slotopt.problems.io.tables.table import Table


def one_row_a_slot(table: Table) -> dict[str, float]:
    """Leave one row for each slot, and return the slots' quantities where they are stated.

    Two SKUs with stock in one slot are an InputError.
    """
    quantity = _quantities(table)
    table.frame = table.frame.with_columns(amount=pl.Series(quantity).fill_nan(None))
    _add_up_lots(table)
    _leave_out_former_tenants(table)
    table.refuse(
        ~table.text("slot").is_first_distinct(),
        "slot",
        f"is also on an earlier row, with another SKU. Keep one, or if it is reserve, {how_to_mark(table)}",
    )
    return dict(table.frame.select("slot", "amount").drop_nulls().iter_rows())


def _quantities(table: Table) -> Array:
    role = "quantity" if table.has("quantity") else "on_hand"
    table.warn_if_disputed("quantity")
    with table.if_readable(role):
        return table.numbers(role, least=None)
    return np.full(len(table), np.nan)


def _add_up_lots(table: Table) -> None:
    """A slot's rows of one SKU become one. Stock that was booked below zero is none."""
    amount = pl.col("amount")
    total = pl.when(amount.is_not_null().any()).then(amount.sum().clip(0))
    is_stated = table.frame["amount"].is_not_null().any()
    if is_stated:
        table.frame = table.frame.with_columns(total.over("slot", "sku").alias("amount"))
    is_first = table.frame.select(pl.struct("slot", "sku").is_first_distinct()).to_series()
    table.leave_out(~is_first, "further lot (quantity added to the first)" if is_stated else "repeated row")


def _leave_out_former_tenants(table: Table) -> None:
    """A face that has run empty is still its SKU's, unless another SKU has a better claim to the slot."""
    is_empty = pl.col("amount").eq_missing(0)
    # The best claim is stock in the slot, and the next is to have no stock elsewhere.
    claim = pl.when(~is_empty).then(2).when(is_empty.all().over("sku")).then(1).otherwise(0)
    rows = table.frame.with_columns(claim=claim)
    is_best = pl.col("row") == pl.col("row").get(pl.col("claim").arg_max()).over("slot")
    if len(table):
        table.leave_out(rows.select(is_empty & ~is_best).to_series(), "zero quantity in another SKU's slot")
