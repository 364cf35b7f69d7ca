"""export."""

from pathlib import Path
from typing import Annotated

import typer

from slotopt.problems.common.errors import InputError


def export(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that run wrote.")]) -> None:
    """Write a result's moves or fixed bins under another system's headers."""
    raise InputError(f"{folder}: there are no templates to export it with.")
