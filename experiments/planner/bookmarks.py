"""Where work on a data set was left off."""

from pathlib import Path

from slotopt.problems.io.tables.writing import stored_in, write_json

_FILE = "bookmarks.json"


class Bookmarks:
    """Kept in the data set's folder. If the file is lost or damaged, the first scenario is shown.

    Attributes:
        last: The key of the scenario that was looked at last.
        plans: By the hash of each plan that was served, the key of the scenario that it became.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / _FILE
        stored = stored_in(folder, _FILE) or {}
        plans = stored.get("plans")
        self.last = str(stored.get("last", ""))
        self.plans = {plan: str(key) for plan, key in plans.items()} if isinstance(plans, dict) else {}

    def note_last(self, key: str) -> None:
        """Remember that this scenario is being looked at."""
        if key != self.last:
            self.last = key
            self._write()

    def note_plan(self, plan_hash: str, key: str) -> None:
        """Remember which scenario a plan became, and show that first."""
        self.plans[plan_hash] = self.last = key
        self._write()

    def _write(self) -> None:
        write_json(self._path, {"last": self.last, "plans": self.plans})
