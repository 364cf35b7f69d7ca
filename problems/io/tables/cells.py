"""Values from memory as the text that a table's cells would hold.

Equal values give equal text, whichever library held them. A missing value gives empty text.
"""

from collections.abc import Iterable, Sequence, Set
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

_PANDAS_MISSING = ("NAType", "NaTType")  # known by name, since pandas is optional
_TIME_FORMAT = "%Y-%m-%d %H:%M:%S%.f"


def floats_as_text(column: pl.Series) -> pl.Series:
    """The shortest text that reads back exactly, with 17.0 as ``17``. NaN becomes null."""
    return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")


def column_as_text(values: Iterable[Any]) -> pl.Series:
    """A polars series, a numpy array or any other run of values, as a series of text."""
    if isinstance(values, pl.Series):
        return _series_as_text(values)
    if isinstance(values, np.ndarray) and values.ndim == 1 and not np.ma.isMaskedArray(values):
        if values.dtype.kind == "M":
            return _series_as_text(pl.Series(values.astype("M8[us]")))
        if values.dtype.kind in "iub" or values.dtype in (np.float32, np.float64):
            return _series_as_text(pl.Series(values.astype(values.dtype.newbyteorder("="))))
    return _objects_as_text(list(values))


def _series_as_text(column: pl.Series) -> pl.Series:
    dtype = column.dtype
    if dtype.is_nested() or dtype in (pl.Object, pl.Binary, pl.Duration, pl.Decimal):
        return _objects_as_text(column.to_list())
    if dtype.is_float():
        text = floats_as_text(column)
    elif dtype == pl.Datetime:
        # As in files, a time is what the local clock showed.
        text = column.dt.replace_time_zone(None).dt.to_string(_TIME_FORMAT)
    else:
        text = column.cast(pl.String)
    return text.fill_null("")


def _objects_as_text(values: Sequence[Any]) -> pl.Series:
    """Values of any mix of types. Floats and times go through polars, to be spelt as its columns are."""
    if set(map(type, values)) <= {str}:
        return pl.Series(values, dtype=pl.String)
    cells = [_simplified(value) for value in values]
    for kind, dtype in ((float, pl.Float64()), (datetime, pl.Datetime("us"))):
        rows = [row for row, cell in enumerate(cells) if isinstance(cell, kind)]
        if rows:
            texts = _series_as_text(pl.Series([cells[row] for row in rows], dtype=dtype))
            for row, text in zip(rows, texts, strict=True):
                cells[row] = text
    return pl.Series(cells, dtype=pl.String)


def _simplified(value: Any) -> str | float | datetime:
    """One value as text, or as a plain float or a local time."""
    if isinstance(value, str) or type(value) is int:
        return str(value)
    if value is None or value is np.ma.masked or type(value).__name__ in _PANDAS_MISSING:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating):
        return float(str(value))  # through text, so that a 32-bit 0.1 stays 0.1
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.time())
    if isinstance(value, np.datetime64):
        return _simplified(value.astype("M8[us]").item())
    if isinstance(value, Decimal):
        return "" if value.is_nan() else f"{value.normalize():f}"
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, np.ndarray):
        return _simplified(value.tolist())
    if isinstance(value, list | tuple):
        return ";".join(_objects_as_text(value))
    if isinstance(value, Set):
        return ";".join(sorted(_objects_as_text(list(value))))
    return str(value)
