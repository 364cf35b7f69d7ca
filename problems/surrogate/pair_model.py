"""The ``pairs`` model: tours priced by the distances between their picks. It suits any floor."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.demand.similarity import co_occurrence, trip_weights
from slotopt.problems.floors.geometry import distances
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.costs.quadratic import Quadratic
from slotopt.problems.objectives.term import Line
from slotopt.problems.surrogate.coming_demand import ComingDemand
from slotopt.problems.warehouse import Warehouse

_STRONGEST_PAIRS = 60  # of each item
_LONGEST_PAIRED = 250  # lines. The pairs of a longer tour are many, and too weak to be among those.
_TYPICAL_PICKS = 100  # that stand for all, when a slot's remoteness is measured
_DEPOT_SHARE = 0.2  # how much the way to the depot adds to a slot's remoteness


class PairModel(NamedTuple):
    """The lines that stand for walking, and by unit the typical lines that stand for the weaker pairs."""

    lines: list[Line]
    typical_lines: Array


def pair_model(problem: Warehouse, demand: ComingDemand, plan: Plan, metres_a_line: float) -> PairModel:
    """Trip weighting: a tour of m lines gives 2/m to each pair, and to each line's way from the depot.

    ``metres_a_line`` is what a line truly takes under ``plan``. Costs are scaled to it, so that other terms
    keep their worth.
    """
    units, faces, items = problem.units, problem.items.faces, len(problem.items)
    lists = demand.trimmed
    weight = demand.trimmed_weight * trip_weights(lists)
    short = np.flatnonzero(lists.sizes <= _LONGEST_PAIRED)
    shared, _ = co_occurrence(lists.take(short), items, weight[short])
    item = shared.item
    rank = np.empty(len(item), np.int64)
    rank[np.lexsort((-shared.value, item))] = np.arange(len(item)) - shared.start[item]

    picks = units.spread(demand.picks_a_tour / faces)
    mean_from_depot = float(picks @ problem.floor.depot_distance[plan] / picks.sum())
    scale = min(1.0, metres_a_line / (2 * mean_from_depot or 1))
    strong = np.where(rank < _STRONGEST_PAIRS, shared.value, 0) * scale / 2
    flows = replace(shared, value=strong / (faces[item] * faces[shared.other])).as_matrix()
    legs = units.spread(lists.picks(items, weight) / faces)
    lines = [
        Line("between_slots", Quadratic(problem, flows)),
        Line("from_depot", Linear(legs * scale, problem.floor.depot_distance)),
    ]

    held = np.bincount(item, strong, items) + np.bincount(shared.other, strong, items)
    weaker = np.maximum(lists.picks(items, weight * (lists.sizes - 1)) * scale - held, 0)
    return PairModel(lines, units.spread(weaker / faces) * mean_from_depot / (metres_a_line or 1))


def detour_by_remoteness(problem: Warehouse, picks: Array, plan: Plan, metres_a_line: float) -> Array:
    """By slot: what a typical line adds to a tour, in proportion to how far the slot is from other picks."""
    floor = problem.floor
    evenly = np.linspace(0, picks.sum(), _TYPICAL_PICKS + 2)[1:-1]
    typical_slots = plan[np.searchsorted(np.cumsum(picks), evenly)]
    points = np.arange(floor.depot)[:, None]
    remoteness = distances(floor.geometry, points, floor.point[typical_slots]).mean(axis=1)[floor.point]
    remoteness = remoteness + _DEPOT_SHARE * floor.depot_distance
    return np.asarray(remoteness * metres_a_line / (remoteness[typical_slots].mean() or 1))
