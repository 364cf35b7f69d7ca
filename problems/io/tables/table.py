"""The one reader of users' tables: columns by role, and errors that name the cell."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.io.tables.columns import ROLES, ColumnFinder, Kind
from slotopt.problems.io.tables.dates import parse_dates
from slotopt.problems.io.tables.grid import Grid, read_grid
from slotopt.problems.io.tables.numbers import CellError, parse_numbers, refuse_any
from slotopt.problems.model.read_log import FileLog, ReadLog
from slotopt.problems.model.settings import ProblemSettings

_TOTAL = r"(?i)^\*+$|^\W*(grand |sub-?)?(totals?|sum|summe|gesamt(summe|ergebnis)?|totaal)\b"
_FOOTER = r"(?i)^(\(?\d+ (rows?|records?)\b|end of |page \d|(generated|printed|exported)\b|# )"
_YES = ["1", "1.0", "true", "yes", "y", "x", "t", "ja", "wahr", "oui", "vrai", "blocked", "fragile"]
NO = ["", "0", "0.0", "false", "no", "n", "f", "nein", "falsch", "non", "faux", "-"]
NO += ["na", "n/a", "nan", "none", "null"]
# In kilograms or litres.
_UNITS = {"kg": 1, "g": 1e-3, "lb": 0.45359237, "lbs": 0.45359237, "oz": 0.028349523, "to": 1e3, "t": 1e3}
_UNITS |= {"l": 1, "ml": 1e-3, "cm3": 1e-3, "ccm": 1e-3, "dm3": 1, "cdm": 1, "cd3": 1, "m3": 1e3}


def unescaped(cells: pl.Expr) -> pl.Expr:
    """Text without the guards that keep a spreadsheet from running or rounding it."""
    return cells.str.replace(r'^="(.*)"$', "${1}").str.replace(r"^'([=+\-@'\t\r])", "${1}")


@dataclass
class Table:
    path: Path
    frame: pl.DataFrame  # "row", and one text column for each role found
    read_log: FileLog
    settings: ProblemSettings
    separator: str | None

    def __len__(self) -> int:
        return self.frame.height

    def has(self, role: str) -> bool:
        return role in self.frame.columns

    def text(self, role: str) -> pl.Series:
        return self.frame[role] if self.has(role) else pl.repeat("", len(self), eager=True)

    def error(self, index: int, role: str, reason: str) -> InputError:
        header = self.read_log.columns.get(role, role)
        return InputError(
            f"{self.path}, row {self.frame['row'][index]}: {header} {self.text(role)[index][:80]!r} {reason}."
        )

    @contextmanager
    def _reading(self, role: str) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise self.error(error.index, role, str(error)) from None

    def refuse(self, wrong: pl.Series | Array, role: str, reason: str) -> None:
        with self._reading(role):
            refuse_any(wrong, reason)

    def leave_out(self, unwanted: pl.Series | Array, reason: str) -> None:
        if count := int(unwanted.sum()):
            self.read_log.left_out[reason] += count
            self.frame = self.frame.filter(~pl.Series(unwanted))

    def numbers(
        self, role: str, default: float = np.nan, least: float | None = 0.0, whole: bool = False
    ) -> Array:
        if not self.has(role):
            return np.full(len(self), default, float)
        cells = self.frame[role]
        # Among whole quantities, a lone 1.200 is as likely to be twelve hundred.
        mixed = role in ("quantity", "throughput") and not cells.str.contains(r"\.|^$").all()
        # A workbook's true numbers come with a point, and never end in a decimal 0.
        typed = bool(self.separator or cells.str.contains(r",|\.\d*0$").any())
        decimal = self.settings.decimal if typed else None
        usual = not typed or (self.separator in (",", None) and not mixed)
        with self._reading(role):
            values = parse_numbers(cells, decimal, usual)
        if least is not None:
            self.refuse(values < least, role, f"is below {least:g}. Correct it")
        if whole:
            self.refuse(values % 1 > 0, role, "is not a whole number. Correct it")
        return np.where(np.isnan(values), default, values)

    def measures(self, role: str) -> Array:
        """Weights and volumes in kg and litres, from a unit column or a unit after the header."""
        header = re.search(r"[(\[](\w+)[)\]]$", self.read_log.columns.get(role, "").lower().replace("³", "3"))
        factor: Array | float = _UNITS.get(header[1], 1) if header else 1
        if self.has(column := f"{role}_unit"):
            units = self.text(column).str.to_lowercase()
            self.refuse(
                ~units.is_in(["", *_UNITS]), column, "is not a known unit. Use kg, g, lb, l, ml or m3"
            )
            factor = np.array([_UNITS.get(unit, 1) for unit in units])
        return np.asarray(self.numbers(role) * factor).round(9)

    def dates(self, role: str) -> Array:
        with self._reading(role):
            return parse_dates(self.frame[role], self.settings.date_order)

    def flags(self, role: str) -> Array:
        cells = self.text(role).str.to_lowercase()
        self.refuse(~cells.is_in(_YES + NO), role, "is neither yes nor no. Write 1 or 0")
        return cells.is_in(_YES).to_numpy().copy()

    def key_by(self, role: str) -> list[str]:
        """Leave one row for each name in a column. Rows that disagree are an error."""
        self.leave_out(self.frame[role] == "", f"blank {role}")
        if not len(self) and role == "sku":
            raise InputError(f"{self.path}: every SKU is blank. Choose with --column sku=HEADER.")
        first = self.frame.select(pl.struct(pl.exclude("row")).is_first_distinct()).to_series()
        self.leave_out(~first, "repeated row")
        repeated = ~self.frame[role].is_first_distinct()
        self.refuse(repeated, role, "is also on an earlier row, with other values. Keep one")
        return self.frame[role].to_list()


@dataclass
class TableReader:
    """Reads the tables of one problem, and records what it understood."""

    settings: ProblemSettings = field(default_factory=ProblemSettings)
    read_log: ReadLog = field(default_factory=ReadLog)
    _used_columns: set[str] = field(default_factory=set)

    def read(self, path: Path, kind: Kind) -> Table:
        finder = ColumnFinder(kind, self.settings.column)
        grid = read_grid(path, finder.score, self.settings)
        positions = finder.find(grid.header, path)
        self._used_columns |= finder.used
        headers = {role: grid.header[index] for role, index in positions.items()}
        read_log = FileLog(kind.name, path.name, grid.form, grid.cells.height, headers, Counter())
        read_log.ignored = [name for name in grid.header if name and name not in headers.values()]
        self.read_log.files.append(read_log)
        cells = _data_rows(
            grid, [positions[role] for role in kind.required], positions.get("sku"), read_log.left_out
        )
        if cells.is_empty():
            raise InputError(f"{path}: the table is empty below its header. Export it again.")
        columns = {role: pl.col(str(index)) for role, index in positions.items()}
        if grid.separator:
            columns = {role: unescaped(column) for role, column in columns.items()}
        return Table(path, cells.select("row", **columns), read_log, self.settings, grid.separator)

    def refuse_unused_columns(self) -> None:
        for key, header in self.settings.column.items():
            if (role := key.rpartition(".")[2]) not in ROLES:
                raise unknown("--column role", role, ROLES)
            if key not in self._used_columns:
                raise InputError(
                    f"--column {key}={header}: no file with that role has a column {header!r}. "
                    "Check its spelling."
                )


def _data_rows(grid: Grid, keys: list[int], sku: int | None, left_out: Counter[str]) -> pl.DataFrame:
    cells = grid.cells
    columns = [pl.col(str(index)) for index in range(len(grid.header))]
    filled = pl.sum_horizontal(column != "" for column in columns)
    first = pl.coalesce(pl.when(column != "").then(column) for column in columns).fill_null("")
    incomplete = pl.any_horizontal(columns[key] == "" for key in keys)
    last = pl.col("row") == pl.col("row").max()
    bare_total = first.str.contains(r"(?i)^(grand |sub-?)?(totals?|summe|gesamt):?$")
    is_sku = pl.lit(False) if sku is None else first == columns[sku]
    for reason, unwanted in {
        "empty row": filled == 0,
        "repeated header": pl.all_horizontal(
            column == name for column, name in zip(columns, grid.header, strict=True)
        ),
        "ruled line": pl.all_horizontal(c.str.contains(r"^[-=_+|`]*$") for c in columns)
        & first.str.contains("^[-=_+|`]{3}"),
        "footer": (filled == 1) & first.str.contains(_FOOTER),
        # A SKU may be called TOTAL-5W30, or even TOTAL.
        "total row": pl.when(is_sku)
        .then(bare_total & (incomplete | last))
        .otherwise(bare_total | (incomplete & first.str.contains(_TOTAL))),
    }.items():
        mask = cells.select(unwanted).to_series()
        if mask.any():
            left_out[reason] += int(mask.sum())
            cells = cells.filter(~mask)
    return cells
