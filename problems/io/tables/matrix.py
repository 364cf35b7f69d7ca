"""Labelled square matrices: similarities and distances."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError, some
from slotopt.problems.io.tables.grid import read_grid
from slotopt.problems.io.tables.numbers import CellError, parse_numbers, refuse_any
from slotopt.problems.io.tables.table import TableReader, unescaped
from slotopt.problems.model.read_log import FileLog


def _labels_in(row: Sequence[str]) -> float:
    return sum(bool(cell.strip()) for cell in row[1:])


def read_matrix(reader: TableReader, path: Path, name: str) -> tuple[list[str], Array]:
    """Labels and values. A blank cell takes its mirror's value, so one triangle is enough."""
    grid = read_grid(path, _labels_in, reader.settings)
    corner = next((i for i in range(len(grid.header)) if (grid.cells[str(i)] != "").any()), 0)
    columns = [index for index, label in enumerate(grid.header) if index > corner and label]
    limits.refuse_past(limits.MATRIX_SIDE, len(columns), "columns", path, "Use orders and a layout.")
    header = pl.DataFrame({"label": [grid.header[i] for i in columns]}, {"label": pl.String})
    labels = header.select(unescaped(pl.col("label"))).to_series().to_list()
    cells = grid.cells.filter(pl.col(str(corner)) != "") if labels else grid.cells.clear()
    if not any(label.casefold() == "total" for label in labels):
        cells = cells.filter(pl.col(str(corner)).str.to_lowercase() != "total") if labels else cells
    if cells.is_empty():
        raise InputError(f"{path}: the matrix is empty. It needs labels across and down.")
    down = cells.select(unescaped(pl.col(str(corner)))).to_series().to_list()
    repeated = [n for side in (labels, down) for n, count in Counter(side).items() if count > 1]
    if odd := repeated or sorted(set(labels) ^ set(down)):
        raise InputError(f"{path}: {some(odd)} must label exactly one row and one column. Make it square.")
    flat = pl.concat([cells[str(index)] for index in columns])
    try:
        values = parse_numbers(flat, reader.settings.decimal, grid.separator in (",", None))
        refuse_any(values < 0, "is negative. Correct it")
    except CellError as error:
        column, row = divmod(error.index, len(down))
        raise InputError(
            f"{path}, row {cells['row'][row]}, column {labels[column]!r}: {flat[error.index]!r} {error}."
        ) from None
    row_of = {label: index for index, label in enumerate(down)}
    matrix = values.reshape(len(labels), -1).T[[row_of[label] for label in labels]]
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal(), nan=float(name == "similarity")))
    for first, second in np.argwhere(np.isnan(matrix))[:1]:
        raise InputError(
            f"{path}, row {cells['row'][row_of[labels[first]]]}: there is no value for "
            f"{labels[first]!r} and {labels[second]!r}. Fill it in."
        )
    reader.read_log.files.append(FileLog(name, path.name, grid.form, len(down), {}, Counter()))
    return labels, np.ascontiguousarray(matrix)
