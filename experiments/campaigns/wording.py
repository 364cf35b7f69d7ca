"""Numbers and lists, as the reports of experiments word them."""

from collections.abc import Sequence


def listed(names: Sequence[str], most: int = 12) -> str:
    """Return names as "a, b and c". Those beyond the ``most`` are only counted."""
    shown = list(names)
    if len(shown) > most:
        shown = [*shown[: most - 1], f"{len(shown) - most + 1} more"]
    if len(shown) == 1:
        return shown[0]
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def problems_ranked(solved_by_all: int, problems: int) -> str:
    """Return the problems over which mean ranks are taken, in words."""
    if solved_by_all < problems:
        return f"the {solved_by_all} of {problems} problems that all strategies solved"
    return f"{problems} problems"


def duration(seconds: float) -> str:
    """Return a time in seconds or milliseconds, to about two digits."""
    if seconds >= 10:
        return f"{seconds:,.0f} s"
    if seconds >= 0.1:
        return f"{seconds:.2f} s"
    if seconds >= 0.01:
        return f"{1000 * seconds:.0f} ms"
    return f"{1000 * seconds:.1f} ms"


def p_value(p: float) -> str:
    """Return a p-value to three digits."""
    return f"{p:.3g}"
