"""The simple rules that ``auto`` checks every plan against. It never delivers one that they beat."""

from slotopt.framework.search import Search
from slotopt.framework.strategies.ranking import within_rules
from slotopt.framework.strategy import Strategy
from slotopt.framework.tidying.idle_moves import keep_what_need_not_move
from slotopt.problems.common.arrays import Plan
from slotopt.problems.demand.forecast import forecast_shares
from slotopt.problems.preparation.ranked import RECENT_HALF_LIFE, abc_plan, best_ranked_plan, recent_ratio
from slotopt.problems.surrogate.recent import recent_objective

ABC, ABC_RECENT, ABC_FORECAST = "abc", "abc on recent orders", "abc on the forecast"
SEARCH, TODAY = "search", "today"  # what else ``details.delivered`` can name
_CHECKED_TOURS = 3_000


def rule_plan(search: Search, rule: str) -> Plan:
    """A simple rule's plan for the search's problem, within all its rules."""
    problem = search.problem
    if rule == ABC:
        return within_rules(search, abc_plan(problem), problem.ratio)
    if rule == ABC_RECENT:
        priority = recent_ratio(problem, RECENT_HALF_LIFE)
    else:
        lists = problem.demand if problem.mixes_orders_by_chance else problem.pick_lists
        shares = forecast_shares(lists, problem.items, drifting=True)
        priority = shares / problem.items.faces
    return within_rules(search, best_ranked_plan(problem, priority), priority)


def check_against_rule(search: Search, rule: str, plan: Plan, handicap: float) -> None:
    """Walk the latest tours exactly, since a search follows a sketch of them that can mislead.

    The search has seen these tours, so where only picking counts it must beat the rule's ``plan`` by
    the factor ``handicap``. Otherwise that is delivered.
    """
    measure = recent_objective(search.problem, _CHECKED_TOURS)
    if not search.problem.is_picking_only:
        handicap = min(handicap, 1.0)
    searched = measure.cost(search.best)
    if measure.cost(plan) < searched + (handicap - 1) * abs(searched):
        search.note(method=f"{rule}, which search did not beat on recent orders")
        deliver_rule(search, rule, plan)


def check_against_today(search: Search) -> None:
    """Deliver today's layout, mended, unless the plan does better on the latest tours."""
    problem = search.problem
    if problem.today is None:
        return
    measure = recent_objective(problem, _CHECKED_TOURS)
    if measure.cost(problem.start()) <= measure.cost(search.best):
        search.note(method="today's layout, which nothing beat on recent orders", delivered=TODAY)
        search.deliver(problem.start())


def deliver_rule(search: Search, rule: str, plan: Plan) -> None:
    """Deliver a rule's plan, less the moves that change nothing: within a bay, or of stock never picked."""
    problem = search.problem
    search.note(delivered=rule)
    search.steer_by(recent_objective(problem, _CHECKED_TOURS), plan)
    if problem.today is not None:
        keep_what_need_not_move(search, anywhere=problem.units.spread(problem.throughput) == 0)


class Fallback(Strategy):
    """What ``auto`` delivers in place of a searched plan: a simple rule's, or today's layout."""

    is_search = False

    name: str

    def run(self, search: Search) -> None:
        """Deliver the named rule's plan. For today's layout, the search's start is that already."""
        if self.name != TODAY:
            deliver_rule(search, self.name, rule_plan(search, self.name))
