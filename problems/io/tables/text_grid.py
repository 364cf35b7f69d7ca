"""A table as cells of text, with the row numbers that its user sees. Every format is read into this."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array

#: How much a row looks like the header. The first row with the best score is taken.
HeaderScore = Callable[[Sequence[str]], float]

HEADER_WITHIN = 40  # rows from the top
_FIGURE = re.compile(r"\s*[-+]?\d[\d.,:/ T-]*")  # a number or a date
_NEARLY_FULL = 0.75  # of the cells of the fullest row


@dataclass(frozen=True)
class Grid:
    """A table's header and the cells below it, before any column has a role."""

    header: list[str]
    cells: pl.DataFrame  # "row", then "0", "1", ...: trimmed text, never null
    form: str  # for people: "utf-8 text, separated by ';'"
    separator: str | None  # None where the file stores numbers as numbers
    doubts: tuple[str, ...] = ()  # about quotes that were not closed
    has_stray_quotes: bool = False  # that would have swallowed rows


def has_figures(row: Sequence[str]) -> bool:
    """Whether any cell is a number or a date, as in no header."""
    return any(map(_FIGURE.fullmatch, row))


def header_among(rows: Sequence[Sequence[str]], scores: Sequence[float]) -> int:
    """Which of a table's first rows is its header, given each one's score.

    A score of 1 or more means that a row names every column that is needed. Where none does, the header is
    known by its shape: it is full, it has no figures, and it stands above the first full row that has.
    """
    best = max(range(len(rows)), key=scores.__getitem__)
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    with_figures = list(map(has_figures, rows))
    if scores[best] >= 1 and (best == 0 or not with_figures[best]):
        return best
    full = [index for index, count in enumerate(filled) if count >= _NEARLY_FULL * max(filled)]
    first_data = next((index for index in full if with_figures[index]), None)
    if first_data is None:
        return full[0]
    above = [index for index in full if index < first_data]
    if not above:
        return best
    return max(above, key=scores.__getitem__)


def trimmed(cells: pl.DataFrame, accents: bool = True) -> pl.DataFrame:
    """The cells with no nulls or padding, and with ``accents``, in one Unicode spelling (NFC)."""
    for name in cells.columns[1:]:  # one by one, and only if needed, since a long column is slow to copy
        column = cells[name].fill_null("")
        if column.str.contains(r"^\s|\s$").any():
            column = column.str.strip_chars()
        cells = cells.with_columns(column.str.normalize("NFC") if accents else column)
    return cells


def distinct_cells(cells: pl.Series) -> tuple[pl.Series, Array]:
    """The distinct cells in order of first appearance, and each cell's position among them."""
    # An order's lines repeat its number and its date, and a comparison is quicker than a hash.
    is_new = cells.ne_missing(cells.shift())
    heads = cells.filter(is_new)
    is_first = heads.is_first_distinct()
    distinct = heads.filter(is_first)
    run = np.cumsum(is_new.to_numpy()) - 1
    return distinct, run if is_first.all() else positions_in(distinct, heads)[run]


def positions_in(names: pl.Series, cells: pl.Series) -> Array:
    """Each cell's position in ``names``, which are distinct and hold them all."""
    numbers = names.to_frame("name").with_row_index("position")
    found = cells.to_frame("name").join(numbers, "name", "left", maintain_order="left", nulls_equal=True)
    return found["position"].to_numpy().astype(np.int64)


def numbered(frame: pl.DataFrame, first_row: int) -> pl.DataFrame:
    """The frame with its columns named "0", "1", ..., after a "row" that counts from ``first_row``."""
    frame.columns = [str(index) for index in range(frame.width)]
    return frame.with_row_index("row", first_row)
