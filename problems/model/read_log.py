"""What was understood while reading a problem, and what looked wrong."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any


@dataclass
class FileLog:
    kind: str
    file: str
    form: str
    rows: int
    columns: dict[str, str]  # role: header
    left_out: Counter[str]  # reason: rows
    ignored: list[str] = field(default_factory=list)  # headers


@dataclass(frozen=True)
class Origin:
    """How a layout came about, and the last order that it can know of. None is unknown."""

    how: str  # in words that follow "today's layout"
    last_order: str | None = None
    last_time: str | None = None


@dataclass
class ReadLog:
    files: list[FileLog] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sha256: dict[str, str] = field(default_factory=dict)  # of each file as it was read, by its setting

    def warn(self, warning: str) -> None:
        """Add a warning, unless it is there already."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def as_dict(self) -> dict[str, Any]:
        files = [vars(file) | {"left_out": dict(file.left_out)} for file in self.files]
        return {"files": files, "warnings": list(self.warnings)}
