"""What the sheets of the workbook share: cells in which text stays text, and the frame of a list."""

from collections.abc import Iterable, Mapping
from typing import Any

LIST_CELL = {"border": 1, "border_color": "#9aa5b1", "align": "left"}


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
