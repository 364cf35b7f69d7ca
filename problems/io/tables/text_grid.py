"""A table as cells of text, with the row numbers that its user sees. Every format is read into this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import polars as pl

#: How much a row looks like the header. The first row with the best score is taken.
HeaderScore = Callable[[Sequence[str]], float]

HEADER_WITHIN = 40  # rows from the top


@dataclass(frozen=True)
class Grid:
    """A table's header and the cells below it, before any column has a role."""

    header: list[str]
    cells: pl.DataFrame  # "row", then "0", "1", ...: trimmed text, never null
    form: str  # for people: "utf-8 text, separated by ';'"
    separator: str | None  # None where the file stores numbers as numbers


def trimmed(cells: pl.DataFrame, accents: bool = True) -> pl.DataFrame:
    """The cells with no nulls or padding, and with ``accents``, in one Unicode spelling (NFC)."""
    text = pl.exclude("row").fill_null("").str.strip_chars()
    return cells.with_columns(text.str.normalize("NFC") if accents else text)


def numbered(frame: pl.DataFrame, first_row: int) -> pl.DataFrame:
    """The frame with its columns named "0", "1", ..., after a "row" that counts from ``first_row``."""
    frame.columns = [str(index) for index in range(frame.width)]
    return frame.with_row_index("row", first_row)
