"""The types of a run's figures, as ``evaluate`` returns them and ``result.json`` stores them.

They are plain dicts at run time. A key is ``NotRequired`` if only some problems have it, or if files of
release 0.1.0 lack it.
"""

from pathlib import Path
from typing import Any, Literal, NotRequired, TypedDict, TypeVar, cast

from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.writing import read_stored
from slotopt.problems.model.read_log import ReadLog

Advice = Literal["reslot", "keep", "abc", "unclear"]
Record = TypeVar("Record")


def read_record(path: Path, kind: type[Record]) -> Record:
    """Read a JSON file that slotopt wrote, as a record of the given kind.

    The keys are not checked. Raises InputError if the file is missing, damaged or of a newer format.
    """
    return cast(Record, read_stored(path))


def record_in(folder: Path, name: str, kind: type[Record]) -> Record | None:
    """Read one of a folder's JSON files like ``read_record``. Returns None if it cannot be read."""
    try:
        return read_record(folder / name, kind)
    except InputError:
        return None


class Stamp(TypedDict):
    """The inputs that a result or a study was made from."""

    sha256: dict[str, str]  # of each file, by its setting
    settings: dict[str, Any]  # those that are not at their defaults


class StudyRecord(TypedDict):
    """The keys that tell whether a trade-off, a review or a simulation belongs to a result."""

    problem: str
    inputs: NotRequired[Stamp]


class FileRecord(TypedDict):
    """How one input file was read."""

    kind: str
    file: str
    form: str
    rows: int
    columns: dict[str, str]  # role: header
    left_out: dict[str, int]  # reason: rows
    ignored: list[str]  # headers
    profile: NotRequired[str | None]  # the export profile's name
    notes: NotRequired[list[str]]


class ReadLogRecord(TypedDict):
    """How a problem's files were read, and what looked wrong in them."""

    files: list[FileRecord]
    warnings: list[str]
    doubts: NotRequired[list[str]]  # those of the warnings that say a file may be misread


def read_log_record(read_log: ReadLog) -> ReadLogRecord:
    """Copy a read log into the form in which it is stored and shown."""
    files = [
        FileRecord(
            kind=file.kind,
            file=file.file,
            form=file.form,
            rows=file.rows,
            columns=file.columns,
            left_out=dict(file.left_out),
            ignored=file.ignored,
            profile=file.profile,
            notes=file.notes,
        )
        for file in read_log.files
    ]
    return {"files": files, "warnings": list(read_log.warnings), "doubts": list(read_log.doubts)}


class SavingRecord(TypedDict):
    """A stored ``Saving``: the percent saved, and the ends of its 95% interval."""

    percent: float
    low: float
    high: float


class NetHours(TypedDict):
    """The hours that a plan saves net of moving, the ends of their 95% interval, and their wages."""

    hours: float
    low: float
    high: float
    money: float


class HoursRecord(TypedDict):
    """The judged layouts in labour hours, under ``--objective hours``."""

    horizon_days: float
    horizon_tours: float
    wage: float
    restock_by: str  # face or item
    layouts: dict[str, dict[str, float]]  # by layout and part: its hours over the horizon
    moves: dict[str, int]  # by layout
    needed_moves: int  # that any plan takes, to give each SKU its faces and to mend rules
    net: dict[str, NetHours]  # of the plan, against each other layout
    half_life_days: float | None  # of gains, as demand drifts
    lasting_share: float  # of the judged gain, over a horizon that is longer than the judged days
    judged_days: float | None
    measured: dict[str, dict[str, float]]  # as ``layouts``, but on the judged orders alone and unscaled


class BatchingRecord(TypedDict):
    """Two layouts on the judged orders, each with first-come carts and with a batching."""

    name: str  # of the batching
    is_in_use: bool  # false if the site picks first come, and the batching only shows what it could gain
    carts: str  # their limits, in words
    waves: str  # in words
    has_stated_waves: bool
    orders: int
    fcfs: dict[str, float]  # metres an order: of today's layout or else ABC, and of the plan
    batched: dict[str, float]


class JudgementRecord(TypedDict):
    """A stored ``Judgement``. That class explains each key."""

    in_sample: bool
    planning_orders: int
    judged_orders: int
    tours: int
    unseen_lines: int
    mean_tour: dict[str, float]
    savings: dict[str, SavingRecord]
    reference: str
    held_out: NotRequired[bool]
    hindsight: NotRequired[str | None]
    all_tours: NotRequired[int]
    unplaced_lines: NotRequired[int]
    reserve_lines: NotRequired[int]
    mean_reaching: NotRequired[dict[str, float]]
    walking_savings: NotRequired[dict[str, SavingRecord]]
    abc_on_all_lines: NotRequired[SavingRecord]
    chosen_late: NotRequired[bool]
    stand_in: NotRequired[str | None]
    on_forecast: NotRequired[bool]
    mean_terms: NotRequired[dict[str, dict[str, float]]]
    work_terms: NotRequired[list[str]]
    cost_savings: NotRequired[dict[str, SavingRecord]]
    labour_saving: NotRequired[SavingRecord]
    hours: NotRequired[HoursRecord]
    batching: NotRequired[BatchingRecord]


class PaybackRecord(TypedDict):
    """A stored ``Payback``: what moving costs, what the plan saves a year, and when the two are even."""

    moving_hours: float
    moving_money: float
    hours_a_year: float | None
    money_a_year: float | None
    tours: float | None
    days: float | None
    restocking_hours_a_year: NotRequired[float | None]  # the part of ``hours_a_year`` that is restocking


class BesideToday(TypedDict, total=False):
    """A plan compared with today's layout. A problem without such a layout has none of these keys."""

    moves: int  # faces that change slot
    moves_from_reserve: int
    moves_to_reserve: int
    moves_temporary: int  # only in a result, whose move list they keep in short groups
    skus_without_slot: int  # today
    today_breaches: int
    today_cost: float  # only without orders
    today_mean_tour: float  # over the lines of SKUs that have a slot today
    same_lines_mean_tour: float  # the plan's, over those lines


class Evaluation(BesideToday):
    """The figures of one plan, as ``evaluate`` returns them."""

    objective: str
    cost: float
    parts: dict[str, float]  # of the cost, by name
    breaches: list[str]
    # With orders:
    routing: NotRequired[str]
    tours: NotRequired[int]
    mean_tour: NotRequired[float]
    # With a batching that forms tours for each layout:
    batching: NotRequired[str]  # how, in words
    metres: NotRequired[float]  # of all tours
    fcfs_metres: NotRequired[float]  # of first-come carts
    fcfs_tours: NotRequired[int]  # a cost for a tour is a total divided by this number
    horizon_days: NotRequired[float]  # under hours
    new_skus: NotRequired[int]  # that the plan has no slot for, since it is older than the orders
    new_sku_lines: NotRequired[int]
    # With a best known cost:
    best_known: NotRequired[float]
    gap_percent: NotRequired[float | None]


class LastOrder(TypedDict, total=False):
    """The name and the time of the latest order that a plan can know of. It is empty without orders."""

    last_order: str | None
    last_time: str | None


class OriginRecord(TypedDict):
    """A stored ``Origin``: how today's layout came about, and the last order that it can know of."""

    how: str
    last_order: str | None
    last_time: str | None


class ForecastRecord(TypedDict):
    """What ``--forecast`` states for the horizon."""

    skus: int
    picks: float  # of those SKUs
    usual_picks: float  # of the same, at the history's pace
    percent_of_picks: float  # that are stated, and not taken from the history
    horizon_days: float


class SideBySide(TypedDict):
    """A cost by part, of the layout before the plan and of the plan."""

    before: dict[str, float]  # today's layout with the moves that any plan needs, or else the ranking
    plan: dict[str, float]


class MeasureRecord(TypedDict):
    """The measure that a search lowers. That is ``expected``, or where there is none ``past``."""

    past: SideBySide  # on all past orders alike
    expected: NotRequired[SideBySide]  # on coming demand


class MoneyRecord(TypedDict):
    """The wages for the judged work over some period, under the reference layout and under the plan."""

    wage: float
    walking_speed: float
    move_minutes: float
    days: float | None  # of the period. Without dates it is None: as many orders as the history has.
    horizon_days: float | None  # within which moves should pay, if the orders have dates
    before: float
    plan: float  # without moving
    moving: float


class ResultRecord(Evaluation, LastOrder):
    """All of ``result.json``: the plan's figures, the search that found it, and what it saves."""

    problem: str
    items: int
    slots: int
    strategy: str
    params: dict[str, Any]
    seed: int
    threads: int
    iterations: int
    search_seconds: float
    setup_seconds: float
    stopped_by: str
    trace: list[list[float]]  # seconds, iterations and cost at each improvement
    details: dict[str, Any]  # whatever the strategy noted
    intake: ReadLogRecord
    inputs: NotRequired[Stamp]
    plan_sha256: NotRequired[str]
    measure: NotRequired[MeasureRecord]
    today_origin: NotRequired[OriginRecord | None]
    reserve: NotRequired[list[str]]  # SKUs that got no pick face
    discontinued: NotRequired[list[str]]
    forecast: NotRequired[ForecastRecord]
    # With orders:
    orders: NotRequired[int]
    planned_from: NotRequired[int | None]
    judgement: NotRequired[JudgementRecord]
    advice: NotRequired[Advice]
    money: NotRequired[MoneyRecord]
    payback: NotRequired[PaybackRecord]  # only with today's layout as well
