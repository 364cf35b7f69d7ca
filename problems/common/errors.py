"""The one error that users are meant to see."""

import difflib
from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """Bad input, or rules that no plan can meet. The message names the cause and the fix."""


def some(names: Sequence[object], most: int = 5) -> str:
    """The first few names, quoted, for a message."""
    shown = ", ".join(repr(str(name)) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(number: int, noun: str) -> str:
    """A number with its noun, for a message: "1 SKU", "1,200 SKUs"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error to raise for a ``name`` that is not among the ``known`` ones.

    It says ``what`` kind of name it is, suggests the closest, and lists them all.
    """
    choices = list(known)
    close = difflib.get_close_matches(name, choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    offer = f"Choose from: {', '.join(choices)}." if choices else "There are none to set."
    return InputError(f"Unknown {what} {name!r}.{hint} {offer}")
