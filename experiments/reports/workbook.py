"""The workbook: a summary, the assignment, and a move list ready to print."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from slotopt.experiments.planning.moves import MOVE_COLUMNS
from slotopt.experiments.reports.records import PageData, Summary
from slotopt.problems.io.tables.writing import write_atomically
from slotopt.problems.model.units import BLANK

_TEXT_STAYS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
_MOVE_WIDTHS = {"step": 7, "sku": 22, "from": 15, "to": 15, "group": 8, "saving": 9, "reason": 52}


def _write_row(sheet: Any, row: int, cells: Iterable[object], style: Any = None) -> None:
    for column, cell in enumerate(cells):
        # The plain write would still take "{=...}" for an array formula.
        write = sheet.write_string if isinstance(cell, str) else sheet.write_number
        write(row, column, cell, style)


def _list_sheet(book: Any, name: str, widths: dict[str, int], rows: Sequence[Sequence[object]]) -> Any:
    sheet = book.add_worksheet(name)
    _write_row(sheet, 0, widths, book.add_format({"bold": True, "bg_color": "#e4e7eb", "border": 1}))
    cell = book.add_format({"border": 1, "border_color": "#9aa5b1", "align": "left"})
    for number, row in enumerate(rows, 1):
        _write_row(sheet, number, row, cell)
    for column, width in enumerate(widths.values()):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(widths) - 1)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&CPage &P of &N")
    return sheet


def _summary_sheet(book: Any, summary: Summary) -> None:
    sheet = book.add_worksheet("Summary")
    bold = book.add_format({"bold": True})
    sheet.set_column(0, 0, 90, book.add_format({"text_wrap": True, "valign": "top"}))
    sheet.set_column(1, 3, 17, book.add_format({"align": "right"}))
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    rows: list[Sequence[str]] = [[summary["title"]]]
    rows += [[sentence] for sentence in summary["changes"] + summary["answers"]]
    rows += [[], *summary["figures"], []]
    if baselines := summary["baselines"]:
        rows += [[summary["judged_on"]], baselines.header, *baselines.rows, []]
    rows += [[sentence] for sentence in [summary["search"], *summary["notes"]]]
    for number, row in enumerate(rows):
        _write_row(sheet, number, row, bold if number == 0 else None)


def _assignment_sheet(book: Any, data: PageData) -> None:
    _, planned = data["layouts"]
    rows = [
        (slot, data["skus"][item], data["picks"][item])
        for slot, item in zip(data["floor"]["names"], planned, strict=True)
        if item != BLANK
    ]
    _list_sheet(book, "Assignment", {"slot": 18, "sku": 26, "picks": 10}, rows)


def _moves_sheet(book: Any, data: PageData) -> None:
    """The move list, with an empty column in which to tick off each step."""
    shown = [MOVE_COLUMNS.index(name) for name in _MOVE_WIDTHS]
    rows = []
    for move in data["moves"]:
        rows.append([move[column] for column in shown] + [""])
    _list_sheet(book, "Moves", _MOVE_WIDTHS | {"done": 7}, rows).set_landscape()


def write_workbook(path: Path, summary: Summary, data: PageData) -> None:
    """Write an Excel file to ``path``, with sheets for the summary, the assignment and any moves."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, _TEXT_STAYS_TEXT) as book:
        _summary_sheet(book, summary)
        _assignment_sheet(book, data)
        if data["moves"]:
            _moves_sheet(book, data)
    write_atomically(path, content.getvalue())
