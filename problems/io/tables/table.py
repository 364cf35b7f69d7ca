"""A user's table with its columns by role, and errors that name the cell."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.dates import parse_dates
from slotopt.problems.io.tables.measures import UNIT_ROLES, UNITS, unit_in_header
from slotopt.problems.io.tables.numbers import CellError, parse_numbers, refuse_any, written_by_hand
from slotopt.problems.io.tables.roles import Kind, column_flag
from slotopt.problems.model.in_memory import Source, each_source, short_name
from slotopt.problems.model.read_log import FileLog
from slotopt.problems.model.settings import ProblemSettings

YES = ["1", "1.0", "true", "yes", "y", "x", "t", "ja", "wahr", "oui", "vrai", "blocked", "fragile"]
NO = ["", "0", "0.0", "false", "no", "n", "f", "nein", "falsch", "non", "faux", "-"]
NO += ["na", "n/a", "nan", "none", "null"]
UNUSED = "unused: "  # before a header in ``Table.unused``, since a header may itself be "row"
#: The sign that a pick's quantity has. "commoner" is the one that most rows have.
Sign = Literal["positive", "negative", "commoner"]


class OtherColumn(NamedTuple):
    """A column that could play a role in place of the one that does."""

    header: str
    shown: str  # with some of its values


class EmptyTableError(InputError):
    """A table has its header, and no rows."""


def may_be_escaped(cells: pl.Series) -> bool:
    """Whether ``unescaped``, which is far slower, could change any of these cells."""
    return bool(cells.str.starts_with("=").any() or cells.str.starts_with("'").any())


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
    warn: Callable[[str], None]  # takes a doubt about the reading
    disputed: dict[str, list[str]] = field(default_factory=dict)  # role: the headers, of which none is read
    #: "row", and the columns that nothing has accounted for, by header. It keeps the rows that are left out.
    unused: pl.DataFrame = field(default_factory=pl.DataFrame)
    inferred: set[str] = field(default_factory=set)  # optional roles that have none of their usual names
    settled: set[str] = field(default_factory=set)  # roles whose values a profile or a filter has judged
    cancelled: list[pl.DataFrame] = field(default_factory=list)  # the ``line_key`` of such order lines
    sign: Sign = "positive"
    date_order: str | None = None  # that its system writes
    #: Takes a role, and returns the likeliest other column for it, if there is one.
    other_column: Callable[[str], OtherColumn | None] = lambda role: None
    keys: list[str] = field(default_factory=list)  # what ``key_by`` found, whatever is left out later

    def __len__(self) -> int:
        return self.frame.height

    def has(self, role: str) -> bool:
        """Whether a column plays this role."""
        return role in self.frame.columns

    def text(self, role: str) -> pl.Series:
        """The cells of a role's column. They are all empty if there is no such column."""
        return self.frame[role] if self.has(role) else pl.Series([""]).new_from_index(0, len(self))

    @property
    def is_of_orders(self) -> bool:
        """Whether it comes from one of the files of --orders."""
        return self.path in each_source(self.settings.orders)

    def unused_columns(self) -> dict[str, pl.Series]:
        """The cells of each unused column, by its header, in the rows that are left."""
        if self.unused.width < 2:
            return {}
        unused = self.unused
        if unused.height != len(self):
            unused = unused.filter(pl.col("row").is_in(self.frame["row"].implode()))
        return {column.name.removeprefix(UNUSED): column for column in unused.drop("row")}

    def flag_for(self, role: str, header: str) -> str:
        """The flag that gives a role this column, or with an empty ``header``, none."""
        return column_flag(self.kind, role, header)

    def is_chosen(self, role: str) -> bool:
        """Whether --column names this role's column, or says to ignore it."""
        return role in self.settings.column or f"{self.kind.name}.{role}" in self.settings.column

    def warn_if_disputed(self, role: str) -> None:
        """Warn if a role has no column because it had several candidates."""
        if rivals := self.disputed.get(role):
            self.warn(
                f"{short_name(self.path)}: the columns {' and '.join(map(repr, rivals))} could each be the "
                f"{role}, so none is read. Choose with {self.flag_for(role, rivals[0])}."
            )

    def ignore(self, role: str) -> None:
        """Go on as if no column played this role."""
        if self.has(role):
            self.frame = self.frame.drop(role)
            if role in self.read_log.columns:  # a profile's unit is no column of the file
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

    @contextmanager
    def if_inferred(self, role: str) -> Iterator[None]:
        """Around the reading of a column. If an inferred one fails, it is ignored, with a warning."""
        try:
            yield
        except InputError as error:
            if role not in self.inferred:
                raise
            self.warn(f"{error} Until then the column is ignored.")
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
            if reason.startswith("cancelled") and self.kind.name == "orders":
                self.cancelled.append(self.frame.filter(pl.Series(unwanted)).select(self.line_key()))
            self.frame = self.frame.filter(~pl.Series(unwanted))

    def line_key(self) -> list[pl.Expr]:
        """What makes a row the same order line in another export, whatever its status is by then."""
        return [
            pl.col(role) if self.has(role) else pl.lit("").alias(role) for role in ("order", "sku", "date")
        ]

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
        unit_role = UNIT_ROLES.get(role)
        factor: Array | float = UNITS.get(unit_in_header(self.read_log.columns.get(role, ""), role), 1)
        values = self.numbers(role)
        if unit_role and self.has(role) and self.has(unit_role):
            units = self.text(unit_role).str.to_lowercase().str.replace("³", "3")
            is_unknown = ~units.is_in(["", "null", *UNITS]).to_numpy() & (values > 0)
            self.refuse(is_unknown, unit_role, "is not a known unit. Use kg, g, lb, l, ml or m3")
            factor = np.array([UNITS.get(unit, factor) for unit in units])
        return np.asarray(values * factor).round(9)

    def dates(self, role: str) -> Array:
        """A role's column as times to the second, with NaT for blanks."""
        with self._reading(role):
            return parse_dates(self.frame[role], self.settings.date_order, self.date_order)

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
