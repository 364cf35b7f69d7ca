"""Frames, dicts of columns and lists of rows, as named columns of text.

pandas is optional, so its objects are known by their members. They are read a column at a time,
which needs no pyarrow and copes with numbers and text in one column.
"""

import io
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from slotopt.problems.common import limits
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.io.tables.cells import column_as_text
from slotopt.problems.io.tables.decoding import SMALLER

_CORNER = "label"  # the header above a matrix's row labels


class Column(NamedTuple):
    """A column's header, and its cells as text."""

    header: str
    cells: pl.Series


def is_pandas(value: object) -> bool:
    """Whether this is a pandas frame or series."""
    return hasattr(type(value), "iloc")


def is_column(value: object) -> bool:
    """Whether this is a run of values in a fixed order, and not a single value."""
    if isinstance(value, str | bytes | Mapping | set | frozenset):
        return False
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and hasattr(value, "__len__")


def _header(name: object) -> str:
    """A column's name as text. The levels of a name such as ``("sku", "")`` are joined."""
    levels = name if isinstance(name, tuple) else (name,)
    return " ".join(column_as_text(levels)).strip()


def _refuse_too_large(rows: int, columns: int, label: str) -> None:
    limits.refuse_past(limits.ROWS, rows, "rows", label, SMALLER)
    limits.refuse_past(limits.COLUMNS, columns, "columns", label, SMALLER)


def _cells(values: Any) -> pl.Series:
    """One column of any library as text."""
    if is_pandas(values) or hasattr(values, "get_level_values"):
        if getattr(values.dtype, "tz", None) is not None:
            values = values.array.tz_localize(None)
        # pandas' own types go as objects: as floats, long integers beside a gap would lose digits.
        is_plain = isinstance(values.dtype, np.dtype)
        values = np.asarray(values if is_plain else values.astype(object))
    elif hasattr(values, "to_pylist"):
        values = values.to_pylist()
    return column_as_text(values)


def _from_pandas(frame: Any, label: str) -> list[Column]:
    _refuse_too_large(len(frame), len(frame.columns), label)
    return [Column(_header(name), _cells(values)) for name, values in frame.items()]


def _named_index(frame: Any) -> list[Column]:
    """The levels of a pandas index that have a name, unless a column has the same."""
    return [
        Column(_header(name), _cells(frame.index.get_level_values(level)))
        for level, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]


def _from_arrow(data: Any, label: str) -> list[Column]:
    try:
        frame = data.collect() if isinstance(data, pl.LazyFrame) else pl.DataFrame(data)
    except (pl.exceptions.PolarsError, TypeError, ValueError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{label} cannot be read ({reason}). Give a table with named columns.") from None
    _refuse_too_large(frame.height, frame.width, label)
    return [Column(_header(column.name), column_as_text(column)) for column in frame.iter_columns()]


def _from_columns(data: Mapping[Any, Collection[Any]], label: str) -> list[Column]:
    columns: list[Column] = []
    for name, values in data.items():
        if not is_column(values):
            raise InputError(
                f"{label}: the column {name!r} is of type {type(values).__name__}. "
                "Give each column as a list of values."
            )
        _refuse_too_large(len(values), len(data), label)
        if columns and len(values) != len(columns[0].cells):
            raise InputError(
                f"{label}: the column {name!r} has {counted(len(values), 'value')}, but "
                f"{columns[0].header!r} has {len(columns[0].cells):,}. Make them equally long."
            )
        columns.append(Column(_header(name), _cells(values)))
    return columns


def _from_rows(rows: Sequence[Any], label: str) -> list[Column]:
    names: dict[object, None] = {}
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise InputError(
                f"{label}, row {number}: this is of type {type(row).__name__}. "
                "Give each row as a dict from column name to value."
            )
        names.update(dict.fromkeys(row))
    _refuse_too_large(len(rows), len(names), label)
    return [Column(_header(name), column_as_text(row.get(name) for row in rows)) for name in names]


def table_columns(data: Any, label: str) -> list[Column]:
    """The columns of a frame, an Arrow stream, a record array, a dict of columns or a list of rows.

    Anything else is an InputError. ``label`` names the input in messages.
    """
    if is_pandas(data):
        frame = data.to_frame() if data.ndim == 1 else data
        columns = _from_pandas(frame, label)
        return _named_index(frame) + columns
    if isinstance(data, pl.LazyFrame) or hasattr(data, "__arrow_c_stream__"):
        return _from_arrow(data, label)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _from_columns({name: data[name] for name in data.dtype.names}, label)
    if isinstance(data, Mapping):
        return _from_columns(data, label)
    if isinstance(data, list | tuple):
        return _from_rows(data, label)
    raise InputError(
        f"{label}: a value of type {type(data).__name__} is not a table with named columns. "
        "Give a file's path, a frame, a dict of columns or a list of dicts."
    )


def _same_labels(cells: pl.Series, columns: Sequence[Column]) -> bool:
    return sorted(cells) == sorted(column.header for column in columns)


def matrix_columns(data: Any, label: str) -> list[Column]:
    """The columns of a labelled matrix, with its row labels as the first.

    They come from a pandas index or from the first column. A square frame that has neither has its
    rows in the order of its columns. ``label`` names the input in messages.
    """
    is_pandas_frame = is_pandas(data) and data.ndim == 2
    columns = _from_pandas(data, label) if is_pandas_frame else table_columns(data, label)
    if not columns:
        return []
    first, rest = columns[0].cells, columns[1:]
    if _same_labels(first, rest):
        return [Column(_CORNER, first), *rest]
    if is_pandas_frame:
        index = _cells(data.index)
        only_counts_rows = data.index.name is None and list(data.index) == list(range(len(data)))
        if _same_labels(index, columns) or not only_counts_rows:
            return [Column(_CORNER, index), *columns]
    if len(first) == len(columns):
        return [Column(_CORNER, pl.Series([column.header for column in columns])), *columns]
    return columns  # the reader says which labels do not match


def parquet_bytes(columns: Sequence[Column], label: str) -> bytes:
    """A Parquet file of these columns. Equal columns give equal bytes, and none is an InputError."""
    if not columns:
        raise InputError(f"{label} is empty. Give it columns and rows.")
    by_header: dict[str, pl.Series] = {}
    for header, cells in columns:
        # Parquet cannot repeat a header. The reader strips this padding, and sees the repeat.
        while header in by_header:
            header += " "
        by_header[header] = cells
    file = io.BytesIO()
    pl.DataFrame(by_header).rechunk().write_parquet(file, statistics=False)
    return file.getvalue()
