"""Where today's layout came from, where that is known. It may then know the orders that judge it."""

from pathlib import Path
from typing import Any

from slotopt.problems.errors import InputError
from slotopt.problems.intake import Origin
from slotopt.problems.tables.writing import read_stored

EARLIER_PLAN = "is a plan that slotopt made"
PICK_HISTORY_ORIGIN = "comes from the pick history"


def _stored_beside(path: Path) -> dict[str, Any] | None:
    try:
        return read_stored(path) if path.is_file() else None
    except InputError:
        return {}


def origin_of_file(path: Path) -> Origin | None:
    """The origin of an assignment that lies in a result folder. Others have none that is known."""
    folder = path.resolve().parent
    if path.name == "before.csv":
        stored = _stored_beside(folder / "result.json")
        origin = stored and stored.get("today_origin")
        return Origin(origin["how"], origin["last_order"], origin["last_time"]) if origin else None
    if path.name == "assignment.csv":
        stored = _stored_beside(folder / "result.json")
    elif path.match("assignment-*.csv") and folder.name == "tradeoff":
        stored = _stored_beside(folder.parent / "tradeoff.json")
    else:
        return None
    if stored is None:
        return None
    return Origin(EARLIER_PLAN, stored.get("last_order"), stored.get("last_time"))
