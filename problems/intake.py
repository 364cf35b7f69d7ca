"""What was understood while reading a problem, and what looked wrong."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any


@dataclass
class FileIntake:
    kind: str
    file: str
    form: str
    rows: int
    columns: dict[str, str]  # role: header
    left_out: Counter[str]  # reason: rows
    ignored: list[str] = field(default_factory=list)  # headers


@dataclass
class Intake:
    files: list[FileIntake] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        files = [vars(file) | {"left_out": dict(file.left_out)} for file in self.files]
        return {"files": files, "warnings": list(self.warnings)}
