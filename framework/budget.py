"""When a search stops."""

import math
from dataclasses import dataclass, replace

from slotopt.problems.common.errors import InputError


@dataclass(frozen=True)
class Budget:
    """The first limit that is reached ends the search.

    With neither seconds nor iterations, the time suits the problem's size, up to 60 s.
    """

    seconds: float | None = None
    iterations: int | None = None
    stagnation: int | None = None  # iterations without a better plan
    target: float | None = None  # a cost that is good enough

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
        if self.seconds is not None or self.iterations is not None:
            return self
        return replace(self, seconds=min(max(slots / 25, 0.5), 60.0))

    def share_of_time(self, share: float) -> "Budget":
        return self if self.seconds is None else replace(self, seconds=self.seconds * share)
