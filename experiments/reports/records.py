"""The types of what ``report.json`` holds, and of the texts that the page and the workbook share."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

from slotopt.experiments.planning.followed_tours import FollowedTour
from slotopt.experiments.planning.labels import Figure, Table, TitledTable


class AisleData(TypedDict):
    """One aisle of a floor."""

    label: str
    x: float | None  # of its middle, on a floor of parallel aisles


class FloorData(TypedDict):
    """A floor as the pages draw it. The first four lists are by slot. Release 0.1.0 stored no aisles."""

    names: list[str]
    x: list[float]  # of the lower left corner
    y: list[float]
    level: list[int]
    width: float
    height: float
    to_scale: bool
    depot: list[float] | None  # x and y
    cross_aisles: list[float]  # the y of each
    aisles: NotRequired[list[AisleData]]  # empty if none are known
    aisle: NotRequired[list[int]]  # by slot: its place among ``aisles``
    bay: NotRequired[list[float] | None]  # by slot, if all are known


class OffFloor(TypedDict):
    """A SKU that no plan gives a slot."""

    sku: str
    description: str
    picks: float | None  # None for one that is discontinued
    slots: list[int]  # that it has today


class StockData(TypedDict):
    """The SKUs, for the pages to name, colour and find. The first three lists are by item."""

    skus: list[str]
    picks: list[float]  # a face
    descriptions: NotRequired[list[str]]  # empty if no item has one
    off_floor: NotRequired[list[OffFloor]]  # the busiest first


class WalkData(TypedDict):
    """One tour under one layout."""

    slots: list[int]
    metres: float
    corners: list[list[float]]  # x and y of each turn


class RouteData(TypedDict):
    """A typical order, walked before and after."""

    order: str
    walks: list[WalkData]


class AisleLoads(TypedDict):
    """Each aisle's share of the picks."""

    labels: list[str]
    percent: list[list[float]]  # before and after, by aisle


class MapData(StockData):
    """What the page's script needs to draw the floor before and after."""

    floor: FloorData
    titles: list[str]  # before and after
    layouts: list[list[int]]  # before and after: the item in each slot, or -1
    route: RouteData | None
    tours: NotRequired[list[list[FollowedTour]]]  # before and after: those of the latest orders


class PageData(MapData):
    """All of ``report.json``."""

    aisles: AisleLoads | None
    moves: Sequence[Sequence[object]]  # the rows of moves.csv
    assumptions: list[str]


class Summary(TypedDict):
    """What the page and the workbook both say."""

    title: str
    changes: list[str]  # warnings that the inputs have changed since the run
    doubts: list[str]  # a heading, and the warnings that a file may be misread; or nothing
    answers: list[str]
    recommendation: str | None
    advice: str | None  # the recommendation, if it is against carrying out the plan
    money: TitledTable | None
    measure: TitledTable | None  # that the search lowered, beside the cost on all past orders
    measure_note: str
    saving_unit: str  # of the move list
    figures: list[Figure]
    baselines: Table | None
    batching: TitledTable | None  # two layouts, with and without it
    judged_on: str
    search: str
    notes: list[str]
