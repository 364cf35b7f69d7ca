"""Inputs that are given from memory, in place of files."""

from pathlib import Path
from typing import TypeAlias

#: Where one input comes from.
Source: TypeAlias = Path
