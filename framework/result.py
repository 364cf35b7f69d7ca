"""What a search reports, while it runs and when it ends."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from slotopt.problems.common.arrays import Plan


class Improvement(NamedTuple):
    seconds: float
    iterations: int
    cost: float


@dataclass(frozen=True)
class Progress:
    fraction: float  # of the budget, from 0 to 1
    seconds: float
    iterations: int
    cost: float  # of the best plan so far
    stage: str


@dataclass(frozen=True, eq=False)
class Result:
    plan: Plan = field(repr=False)
    cost: float
    objective: str
    strategy: str
    params: dict[str, Any]
    seed: int
    threads: int
    iterations: int
    search_seconds: float
    setup_seconds: float
    stopped_by: str  # time, iterations, stagnation, target, interrupt or finished
    trace: list[Improvement] = field(repr=False)
    details: dict[str, Any] = field(repr=False)  # what the strategy has to add

    def as_dict(self) -> dict[str, Any]:
        values = {name: value for name, value in vars(self).items() if name != "plan"}
        return values | {"trace": [list(point) for point in self.trace]}
