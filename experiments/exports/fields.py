"""The fields that a template can name, and how ``{field}`` in a cell is replaced."""

import re
from collections.abc import Mapping

from slotopt.experiments.folders.result_tables import NUMBER_COLUMNS

#: One move or one bin: the text of each field, which is empty where the result does not know it.
Row = dict[str, str]

MOVE_FIELDS = (
    "line",
    "step",
    "sku",
    "from",
    "to",
    "group",
    "saving",
    "saving_so_far",
    "reason",
    "description",
    "quantity",
    "minutes",
    "shift",
)
BIN_FIELDS = ("line", "slot", "sku", "previous_sku")
LOCATION_FIELDS = ("from", "to", "slot")
NUMBER_FIELDS = ("line", *NUMBER_COLUMNS)

# Not str.format, which would follow attributes and indices: here a name is only ever a key.
_BRACES = re.compile(r"\{\{|\}\}|\{(?P<name>[^{}]*)\}")


def names_in(pattern: str) -> list[str]:
    """The names that a column's pattern has in braces."""
    return [match["name"] for match in _BRACES.finditer(pattern) if match["name"] is not None]


def has_lone_brace(pattern: str) -> bool:
    """Whether a pattern has a brace that neither belongs to a name nor is doubled."""
    rest = _BRACES.sub("", pattern)
    return "{" in rest or "}" in rest


def is_number(pattern: str) -> bool:
    """Whether a pattern is just one field that holds numbers, with or without a minus before it."""
    return pattern.removeprefix("-") in (f"{{{name}}}" for name in NUMBER_FIELDS)


def substituted(pattern: str, texts: Mapping[str, str]) -> str:
    """A pattern with each name replaced by its text, and doubled braces made single."""

    def replacement(match: re.Match[str]) -> str:
        return match[0][0] if match["name"] is None else texts[match["name"]]

    return _BRACES.sub(replacement, pattern)
