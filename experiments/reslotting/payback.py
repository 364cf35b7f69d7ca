"""From metres and moves to hours, money and the time until moving has paid."""

from dataclasses import dataclass

from slotopt.problems.problem import Problem

DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class Payback:
    """Yearly figures and days need dated orders. A plan that saves nothing never pays back."""

    moving_hours: float
    moving_money: float
    hours_a_year: float | None
    money_a_year: float | None
    tours: float | None
    days: float | None


def metres_a_move(problem: Problem) -> float:
    """How far a picker walks in the time that one move takes."""
    return problem.settings.move_minutes * 60 * problem.settings.walking_speed


def payback(problem: Problem, metres_saved_a_tour: float, moves: int) -> Payback:
    settings, days = problem.settings, problem.history().days
    moving_hours = moves * settings.move_minutes / 60
    hours_a_tour = metres_saved_a_tour / settings.walking_speed / 3600
    tours = moving_hours / hours_a_tour if hours_a_tour > 0 else None
    if days is None:
        return Payback(moving_hours, moving_hours * settings.wage, None, None, tours, None)
    tours_a_day = len(problem.pick_lists) / days
    hours_a_year = hours_a_tour * tours_a_day * DAYS_A_YEAR
    return Payback(
        moving_hours,
        moving_hours * settings.wage,
        hours_a_year,
        hours_a_year * settings.wage,
        tours,
        None if tours is None else tours / tours_a_day,
    )
