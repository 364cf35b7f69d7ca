"""Results as polars data frames."""

from collections.abc import Iterable, Mapping, Sequence

import polars as pl

_POLARS_TYPES = {str: pl.String, int: pl.Int64, float: pl.Float64, bool: pl.Boolean}


def frame_of(columns: Mapping[str, type | None], rows: Iterable[Sequence[object]]) -> pl.DataFrame:
    """Build a frame from rows of cells, where None is a missing value.

    ``columns`` maps each name to str, int, float or bool, so that an empty column has its type too.
    A column that is mapped to None takes the type of its values.
    """
    rows = list(rows)
    series = []
    for position, (name, kind) in enumerate(columns.items()):
        cells = [row[position] for row in rows]
        dtype = None if kind is None else _POLARS_TYPES[kind]
        series.append(pl.Series(name, cells, dtype, strict=False))
    return pl.DataFrame(series)
