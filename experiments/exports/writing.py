"""Writing an export's cells as delimited text or as a workbook."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

import xlsxwriter

from slotopt.experiments.exports.cells import Cell
from slotopt.experiments.exports.template import Template
from slotopt.problems.common.errors import counted, some
from slotopt.problems.io.tables.writing import write_atomically

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(\.[0-9]+)?")


def write_export(path: Path, template: Template, rows: Sequence[Sequence[Cell]]) -> list[str]:
    """Write the template's headers and the rows, whole or not at all. Returns any warnings."""
    table = [list(template.columns), *rows]
    if path.suffix.lower() == ".xlsx":
        write_atomically(path, _workbook(table))
        return []
    texts = [[cell if isinstance(cell, str) else f"{cell:f}" for cell in row] for row in table]
    formulas = [text for row in texts for text in row if _could_run(text)]
    if not (formulas and template.guard_formulas):
        write_atomically(path, _delimited(texts, template.separator))
        return []
    guarded = [[f"'{text}" if _could_run(text) else text for text in row] for row in texts]
    write_atomically(path, _delimited(guarded, template.separator))
    return [
        f"{counted(len(formulas), 'cell')} got a leading apostrophe, so that a spreadsheet runs no formula: "
        f"{some(list(dict.fromkeys(formulas)))}. An importing system may keep it. For the exact text, give "
        "--out an .xlsx file, or put guard_formulas = false in a copy of the template."
    ]


def _could_run(text: str) -> bool:
    """Narrower than the guard of slotopt's own files, since no importing system takes this one off."""
    return text.startswith(_FORMULA_STARTS) and not _SIGNED_NUMBER.fullmatch(text)


def _delimited(table: Sequence[Sequence[str]], separator: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(table)
    return text.getvalue()


def _workbook(table: Sequence[Sequence[Cell]]) -> bytes:
    """One plain sheet. Its cells state their type, so text is both exact and never a formula."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        as_text = book.add_format({"num_format": "@"})  # so that 00123 survives being edited, too
        for row, cells in enumerate(table):
            for column, cell in enumerate(cells):
                if not isinstance(cell, str):
                    sheet.write_number(row, column, float(cell))
                elif cell:
                    sheet.write_string(row, column, cell, as_text)
        sheet.autofit()
    return content.getvalue()
