"""Identifiers are text: how they sort, and when two look alike."""

import re
from collections.abc import Iterable

STAGING = "STAGING"
RESERVE = "RESERVE"

_DIGITS = re.compile(r"([0-9]+)")


def natural_key(name: str) -> tuple[list[tuple[int, str]], str]:
    """Sorts ``A-2`` before ``A-10``, without turning digits into numbers of limited size."""
    parts = [
        (len(part.lstrip("0")), part.lstrip("0")) if index % 2 else (0, part.casefold())
        for index, part in enumerate(_DIGITS.split(name))
    ]
    return parts, name


def natural_sorted(names: Iterable[str]) -> list[str]:
    return sorted(names, key=natural_key)


def loose(name: str) -> str:
    """What is left of a name after a spreadsheet drops its zeros or changes its case."""
    if re.fullmatch(r"[0-9]+\.[0-9]*", name):
        name = name.rstrip("0").rstrip(".")
    return name.casefold().lstrip("0")


def near_matches(missing: Iterable[str], known: Iterable[str]) -> list[tuple[str, str]]:
    by_loose = {loose(name): name for name in known}
    pairs = ((name, by_loose.get(loose(name), name)) for name in missing)
    return [(name, other) for name, other in pairs if name != other]


def near_hint(name: str, known: Iterable[str]) -> str:
    found = near_matches([name], known)
    return f" (there is {found[0][1]!r}: check zeros and letter case)" if found else ""
