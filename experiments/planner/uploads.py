"""The files that a page may refer to. It does so by tickets, and never by paths."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.io.tables.writing import write_atomically
from slotopt.problems.model.settings import FILE_SETTINGS

#: The ticket of each file by its setting, such as ``items``. The orders may have several.
Tickets = Mapping[str, str | list[str]]


class Uploads:
    """Keeps uploads in a folder, and knows the file of each ticket."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._paths: dict[str, Path] = {}

    def store(self, name: str, content: bytes) -> str:
        """Keep an upload, and return its ticket."""
        file_name = re.split(r"[/\\]", name)[-1]
        safe = re.sub(r"[^\w.-]", "_", file_name, flags=re.ASCII).strip(".")[-80:] or "upload"
        if re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", safe, re.IGNORECASE):  # devices, on Windows
            safe = f"_{safe}"
        ticket = hashlib.sha256(safe.encode() + content).hexdigest()[:16]
        self._paths[ticket] = self._folder / ticket / safe
        write_atomically(self._paths[ticket], content)
        return ticket

    def ticket_for(self, path: Path) -> str:
        """Return a ticket for a file that the planner has read already."""
        ticket = hashlib.sha256(bytes(path)).hexdigest()[:16]
        self._paths[ticket] = path
        return ticket

    def files(self, tickets: Tickets) -> dict[str, Path | list[Path]]:
        """Return the settings that these tickets stand for."""
        settings: dict[str, Path | list[Path]] = {}
        for role, stated in tickets.items():
            if role not in FILE_SETTINGS:
                raise unknown("kind of file", role, FILE_SETTINGS)
            each = [stated] if isinstance(stated, str) else stated
            if not each or not self._paths.keys() >= set(each):
                raise InputError(f"The {role} file is not here any more. Choose it again.")
            paths = [self._paths[ticket] for ticket in each]
            settings[role] = paths if len(paths) > 1 else paths[0]
        return settings

    def under_own_names(self, message: str) -> str:
        """Return a message without the folders that uploads are kept in."""
        return re.sub(re.escape(str(self._folder)) + r"[/\\]\w+[/\\]", "", message)
