"""What a search reports, while it runs and when it ends."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from slotopt.problems.common.arrays import Plan

if TYPE_CHECKING:
    import polars as pl


class Improvement(NamedTuple):
    """A point of the trace: the search time and iterations at which a better plan came, and its cost."""

    seconds: float
    iterations: int
    cost: float


@dataclass(frozen=True)
class Progress:
    """How far a running search has got. ``solve`` passes it to ``on_progress``.

    Attributes:
        fraction: The share of the budget that is spent, from 0 to 1.
        seconds: The search time so far.
        iterations: The iterations so far, on all threads together.
        cost: The cost of the best plan so far.
        stage: What the strategy is doing, in a few words.
    """

    fraction: float
    seconds: float
    iterations: int
    cost: float
    stage: str


@dataclass(frozen=True, eq=False)
class Result:
    """What ``solve`` returns: the best plan, and how it was found.

    Attributes:
        plan: The slot of each unit. It keeps every rule. ``problem.assignment(plan)`` gives the names.
        cost: The plan's cost, worked out afresh by ``problem.cost``.
        objective: The name of that cost: hours, route, liu or qap.
        strategy: The strategy's name.
        params: The values of all the strategy's parameters.
        seed: The seed of the random numbers.
        threads: How many threads the strategy was allowed.
        iterations: The iterations made, on all threads together.
        search_seconds: The time spent searching, which is what a budget limits.
        setup_seconds: The rest of the time in ``solve``: preparing, compiling and checking.
        stopped_by: time, iterations, stagnation, target, interrupt, or finished if the strategy
            ended by itself.
        trace: The improvements, with falling costs that end at ``cost``.
        details: What the strategy added with ``search.note``.
    """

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
    stopped_by: str
    trace: list[Improvement] = field(repr=False)
    details: dict[str, Any] = field(repr=False)

    def as_dict(self) -> dict[str, Any]:
        """Return every field but the plan, as values that JSON can hold."""
        values = {name: value for name, value in vars(self).items() if name != "plan"}
        return values | {"trace": [list(point) for point in self.trace]}

    def trace_frame(self) -> "pl.DataFrame":
        """Return the trace as a polars frame: seconds, iterations and cost, a row for each improvement."""
        import polars as pl  # slow to import, and a search does not need it

        schema = {"seconds": pl.Float64, "iterations": pl.Int64, "cost": pl.Float64}
        return pl.DataFrame(self.trace, schema=schema, orient="row")
