"""Sizes past which input is refused before memory is taken."""

from slotopt.problems.common.errors import InputError

FILE_BYTES = 2_000_000_000
SETTINGS_BYTES = 1_000_000
ROWS = 30_000_000
COLUMNS = 6_000
SLOTS = 1_000_000
BLOCKS = 100
MATRIX_SIDE = 5_000
PAIRS = 60_000_000
RULE_COMBINATIONS = 100_000_000
NUMBER = 1e15  # below this size, a float holds every whole number exactly


def refuse_past(limit: int, size: int, what: str, source: object, fix: str) -> None:
    """Raise an InputError if ``size`` is above ``limit``.

    The message names the ``source``, says ``what`` was counted, and ends with the ``fix``.
    """
    if size > limit:
        raise InputError(f"{source}: {size:,} {what} is past the limit of {limit:,}. {fix}")
