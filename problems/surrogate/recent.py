"""The exact cost of a history's tours, with the recent ones counting most."""

from slotopt.problems.objectives.building import route_objective
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.preparation.ranked import RECENT_HALF_LIFE, recency_weights
from slotopt.problems.problem import Problem


def recent_objective(problem: Problem, most_tours: int | None = None) -> Objective:
    """Weighted as for ABC on recent orders. With ``most_tours``, only so many of the latest count."""
    lists = problem.pick_lists
    weight = recency_weights(lists, RECENT_HALF_LIFE)
    if most_tours is not None and len(lists) > most_tours:
        lists, weight = lists.take(slice(-most_tours, None)), weight[-most_tours:]
    return route_objective(problem, lists, weight / weight.sum(), "recent tours")
