"""The workbook: a summary, the assignment, and a move list ready to print."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from slotopt.problems.io.tables.writing import write_atomically

_TEXT_STAYS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}


def _write_row(sheet: Any, row: int, cells: Iterable[object], style: Any = None) -> None:
    for column, cell in enumerate(cells):
        # The plain write would still take "{=...}" for an array formula.
        (sheet.write_string if isinstance(cell, str) else sheet.write_number)(row, column, cell, style)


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


def write_workbook(path: Path, summary: dict[str, Any], data: dict[str, Any]) -> None:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, _TEXT_STAYS_TEXT) as book:
        sheet, bold = book.add_worksheet("Summary"), book.add_format({"bold": True})
        sheet.set_column(0, 0, 90, book.add_format({"text_wrap": True, "valign": "top"}))
        sheet.set_column(1, 3, 17, book.add_format({"align": "right"}))
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        rows: list[Sequence[str]] = [
            [summary["title"]],
            *zip(summary["changes"] + summary["answers"]),
            [],
            *summary["figures"],
            [],
        ]
        if summary["baselines"]:
            rows += [[summary["judged_on"]], summary["baselines"][0], *summary["baselines"][1], []]
        for number, row in enumerate([*rows, [summary["search"]], *zip(summary["notes"])]):
            _write_row(sheet, number, row, None if number else bold)

        names, skus = data["floor"]["names"], data["skus"]
        filled = [(names[s], skus[i], data["picks"][i]) for s, i in enumerate(data["layouts"][1]) if i >= 0]
        _list_sheet(book, "Assignment", {"slot": 18, "sku": 26, "picks": 10}, filled)
        if data["moves"]:
            widths = {
                "step": 7,
                "sku": 22,
                "from": 15,
                "to": 15,
                "group": 8,
                "saving": 9,
                "reason": 52,
                "done": 7,
            }
            steps = [(*move[:6], move[7], "") for move in data["moves"]]
            _list_sheet(book, "Moves", widths, steps).set_landscape()
    write_atomically(path, content.getvalue())
