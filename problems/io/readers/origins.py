"""Where today's layout came from, where that is known. It may then know the orders that judge it."""

from pathlib import Path
from typing import Any

from slotopt.problems.io.tables.writing import stored_in
from slotopt.problems.model.read_log import Origin

EARLIER_PLAN = "is a plan that slotopt made"
PICK_HISTORY_ORIGIN = "comes from the pick history"


def _stored_beside(folder: Path, name: str) -> dict[str, Any] | None:
    """Empty if the file is damaged, since it still shows that this is a result folder."""
    if not (folder / name).is_file():
        return None
    return stored_in(folder, name) or {}


def origin_of_file(path: Path) -> Origin | None:
    """The origin of an assignment that lies in a result folder. Others have none that is known."""
    folder = path.resolve().parent
    if path.name == "before.csv":
        stored = _stored_beside(folder, "result.json")
        origin = stored and stored.get("today_origin")
        return Origin(origin["how"], origin["last_order"], origin["last_time"]) if origin else None
    if path.name == "assignment.csv":
        stored = _stored_beside(folder, "result.json")
    elif path.match("assignment-*.csv") and folder.name == "tradeoff":
        stored = _stored_beside(folder.parent, "tradeoff.json")
    else:
        return None
    if stored is None:
        return None
    return Origin(EARLIER_PLAN, stored.get("last_order"), stored.get("last_time"))
