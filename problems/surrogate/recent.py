"""A problem's own terms, with the recent tours counting most."""

from slotopt.problems.common.arrays import Array
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.term import line_of
from slotopt.problems.preparation.ranked import RECENT_HALF_LIFE, latest_tours, recency_weights
from slotopt.problems.problem import Problem


def recent_tours(problem: Problem, most_tours: int | None = None) -> tuple[Orders, Array]:
    """Return the tours, and their weights as for ABC on recent orders, which sum to 1.

    With ``most_tours``, only so many of the latest are taken.
    """
    lists = problem.pick_lists
    weight = recency_weights(lists, RECENT_HALF_LIFE)
    if most_tours is not None:
        latest = latest_tours(lists, most_tours)
        lists, weight = lists.take(latest), weight[latest]
    return lists, weight / weight.sum()


def recent_objective(problem: Problem, most_tours: int | None = None) -> Objective:
    """Return the problem's terms, priced on its ``recent_tours``."""
    recent = problem.looking_ahead(*recent_tours(problem, most_tours))
    lines = tuple(line_of(term, recent) for term in problem.terms)
    return Objective("recent tours", lines, problem.rules, recent.popularity).scaled(recent.cost_scale)
