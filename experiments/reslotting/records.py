"""The types of what ``tradeoff.json`` and ``review.json`` hold. Files of 0.1.0 lack the optional keys."""

from typing import Literal, NotRequired, TypedDict

from slotopt.experiments.planning.records import LastOrder, PaybackRecord, StudyRecord
from slotopt.problems.problem import Problem

PolicyName = Literal["never", "full", "limited", "paying"]


class Assumptions(TypedDict):
    """The settings that turn metres and moves into hours and money."""

    walking_speed: float  # metres a second
    wage: float  # an hour
    move_minutes: float


def assumptions_of(problem: Problem) -> Assumptions:
    """Return the problem's walking speed, wage and minutes a move."""
    settings = problem.settings
    return {
        "walking_speed": settings.walking_speed,
        "wage": settings.wage,
        "move_minutes": settings.move_minutes,
    }


class TradeoffPoint(TypedDict):
    """One plan of a trade-off: its moves, and what it saves on today's layout."""

    moves: int  # between slots
    mean_tour: float
    saving_percent: float
    saving_low: float  # the ends of the 95% interval
    saving_high: float
    payback: PaybackRecord
    net_money: float  # gained over the horizon, less the cost of moving
    reserve_moves: NotRequired[int]
    mean_reaching: NotRequired[float]  # level time a tour, as metres
    mean_other_work: NotRequired[float]  # of the other terms that are work, likewise


class TradeoffDetails(LastOrder, total=False):
    """How a trade-off's search ended, and what its judging left out."""

    finished: bool
    short_budget: bool
    hindsight: str | None  # why today's layout may know the judged orders
    unplaced_lines: int  # of SKUs with no slot today


class TradeoffRecord(StudyRecord, Assumptions, TradeoffDetails):
    """All of ``tradeoff.json``."""

    in_sample: bool
    horizon_days: float | None
    best: TradeoffPoint
    points: list[TradeoffPoint]


class PolicyPeriod(TypedDict):
    """One period of a review under one policy: the moves at its start, and the picking after them."""

    mean_tour: float
    moves: int  # between slots
    paid: bool  # whether the moves saved more time within the period than they took
    walking_hours: float
    moving_hours: float
    reaching_hours: float
    reserve_moves: int
    other_hours: float  # of the other terms that are work
    restocking_hours: float


class ReviewPeriod(TypedDict):
    """One period of a review: its demand, and the work under each policy."""

    first_day: str
    orders: int
    drift_percent: float  # of the picks, since the period before
    drift_since_start_percent: float
    unplaced_lines: int  # of SKUs that some policy had no slot for
    never: PolicyPeriod
    full: PolicyPeriod
    limited: PolicyPeriod
    paying: PolicyPeriod


class PolicyTotals(TypedDict):
    """A policy's sums over all periods. The net figures are its gain on never re-slotting."""

    moves: int
    walking_hours: float
    moving_hours: float
    paid: int  # periods
    reaching_hours: float
    reserve_moves: int
    net_hours: float
    net_percent: float
    net_money: float
    other_hours: float
    restocking_hours: float


class ReviewRecord(StudyRecord, Assumptions):
    """What ``review`` returns, and ``review.json`` holds."""

    period_days: int
    max_moves: int  # of the limited policy, in each period
    horizon_days: float  # within which a move of the paying policy must pay
    finished: bool
    short_budget: bool  # whether any search had hardly begun when its budget ran out
    periods_planned: int
    hindsight: str | None  # why the first layout may know the later periods
    periods: list[ReviewPeriod]
    policies: dict[PolicyName, PolicyTotals]
