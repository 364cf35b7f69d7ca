"""Any table file as a grid of text cells, with the row numbers that its user sees."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import polars as pl

from slotopt.problems.common import limits
from slotopt.problems.common.errors import InputError, some
from slotopt.problems.io.tables.decoding import SMALLER, decode, read_bytes
from slotopt.problems.model.settings import ProblemSettings

#: How much a row looks like the header. The first row with the best score is taken.
HeaderScore = Callable[[Sequence[str]], float]

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 40


@dataclass(frozen=True)
class Grid:
    header: list[str]
    cells: pl.DataFrame  # "row", then "0", "1", ...: trimmed text, never null
    form: str  # for people: "utf-8 text, separated by ';'"
    separator: str | None  # None where the file stores numbers as numbers


def read_grid(path: Path, score: HeaderScore, settings: ProblemSettings) -> Grid:
    data = read_bytes(path)
    if data[:4] == b"PAR1":
        return _parquet(data, path)
    if data[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return _workbook(data, path, score, settings.sheet)
    text, encoding = decode(data, path, settings.encoding)
    del data
    return _delimited(text, encoding, path, score)


def _trimmed(cells: pl.DataFrame, accents: bool = True) -> pl.DataFrame:
    text = pl.exclude("row").fill_null("").str.strip_chars()
    return cells.with_columns(text.str.normalize("NFC") if accents else text)


def _numbered(frame: pl.DataFrame, first_row: int) -> pl.DataFrame:
    frame.columns = [str(index) for index in range(frame.width)]
    return frame.with_row_index("row", first_row)


def _parquet(data: bytes, path: Path) -> Grid:
    try:
        rows = pl.scan_parquet(io.BytesIO(data)).select(pl.len()).collect().item()
        limits.refuse_past(limits.ROWS, rows, "rows", path, SMALLER)
        frame = pl.read_parquet(io.BytesIO(data))
        frame = frame.select(_column_as_text(column) for column in frame.iter_columns())
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"{path}: unreadable Parquet ({error}). Export it again.") from None
    header = frame.columns
    return Grid(header, _trimmed(_numbered(frame, 1)), "Parquet", None)


def _column_as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration):
        return pl.Series(column.name, ["" if v is None else str(v) for v in column.to_list()])
    if column.dtype.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return column.cast(pl.String)


def _workbook(data: bytes, path: Path, score: HeaderScore, sheet: str | None) -> Grid:
    import fastexcel

    try:
        if data[:2] == b"PK":
            size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
            limits.refuse_past(limits.FILE_BYTES, size, "unpacked bytes", path, SMALLER)
        book = fastexcel.read_excel(data)

        def load(name: str, rows: int | None = None) -> pl.DataFrame:
            cells = book.load_sheet(name, header_row=None, skip_rows=0, n_rows=rows, dtypes="string")
            return cells.to_polars().fill_null("")

        heads = {name: load(name, _HEADER_WITHIN).rows() for name in book.sheet_names}
        scores = {name: max(map(score, rows), default=-1) for name, rows in heads.items()}
        name = _choose_sheet(scores, sheet, path)
        frame = load(name)
    except (fastexcel.FastExcelError, zipfile.BadZipFile):
        raise InputError(f"{path}: not a readable workbook. Save it as .xlsx or CSV.") from None
    if frame.is_empty():
        raise InputError(f"{path}: the sheet {name!r} is empty. Choose another with --sheet.")
    top = max(range(len(heads[name])), key=lambda index: score(heads[name][index]))
    header = [cell.strip() for cell in heads[name][top]]
    return Grid(header, _trimmed(_numbered(frame, 1).slice(top + 1)), f"sheet {name!r}", None)


def _choose_sheet(scores: dict[str, float], wanted: str | None, path: Path) -> str:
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


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _delimited(text: str, encoding: str, path: Path, score: HeaderScore) -> Grid:
    limits.refuse_past(limits.ROWS, text.count("\n"), "rows", path, SMALLER)
    head = text[: 1 << 20].split("\n")[:_HEADER_WITHIN]
    stated = re.fullmatch(r'"?sep=(.)"?[,;\t ]*', head[0], re.IGNORECASE)
    candidates = [
        (index, separator, _split(line, separator))
        for index, line in enumerate(head)
        if line.strip() and not (stated and index == 0)
        for separator in (stated[1] if stated else _SEPARATORS)
    ]
    if not candidates:
        raise InputError(f"{path}: no header in the first {_HEADER_WITHIN} rows. Add one.")
    top, separator, header = max(candidates, key=lambda c: (score(c[2]), -c[0], len(c[2])))
    limits.refuse_past(limits.COLUMNS, len(header), "columns", path, SMALLER)
    body = text[sum(len(line) + 1 for line in head[: top + 1]) :]
    read = _quoted if '"' in body or not body or not separator.isascii() else _plain
    try:
        cells = _trimmed(read(body, separator, len(header), top + 2, path), accents=not body.isascii())
    except InputError:
        # Tab-separated files often take quotes as plain text, which shows in their even rows.
        if separator != "\t" or len({line.count("\t") for line in body.split("\n") if line}) > 1:
            raise
        cells = _trimmed(_plain(body, separator, len(header), top + 2, path))
    overflow = str(len(header))
    if (long := cells.filter(pl.col(overflow).str.strip_chars(separator + " ") != "")).height:
        raise InputError(
            f"{path}, row {long['row'][0]}: {long[overflow][0]!r} lies beyond the header's "
            f"{len(header)} columns. Put quotes around cells that hold {separator!r}."
        )
    form = f"{encoding} text, separated by {separator!r}"
    return Grid([cell.strip() for cell in header], cells.drop(overflow), form, separator)


def _plain(body: str, separator: str, width: int, first_row: int, path: Path) -> pl.DataFrame:
    """Cells of a file with no quotes. One more column holds whatever runs past the header."""
    lines = pl.Series([body.removesuffix("\n")]).str.split("\n").explode()
    return _numbered(lines.str.splitn(separator, width + 1).struct.unnest(), first_row)


def _quoted(body: str, separator: str, width: int, first_row: int, path: Path) -> pl.DataFrame:
    # Padding after a closing quote is harmless, but a strict reader would refuse it.
    if '" ' in body:
        body = re.sub(rf'(?<![^{re.escape(separator)}\n]) *("[^"]*+(?:""[^"]*+)*+") *', r"\1", body)
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", body))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)

    def rows() -> Iterator[list[object]]:
        number = first_row
        try:
            for cells in reader:
                padding = [""] * (width - len(cells))
                yield [number, *cells[:width], *padding, "".join(cells[width:])]
                number = first_row + reader.line_num
        except csv.Error:
            raise InputError(
                f"{path}, row {number}: a quote is not closed, or text follows it. "
                'Close it, and write a quote inside a cell as "".'
            ) from None

    schema = pl.Schema({"row": pl.UInt32} | {str(index): pl.String for index in range(width + 1)})
    stream, frames = rows(), [pl.DataFrame(schema=schema)]
    while chunk := list(islice(stream, max(1, 200_000 // (width + 2)))):
        frames.append(pl.DataFrame(chunk, schema=schema, orient="row"))
    return pl.concat(frames, rechunk=True)
