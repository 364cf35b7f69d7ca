"""The judged work in wages: what it costs before and after, and what moving costs."""

from slotopt.experiments.planning.judging import Judgement
from slotopt.experiments.planning.payback import DAYS_A_YEAR, moving_hours, tours_in_history
from slotopt.experiments.planning.records import MoneyRecord
from slotopt.problems.objectives.terms.moving import Moving
from slotopt.problems.preparation.splitting import whole_warehouse
from slotopt.problems.problem import Problem


def in_money(problem: Problem, judgement: Judgement, moves: int) -> MoneyRecord:
    """Return the wages under the judgement's reference and under the plan, which takes so many ``moves``."""
    settings = problem.settings
    days: float | None
    horizon_days: float | None
    if judgement.hours is not None:
        layouts = judgement.hours["layouts"]
        days = horizon_days = settings.horizon_days
        moving = layouts["plan"][Moving.name]  # of the judged plan, as its saving is
        before = sum(layouts[judgement.reference].values())
        after = sum(layouts["plan"].values()) - moving
    else:
        days, tours = _period(problem)
        horizon_days = None if days is None else settings.horizon_days
        saving = judgement.labour_saving or judgement.savings[judgement.reference]
        moving = moving_hours(problem, moves)
        before = judgement.hours_a_tour * tours
        after = before * (1 - saving.percent / 100)
    return {
        "wage": settings.wage,
        "walking_speed": settings.walking_speed,
        "move_minutes": settings.move_minutes,
        "days": days,
        "horizon_days": horizon_days,
        "before": before * settings.wage,
        "plan": after * settings.wage,
        "moving": moving * settings.wage,
    }


def _period(problem: Problem) -> tuple[float | None, float]:
    """Its days and its tours: a year, or a forecast's horizon, or without dates the history."""
    warehouse = whole_warehouse(problem)
    if problem.forecast is not None:
        return problem.settings.horizon_days, warehouse.tours_in_horizon
    days = warehouse.history().days
    if days is None:
        return None, tours_in_history(problem)
    return DAYS_A_YEAR, tours_in_history(problem) * DAYS_A_YEAR / days
