"""A run's aim: what its search minimises, and where it starts. On a long history, that is later orders."""

from typing import TYPE_CHECKING, Literal

from slotopt.framework.search import Search
from slotopt.problems.common.arrays import Plan
from slotopt.problems.jit.clock import importing
from slotopt.problems.parts.parameters import Parameterised, param
from slotopt.problems.preparation.ranked import ENOUGH_ORDERS
from slotopt.problems.problem import Problem

if TYPE_CHECKING:
    from slotopt.problems.surrogate.surrogate import Surrogate

# Among few tours, items share some by chance. Moving them together would be paid for, and gain nothing.
_FOR_PAID_MOVES = {"half_life": 0.5, "shrinkage": 0.25}
_MOST_SKETCHED_BLOCKS = 5
_FOR_A_SHORT_HISTORY = {"half_life": 0.0, "shrinkage": 0.0}
# A stated forecast is surer than what past tours happen to hold.
_FOR_A_STATED_FORECAST = {"shrinkage": 0.33}


def has_long_history(problem: Problem) -> bool:
    """Whether there are enough orders to aim at later ones.

    Held-out orders count, so that the judged plan is made by the same method as the delivered one.
    """
    if not problem.walks_tours:
        return False
    return len(problem.history()) + problem.held_out_orders >= ENOUGH_ORDERS


def usual_model(problem: Problem) -> Literal["sketch", "pairs"]:
    """Among many short blocks, a tour passes sub-aisles on its way, which the sketch does not know."""
    floor = problem.floor
    return "sketch" if floor.has_aisles and len(floor.cross_aisles) - 1 <= _MOST_SKETCHED_BLOCKS else "pairs"


class Aim(Parameterised):
    """The settings by which a run aims at later orders. Every search takes them as parameters."""

    half_life: float = param(
        1.0, "Route: share of the history in which weights halve; 0 is never.", low=0, high=5, tune=False
    )
    shrinkage: float = param(
        0.15, "Route: share of each item's lines taken as typical.", low=0, high=0.95, tune=False
    )
    model: Literal["auto", "sketch", "pairs", "tours", "cost"] = param(
        "auto", "Route: what stands for the tours; 'cost' is the plain cost.", tune=False
    )

    def stated(self) -> dict[str, float | str]:
        """The settings that are not at their defaults, by name."""
        values = {parameter.name: getattr(self, parameter.name) for parameter in Aim.parameters()}
        return {name: value for name, value in values.items() if value != Aim.model_fields[name].default}

    def applies_to(self, problem: Problem) -> bool:
        """Whether a search of ``problem`` minimises a surrogate, and not the problem's own cost."""
        if not problem.walks_tours or self.model == "cost":
            return False
        # A batching that follows the layout never walks the first-come carts that the cost is on.
        return bool(self.stated()) or has_long_history(problem) or problem.forms_tours_for_layouts

    def surrogate(self, problem: Problem) -> "Surrogate":
        """The stand-in for a problem's cost on later orders, under these settings."""
        with importing():
            from slotopt.problems.surrogate.surrogate import Model, Surrogate

        model: Model = usual_model(problem)
        if self.model != "auto" and self.model != "cost":
            model = self.model
        if model == "sketch" and not problem.floor.has_aisles:
            model = "pairs"
        values = {"half_life": self.half_life, "shrinkage": self.shrinkage}
        suited = self._suited_to(problem)
        values |= {name: value for name, value in suited.items() if name not in self.stated()}
        return Surrogate(problem, values["half_life"], values["shrinkage"], model)

    def _suited_to(self, problem: Problem) -> dict[str, float]:
        """What takes the place of the defaults."""
        if problem.forms_tours_for_layouts and not has_long_history(problem):
            return _FOR_A_SHORT_HISTORY
        if problem.pays_for_moves:
            return _FOR_PAID_MOVES
        if problem.forecast is not None:
            return _FOR_A_STATED_FORECAST
        return {}

    def steer(self, search: Search, start: Plan | None = None) -> None:
        """Steer by the surrogate, from ``start``, or else from today's layout or ABC on the forecast."""
        surrogate = self.surrogate(search.problem)
        start = surrogate.start() if start is None else start
        search.steer_by(surrogate.first_objective(start), start, renew=surrogate.objective)
