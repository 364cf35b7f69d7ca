"""The types of what the planner sends to its page."""

from collections.abc import Sequence
from typing import TypedDict

from slotopt.experiments.planning.profiling import Profile
from slotopt.experiments.reports.records import FloorData, StockData


class MeasureView(TypedDict):
    """What a search lowers."""

    name: str
    looks_ahead: bool  # whether it is on coming demand, and so differs from the cost on all past orders
    note: str
    today_is_mended: bool  # whether its figures are for today's layout with the moves that any plan needs
    today_parts: dict[str, float]
    today_past_parts: dict[str, float]
    wage: float | None  # if it is in hours


class Overview(StockData):
    """What stays the same in every scenario of a problem."""

    id: str
    name: str
    objective: str
    terms: list[str]  # those beside picking, in words
    measure: MeasureView
    floor: FloorData
    today: list[int]  # the item in each slot, or -1
    has_today: bool  # if not, the ranking by distance stands for it
    pinned: list[int]  # slots, as the input files state them
    blocked: list[int]
    start_cost: float  # of today's layout, on all past orders
    max_moves: int | None
    strategies: list[str]
    latest_orders: int  # on which scenarios are judged. With 0, they are judged on all.
    can_hold_back: bool  # whether a search can do without those
    has_later_orders: bool  # whether its files go on after the last day that was read
    understood: Profile
    assumptions: list[str]
    first: str  # the key of the scenario to open
    notice: str  # why other data is not open in its place, or empty


class JobView(TypedDict):
    """How far a scenario's search has come."""

    running: bool
    message: str
    progress: dict[str, float | str] | None  # the fields of a Progress


class NamedScenario(TypedDict):
    """A scenario's folder, and its name."""

    key: str
    name: str


class SearchView(NamedScenario, JobView):
    """The search that is running, and the scenario that it is for."""


class DamagedScenario(NamedScenario):
    """A scenario that cannot be opened."""

    why: str


class ScenarioLine(NamedScenario):
    """One entry in the list of scenarios."""

    revision: int
    measure: float
    cost: float  # on all past orders
    moves: int  # from today's layout


class Moving(TypedDict):
    """What the moves from today's layout take, without any temporary ones."""

    hours: float
    shifts: int | None  # at least so many, if shifts are stated
    reserve: int  # the moves to and from there


class ScenarioView(NamedScenario):
    """The open scenario as it stands."""

    revision: int
    measure: float  # that a search lowers
    parts: dict[str, float]
    cost: float  # on all past orders
    past_parts: dict[str, float]
    moving: Moving
    contents: list[int]  # the item in each slot, or -1
    pinned: list[int]  # slots, as the planner marked them
    blocked: list[int]
    knows_latest: bool  # whether it was made with the latest orders
    can_undo: bool
    can_redo: bool
    said: str  # what the request did
    job: JobView | None  # its own search, until the scenario changes again
    search: SearchView | None
    notice: str  # why its result files are behind, or empty
    scenarios: list[ScenarioLine]
    damaged: list[DamagedScenario]
    deleted: list[NamedScenario]


class Verdict(TypedDict):
    """What a scenario saves on later orders, in words."""

    headline: str
    notes: list[str]


class DataSetLine(TypedDict):
    """One entry in the list of data sets."""

    id: str
    name: str
    files: list[str]
    orders: str  # how many, in words
    settings: list[str]  # in words
    edited: str
    scenarios: list[NamedScenario]


class Field(TypedDict):
    """One file or setting, as the form asks for it."""

    name: str
    label: str
    group: str
    hint: str
    choices: list[str]
    default: str
    takes_several: bool


class GivenFile(TypedDict):
    """A file that the form holds."""

    name: str
    ticket: str


class Inputs(TypedDict):
    """The open data, as the form would have it."""

    name: str
    files: dict[str, list[GivenFile]]  # by setting
    settings: dict[str, str]
    column: dict[str, str]


class ColumnGuesses(TypedDict):
    """An uploaded table's columns, for a person to confirm or correct."""

    header: Sequence[str]
    example: list[str | None]  # the first row
    required: Sequence[str]  # roles
    roles: dict[str, str | None]  # role: header, which is empty if none fits and None if several do
    likeliest: dict[str, str]  # for needed roles that have no column: the header to try
    profile: str | None
    header_rows: list[list[str]]  # while a needed role has no column: the rows that could be the header
