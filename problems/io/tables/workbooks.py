"""Reading a sheet of an Excel workbook as cells of text."""

import io
import zipfile

import polars as pl

from slotopt.problems.common import limits
from slotopt.problems.common.errors import InputError, some
from slotopt.problems.io.tables.decoding import SMALLER
from slotopt.problems.io.tables.text_grid import HEADER_WITHIN, Grid, HeaderScore, numbered, trimmed
from slotopt.problems.model.in_memory import Source


def read_workbook(data: bytes, path: Source, score: HeaderScore, sheet: str | None) -> Grid:
    """The cells of the named ``sheet``, or else of the one whose header has the best ``score``."""
    import fastexcel

    try:
        if data[:2] == b"PK":
            size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
            limits.refuse_past(limits.FILE_BYTES, size, "unpacked bytes", path, SMALLER)
        book = fastexcel.read_excel(data)

        def load(name: str, rows: int | None = None) -> pl.DataFrame:
            cells = book.load_sheet(name, header_row=None, skip_rows=0, n_rows=rows, dtypes="string")
            return cells.to_polars().fill_null("")

        heads = {name: load(name, HEADER_WITHIN).rows() for name in book.sheet_names}
        scores = {name: max(map(score, rows), default=-1) for name, rows in heads.items()}
        name = _choose_sheet(scores, sheet, path)
        frame = load(name)
    except (fastexcel.FastExcelError, zipfile.BadZipFile):
        raise InputError(f"{path}: not a readable workbook. Save it as .xlsx or CSV.") from None
    if frame.is_empty():
        raise InputError(f"{path}: the sheet {name!r} is empty. Choose another with --sheet.")
    top = max(range(len(heads[name])), key=lambda index: score(heads[name][index]))
    header = [cell.strip() for cell in heads[name][top]]
    return Grid(header, trimmed(numbered(frame, 1).slice(top + 1)), f"sheet {name!r}", None)


def _choose_sheet(scores: dict[str, float], wanted: str | None, path: Source) -> str:
    """A score of 1 or more means that the sheet has every column that is needed."""
    fitting = [name for name, score in scores.items() if score >= 1]
    named = [name for name in scores if wanted and name.casefold() == wanted.casefold()]
    if named and (named[0] in fitting or not fitting):
        return named[0]
    if wanted and not named and len(scores) > 1:
        raise InputError(f"{path}: no sheet {wanted!r}. Give --sheet one of {some([*scores], 20)}.")
    if len(fitting) > 1:
        raise InputError(f"{path}: the sheets {some(fitting)} all fit. Choose one with --sheet.")
    return max(scores, key=lambda name: scores[name])
