"""The base of the strategies that search: under ``route`` and ``hours`` they aim at later orders."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Literal

from slotopt.framework.clock import off_the_clock
from slotopt.framework.search import Search
from slotopt.framework.strategies.idle_moves import keep_what_need_not_move
from slotopt.framework.strategies.unpaid_moves import take_back_what_does_not_pay
from slotopt.framework.strategy import Strategy, param
from slotopt.problems.common.arrays import Plan
from slotopt.problems.preparation.ranked import ENOUGH_ORDERS
from slotopt.problems.problem import Problem

if TYPE_CHECKING:
    from slotopt.problems.surrogate.surrogate import Surrogate

# Among few tours, items share some by chance. Moving them together would be paid for, and gain nothing.
_FOR_PAID_MOVES = {"half_life": 0.5, "shrinkage": 0.25}
# A stated forecast is surer than what past tours happen to hold.
_FOR_A_STATED_FORECAST = {"shrinkage": 0.33}


def has_long_history(problem: Problem) -> bool:
    """Whether there are enough orders to aim at later ones.

    Held-out orders count, so that the judged plan is made by the same method as the delivered one.
    """
    if not problem.walks_tours:
        return False
    return len(problem.history()) + problem.held_out_orders >= ENOUGH_ORDERS


class AimingStrategy(Strategy):
    """A strategy that minimises a surrogate of later orders where the history is long enough."""

    half_life: float = param(
        0.2, "Route: share of the history in which weights halve; 0 is never.", low=0, high=5, tune=False
    )
    shrinkage: float = param(
        0.1, "Route: share of each item's lines taken as typical.", low=0, high=0.95, tune=False
    )
    model: Literal["auto", "sketch", "pairs", "tours", "cost"] = param(
        "auto", "Route: what stands for the tours; 'cost' is the plain cost.", tune=False
    )

    @abstractmethod
    def improve(self, search: Search) -> None:
        """Minimise ``search.objective``, starting from ``search.start()``."""

    def run(self, search: Search) -> None:
        """Aim if that applies, ``improve``, and take back the moves that gain nothing."""
        problem = search.problem
        is_asked = self.model != "auto" or bool({"half_life", "shrinkage"} & self.changed())
        can_aim = problem.walks_tours and self.model != "cost"
        if can_aim and (is_asked or has_long_history(problem)):
            self.aim(search)
        self.improve(search)
        note_if_no_step(search)
        if problem.today is not None:
            keep_what_need_not_move(search)
        if problem.pays_for_moves:
            take_back_what_does_not_pay(search)
        if search.objective is not problem.objective:
            search.note(measure=search.objective.name, measured=search.best_cost)

    def changed(self) -> set[str]:
        """The names of the parameters that are not at their defaults."""
        return {p.name for p in self.parameters() if getattr(self, p.name) != p.default}

    def surrogate(self, problem: Problem) -> "Surrogate":
        """The stand-in for a problem's cost on later orders, under this strategy's parameters."""
        with off_the_clock():
            from slotopt.problems.surrogate.surrogate import Model, Surrogate

        model: Model = "sketch" if problem.floor.has_aisles else "pairs"
        if self.model == "pairs" or self.model == "tours":
            model = self.model
        values = {"half_life": self.half_life, "shrinkage": self.shrinkage}
        suited = _FOR_A_STATED_FORECAST if problem.forecast is not None else {}
        suited = _FOR_PAID_MOVES if problem.pays_for_moves else suited
        values |= {name: value for name, value in suited.items() if name not in self.changed()}
        return Surrogate(problem, values["half_life"], values["shrinkage"], model)

    def aim(self, search: Search, start: Plan | None = None) -> None:
        """Steer by the surrogate, from ``start``, or else from today's layout or ABC on the forecast."""
        problem = search.problem
        surrogate = self.surrogate(problem)
        if start is None:
            has_no_layout = problem.today is None and problem.first_layout is None
            is_usable = has_no_layout and not problem.breaches(surrogate.ranked)
            start = surrogate.ranked if is_usable else problem.start()
        search.steer_by(surrogate.objective(start), start, renew=surrogate.objective)


def note_if_no_step(search: Search) -> None:
    """Say in the result that the budget ran out before the search could begin."""
    if not search.iterations and not search.cancelled:
        search.note(short_budget=True)
