"""From a move or a bin to the cells under a template's headers."""

from collections.abc import Mapping
from decimal import Decimal

from slotopt.experiments.exports.fields import LOCATION_FIELDS, Row, is_number, names_in, substituted
from slotopt.experiments.exports.template import Template
from slotopt.problems.common.names import RESERVE, STAGING

#: Only a field that holds numbers gives a number, so that a SKU such as 00123 stays text.
Cell = str | Decimal
#: The values that give the site's own names for the two places that are not slots.
VALUE_OF_PLACE = {STAGING: "staging", RESERVE: "reserve"}


def cells_of(row: Row, template: Template) -> list[Cell]:
    """One row of the export, in the order of the template's columns."""
    texts = template.values | {name: row[name] for name in template.row_fields}
    for name in LOCATION_FIELDS:
        if name in template.row_fields:
            texts[name] = _location(row[name], template.values)
    return [_cell(pattern, texts) for pattern in template.columns.values()]


def _location(place: str, values: Mapping[str, str]) -> str:
    if place in VALUE_OF_PLACE:
        return values[VALUE_OF_PLACE[place]]
    return values["prefix"] + place + values["suffix"]


def _cell(pattern: str, texts: Mapping[str, str]) -> Cell:
    if not is_number(pattern):
        return substituted(pattern, texts)
    (name,) = names_in(pattern)
    if not texts[name]:
        return ""
    number = Decimal(texts[name]).normalize()
    return -number if pattern.startswith("-") else number
