"""The types of what ``audit`` returns, and ``audit.json`` stores."""

from typing import NotRequired, TypedDict

from slotopt.experiments.planning.records import SavingRecord

#: One move of the plan's list. The two legs through staging are one.
AuditedMove = TypedDict(
    "AuditedMove", {"step": int, "sku": str, "from": str, "to": str, "group": int, "now": str}
)


class AuditHours(TypedDict):
    """Hours on the later orders alone, unscaled."""

    before: dict[str, float]  # by part, under the layout that the saving is on
    now: dict[str, float]
    moving: float  # of the moves that are done
    net: float  # saved so far


class AuditRecord(TypedDict):
    """What was promised, what later orders show, and how far the floor has come."""

    problem: str
    objective: str
    reference: str  # what the savings are on: ``today``, the layout before the plan, or else ``abc``
    horizon_days: NotRequired[float]  # under hours, where the percents are over it and net of moving
    promised_percent: float | None  # None if the result was not judged on orders
    promised: SavingRecord | None
    promise_in_sample: bool
    achieved_percent: float  # by the layout as it is now
    achieved: SavingRecord
    whole_plan_percent: float  # had every move been made
    in_sample: bool  # the plan has seen these orders
    assumed_done: bool  # for want of the layout as it is now
    orders: int
    days: float | None
    lines: int  # that are judged
    new_skus: int  # that the plan does not know
    new_sku_lines: int
    unplaced_lines: int  # of other SKUs, with no slot in one of the layouts
    mean_tour: dict[str, float]  # metres: ``before``, ``now`` and under the whole ``plan``
    hours: AuditHours
    moves_done: int
    moves_open: int
    done: list[AuditedMove]
    open: list[AuditedMove]
    warnings: list[str]
