"""What to minimise so that later orders are short, rather than the ones already picked.

Recent tours weigh more. Each item's lines are then brought to its forecast: a fading item loses
its oldest lines, and what a rising one lacks is added as lines of typical tours. ``shrinkage``
treats that share of every item's lines as typical too, which is the prior for rare items.
"""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from slotopt.problems.common.arrays import Array, Plan, group_by, starts
from slotopt.problems.demand.forecast import forecast_shares, leverage
from slotopt.problems.demand.similarity import co_occurrence, trip_weights
from slotopt.problems.floors.geometry import distances
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.building import (
    as_matrix,
    assemble,
    build_pairs,
    route_objective,
    with_levels,
)
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.picking import tour_metres
from slotopt.problems.preparation.ranked import ranked_plan, recency_weights, slots_in_order
from slotopt.problems.problem import Problem
from slotopt.problems.surrogate.fitting import Depths, mean_detour

Model = Literal["sketch", "pairs", "tours"]
_NEGLIGIBLE = 0.04  # of the latest tour's weight
_EXCESS_KEPT = 1.7  # times an item's forecast: old lines still show what it is ordered with
_MOST_LINES = 1_500_000
_STRONGEST_PAIRS = 60


def _trimmed(lists: Orders, line_weight: Array, allowance: Array) -> Array:
    """Which lines stay: each item's latest, up to its allowance."""
    start, latest_first = group_by(lists.item[::-1], len(allowance))
    lines = len(lists.item) - 1 - latest_first
    total = np.append(0, np.cumsum(line_weight[lines]))
    newer = total[:-1] - np.repeat(total[start[:-1]], np.diff(start))
    kept = np.empty(len(lines), bool)
    kept[lines] = newer + line_weight[lines] / 2 <= allowance[lists.item[lines]]
    return kept


class Guide:
    def __init__(self, problem: Problem, half_life: float, shrinkage: float, model: Model) -> None:
        self.problem, self.model = problem, model
        lists, items = problem.pick_lists, len(problem.items)
        self.shares = forecast_shares(lists, problem.items, drifting=half_life > 0)
        if problem.today is not None:
            # On the floor all along and never picked: that is dead stock, and not a newcomer.
            idle = (problem.throughput == 0) & np.isin(np.arange(items), problem.today)
            self.shares = np.where(idle, 0, self.shares) / self.shares[~idle].sum()
        weight = recency_weights(lists, half_life)
        within = np.cumsum(lists.sizes[::-1])[::-1] <= _MOST_LINES + lists.sizes[-1]
        recent = np.flatnonzero(within & (weight >= _NEGLIGIBLE * weight[-1]))
        lists, weight = lists.take(recent), weight[recent] / weight[recent].sum()
        lines_a_tour = float(weight @ lists.sizes)

        line_weight = np.repeat(weight * leverage(lists), lists.sizes)
        line_weight /= line_weight.sum()
        kept = np.ones(len(line_weight), bool)
        if half_life:
            kept = _trimmed(lists, line_weight, _EXCESS_KEPT * self.shares)
        covered = np.bincount(lists.item[kept], line_weight[kept], items)
        lacking = np.maximum(self.shares - covered, 0) * bool(half_life or shrinkage)
        typical = (shrinkage * self.shares + (1 - shrinkage) * lacking) * lines_a_tour
        self._typical = problem.units.spread(typical / problem.items.faces)
        self._picks = problem.units.spread(self.shares * lines_a_tour / problem.items.faces)

        ratio = self.shares / problem.items.faces
        rules = [ranked_plan(problem, ratio, slots_in_order(problem, o)) for o in ("distance", "aisle")]
        sample = lists.take(slice(-2_000, None))
        #: The simple rule: ABC on the forecast.
        self.ranked = min(rules, key=lambda plan: tour_metres(problem, plan, sample).sum())

        trimmed = replace(
            lists, start=starts(kept)[lists.start], item=lists.item[kept], quantity=lists.quantity[kept]
        )
        alive = np.flatnonzero(trimmed.sizes)
        self._build(trimmed.take(alive), weight[alive] * (1 - shrinkage), rules, sample)

    def _build(self, lists: Orders, weight: Array, plans: list[Plan], sample: Orders) -> None:
        problem, self._sketch = self.problem, None
        if problem.floor.has_aisles and self.model != "pairs":
            self._sketch = Depths.fitted(problem, plans).sketch(problem, lists, weight)
        # With no sketch, a typical line's detour is its share of a tour times its remoteness.
        self._metres_a_line = float(tour_metres(problem, self.ranked, sample).sum() / len(sample.item))
        if self.model == "tours":
            self._base = route_objective(problem, lists, weight, "recent tours")
            self._base = with_levels(problem, self._base, self._typical)
        elif self._sketch is not None:
            self._base = assemble(problem, "sketch of recent tours", self._sketch, self._picks)
            self._base = with_levels(problem, self._base, self._picks)
        else:
            self._base = with_levels(problem, self._by_pairs(lists, weight), self._picks)

    def _by_pairs(self, lists: Orders, weight: Array) -> Objective:
        """Trip weighting: a tour of m lines gives 2/m to each pair, and to each line's depot leg.

        Each item keeps its strongest pairs. The flow of the others counts as typical lines.
        """
        problem, items = self.problem, len(self.problem.items)
        units, faces, weight = problem.units, problem.items.faces, weight * trip_weights(lists)
        shared, _ = co_occurrence(lists, items, weight)
        item = shared.item
        rank = np.empty(len(item), np.int64)
        rank[np.lexsort((-shared.value, item))] = np.arange(len(item)) - shared.start[item]
        # Scaled to true metres, so that levels, moves and soft rules keep their worth.
        reach = float(self._picks @ problem.floor.depot_distance[self.ranked] / self._picks.sum())
        scale = min(1.0, self._metres_a_line / (2 * reach or 1))
        strong = shared.value * (rank < _STRONGEST_PAIRS) * scale / 2
        flows = csr_array(as_matrix(replace(shared, value=strong / (faces[item] * faces[shared.other]))))
        held = np.bincount(item, strong, items) + np.bincount(shared.other, strong, items)
        rest = np.maximum(np.bincount(item, shared.value, items) * scale - held, 0)
        self._typical = self._typical + units.spread(rest / faces) * reach / (self._metres_a_line or 1)
        objective = assemble(problem, "pairs of recent tours", build_pairs(problem, flows), self._picks)
        legs = units.spread(lists.picks(items, weight) / faces)
        return objective.with_term("from_depot", legs * scale, problem.floor.depot_distance)

    def _detour(self, plan: Plan) -> Array:
        if self._sketch is not None:
            return mean_detour(self._sketch, plan)
        floor = self.problem.floor
        busy = np.searchsorted(np.cumsum(self._picks), np.linspace(0, self._picks.sum(), 102)[1:-1])
        points = np.arange(floor.depot)[:, None]
        remote = distances(floor.geometry, points, floor.point[plan[busy]]).mean(axis=1)[floor.point]
        remote = remote + 0.2 * floor.depot_distance
        return np.asarray(remote * self._metres_a_line / (remote[plan[busy]].mean() or 1))

    def objective(self, plan: Plan) -> Objective:
        """Typical lines are priced by the tours of ``plan``, so renew this as the plan changes."""
        if not self._typical.any():
            return self._base
        return self._base.with_term("typical lines", self._typical, self._detour(plan))
