"""What the sheets of the workbook share: cells in which text stays text, and the frame of a list."""

import textwrap
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

LIST_CELL = {"border": 1, "border_color": "#9aa5b1", "align": "left"}
_TALLEST_ROW = 409  # points, and Excel's limit
_LINE_HEIGHT = 15  # points
_ROW_PADDING = 6  # points


def write_cell(sheet: Any, row: int, column: int, cell: object, style: Any = None) -> None:
    """Write text, a number, or for None an empty cell."""
    if cell is None:
        sheet.write_blank(row, column, None, style)
    elif isinstance(cell, str):
        # The plain write would still take "{=...}" for an array formula.
        sheet.write_string(row, column, cell, style)
    else:
        sheet.write_number(row, column, cell, style)


def write_row(sheet: Any, row: int, cells: Iterable[object], style: Any = None) -> None:
    """Write cells from the first column on, all in one style."""
    for column, cell in enumerate(cells):
        write_cell(sheet, row, column, cell, style)


def add_list_sheet(book: Any, name: str, widths: Mapping[str, int], rows: int) -> Any:
    """Return a new sheet for so many rows, with a header that stays in view and is printed on each page.

    ``widths`` has each column's width in characters, by its name.
    """
    sheet = book.add_worksheet(name)
    write_row(sheet, 0, widths, book.add_format({"bold": True, "bg_color": "#e4e7eb", "border": 1}))
    for column, width in enumerate(widths.values()):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, rows, len(widths) - 1)
    sheet.repeat_rows(0)
    return sheet


@cache
def _character_width(character: str) -> float:
    """Roughly, in the unit of column widths, which is the width of a digit."""
    if unicodedata.east_asian_width(character) in ("W", "F"):
        return 2.2
    if character in "MWmw":
        return 1.8
    if character in " ,.:-ijl":
        return 0.6
    return 1.25 if character.isupper() else 1.0


def text_width(text: str) -> float:
    """Estimate the width of a column that holds a text on one line."""
    return sum(map(_character_width, text))


@lru_cache(maxsize=10_000)  # reasons repeat
def _lines(text: str, width: int) -> int:
    """Estimate how many lines a text takes in a column. Too many do less harm than too few."""
    if not text:
        return 1
    mean_width = text_width(text) / len(text)
    fitting = int(width / mean_width)
    if len(text) <= fitting and text.isprintable():
        return 1
    return sum(len(textwrap.wrap(line, fitting)) or 1 for line in text.splitlines())


def row_height(texts: Iterable[tuple[str, int]]) -> int:
    """Return the points that a row needs for these texts, each with the width of its column.

    Not every spreadsheet fits rows to wrapped text when it opens a file, so the height is stated.
    """
    lines = max(_lines(text, width) for text, width in texts)
    return min(lines * _LINE_HEIGHT + _ROW_PADDING, _TALLEST_ROW)
