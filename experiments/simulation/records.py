"""The types of what ``simulate`` returns, and ``simulation.json`` holds."""

from typing import Any, Literal, NotRequired, TypedDict

from slotopt.experiments.planning.records import StudyRecord

Measure = Literal[
    "minutes_per_order",
    "lines_per_hour",
    "waiting_minutes",
    "blocking_minutes",
    "utilisation",
    "metres_per_tour",
]


class Interval(TypedDict):
    """A mean over the replications and its 95% interval. With one replication the ends are None."""

    mean: float
    low: float | None
    high: float | None


class SimulatedLayout(TypedDict):
    """The figures of one simulated layout."""

    assignment: str  # its name
    minutes_per_order: Interval
    lines_per_hour: Interval
    waiting_minutes: Interval  # of an order, in the queue
    blocking_minutes: Interval  # for each order, outside full aisles
    utilisation: Interval  # the share of the pickers' time that is spent on tours
    metres_per_tour: Interval
    minutes_saved: Interval  # for each order, against the first layout


class SimulationRecord(StudyRecord):
    """A whole simulation: what was simulated, and the figures of each layout."""

    orders: int
    replayed: bool  # false if the orders were generated
    unplaced_lines: NotRequired[int]  # of SKUs that some layout has no slot for
    reserve_skus: NotRequired[int]  # that have no pick face, and whose lines are left out
    layout_sha256: NotRequired[list[str]]  # of each layout
    seed: int
    settings: dict[str, Any]  # the fields of SimulationSettings
    results: list[SimulatedLayout]
