"""Reading CSV and other delimited text as cells."""

import re
from itertools import islice
from statistics import median
from typing import NamedTuple

import polars as pl

from slotopt.problems.common import limits
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.decoding import SMALLER
from slotopt.problems.io.tables.quoting import QuotedRows, split_line
from slotopt.problems.io.tables.text_grid import (
    HEADER_WITHIN,
    Grid,
    HeaderScore,
    header_among,
    numbered,
    trimmed,
)
from slotopt.problems.model.in_memory import Source

_SEPARATORS = ",;\t|"
_HEAD_CHARACTERS = 1 << 20  # how much text is searched for the header
_CELLS_AT_A_TIME = 200_000
_CHARACTERS_AT_A_TIME = 1 << 23


class _Header(NamedTuple):
    line: int  # counted from 0
    separator: str
    cells: list[str]


def _find_header(head: list[str], path: Source, score: HeaderScore) -> _Header:
    """The separator under which a line scores best, or else the lines split furthest, and its header."""
    stated = re.fullmatch(r'"?sep=(.)"?[,;\t ]*', head[0], re.IGNORECASE)
    lines = [index for index, line in enumerate(head) if line.strip() and not (stated and index == 0)]
    if not lines:
        raise InputError(f"{path}: no header in the first {HEADER_WITHIN} rows. Add one.")
    ranked = []
    for separator in stated[1] if stated else _SEPARATORS:
        rows = [split_line(head[index], separator) for index in lines]
        scores = [score(row) for row in rows]
        top = header_among(rows, scores)
        if scores[top] >= 1:
            rank: tuple[float, ...] = (scores[top], -lines[top], len(rows[top]))
        else:
            rank = (0, min(len(rows[top]), median(map(len, rows))), scores[top])
        ranked.append((rank, _Header(lines[top], separator, rows[top])))
    return max(ranked, key=lambda each: each[0])[1]


def read_delimited(text: str, encoding: str, path: Source, score: HeaderScore) -> Grid:
    """The cells of decoded text. ``score`` finds the header's line, and with it the separator."""
    limits.refuse_past(limits.ROWS, text.count("\n"), "rows", path, SMALLER)
    head = text[:_HEAD_CHARACTERS].split("\n")[:HEADER_WITHIN]
    top, separator, header = _find_header(head, path, score)
    limits.refuse_past(limits.COLUMNS, len(header), "columns", path, SMALLER)
    body = text[sum(len(line) + 1 for line in head[: top + 1]) :]
    first_row = top + 2  # below the header, and counted from 1
    quoted = QuotedRows(body, separator, len(header), first_row, path)
    has_quotes = '"' in body or not body or not separator.isascii()
    try:
        cells = _from_rows(quoted) if has_quotes else _plain(body, separator, len(header), first_row)
        doubts = quoted.doubts()
    except InputError:
        # Tab-separated files often take quotes as plain text, which shows in their even rows.
        if separator != "\t" or len({line.count("\t") for line in body.split("\n") if line}) > 1:
            raise
        cells = _plain(body, separator, len(header), first_row)
        doubts = ()
    cells = trimmed(cells, accents=not body.isascii())
    overflow = str(len(header))
    if (long := cells.filter(pl.col(overflow).str.strip_chars(separator + " ") != "")).height:
        raise InputError(
            f"{path}, row {long['row'][0]}: {long[overflow][0]!r} lies beyond the header's "
            f"{len(header)} columns. Put quotes around cells that hold {separator!r}."
        )
    form = f"{encoding} text, separated by {separator!r}"
    return Grid(
        [cell.strip() for cell in header], cells.drop(overflow), form, separator, doubts, bool(quoted.freed)
    )


def _plain(body: str, separator: str, width: int, first_row: int) -> pl.DataFrame:
    """Cells of a file with no quotes. One more column holds whatever runs past the header."""
    parts = []
    begin, end = 0, len(body) - body.endswith("\n")
    while begin <= end:  # in parts, since each step makes a copy
        cut = body.find("\n", begin + _CHARACTERS_AT_A_TIME, end)
        cut = end if cut < 0 else cut
        lines = pl.Series([body[begin:cut]]).str.split("\n").explode()
        parts.append(lines.str.splitn(separator, width + 1).struct.unnest())
        begin = cut + 1
    return numbered(pl.concat(parts), first_row)


def _from_rows(rows: QuotedRows) -> pl.DataFrame:
    """The same for a file with quotes, where a cell may hold separators and line breaks."""
    schema = pl.Schema({"row": pl.UInt32} | {str(index): pl.String for index in range(rows.width + 1)})
    stream = iter(rows)
    frames = [pl.DataFrame(schema=schema)]
    rows_at_a_time = max(1, _CELLS_AT_A_TIME // len(schema))
    while chunk := list(islice(stream, rows_at_a_time)):
        frames.append(pl.DataFrame(chunk, schema=schema, orient="row"))
    return pl.concat(frames, rechunk=True)
