"""Users' labels where there is little room: shortened, but never so that two look alike."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable

_PIECE = re.compile(r"[^:,/\\]+[:,/\\]*|[:,/\\]+")  # a folder, a name or a parameter, with what ends it
_LONGEST_SLUG = 40


def one_line(text: str) -> str:
    """Return text with a space for each line break or control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _without_shared_pieces(label: str, labels: list[str]) -> str:
    """Leave out what all labels that begin alike have in common, such as a tuned strategy's fixed values."""
    first, *rest = _PIECE.findall(label)
    family = [_PIECE.findall(other) for other in labels if other.startswith(first)]
    if len(family) < 2:
        return label
    shared = set.intersection(*(set(pieces) for pieces in family))
    kept = "".join("…" if piece in shared else piece for piece in rest)
    return re.sub("…+", "…", first + kept)


def _without_middle(label: str, most: int) -> str:
    if len(label) <= most:
        return label
    tail = (most - 1) // 2
    return f"{label[: most - 1 - tail]}…{label[-tail:]}"


def short_labels(labels: Iterable[str], most: int = 32) -> list[str]:
    """Return the labels in the same order, cut to about ``most`` characters, and all different.

    Any that would still look alike are numbered by their place among the labels.
    """
    whole = [one_line(label) for label in labels]
    short = []
    for label in whole:
        is_long = len(label) > most
        short.append(_without_middle(_without_shared_pieces(label, whole), most) if is_long else label)
    while True:
        counts = Counter(label.strip() for label in short)
        if len(counts) == len(short):
            return short
        short = [
            f"{label} #{place}" if counts[label.strip()] > 1 else label
            for place, label in enumerate(short, 1)
        ]


def slug(name: str) -> str:
    """Return a name in a form that any file system and LaTeX take.

    A name that has to change gets a piece of its hash. So ``A b`` and ``a/b`` stay apart, and a name's
    slug does not depend on which other names there are.
    """
    safe = "-".join(re.findall(r"[a-z0-9_]+", name.lower()))[:_LONGEST_SLUG]
    if safe == name:
        return name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:6]
    return f"{safe}-{digest}".lstrip("-")
