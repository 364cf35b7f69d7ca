"""What a strategy has to say about its run, besides the plan."""

import json
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np


class Notes:
    """Collects the ``details`` of a result, from any thread, as values that JSON can hold."""

    def __init__(self) -> None:
        self.details: dict[str, Any] = {}
        self._lock = threading.Lock()

    def add(self, values: Mapping[str, Any]) -> None:
        """Store a copy of each value under its name, in place of any earlier one.

        numpy values become numbers and lists. Infinity, NaN and other objects become text.
        """
        text = json.dumps(values, default=_plain)
        self.details.update(json.loads(text, parse_constant=str))

    def tally(self, counts: Mapping[str, int]) -> None:
        """Add each count to the counter of that name, which starts at 0."""
        with self._lock:
            for name, count in counts.items():
                self.details[name] = self.details.get(name, 0) + count


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value)
