"""How the picking is done."""

from typing import Literal

from pydantic import Field

from slotopt.problems.common.validation import Strict


class SimulationSettings(Strict):
    """Walking speed, level times and cart size belong to the problem."""

    pickers: int = Field(1, ge=1, le=10_000)
    replications: int = Field(5, ge=1, le=10_000)
    demand: Literal["history", "generated"] | None = None  # history, where there is one
    order_count: int | None = Field(None, ge=1, le=5_000_000)  # the whole history, or 1,000
    arrivals_an_hour: float | None = Field(None, gt=0)  # None: all orders wait from the start
    rule: Literal["route", "fcfs"] = "route"
    setup_seconds: float = Field(30.0, ge=0)
    line_seconds: float = Field(8.0, ge=0)
    unit_seconds: float = Field(0.0, ge=0)
    drop_seconds: float = Field(15.0, ge=0)
    variability: float = Field(0.3, ge=0, le=10)  # coefficient of variation of handling times
    aisle_capacity: int = Field(0, ge=0)  # pickers in an aisle at once; 0 is any number
