"""Reading the move list of a result folder, as text."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from slotopt.problems.common.errors import InputError
from slotopt.problems.io.hashes import changes_since_run
from slotopt.problems.io.tables.grid import read_grid
from slotopt.problems.io.tables.table import unescaped
from slotopt.problems.io.tables.updating import recover
from slotopt.problems.io.tables.writing import read_stored
from slotopt.problems.model.read_log import ReadLog
from slotopt.problems.model.settings import ProblemSettings

#: One move: the text of each column.
Row = dict[str, str]

NUMBER_COLUMNS = ("step", "group", "saving", "saving_so_far", "quantity", "minutes", "shift")
_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?([eE][+-]?[0-9]{1,2})?")
_RESTORE = "Restore the file, or run the plan again."


def open_result(folder: Path) -> list[str]:
    """Check that a folder holds a result that this release can read. Returns any warnings about it."""
    if not os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir raises on a very long name
        raise InputError(f"{folder}: there is no such folder. Name one that slotopt run --out wrote.")
    recover(folder)
    if not os.path.isfile(folder / "result.json"):  # noqa: PTH113 - and on a folder that is closed to us
        raise InputError(f"{folder} has no result.json. Name a folder that slotopt run --out wrote.")
    read_stored(folder / "result.json")  # refuses a later format
    change = changes_since_run(folder, {}, ReadLog())
    return [change] if change else []


def read_moves(folder: Path) -> list[Row]:
    """The rows of a result's moves.csv. Those of an earlier release have fewer columns."""
    return _read_rows(folder / "moves.csv", ("step", "sku", "from", "to", "group"))


def _read_rows(path: Path, required: Sequence[str]) -> list[Row]:
    grid = read_grid(path, lambda cells: len(set(required) & set(cells)), ProblemSettings())
    for name in required:
        if name not in grid.header:
            raise InputError(f"{path}: there is no column {name!r}. {_RESTORE}")
    rows = []
    for number, *cells in grid.cells.select("row", unescaped(pl.exclude("row"))).iter_rows():
        if any(cells):
            row = dict(zip(grid.header, cells, strict=True))
            _check_row(row, required, f"{path}, row {number}")
            rows.append(row)
    return rows


def _check_row(row: Row, required: Sequence[str], place: str) -> None:
    for name in required:
        if not row[name]:
            raise InputError(f"{place}: {name} is blank. {_RESTORE}")
    for name in NUMBER_COLUMNS:
        if row.get(name) and not _NUMBER.fullmatch(row[name]):
            raise InputError(f"{place}: {name} {row[name]!r} is not a number. Write it as 12 or 1.5.")
