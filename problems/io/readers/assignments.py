"""Which SKU is in which slot: from a plain list, or from the locations in a pick history."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl

from slotopt.problems.common.errors import counted, some
from slotopt.problems.common.names import near_hint
from slotopt.problems.floors.floor import Floor
from slotopt.problems.io.readers.cleaning import LINE_ROLES, keep_only_picks
from slotopt.problems.io.readers.origins import PICK_HISTORY_ORIGIN, origin_of_file
from slotopt.problems.io.tables.columns import Kind
from slotopt.problems.io.tables.table import Table, TableReader
from slotopt.problems.model.read_log import Origin

ASSIGNMENT = Kind("current", ("slot", "sku"))
PICK_HISTORY = Kind("current", ("slot", "sku"), ("order", *LINE_ROLES), if_clear=("quantity", "status"))


@dataclass(frozen=True)
class Stock:
    sku_in: dict[str, str]  # by slot
    displaced: dict[str, str] = field(default_factory=dict)  # SKU: a slot since taken over
    origin: Origin | None = None


def _on_floor(table: Table, floor: Floor) -> None:
    table.leave_out(table.text("sku").str.contains("^(<<.*>>)?$"), "empty slot")
    table.leave_out(table.text("slot") == "", "blank slot")
    for row in np.flatnonzero(~table.text("slot").is_in(list(floor.index)).to_numpy())[:1].tolist():
        hint = near_hint(table.text("slot")[row], floor.index)
        raise table.error(row, "slot", f"is not on the floor{hint}. Correct it, or add the slot")


def _as_list(table: Table) -> dict[str, str]:
    table.frame = table.frame.select("row", "slot", "sku")
    return dict(zip(table.key_by("slot"), table.text("sku"), strict=True))


def read_assignment(reader: TableReader, path: Path, floor: Floor) -> dict[str, str]:
    table = reader.read(path, ASSIGNMENT)
    _on_floor(table, floor)
    return _as_list(table)


def read_current(reader: TableReader, path: Path, floor: Floor) -> Stock:
    """In a pick history, a SKU is where it was last picked."""
    table = reader.read(path, PICK_HISTORY)
    has_orders = table.has("order") and table.read_log.columns["order"].casefold() not in (
        "name",
        "reference",
    )
    repeats = table.frame.filter(pl.col("sku") != "")["slot"].is_duplicated().any()
    if not (has_orders and (path == reader.settings.orders or table.has("date") or repeats)):
        _on_floor(table, floor)
        return Stock(_as_list(table), origin=origin_of_file(path))
    table.read_log.kind = "today's layout, from each SKU's last pick"
    keep_only_picks(table)
    _on_floor(table, floor)
    last_time = None
    if table.has("date"):
        time = table.frame.select(time=table.dates("date").astype("M8[ms]")).to_series()
        table.frame = table.frame.with_columns(time.forward_fill()).sort("time", maintain_order=True)
        last_time = str(table.frame["time"].to_numpy()[-1].astype("M8[s]")) if len(table) else None
    latest = table.frame.unique("sku", keep="last", maintain_order=True)
    sku_in = dict(latest.select("slot", "sku").iter_rows())
    displaced = {s: slot for slot, s in latest.select("slot", "sku").iter_rows() if sku_in[slot] != s}
    if displaced:
        reader.read_log.warnings.append(
            f"{path.name}: {counted(len(displaced), 'SKU')} last picked from a slot that "
            f"another SKU used later ({some(list(displaced))}). Today's metres take them from "
            "there, and the move list brings them from RESERVE."
        )
    return Stock(sku_in, displaced, Origin(PICK_HISTORY_ORIGIN, last_time=last_time))
