"""Which rows of an export are picks. docs/inputs.md states these rules."""

import re
from collections.abc import Collection

import numpy as np
import polars as pl

from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.columns import plain
from slotopt.problems.io.tables.table import NO, Table

LINE_ROLES = ("quantity", "date", "status", "cancelled", "operation")
_CANCELLED = r"(?i)^(cancel|void|storniert|annul)"
_NOT_A_PICK = r"(?i)^put\b|receipt|incoming|replenish|count"
_ZERO_DATE = r"^[0./: -]{8,}$"


def filter_skus(table: Table, exempt: Collection[str] = ()) -> None:
    """Leave out the rows that --include-sku and --exclude-sku reject, except for ``exempt`` SKUs."""
    settings = table.settings
    for flag, pattern, wanted in (
        ("--include-sku", settings.include_sku, True),
        ("--exclude-sku", settings.exclude_sku, False),
    ):
        if pattern is None:
            continue
        try:
            matches = re.compile(pattern).search
        except re.error as error:
            raise InputError(f"{flag} {pattern!r} is not a regular expression: {error}.") from None
        skus = (sku for sku in table.text("sku").unique() if sku not in exempt)
        unwanted = [sku for sku in skus if bool(matches(sku)) != wanted]
        table.leave_out(table.text("sku").is_in(unwanted), f"SKU filtered by {flag}")


def _continue_orders(table: Table) -> None:
    """Shops and ERPs write an order's own fields on its first row only."""
    order = pl.col("order")
    headers = table.read_log.columns
    shopify = plain(headers["sku"]) == "lineitemsku"
    odoo = plain(headers["order"]) == "transfer"
    dates_tell = table.has("date") and not shopify
    may_continue = pl.col("date") == "" if dates_tell else pl.lit(shopify or odoo)
    continues = table.frame.select((order == "") & may_continue).to_series()
    if continues.any():
        table.frame = table.frame.with_columns(
            pl.when(~continues).then(order).forward_fill().fill_null("").alias("order")
        )
    for role in filter(table.has, ("date", "batch", "status", "cancelled", "operation")):
        # Elsewhere a status may be one line's own.
        is_of_order = shopify or role in ("date", "batch")
        inherits = (table.text(role) == "") & (continues | is_of_order)
        if inherits.any():
            of_order = pl.when(pl.col(role) != "").then(pl.col(role)).drop_nulls().first().over("order")
            filled = pl.when(inherits).then(of_order.fill_null("")).otherwise(pl.col(role))
            table.frame = table.frame.with_columns(filled.alias(role))


def keep_only_picks(table: Table) -> None:
    """Leave out the order lines that are not picks, and add ``amount``: the quantity as a number."""
    _continue_orders(table)
    table.leave_out(table.text("sku") == "", "blank SKU")
    table.leave_out(table.text("order") == "", "blank order")
    if table.has("status"):
        table.leave_out(table.text("status").str.contains(_CANCELLED), "cancelled")
    if table.has("cancelled"):
        marks = table.text("cancelled").str.to_lowercase()
        table.leave_out(~marks.is_in(NO) & ~marks.str.contains(r"^[0./:, -]+$"), "cancelled")
    if table.has("operation"):
        table.leave_out(table.text("operation").str.contains(_NOT_A_PICK), "not a pick")
    table.leave_out(table.text("order").str.contains(r"^\w+/IN/\d+$"), "not a pick")
    if table.has("date"):
        table.leave_out(table.text("date").str.contains(_ZERO_DATE), "not confirmed (zero date)")
    quantity = table.numbers("quantity", least=None)
    table.frame = table.frame.with_columns(
        amount=np.ones(len(table)) if np.isnan(quantity).all() else quantity
    )
    table.leave_out(table.frame["amount"].is_nan(), "blank quantity")
    table.leave_out(table.frame["amount"] < 0, "return (negative quantity)")
    table.leave_out(table.frame["amount"] == 0, "zero quantity")
