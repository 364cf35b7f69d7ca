"""The base of the strategies that search: under ``route`` they aim at later orders."""

from abc import abstractmethod
from typing import Literal

import numpy as np

from slotopt.framework.clock import off_the_clock
from slotopt.framework.search import Search
from slotopt.framework.strategy import Strategy, param
from slotopt.operators.swaps import undo_idle_moves
from slotopt.problems.common.arrays import Array, Plan, group_by
from slotopt.problems.objectives.tours import Tours
from slotopt.problems.preparation.ranked import ENOUGH_ORDERS
from slotopt.problems.problem import Problem


def has_long_history(problem: Problem) -> bool:
    """Held-out orders count, so that the judged plan is made by the same method as the delivered one."""
    if problem.objective_name != "route":
        return False
    return len(problem.history()) + problem.held_out_orders >= ENOUGH_ORDERS


class Guided(Strategy):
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
        problem = search.problem
        asked = self.model != "auto" or bool({"half_life", "shrinkage"} & self.changed())
        if (
            problem.objective_name == "route"
            and self.model != "cost"
            and (asked or has_long_history(problem))
        ):
            self.aim(search)
        self.improve(search)
        note_if_no_step(search)
        if problem.today is not None:
            keep_what_need_not_move(search)
        if search.objective is not problem.objective:
            search.note(measure=search.objective.name, measured=search.best_cost)

    def changed(self) -> set[str]:
        return {p.name for p in self.parameters() if getattr(self, p.name) != p.default}

    def aim(self, search: Search, start: Plan | None = None) -> None:
        with off_the_clock():
            from slotopt.problems.surrogate.surrogate import Guide, Model

        problem = search.problem
        model: Model = "sketch" if problem.floor.has_aisles else "pairs"
        if self.model == "pairs" or self.model == "tours":
            model = self.model
        guide = Guide(problem, self.half_life, self.shrinkage, model)
        if start is None:
            usable = problem.today is None and not (problem.apart and problem.breaches(guide.ranked))
            start = guide.ranked if usable else problem.start()
        search.steer_by(guide.objective(start), start, renew=guide.objective)


def note_if_no_step(search: Search) -> None:
    """Say in the result that the budget ran out before the search could begin."""
    if not search.iterations and not search.cancelled:
        search.note(short_budget=True)


def keep_what_need_not_move(search: Search, anywhere: Array | None = None) -> None:
    """A search shuffles idle items, and the slots of one bay, freely. On the floor, that is work.

    Only the units marked ``anywhere`` may go back to another bay: by default, all that are quick to price.
    """
    problem, objective = search.problem, search.objective
    state = objective.state(search.best)
    trifle = 1e-12 * abs(state.cost[0])
    if objective is not problem.objective:
        # A forecast is not exact enough to order a move for a fiftieth of the usual gain.
        trifle += 0.02 * max(objective.cost(problem.start()) - state.cost[0], 0) / max(state.moved[0], 1)
    if anywhere is None:
        slow_to_price = isinstance(objective.core, Tours) and len(objective.core.line_face) > 20_000
        busiest = np.quantile(objective.popularity, 0.3) if slow_to_price else np.inf
        anywhere = objective.popularity <= busiest
    start, slots = group_by(problem.todays_layout() + 1, len(problem.items) + 1)
    undo_idle_moves(state, (start[1:].copy(), slots), anywhere, float(trifle))
    search.deliver(state.plan)
