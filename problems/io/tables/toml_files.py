"""Reading TOML files, and the format version that all stored files carry."""

import re
import tomllib
from typing import Any

from slotopt.problems.common import limits
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.decoding import decode, read_bytes
from slotopt.problems.model.in_memory import Source

FORMAT = 1


def check_format(values: dict[str, Any], source: object) -> None:
    """Remove the format version from stored values, and refuse one that is not ours."""
    version = values.pop("format", FORMAT)
    if version != FORMAT:
        raise InputError(
            f"{source}: format = {version!r}, but this slotopt reads format {FORMAT}. Upgrade slotopt."
        )


def read_toml(path: Source) -> dict[str, Any]:
    """The values in a TOML input, without its format version."""
    text, _ = decode(read_bytes(path, limits.SETTINGS_BYTES), path)
    try:
        # Text pasted from a web page can have no-break spaces around its equals signs.
        values = tomllib.loads(re.sub("(?<==)\xa0|\xa0(?==)", " ", text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}. Correct that line.") from None
    check_format(values, path)
    return values
