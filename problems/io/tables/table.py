"""The one reader of users' tables: columns by role, and errors that name the cell."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.io.tables.clutter import data_rows
from slotopt.problems.io.tables.columns import ROLES, ColumnFinder, Kind
from slotopt.problems.io.tables.dates import parse_dates
from slotopt.problems.io.tables.grid import read_grid
from slotopt.problems.io.tables.numbers import CellError, parse_numbers, refuse_any, written_by_hand
from slotopt.problems.model.in_memory import Source, short_name
from slotopt.problems.model.read_log import FileLog, ReadLog
from slotopt.problems.model.settings import ProblemSettings

YES = ["1", "1.0", "true", "yes", "y", "x", "t", "ja", "wahr", "oui", "vrai", "blocked", "fragile"]
NO = ["", "0", "0.0", "false", "no", "n", "f", "nein", "falsch", "non", "faux", "-"]
NO += ["na", "n/a", "nan", "none", "null"]
# In kilograms or litres.
_UNITS = {"kg": 1, "g": 1e-3, "lb": 0.45359237, "lbs": 0.45359237, "oz": 0.028349523, "to": 1e3, "t": 1e3}
_UNITS |= {"l": 1, "ml": 1e-3, "cm3": 1e-3, "ccm": 1e-3, "dm3": 1, "cdm": 1, "cd3": 1, "m3": 1e3}
_FEW_VALUES = 12  # a column with no more may hold categories


class EmptyTableError(InputError):
    """A table has its header, and no rows."""


def unescaped(cells: pl.Expr) -> pl.Expr:
    """Text without the guards that keep a spreadsheet from running or rounding it."""
    return cells.str.replace(r'^="(.*)"$', "${1}").str.replace(r"^'([=+\-@'\t\r])", "${1}")


def follows(values: pl.Series, keys: pl.Series) -> bool:
    """Whether rows with the same key have the same value, blanks aside."""
    pairs = pl.DataFrame({"key": keys, "value": values}).filter(pl.col("key") != "", pl.col("value") != "")
    return bool(pairs.unique()["key"].is_unique().all())


@dataclass
class Table:
    """The data rows of one input, as text, with each column named by its role.

    Its methods read a column as numbers, dates or flags, and their errors name the input, the row and the
    value.
    """

    path: Source
    frame: pl.DataFrame  # "row", and one text column for each role found
    read_log: FileLog
    settings: ProblemSettings
    separator: str | None
    kind: Kind
    warn: Callable[[str], None]
    disputed: dict[str, list[str]] = field(default_factory=dict)  # role: the headers, of which none is read
    #: In a table of slots: the values of each column that plays no role but sorts the slots into a few kinds.
    categories: dict[str, list[str]] = field(default_factory=dict)
    keys: list[str] = field(default_factory=list)  # what ``key_by`` found, whatever is left out later

    def __len__(self) -> int:
        return self.frame.height

    def has(self, role: str) -> bool:
        """Whether a column plays this role."""
        return role in self.frame.columns

    def text(self, role: str) -> pl.Series:
        """The cells of a role's column. They are all empty if there is no such column."""
        return self.frame[role] if self.has(role) else pl.Series([""]).new_from_index(0, len(self))

    def is_chosen(self, role: str) -> bool:
        """Whether --column names this role's column, or says to ignore it."""
        return role in self.settings.column or f"{self.kind.name}.{role}" in self.settings.column

    def warn_if_disputed(self, role: str) -> None:
        """Warn if a role has no column because it had several candidates."""
        if rivals := self.disputed.get(role):
            self.warn(
                f"{short_name(self.path)}: the columns {' and '.join(map(repr, rivals))} could each be the "
                f"{role}, so none is read. Choose with --column '{self.kind.name}.{role}={rivals[0]}'."
            )

    def ignore(self, role: str) -> None:
        """Go on as if no column played this role."""
        if self.has(role):
            self.frame = self.frame.drop(role)
            self.read_log.ignored.append(self.read_log.columns.pop(role))

    @contextmanager
    def if_readable(self, role: str) -> Iterator[None]:
        """Around the reading of an extra column. If it fails, the column is ignored, with a warning.

        Under ``hours`` the error stands, since that cost rests on these columns.
        """
        try:
            yield
        except InputError as error:
            flag = f"--column {self.kind.name}.{role}="
            if self.settings.objective == "hours" or self.settings.choose_faces:
                raise InputError(f"{error} To ignore the column, use {flag}") from None
            self.warn(f"{error} Until then the column is ignored, as with {flag}")
            self.ignore(role)

    def error(self, index: int, role: str, reason: str) -> InputError:
        """The error to raise for one cell. ``index`` counts the rows that are left, from 0."""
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
        """Raise an InputError for the role's cell in the first row that ``wrong`` marks, if any."""
        with self._reading(role):
            refuse_any(wrong, reason)

    def leave_out(self, unwanted: pl.Series | Array, reason: str) -> None:
        """Drop the rows that ``unwanted`` marks, and count them in the read log under ``reason``."""
        if count := int(unwanted.sum()):
            self.read_log.left_out[reason] += count
            self.frame = self.frame.filter(~pl.Series(unwanted))

    def numbers(
        self, role: str, default: float = np.nan, least: float | None = 0.0, whole: bool = False
    ) -> Array:
        """A role's column as floats, with ``default`` for blanks or a missing column.

        A value below ``least`` is an InputError, and with ``whole``, so is a fraction.
        """
        if not self.has(role):
            return np.full(len(self), default, float)
        cells = self.frame[role]
        # Among whole quantities, a lone 1.200 is as likely to be twelve hundred.
        mixed = (
            role in ("quantity", "throughput", "picks", "units") and not cells.str.contains(r"\.|^$").all()
        )
        by_hand = written_by_hand(cells, self.separator)
        decimal = self.settings.decimal if by_hand else None
        point_is_usual = not by_hand or (self.separator in (",", None) and not mixed)
        with self._reading(role):
            values = parse_numbers(cells, decimal, point_is_usual)
        if least is not None:
            self.refuse(values < least, role, f"is below {least:g}. Correct it")
        if whole:
            self.refuse(values % 1 > 0, role, "is not a whole number. Correct it")
        return np.where(np.isnan(values), default, values)

    def measures(self, role: str) -> Array:
        """Weights and volumes in kg and litres, from a unit column or a unit after the header."""
        header = self.read_log.columns.get(role, "").lower().replace("³", "3")
        in_brackets = re.search(r"[(\[](\w+)[)\]]$", header)
        factor: Array | float = _UNITS.get(in_brackets[1], 1) if in_brackets else 1
        if self.has(column := f"{role}_unit"):
            units = self.text(column).str.to_lowercase()
            self.refuse(
                ~units.is_in(["", *_UNITS]), column, "is not a known unit. Use kg, g, lb, l, ml or m3"
            )
            factor = np.array([_UNITS.get(unit, 1) for unit in units])
        return np.asarray(self.numbers(role) * factor).round(9)

    def dates(self, role: str) -> Array:
        """A role's column as times to the second, with NaT for blanks."""
        with self._reading(role):
            return parse_dates(self.frame[role], self.settings.date_order)

    def flags(self, role: str) -> Array:
        """A role's column as booleans. Blanks and a missing column mean no."""
        cells = self.text(role).str.to_lowercase()
        self.refuse(~cells.is_in(YES + NO), role, "is neither yes nor no. Write 1 or 0")
        return cells.is_in(YES).to_numpy().copy()

    def key_by(self, role: str) -> list[str]:
        """Leave one row for each name in a role's column, and return those names in order.

        Rows that give one name different values are an InputError. In an extra column, the first counts.
        """
        self.leave_out(self.frame[role] == "", f"blank {role}")
        if not len(self) and role == "sku":
            raise InputError(f"{self.path}: every SKU is blank. Choose with --column sku=HEADER.")
        self._warn_of_second_values(role)
        values = pl.struct(pl.exclude("row", *self.kind.extras))
        first = self.frame.select(values.is_first_distinct()).to_series()
        self.leave_out(~first, "repeated row")
        repeated = ~self.frame[role].is_first_distinct()
        self.refuse(repeated, role, "is also on an earlier row, with other values. Keep one")
        self.keys = self.frame[role].to_list()
        return self.keys

    def _warn_of_second_values(self, key: str) -> None:
        if self.frame[key].is_unique().all():
            return
        # Exports often word one item's description in several ways, and no plan depends on it.
        for role in (role for role in self.kind.extras if self.has(role) and role != "description"):
            differs = self.frame.select(pl.col(role) != pl.col(role).first().over(key)).to_series()
            if differs.any():
                reason = f"differs from an earlier row of this {key}, which counts. Keep one"
                self.warn(str(self.error(int(differs.to_numpy().argmax()), role, reason)))


def _categories(
    cells: pl.DataFrame, header: list[str], wanted: list[str], slots: pl.Series
) -> dict[str, list[str]]:
    """The distinct values of each wanted column that has only a few, and one for each of the ``slots``."""
    columns = {name: cells[str(index)] for index, name in enumerate(header) if name in wanted}
    few = {name: column for name, column in columns.items() if column.n_unique() <= _FEW_VALUES}
    return {
        name: column.unique(maintain_order=True).to_list()
        for name, column in few.items()
        if follows(column, slots)
    }


@dataclass
class TableReader:
    """Reads the tables of one problem, and records what it understood."""

    settings: ProblemSettings = field(default_factory=ProblemSettings)
    read_log: ReadLog = field(default_factory=ReadLog)
    reserve_locations: set[str] = field(default_factory=set)  # that any table has marked, by name
    reserve_clues: list[str] = field(default_factory=list)  # warnings, for when none is marked
    _used_columns: set[str] = field(default_factory=set)

    def read(self, path: Source, kind: Kind) -> Table:
        """Read a table of this kind: find its columns, drop rows that hold no data, and log both."""
        finder = ColumnFinder(kind, self.settings.column)
        grid = read_grid(path, finder.score, self.settings)
        positions = finder.find(grid.header, path)
        self._used_columns |= finder.used
        headers = {role: grid.header[index] for role, index in positions.items()}
        read_log = FileLog(kind.name, short_name(path), grid.form, grid.cells.height, headers, Counter())
        read_log.ignored = [name for name in grid.header if name and name not in headers.values()]
        self.read_log.files.append(read_log)
        required = [positions[role] for role in kind.required]
        cells = data_rows(grid, required, positions.get("sku"), read_log.left_out)
        if cells.is_empty():
            raise EmptyTableError(f"{path}: the table is empty below its header. Export it again.")
        columns = {role: pl.col(str(index)) for role, index in positions.items()}
        if grid.separator:
            columns = {role: unescaped(column) for role, column in columns.items()}
        frame = cells.select("row", **columns)
        table = Table(path, frame, read_log, self.settings, grid.separator, kind, self.read_log.warn)
        table.disputed = finder.disputed
        for role in kind.extras:
            table.warn_if_disputed(role)
        if "usage" in kind.extras:
            table.categories = _categories(cells, grid.header, read_log.ignored, frame["slot"])
        return table

    def refuse_unused_columns(self, among: Mapping[str, str] | None = None) -> None:
        """Once all tables are read, raise an InputError for any --column, or any of these, that none used."""
        for key, header in (among or self.settings.column).items():
            if (role := key.rpartition(".")[2]) not in ROLES:
                raise unknown("--column role", role, ROLES)
            if key not in self._used_columns:
                raise InputError(
                    f"--column {key}={header}: no file with that role has a column {header!r}. "
                    "Check its spelling."
                )
