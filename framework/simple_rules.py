"""The simple rules that ``auto`` checks every plan against. It never delivers one that they beat."""

from collections.abc import Callable

from slotopt.framework.guided import keep_what_need_not_move
from slotopt.framework.ranking import within_rules
from slotopt.framework.search import Search
from slotopt.problems.arrays import Array, Plan
from slotopt.problems.forecast import forecast_shares
from slotopt.problems.objectives.recent import recent_objective
from slotopt.problems.problem import Problem
from slotopt.problems.ranked import RECENT_HALF_LIFE, abc_priority, best_ranked_plan

ABC, ABC_RECENT, ABC_FORECAST = "abc", "abc on recent orders", "abc on the forecast"
_PRIORITIES: dict[str, Callable[[Problem], Array]] = {
    ABC: abc_priority,
    ABC_RECENT: lambda problem: abc_priority(problem, RECENT_HALF_LIFE),
    ABC_FORECAST: lambda p: forecast_shares(p.pick_lists, p.items, True) / p.items.faces,
}
_CHECKED_TOURS = 3_000


def rule_plan(search: Search, rule: str) -> Plan:
    """A simple rule's plan for the search's problem, within all its rules."""
    priority = _PRIORITIES[rule](search.problem)
    return within_rules(search, best_ranked_plan(search.problem, priority), priority)


def check_against_rule(search: Search, rule: str, plan: Plan, handicap: float) -> None:
    """Walk the latest tours exactly, since a search follows a sketch of them that can mislead.

    The search has seen these tours, so where moves are free it must beat the rule's ``plan`` by the
    factor ``handicap``. Otherwise that is delivered.
    """
    settings, measure = search.problem.settings, recent_objective(search.problem, _CHECKED_TOURS)
    if settings.max_moves is not None or settings.move_cost:
        handicap = min(handicap, 1.0)
    if measure.cost(plan) < measure.cost(search.best) * handicap:
        search.note(method=f"{rule}, which search did not beat on recent orders")
        deliver_rule(search, plan)


def check_against_today(search: Search) -> None:
    """Deliver today's layout, mended, unless the plan does better on the latest tours."""
    problem = search.problem
    if problem.today is None:
        return
    measure = recent_objective(problem, _CHECKED_TOURS)
    if measure.cost(problem.start()) <= measure.cost(search.best):
        search.note(method="today's layout, which nothing beat on recent orders")
        search.deliver(problem.start())


def deliver_rule(search: Search, plan: Plan) -> None:
    """Deliver a rule's plan, less the moves that change nothing: within a bay, or of stock never picked."""
    problem = search.problem
    search.steer_by(recent_objective(problem, _CHECKED_TOURS), plan)
    if problem.today is not None:
        keep_what_need_not_move(search, anywhere=problem.units.spread(problem.throughput) == 0)
