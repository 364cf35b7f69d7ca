"""The workbook: a summary, the assignment, and a move list ready to print."""

import io
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

import xlsxwriter

from slotopt.experiments.planning.labels import TitledTable
from slotopt.experiments.reports.cells import LIST_CELL, add_list_sheet, row_height, write_cell, write_row
from slotopt.experiments.reports.move_list import MoveList
from slotopt.experiments.reports.moves_sheet import add_moves_sheet
from slotopt.experiments.reports.records import PageData, Summary
from slotopt.problems.io.tables.writing import write_atomically
from slotopt.problems.model.units import BLANK

_TEXT_STAYS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
# Column widths go by the font. Where Calibri is missing, a wider one would push columns off the printed page.
_FONT = {"default_format_properties": {"font_name": "Arial", "font_size": 10}}
_LABEL_WIDTH, _FIGURE_WIDTH = 42, 13  # characters
_FEWEST_COLUMNS = 5


def _tables(summary: Summary) -> list[TitledTable]:
    baselines = summary["baselines"] and TitledTable(summary["judged_on"], *summary["baselines"])
    figures = TitledTable("The plan in figures", [], list(map(list, summary["figures"])))
    tables = [summary["money"], baselines, summary["batching"], summary["measure"], figures]
    return list(filter(None, tables))


def _summary_sheet(book: Any, summary: Summary) -> None:
    """Sentences run across the sheet, above and below the tables."""
    sheet = book.add_worksheet("Summary")
    tables = _tables(summary)
    last_column = max(_FEWEST_COLUMNS, *(len(table.header) for table in tables)) - 1
    width = _LABEL_WIDTH + last_column * _FIGURE_WIDTH
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, last_column, _FIGURE_WIDTH)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.4, right=0.4)
    sheet.hide_gridlines(2)
    text = {"text_wrap": True, "valign": "top"}
    plain, bold = book.add_format(text), book.add_format(text | {"bold": True})
    figure = book.add_format({"align": "right", "valign": "top"})
    heading = book.add_format({"text_wrap": True, "align": "right", "bottom": 1})
    first_heading = book.add_format({"bottom": 1})
    rows = count()

    def say(sentences: Iterable[str | None], style: Any = plain) -> None:
        for sentence in filter(None, sentences):
            row = next(rows)
            sheet.merge_range(row, 0, row, last_column, "", style)
            write_cell(sheet, row, 0, sentence, style)
            sheet.set_row(row, row_height([(sentence, width)]))

    say([summary["title"]], bold)
    say([*summary["changes"], *summary["doubts"], *summary["answers"][:1]])
    say([summary["recommendation"]], bold)
    say(summary["answers"][1:])
    for title, header, body in tables:
        next(rows)
        say([title], bold)
        if header:
            row = next(rows)
            write_row(sheet, row, header, heading)
            write_cell(sheet, row, 0, header[0], first_heading)
            sheet.set_row(row, row_height((cell, _FIGURE_WIDTH) for cell in header))
        for label, *cells in body:
            row = next(rows)
            write_row(sheet, row, [label, *cells], figure)
            write_cell(sheet, row, 0, label, plain)
    next(rows)
    say([summary["measure"] and summary["measure_note"], summary["search"], *summary["notes"]])


def _assignment_sheet(book: Any, data: PageData) -> None:
    _, planned = data["layouts"]
    rows = [
        (slot, data["skus"][item], data["picks"][item])
        for slot, item in zip(data["floor"]["names"], planned, strict=True)
        if item != BLANK
    ]
    sheet = add_list_sheet(book, "Assignment", {"slot": 18, "sku": 26, "picks": 10}, len(rows))
    style = book.add_format(LIST_CELL)
    for number, row in enumerate(rows, 1):
        write_row(sheet, number, row, style)
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&CPage &P of &N")


def write_workbook(path: Path, summary: Summary, data: PageData) -> None:
    """Write an Excel file to ``path``, with sheets for the summary, the assignment and any moves."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, _TEXT_STAYS_TEXT | _FONT) as book:
        _summary_sheet(book, summary)
        _assignment_sheet(book, data)
        if data["moves"]:
            add_moves_sheet(book, MoveList(data["moves"]), not summary["advice"], summary["saving_unit"])
    write_atomically(path, content.getvalue())
