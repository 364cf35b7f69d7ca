"""What to minimise so that later orders are short, rather than the ones already picked.

A model of the coming tours takes the place of the walking term. Every other term stays, and is built on
the forecast.

Orders that shared a past cart by chance say nothing about later carts. So the model is then made of single
orders, and only their number on a cart is taken over.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from slotopt.problems.common.arrays import Plan
from slotopt.problems.jit.clock import working_time
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.costs.tours import TourLengths
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.picking import tour_metres
from slotopt.problems.objectives.term import Line, line_of
from slotopt.problems.objectives.terms.walking import Walking
from slotopt.problems.preparation.ranked import USUAL_ORDERS, latest_tours, ranked_plan, slots_in_order
from slotopt.problems.problem import Problem
from slotopt.problems.surrogate.coming_demand import coming_demand, on_its_carts
from slotopt.problems.surrogate.pair_model import detour_by_remoteness, pair_model
from slotopt.problems.surrogate.reach_model import ReachCost

Model = Literal["sketch", "pairs", "tours"]
_SAMPLED_TOURS = 2_000


class Surrogate:
    """A stand-in for a problem's cost on coming demand. ``coming_demand`` explains the two numbers.

    The model ``sketch`` needs aisles, ``pairs`` suits any floor, and ``tours`` walks each tour exactly.
    """

    def __init__(self, problem: Problem, half_life: float, shrinkage: float, model: Model) -> None:
        began = working_time()
        self._problem = problem
        self._model = model
        on_carts = problem.mixes_orders_by_chance
        self._by_order = problem.order_by_order if on_carts else problem
        self._demand = demand = coming_demand(self._by_order, half_life, shrinkage)
        of_tours = on_its_carts(problem, demand, half_life) if on_carts else demand
        self._coming = problem.looking_ahead(of_tours.recent, of_tours.recent_weight, of_tours.picks_a_tour)
        faces = problem.items.faces
        self._picks = problem.units.spread(demand.picks_a_tour / faces)
        self._typical_lines = problem.units.spread(demand.typical_lines / faces)

        ratio = demand.shares / faces
        plans = [ranked_plan(problem, ratio, slots_in_order(problem, order)) for order in USUAL_ORDERS]
        sample = of_tours.recent.take(latest_tours(of_tours.recent, _SAMPLED_TOURS))
        walked = [tour_metres(problem, plan, sample) for plan in plans]
        shortest = int(np.argmin([metres.mean() for metres in walked]))
        #: The simple rule: ABC on the forecast.
        self.ranked = plans[shortest]
        metres, self._to_a_tour = walked[shortest], 1.0
        if on_carts:
            # Only the sketch knows how orders share a walk. The other models are scaled to a cart's metres.
            sample = demand.recent.take(latest_tours(demand.recent, _SAMPLED_TOURS))
            metres = tour_metres(problem, self.ranked, sample)
            self._to_a_tour = float(walked[shortest].mean()) / (float(metres.mean()) or 1)
        self._metres_a_line = float(metres.sum()) / len(sample.item)

        self._reaches: ReachCost | None = None
        if problem.floor.has_aisles and model != "pairs":
            # In one block, full carts pick from the rear too, unless by S-shape. That distorts the prices.
            is_distorted = problem.floor.is_one_block and not problem.router.walks_through_aisles
            to_fit_on = self._by_order if is_distorted else problem
            self._reaches = ReachCost(to_fit_on, plans, demand.trimmed, demand.trimmed_weight)
        self._sketches_carts = on_carts and self._reaches is not None and model != "tours"
        self._without_typical_lines = replace(self._compose(), building_seconds=working_time() - began)

    def _compose(self) -> Objective:
        problem, demand, popularity = self._problem, self._demand, self._picks
        if self._model == "tours":
            trimmed = self._by_order.weighted(demand.trimmed, demand.trimmed_weight)
            name, walking = "recent tours", [Line("walking", TourLengths(trimmed))]
            popularity = trimmed.face_picks
        elif self._reaches is not None:
            name, walking = "sketch of recent tours", [Line("walking", self._reaches)]
        else:
            pairs = pair_model(problem, demand, self.ranked, self._metres_a_line)
            name, walking = "pairs of recent tours", pairs.lines
            self._typical_lines = self._typical_lines + pairs.typical_lines
        walking = [replace(line, factor=self._to_a_tour) for line in walking]
        coming = self._coming
        others = [line_of(term, coming) for term in problem.terms if type(term) is not Walking]
        return Objective(name, (*walking, *others), problem.rules, popularity).scaled(coming.cost_scale)

    def start(self) -> Plan:
        """Where a search starts: from today's layout, or without one from ABC on the forecast."""
        problem = self._problem
        has_no_layout = problem.today is None and problem.first_layout is None
        return self.ranked if has_no_layout and not problem.breaches(self.ranked) else problem.start()

    def first_objective(self, start: Plan) -> Objective:
        """The stand-in by which a whole search tells its best plan.

        Carts' rates hold only near the plan that they were taken from. A search that may move everything
        would be held at its start by them, so it gets them only by renewing.
        """
        problem = self._problem
        stays_near = problem.pays_for_moves or problem.rules.has_move_limit
        return self._priced_by(start, evenly=not stays_near)

    def objective(self, plan: Plan) -> Objective:
        """The stand-in. Typical lines and carts are priced by ``plan``, so renew it as plans change."""
        return self._priced_by(plan, evenly=False)

    def _priced_by(self, plan: Plan, evenly: bool) -> Objective:
        objective, reaches = self._without_typical_lines, self._reaches
        scale = self._coming.cost_scale * self._to_a_tour
        if reaches is not None and self._sketches_carts:
            orders_a_cart = len(self._problem.demand) / len(self._problem.pick_lists)
            reaches = reaches.on_carts(plan, orders_a_cart, evenly)
            scale = self._coming.cost_scale
            objective = replace(objective, lines=(Line("walking", reaches, scale), *objective.lines[1:]))
        is_screened = reaches is not None and self._problem.pays_for_moves
        if not (self._typical_lines.any() or is_screened):
            return objective
        if reaches is None:
            detour = detour_by_remoteness(self._problem, self._picks, plan, self._metres_a_line)
        else:
            detour = reaches.mean_detour(plan)
        if is_screened:
            modelled = np.maximum(self._picks - self._typical_lines, 0)
            objective = replace(objective, estimate=Line("walking", Linear(modelled, detour), scale))
        return objective.with_line(Line("typical lines", Linear(self._typical_lines, detour), scale))
