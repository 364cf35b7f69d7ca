"""From metres and moves to hours, money and the time until moving has paid."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from slotopt.experiments.planning.records import PaybackRecord
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.cutting import temporary_moves
from slotopt.problems.preparation.splitting import whole_warehouse
from slotopt.problems.problem import Problem
from slotopt.problems.rules.homes import faces_moved

DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class MoveCount:
    """The faces that change place. The two legs through staging are one move."""

    between_slots: int  # all that ``--max-moves`` counts
    from_reserve: int
    to_reserve: int
    temporary: int = 0  # further moves that keep the move list's groups short

    @property
    def reserve(self) -> int:
        """The moves to and from reserve."""
        return self.from_reserve + self.to_reserve

    @property
    def total(self) -> int:
        """Every move of the move list."""
        return self.between_slots + self.reserve + self.temporary

    @classmethod
    def between(cls, before: Array, after: Array, leaving: int = 0) -> "MoveCount":
        """Count the moves between two layouts, each given as the item in each slot.

        ``leaving`` more faces go to reserve: those of SKUs that have no item number.
        """
        between_slots = faces_moved(before, after)
        changed = before != after
        arriving = int(np.count_nonzero(after[changed] != BLANK))
        departing = int(np.count_nonzero(before[changed] != BLANK))
        return cls(
            between_slots=between_slots,
            from_reserve=arriving - between_slots,
            to_reserve=departing - between_slots + leaving,
        )

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "MoveCount":
        """Count the moves from the problem's layout of today to a plan."""
        return cls.between(problem.todays_layout(), problem.units.contents(plan), len(problem.leaving))

    @classmethod
    def as_listed(cls, problem: Problem, plan: Plan) -> "MoveCount":
        """The same with the temporary moves of the plan's move list, which take longer to count."""
        return replace(
            cls.of(problem, plan), temporary=temporary_moves(problem, problem.units.contents(plan))
        )


@dataclass(frozen=True)
class Payback:
    """What moving costs, what a plan saves a year, and after how many tours or days they are even.

    ``days`` is None without dated orders or a forecast, and the yearly figures without dated orders or with a
    forecast. ``tours`` and ``days`` are None if the plan saves nothing.
    """

    moving_hours: float
    moving_money: float
    hours_a_year: float | None
    money_a_year: float | None
    tours: float | None
    days: float | None
    restocking_hours_a_year: float | None = None  # the part of ``hours_a_year`` that is restocking

    def as_dict(self) -> PaybackRecord:
        """Return the figures as ``result.json`` and ``tradeoff.json`` store them."""
        return {
            "moving_hours": self.moving_hours,
            "moving_money": self.moving_money,
            "hours_a_year": self.hours_a_year,
            "money_a_year": self.money_a_year,
            "tours": self.tours,
            "days": self.days,
            "restocking_hours_a_year": self.restocking_hours_a_year,
        }


def hours_of(problem: Problem, metres: float) -> float:
    """Return the hours that walking so many metres takes, at the problem's walking speed."""
    return metres / problem.settings.walking_speed / 3600


def moving_hours(problem: Problem, moves: int) -> float:
    """Return the hours that so many moves take, at the problem's minutes a move."""
    return moves * problem.settings.move_minutes / 60


def tours_in_history(problem: Problem) -> int:
    """Count the history's tours, with those of SKUs in reserve, since savings are stated for all."""
    warehouse = whole_warehouse(problem)
    return warehouse.tour_count(warehouse.history())


def _days_by_forecast(problem: Problem, tours: float | None) -> float | None:
    """The days that so many tours take at the forecast's pace. None without a forecast."""
    if problem.forecast is None or tours is None:
        return None
    tours_a_day = whole_warehouse(problem).tours_in_horizon / problem.settings.horizon_days
    return tours / tours_a_day


def payback(problem: Problem, hours_saved_a_tour: Mapping[str, float], moves: int) -> Payback:
    """Return what a saving is worth, and when it has paid for the moves.

    The saving is given by part. ``moves`` counts all that the move list has.
    """
    wage = problem.settings.wage
    days = whole_warehouse(problem).history().days
    moving = moving_hours(problem, moves)
    hours_a_tour = sum(hours_saved_a_tour.values())
    tours = moving / hours_a_tour if hours_a_tour > 0 else None
    if (
        problem.forecast is not None or days is None
    ):  # a forecast's pace holds for its own days, not for a year
        return Payback(
            moving_hours=moving,
            moving_money=moving * wage,
            hours_a_year=None,
            money_a_year=None,
            tours=tours,
            days=_days_by_forecast(problem, tours),
        )
    tours_a_day = tours_in_history(problem) / days
    hours_a_year = hours_a_tour * tours_a_day * DAYS_A_YEAR
    restocking = hours_saved_a_tour.get("restocking", 0.0) * tours_a_day * DAYS_A_YEAR
    return Payback(
        moving_hours=moving,
        moving_money=moving * wage,
        hours_a_year=hours_a_year,
        money_a_year=hours_a_year * wage,
        tours=tours,
        days=None if tours is None else tours / tours_a_day,
        restocking_hours_a_year=restocking if problem.sizes.are_known else None,
    )
