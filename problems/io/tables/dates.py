"""Dates as people write them. Times are taken as local: an offset such as +01:00 is dropped."""

import re
from datetime import date, timedelta

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array
from slotopt.problems.io.tables.numbers import CellError, refuse_any
from slotopt.problems.io.tables.text_grid import distinct_cells

_TIME = (
    r"(?i)^(?<day>.*?)(?:(?:T|,?\s+)(?<h>\d{1,2}):(?<m>\d\d)(?::(?<s>\d\d)(?:[.,]\d+)?)?"
    r"\s*(?<half>[ap]\.?m\.?)?\s*(?:Z|UTC|GMT|[A-Z]{1,3}T)?(?:[+-]\d\d?(?::?\d\d)?)?)?$"
)
_ISO = r"^[12][0-9]{3}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}:[0-5][0-9]$"
_MONTHS = "jan feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_LONGEST_HISTORY_DAYS = 5 * 365
_UNREADABLE = "is not a date. Write it as 2024-03-31, or ignore the column with --column date="


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) > 2:
        return year
    return 2000 + year if year < 70 else 1900 + year


def _day(text: str, order: str) -> date | None:
    """One day, given the order of its parts for when the text does not show it."""
    text = _WEEKDAY.sub("", text.casefold())
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"\d+|[^\W\d]{3,}", text)
    if len(parts) != 3:
        return None
    for index, part in enumerate(parts[:2]):
        for month, names in enumerate(_MONTHS.split(), 1):
            if part[:3] in names.split("|"):
                parts[index] = str(month)
                order = "mdy" if index == 0 else "dmy"
    named = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
    try:
        if len(named["y"]) not in (2, 4):
            return None
        return date(_year(named["y"]), int(named["m"]), int(named["d"]))
    except (ValueError, OverflowError):
        return None


def _reading(texts: list[str], order: str) -> dict[str, date | None]:
    return {text: _day(text, order) for text in texts}


def _is_plausible(reading: dict[str, date | None]) -> bool:
    """Whether every text is a day, and the days lie close enough together for one history."""
    days = [day for day in reading.values() if day]
    return len(days) == len(reading) and (not days or (max(days) - min(days)).days < _LONGEST_HISTORY_DAYS)


def _days(cells: pl.Series, order: str | None, usual_order: str | None) -> Array:
    """Each cell's day, by the one order of day, month and year that fits the whole column."""
    texts = [text for text in cells.unique(maintain_order=True) if text]
    # Nobody writes the month first with dots, and a short year comes first mostly with dashes.
    dotted = all(re.fullmatch(r"\d+\. ?\d+\. ?\d+", text) for text in texts)
    dashed = all(re.fullmatch(r"\d\d-\d\d-\d\d", text) for text in texts)
    if order:
        orders = [order]
    elif dotted:
        orders = ["dmy"]
    elif dashed:
        orders = ["dmy", "mdy", "ymd"]
    else:
        orders = ["dmy", "mdy"]
    readings = [_reading(texts, each) for each in orders]
    readings.sort(key=lambda reading: sum(day is None for day in reading.values()))
    refuse_any(cells.is_in([text for text in texts if readings[0][text] is None]), _UNREADABLE)
    readings = [reading for reading in readings if None not in reading.values()]
    if usual_order and not order and (usual := _reading(texts, usual_order)) in readings:
        readings = [usual]
    elif not order and not any(map(_is_plausible, readings)):
        readings += filter(_is_plausible, [_reading(texts, "ymd")])
    elif dashed:
        readings = list(filter(_is_plausible, readings)) or readings
    doubtful = [text for text in texts if len({reading[text] for reading in readings}) > 1]
    refuse_any(
        cells.is_in(doubtful),
        "could be read in more than one order. Say which with --date-order dmy, mdy or ymd",
    )
    return cells.replace_strict(readings[0], default=None, return_dtype=pl.Date).to_numpy()


def _counted_time(cells: pl.Series) -> Array | None:
    """Spreadsheet day numbers and Unix times."""
    filled = cells.filter(cells != "")
    for pattern, origin, unit in (
        (r"^[2-7]\d{4}([.,]\d+)?$", "1899-12-30", timedelta(days=1).total_seconds()),
        (r"^1[0-8]\d{8}(\.\d+)?$", "1970-01-01", 1.0),
        (r"^1\d{12}$", "1970-01-01", 0.001),
    ):
        if filled.str.contains(pattern).all():
            count = cells.str.replace(",", ".").cast(pl.Float64, strict=False).to_numpy()
            times: Array = np.datetime64(origin, "s") + np.round(count * unit).astype("m8[s]")
            return times
    return None


def parse_dates(cells: pl.Series, order: str | None, usual_order: str | None = None) -> Array:
    """A column of text as times to the second, with NaT for blanks.

    ``order`` is "dmy", "mdy", "ymd", or None to work it out. Then the ``usual_order`` counts, if it fits. A
    cell that is no date, or could be two, raises a CellError.
    """
    distinct, position = distinct_cells(cells)
    try:
        times: Array = _parse_distinct(distinct, order, usual_order)[position]
    except CellError as error:
        raise CellError(int(np.argmax(position == error.index)), str(error)) from None
    return times


def _parse_distinct(cells: pl.Series, order: str | None, usual_order: str | None) -> Array:
    if (counted := _counted_time(cells)) is not None:
        return counted
    if cells.str.contains(_ISO).all():  # as databases write them, which needs none of the slow steps below
        plain = cells.str.replace("T", " ", literal=True).str.to_datetime("%Y-%m-%d %H:%M:%S", strict=False)
        if not plain.has_nulls():
            return np.asarray(plain.to_numpy().astype("M8[s]"))
    # SAP prints a time stamp as a number: 20.240.301.100.000.
    cells = cells.str.replace(r"^(20)[.,](\d{3})[.,](\d{3})[.,](\d{3})[.,](\d{3})$", "${1}${2}${3}${4}${5}")
    compact = r"^((?:19|20)\d{6})[T ]?(\d\d)(\d\d)(\d\d)Z?$"
    cells = cells.str.replace(r"^((?:19|20)\d{8})$", "${1}00")  # a compact time with no minutes
    cells = cells.str.replace(r"^((?:19|20)\d{10})$", "${1}00")  # or no seconds
    cells = cells.str.replace(compact, "${1} ${2}:${3}:${4}")
    parts = cells.str.extract_groups(_TIME).struct.unnest()
    refuse_any(parts["day"].is_null(), _UNREADABLE)
    hour, minute, second = (
        parts[name].cast(pl.Int64, strict=False).fill_null(0).to_numpy() for name in "hms"
    )
    refuse_any((hour > 24) | (minute > 59) | (second > 60), _UNREADABLE)
    half = parts["half"].fill_null("").str.to_lowercase().str.slice(0, 1).to_numpy()
    hour = np.select([half == "a", half == "p"], [hour % 12, hour % 12 + 12], hour)
    seconds = (hour * 3600 + minute * 60 + second).astype("m8[s]")
    times: Array = _days(parts["day"], order, usual_order).astype("M8[s]") + seconds
    return times
