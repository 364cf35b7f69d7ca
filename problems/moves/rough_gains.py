"""About what each move saves, whatever the others do."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.demand.signals import leverage
from slotopt.problems.moves.move import OFF_FLOOR, Move
from slotopt.problems.preparation.face_search.detours import detours
from slotopt.problems.preparation.ranked import ENOUGH_ORDERS, RECENT_HALF_LIFE, recency_weights
from slotopt.problems.problem import Problem

# Tidying and the move list ask for these many times.
_RECENT_PICKS: WeakKeyDictionary[Problem, Array] = WeakKeyDictionary()


def _recent_picks(problem: Problem) -> Array:
    """By item: its picks a tour, with recent and short tours counting most."""
    if problem not in _RECENT_PICKS:
        lists = problem.pick_lists
        weight = recency_weights(lists, RECENT_HALF_LIFE if len(problem.history()) >= ENOUGH_ORDERS else 0)
        weight *= leverage(lists) / np.average(leverage(lists), weights=lists.sizes)
        _RECENT_PICKS[problem] = lists.picks(len(problem.items), weight)
    return _RECENT_PICKS[problem]


class RoughGains:
    """Picks times the way that they are spared, and under ``hours`` the restocks, in metres a tour.

    Given the ``final`` layout, the way to a slot is measured as a detour from its tours, which takes longer.
    """

    def __init__(self, problem: Problem, final: Array | None = None) -> None:
        self._sizes = problem.sizes
        picks, settings = problem.picks_a_tour, problem.settings
        # In a long tour, most of the way to a slot is walked anyway.
        way = 2 * problem.floor.depot_distance / np.sqrt(max(picks.sum(), 1))
        if problem.walks_tours:
            picks = _recent_picks(problem)
            way = way if final is None else detours(problem, final)
        self._picks = picks / problem.items.faces
        self._effort = way + problem.level_cost
        self._restocking = None  # by item: what its restocks would take if each brought one unit
        if problem.objective_name == "hours" and problem.sizes.are_known:
            restock = 60 * settings.restock_minutes * settings.walking_speed
            self._restocking = restock * problem.quantity_a_tour / problem.items.faces

    def of(self, moves: Sequence[Move]) -> Array:
        """By move. One to or from reserve gains 0."""
        item, source, target = np.array(moves, np.int64).reshape(-1, 3).T
        gain = self._picks[item] * (self._effort[source] - self._effort[target])
        if self._restocking is not None:
            before, after = self._sizes.units_held(item.clip(0), np.array([source, target]).clip(0))
            gain += self._restocking[item] * (1 / before - 1 / after)
        return np.where((source == OFF_FLOOR) | (target == OFF_FLOOR), 0.0, gain)
