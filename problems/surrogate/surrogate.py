"""What to minimise so that later orders are short, rather than the ones already picked.

A model of the coming tours takes the place of the walking term. Every other term stays, and is built on
the forecast.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.costs.tours import TourLengths
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.picking import tour_metres
from slotopt.problems.objectives.term import Line, line_of
from slotopt.problems.objectives.terms.walking import Walking
from slotopt.problems.preparation.ranked import USUAL_ORDERS, ranked_plan, slots_in_order
from slotopt.problems.problem import Problem
from slotopt.problems.surrogate.coming_demand import coming_demand
from slotopt.problems.surrogate.pair_model import detour_by_remoteness, pair_model
from slotopt.problems.surrogate.reach_model import ReachCost

Model = Literal["sketch", "pairs", "tours"]
_SAMPLED_TOURS = 2_000


class Surrogate:
    """A stand-in for a problem's cost on coming demand. ``coming_demand`` explains the two numbers.

    The model ``sketch`` needs aisles, ``pairs`` suits any floor, and ``tours`` walks each tour exactly.
    """

    def __init__(self, problem: Problem, half_life: float, shrinkage: float, model: Model) -> None:
        self._problem = problem
        self._demand = demand = coming_demand(problem, half_life, shrinkage)
        self._coming = problem.looking_ahead(demand.recent, demand.recent_weight, demand.picks_a_tour)
        faces = problem.items.faces
        self._picks = problem.units.spread(demand.picks_a_tour / faces)
        self._typical_lines = problem.units.spread(demand.typical_lines / faces)

        sample = demand.recent.take(slice(-_SAMPLED_TOURS, None))
        ratio = demand.shares / faces
        plans = [ranked_plan(problem, ratio, slots_in_order(problem, order)) for order in USUAL_ORDERS]
        metres = [float(tour_metres(problem, plan, sample).sum()) for plan in plans]
        #: The simple rule: ABC on the forecast.
        self.ranked = plans[metres.index(min(metres))]
        self._metres_a_line = min(metres) / len(sample.item)

        self._reaches: ReachCost | None = None
        if problem.floor.has_aisles and model != "pairs":
            self._reaches = ReachCost(problem, plans, demand.trimmed, demand.trimmed_weight)
        self._without_typical_lines = self._compose(model)

    def _compose(self, model: Model) -> Objective:
        problem, demand, popularity = self._problem, self._demand, self._picks
        if model == "tours":
            trimmed = problem.weighted(demand.trimmed, demand.trimmed_weight)
            name, walking = "recent tours", [Line("walking", TourLengths(trimmed))]
            popularity = trimmed.face_picks
        elif self._reaches is not None:
            name, walking = "sketch of recent tours", [Line("walking", self._reaches)]
        else:
            pairs = pair_model(problem, demand, self.ranked, self._metres_a_line)
            name, walking = "pairs of recent tours", pairs.lines
            self._typical_lines = self._typical_lines + pairs.typical_lines
        coming = self._coming
        others = [line_of(term, coming) for term in problem.terms if type(term) is not Walking]
        return Objective(name, (*walking, *others), problem.rules, popularity).scaled(coming.cost_scale)

    def _detour(self, plan: Plan) -> Array:
        if self._reaches is not None:
            return self._reaches.mean_detour(plan)
        return detour_by_remoteness(self._problem, self._picks, plan, self._metres_a_line)

    def objective(self, plan: Plan) -> Objective:
        """The stand-in. Typical lines are priced by the tours of ``plan``, so renew it as plans change."""
        objective, scale = self._without_typical_lines, self._coming.cost_scale
        is_screened = self._reaches is not None and self._problem.pays_for_moves
        if not (self._typical_lines.any() or is_screened):
            return objective
        detour = self._detour(plan)
        if is_screened:
            modelled = np.maximum(self._picks - self._typical_lines, 0)
            objective = replace(objective, estimate=Line("walking", Linear(modelled, detour), scale))
        return objective.with_line(Line("typical lines", Linear(self._typical_lines, detour), scale))
