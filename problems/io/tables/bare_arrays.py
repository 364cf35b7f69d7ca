"""Square matrices with no labels: arrays and nested lists from memory, and .npy files."""

import io
from tokenize import TokenError
from typing import Any

import numpy as np

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError

NPY_MARK = b"\x93NUMPY"
_REAL_KINDS = "biuf"  # numpy's letters for booleans, integers and floats


def _refuse_unless_square(shape: tuple[int, ...], source: object) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 1:
        raise InputError(f"{source}: the shape is {shape}. Give a square matrix with at least one row.")
    limits.refuse_past(limits.MATRIX_SIDE, shape[0], "columns", source, "Plan one area at a time.")


def square_array(values: Any, source: object) -> Array:
    """A copy, as floats, of a square array, sparse matrix or list of lists. None becomes NaN.

    Any other shape, or anything but real numbers, is an InputError that names ``source``.
    """
    if hasattr(values, "toarray"):
        _refuse_unless_square(values.shape, source)
        values = values.toarray()
    try:
        given = np.asarray(values)
    except (TypeError, ValueError):
        raise InputError(f"{source}: the rows differ in length. Give a square matrix.") from None
    _refuse_unless_square(given.shape, source)
    not_numbers = InputError(f"{source}: not every entry is a real number. Give only numbers, no labels.")
    if given.dtype.kind not in _REAL_KINDS and given.dtype != object:
        raise not_numbers
    try:
        matrix = np.array(given, np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise not_numbers from None
    # One bit pattern for zero and one for a blank, so that equal matrices have equal hashes.
    matrix[matrix == 0] = 0.0
    matrix[np.isnan(matrix)] = np.nan
    if np.ma.isMaskedArray(values):
        matrix[np.ma.getmaskarray(values)] = np.nan
    return matrix


def refuse_entries(matrix: Array, wrong: Array, source: object, reason: str) -> None:
    """Raise an InputError for the first entry that ``wrong`` marks, if any. Rows count from 1."""
    if wrong.any():
        row, column = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(f"{source}, row {row + 1}, column {column + 1}: {matrix[row, column]:g} {reason}.")


def npy_bytes(matrix: Array) -> bytes:
    """The content of a .npy file that holds the matrix."""
    file = io.BytesIO()
    np.save(file, matrix, allow_pickle=False)
    return file.getvalue()


def _stated_shape(data: bytes) -> tuple[int, ...]:
    file = io.BytesIO(data)
    if np.lib.format.read_magic(file) == (1, 0):
        return np.lib.format.read_array_header_1_0(file)[0]
    return np.lib.format.read_array_header_2_0(file)[0]


def read_npy(data: bytes, source: object) -> Array:
    """The square matrix in the bytes of a .npy file. Its shape is checked before memory is taken."""
    try:
        _refuse_unless_square(_stated_shape(data), source)
        stored = np.load(io.BytesIO(data), allow_pickle=False)
    except InputError:
        raise
    except (ValueError, EOFError, MemoryError, SyntaxError, TokenError):
        raise InputError(
            f"{source}: not a readable array of numbers. Save it again with numpy.save."
        ) from None
    return square_array(stored, source)
