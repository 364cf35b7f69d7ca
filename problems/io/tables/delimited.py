"""Reading CSV and other delimited text as cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import polars as pl

from slotopt.problems.common import limits
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.decoding import SMALLER
from slotopt.problems.io.tables.text_grid import HEADER_WITHIN, Grid, HeaderScore, numbered, trimmed
from slotopt.problems.model.in_memory import Source

_SEPARATORS = ",;\t|"
_HEAD_CHARACTERS = 1 << 20  # how much text is searched for the header
_CELLS_AT_A_TIME = 200_000


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


class _Header(NamedTuple):
    line: int  # counted from 0
    separator: str
    cells: list[str]


def _find_header(head: list[str], path: Source, score: HeaderScore) -> _Header:
    """The line and separator with the best score. Ties go to the earlier line, and then to more cells."""
    stated = re.fullmatch(r'"?sep=(.)"?[,;\t ]*', head[0], re.IGNORECASE)
    separators = stated[1] if stated else _SEPARATORS
    candidates = []
    for index, line in enumerate(head):
        if line.strip() and not (stated and index == 0):
            candidates += [_Header(index, separator, _split(line, separator)) for separator in separators]
    if not candidates:
        raise InputError(f"{path}: no header in the first {HEADER_WITHIN} rows. Add one.")
    return max(candidates, key=lambda each: (score(each.cells), -each.line, len(each.cells)))


def read_delimited(text: str, encoding: str, path: Source, score: HeaderScore) -> Grid:
    """The cells of decoded text. ``score`` finds the header's line, and with it the separator."""
    limits.refuse_past(limits.ROWS, text.count("\n"), "rows", path, SMALLER)
    head = text[:_HEAD_CHARACTERS].split("\n")[:HEADER_WITHIN]
    top, separator, header = _find_header(head, path, score)
    limits.refuse_past(limits.COLUMNS, len(header), "columns", path, SMALLER)
    body = text[sum(len(line) + 1 for line in head[: top + 1]) :]
    first_row = top + 2  # below the header, and counted from 1
    read = _quoted if '"' in body or not body or not separator.isascii() else _plain
    try:
        cells = trimmed(read(body, separator, len(header), first_row, path), accents=not body.isascii())
    except InputError:
        # Tab-separated files often take quotes as plain text, which shows in their even rows.
        if separator != "\t" or len({line.count("\t") for line in body.split("\n") if line}) > 1:
            raise
        cells = trimmed(_plain(body, separator, len(header), first_row, path))
    overflow = str(len(header))
    if (long := cells.filter(pl.col(overflow).str.strip_chars(separator + " ") != "")).height:
        raise InputError(
            f"{path}, row {long['row'][0]}: {long[overflow][0]!r} lies beyond the header's "
            f"{len(header)} columns. Put quotes around cells that hold {separator!r}."
        )
    form = f"{encoding} text, separated by {separator!r}"
    return Grid([cell.strip() for cell in header], cells.drop(overflow), form, separator)


def _plain(body: str, separator: str, width: int, first_row: int, path: Source) -> pl.DataFrame:
    """Cells of a file with no quotes. One more column holds whatever runs past the header."""
    lines = pl.Series([body.removesuffix("\n")]).str.split("\n").explode()
    return numbered(lines.str.splitn(separator, width + 1).struct.unnest(), first_row)


def _quoted(body: str, separator: str, width: int, first_row: int, path: Source) -> pl.DataFrame:
    """The same for a file with quotes, where a cell may hold separators and line breaks."""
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
    stream = rows()
    frames = [pl.DataFrame(schema=schema)]
    rows_at_a_time = max(1, _CELLS_AT_A_TIME // len(schema))
    while chunk := list(islice(stream, rows_at_a_time)):
        frames.append(pl.DataFrame(chunk, schema=schema, orient="row"))
    return pl.concat(frames, rechunk=True)
