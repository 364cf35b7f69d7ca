"""Counting how often users' code asks for a problem's full cost, by which a search can tell how it prices."""

import sys
import threading


class _Count(threading.local):
    calls = 0


_COUNT = _Count()


def count_if_from_user() -> None:
    """Count the call of the function that calls this one, unless slotopt itself has made that call."""
    caller = sys._getframe(2).f_globals.get("__name__", "")
    if not caller.startswith("slotopt."):
        _COUNT.calls += 1


def calls_from_user() -> int:
    """Return how many calls have been counted on this thread."""
    return _COUNT.calls
