"""Cells that list zones or slot types, such as ``chilled; frozen``. Letter case never matters in them."""

from collections.abc import Collection, Iterable


def names_among(cells: Iterable[str]) -> set[str]:
    """The distinct zones or types of some slots, without case."""
    return {cell.casefold() for cell in set(cells) if cell}


def listed_names(cell: str, known: Collection[str]) -> list[str]:
    """The names in a cell. It is not split if, as a whole, it is among the ``known`` of ``names_among``."""
    if cell.casefold() in known:
        return [cell]
    return [name.strip() for name in cell.split(";") if name.strip()]


def unmatched_names(cells: Iterable[str], known: Collection[str]) -> list[str]:
    """The names in these cells that are not among the ``known``, in order."""
    names = {name for cell in set(cells) for name in listed_names(cell, known)}
    return sorted(name for name in names if name.casefold() not in known)
