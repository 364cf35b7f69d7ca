"""When a search stops."""

import math
from dataclasses import dataclass, replace

from slotopt.problems.common.errors import InputError

# The time that a search gets when its budget names none.
_SLOTS_A_SECOND = 25
_LEAST_SECONDS = 0.5
_MOST_SECONDS = 60.0


@dataclass(frozen=True)
class Budget:
    """The limits of a search. The first one that is reached ends it.

    With neither seconds nor iterations, the search gets a second for every 25 slots, from 0.5 to 60 s.

    Args:
        seconds: Search time. Reading the problem and compiling do not count.
        iterations: Steps of the strategy, such as swaps tried or generations. Without ``seconds``, the
            same seed then gives the same plan on any machine.
        stagnation: Iterations in a row without a better plan.
        target: A cost that is good enough.

    Raises:
        InputError: If a limit is negative or not finite, or the target is not finite.
    """

    seconds: float | None = None
    iterations: int | None = None
    stagnation: int | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        for flag, value in (
            ("time", self.seconds),
            ("iterations", self.iterations),
            ("stagnation", self.stagnation),
        ):
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"--{flag} {value} is not a budget. Give 0 or more.")
        if self.target is not None and not math.isfinite(self.target):
            raise InputError(f"--target {self.target} is not a cost. Give a number.")

    def bounded(self, slots: int) -> "Budget":
        """Return this budget, with a time to suit so many ``slots`` if it has no seconds or iterations."""
        if self.seconds is not None or self.iterations is not None:
            return self
        seconds = min(max(slots / _SLOTS_A_SECOND, _LEAST_SECONDS), _MOST_SECONDS)
        return replace(self, seconds=seconds)

    def share_of_time(self, share: float) -> "Budget":
        """Return this budget with ``share`` of its seconds. The other limits stay as they are."""
        return self if self.seconds is None else replace(self, seconds=self.seconds * share)
