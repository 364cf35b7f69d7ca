"""From metres and moves to hours, money and the time until moving has paid."""

from dataclasses import dataclass

import numpy as np

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.model.units import BLANK
from slotopt.problems.preparation.splitting import whole_warehouse
from slotopt.problems.problem import Problem

DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class MoveCount:
    """The faces that change place. The two legs through staging are one move."""

    between_slots: int  # all that ``--max-moves`` counts
    from_reserve: int
    to_reserve: int

    @property
    def reserve(self) -> int:
        """The moves to and from reserve."""
        return self.from_reserve + self.to_reserve

    @property
    def total(self) -> int:
        """Every move of the move list."""
        return self.between_slots + self.reserve

    @classmethod
    def between(cls, before: Array, after: Array, leaving: int = 0) -> "MoveCount":
        """From the item in each slot. ``leaving`` more faces are of SKUs that have no item number."""
        items, changed = int(max(before.max(), after.max())) + 1, before != after
        out = np.bincount(before[changed & (before != BLANK)], minlength=items)
        into = np.bincount(after[changed & (after != BLANK)], minlength=items)
        between_slots = int(np.minimum(out, into).sum())
        return cls(between_slots, int(into.sum()) - between_slots, int(out.sum()) - between_slots + leaving)

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "MoveCount":
        """From today's layout to a plan."""
        return cls.between(problem.todays_layout(), problem.units.contents(plan), len(problem.leaving))


@dataclass(frozen=True)
class Payback:
    """Yearly figures and days need dated orders. A plan that saves nothing never pays back."""

    moving_hours: float
    moving_money: float
    hours_a_year: float | None
    money_a_year: float | None
    tours: float | None
    days: float | None


def hours_of(problem: Problem, metres: float) -> float:
    """The time that walking so far takes."""
    return metres / problem.settings.walking_speed / 3600


def moving_hours(problem: Problem, moves: int) -> float:
    """The time that so many moves take."""
    return moves * problem.settings.move_minutes / 60


def tours_in_history(problem: Problem) -> int:
    """All tours, also those of SKUs in reserve, since savings are stated for each of them."""
    return whole_warehouse(problem).history().tour_count(problem.settings.cart_size)


def payback(problem: Problem, metres_saved_a_tour: float, moves: int) -> Payback:
    """What a saving is worth, and when it has paid for ``moves``: all of them, to and from reserve too."""
    wage, days = problem.settings.wage, whole_warehouse(problem).history().days
    moving, hours_a_tour = moving_hours(problem, moves), hours_of(problem, metres_saved_a_tour)
    tours = moving / hours_a_tour if hours_a_tour > 0 else None
    if days is None:
        return Payback(moving, moving * wage, None, None, tours, None)
    tours_a_day = tours_in_history(problem) / days
    hours_a_year = hours_a_tour * tours_a_day * DAYS_A_YEAR
    return Payback(
        moving_hours=moving,
        moving_money=moving * wage,
        hours_a_year=hours_a_year,
        money_a_year=hours_a_year * wage,
        tours=tours,
        days=None if tours is None else tours / tours_a_day,
    )
