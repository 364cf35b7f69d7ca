"""Numbers as people write them. A column is read one way throughout, or not at all."""

import numpy as np
import polars as pl

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array


class CellError(Exception):
    """A cell that cannot be read. The table adds the file, the row and the value."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(reason)
        self.index = index


def refuse_any(wrong: pl.Series | Array, reason: str) -> None:
    """Raise a CellError with this reason for the first cell that ``wrong`` marks, if any."""
    if wrong.any():
        raise CellError(int(np.argmax(np.asarray(wrong))), reason)


def _pattern(decimal: str, thousands: str) -> str:
    """A regular expression for numbers with this decimal mark and any of these thousands separators."""
    in_threes = rf"[1-9]\d{{0,2}}([{thousands}]\d{{3}})+"  # 1,234,567
    in_lakhs = rf"[1-9]\d?([{thousands}]\d\d)+[{thousands}]\d{{3}}"  # 12,34,567
    whole = rf"(\d+|{in_threes}|{in_lakhs})"
    number = rf"^[+-]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?$"
    return number.replace(r"\d", "[0-9]")


_POINT = _pattern(".", ", '")
_COMMA = _pattern(",", ". '")
_MISSING = ["", "-", "na", "n/a", "#n/a", "nan", "null", "none"]


def written_by_hand(cells: pl.Series, separator: str | None) -> bool:
    """Whether a column's numbers were written as text, so that their decimal mark can be in doubt.

    ``separator`` is None where a format can hold true numbers. Those come with a point, and never end
    in a decimal 0.
    """
    return bool(separator or cells.str.contains(r",|\.\d*0$").any())


def parse_numbers(cells: pl.Series, decimal: str | None, point_is_usual: bool) -> Array:
    """A column of text as floats, with NaN for blanks. A cell that is no number raises a CellError.

    Where the column fits either decimal mark, ``decimal`` ("point" or "comma") decides. Without it, 1.250
    is a decimal if ``point_is_usual``, and otherwise an error.
    """
    if cells.str.contains(r"^[0-9]{1,15}$").all():
        return cells.cast(pl.Float64).to_numpy().copy()
    # Typographic signs become plain ones, and the bookkeeper's 5- and (5) become -5.
    text = (
        cells.str.replace_many(["\u2212", "\u00a0", "\u202f", "\u2019"], ["-", " ", " ", "'"])
        .str.replace(r"^(.*\d)\s?-$", "-${1}")
        .str.replace(r"^\((.*)\)$", "-${1}")
    )
    blank = text.str.to_lowercase().is_in(_MISSING)
    as_point = text.str.contains(_POINT) | blank
    as_comma = text.str.contains(_COMMA) | blank
    refuse_any(~as_point & ~as_comma, "is not a number. Correct it")
    if as_point.all() and as_comma.all():
        if decimal is None:
            doubtful = text.str.contains("," if point_is_usual else "[.,]")
            refuse_any(
                doubtful,
                "could have a decimal mark or a thousands separator. "
                "Say which with --decimal point or --decimal comma",
            )
        comma = decimal == "comma"
    else:
        comma = bool(as_comma.sum() > as_point.sum())
        refuse_any(
            ~(as_comma if comma else as_point),
            f"does not have the decimal {'comma' if comma else 'point'} of its column. Correct it",
        )
    text = text.str.replace_all("[. ']" if comma else "[, ']", "").str.replace(",", ".")
    values = text.cast(pl.Float64, strict=False).to_numpy().copy()
    refuse_any(~blank.to_numpy() & ~(np.abs(values) < limits.NUMBER), "is out of range. Correct it")
    return values
