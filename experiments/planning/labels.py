"""The names that results are shown under, and the forms in which they are ready to print."""

from typing import NamedTuple

LABELS = {
    "today": "Today's layout",
    "random": "Random",
    "abc": "ABC",
    "abc_recent": "ABC on recent orders",
    "coi": "Cube per order",
    "plan": "The plan",
}


class Table(NamedTuple):
    """A table whose cells are ready to print."""

    header: list[str]
    rows: list[list[str]]


class TitledTable(NamedTuple):
    """A table whose cells are ready to print, with the title to show above it."""

    title: str
    header: list[str]
    rows: list[list[str]]


class Figure(NamedTuple):
    """One labelled number, ready to print."""

    label: str
    value: str


def term_label(name: str) -> str:
    """Return a cost term's name as words."""
    return name.replace("_", " ")


def less_or_more(percent: float) -> str:
    """Return a saving as "3.0% less", and a loss as "3.0% more"."""
    return f"{abs(percent):z.1f}% {'less' if percent >= 0 else 'more'}"
