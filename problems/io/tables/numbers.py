"""Numbers as people write them. A column is read one way throughout, or not at all."""

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array


class CellError(Exception):
    """A cell that cannot be read. The table adds the file, the row and the value."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(reason)
        self.index = index


def refuse_any(wrong: pl.Series | Array, reason: str) -> None:
    if wrong.any():
        raise CellError(int(np.argmax(np.asarray(wrong))), reason)


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands}]\d{{3}})+|[1-9]\d?([{thousands}]\d\d)+[{thousands}]\d{{3}})"
    return rf"^[+-]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?$".replace(r"\d", "[0-9]")


_POINT = _pattern(".", ", '")
_COMMA = _pattern(",", ". '")
_MISSING = ["", "-", "na", "n/a", "#n/a", "nan", "null", "none"]


def parse_numbers(cells: pl.Series, decimal: str | None, point_is_usual: bool) -> Array:
    """Floats, with NaN for blanks. ``point_is_usual`` settles 1.250 where nothing else does."""
    if cells.str.contains(r"^[0-9]{1,15}$").all():
        return cells.cast(pl.Float64).to_numpy().copy()
    text = (
        cells.str.replace_many(["\u2212", "\u00a0", "\u202f", "\u2019"], ["-", " ", " ", "'"])
        .str.replace(r"^(.*\d)\s?-$", "-${1}")
        .str.replace(r"^\((.*)\)$", "-${1}")
    )
    blank = text.str.to_lowercase().is_in(_MISSING)
    as_point, as_comma = text.str.contains(_POINT) | blank, text.str.contains(_COMMA) | blank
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
    refuse_any(~blank.to_numpy() & ~(np.abs(values) < 1e15), "is out of range. Correct it")
    return values
