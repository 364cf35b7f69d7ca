"""How ``auto`` searches a quadratic problem of clusters: iterated tabu search, on two scales.

Large clusters trade places, which spoils the order within them. Trades of small clusters restore it, and only
then is the move judged.
"""

import math

import numpy as np

from slotopt.framework.search import Search
from slotopt.framework.strategies.tabu_driver import TabuDriver
from slotopt.operators.clusters import ClusterMoves, traded
from slotopt.operators.repair import repair
from slotopt.operators.tabu.walks import TabuSearch
from slotopt.problems.common.arrays import Array, Plan

_TENURE = 0.5
_FRESH_STARTS = 12
# Tabu steps for each slot: from a fresh start, after a large trade, and after a small one.
_FRESH_DEPTH, _LARGE_DEPTH, _SMALL_DEPTH = 3, 2, 0.3
_SMALL_TRADES = 0.7  # for each unit that a large one has moved
_GATHERING = 0.15  # the chance of gathering torn clusters. If none is, small trades are made everywhere.
# Temperatures, as shares of the cost.
_HOT, _COLD, _WITHIN = 0.015, 0.003, 0.002


def search_by_clusters(search: Search, moves: ClusterMoves) -> None:
    """Spend the budget of ``search``, with a walk on each thread."""
    tabu = TabuSearch(search.objective, search.start(), search.problem.floor.along_path, _TENURE)
    search.parallel(lambda thread: _Walk(TabuDriver(thread, tabu), moves).run())


class _Walk:
    def __init__(self, driver: TabuDriver, moves: ClusterMoves) -> None:
        self._driver = driver
        self._moves = moves
        self._search = driver.search
        self._all_units = np.ones(driver.search.problem.size, bool)
        self._has_rules = not driver.search.objective.rules.allowed_table().all()

    def run(self) -> None:
        search = self._search
        starts = (self._improved(search.random_plan(), _FRESH_DEPTH) for _ in range(_FRESH_STARTS))
        plan, cost = self._refined(min(starts, key=lambda start: start[1])[0], self._all_units)
        while search.running:
            other = self._large_move(plan)
            moved = other != plan
            other, other_cost = self._refined(other, moved if moved.any() else self._all_units)
            if self._accepts(other_cost, cost, _HOT * (_COLD / _HOT) ** search.progress):
                plan, cost = other, other_cost

    def _large_move(self, plan: Plan) -> Plan:
        rng = self._search.rng
        if rng.random() < _GATHERING:
            return self._within_rules(plan, self._moves.gathered(plan))
        return self._within_rules(plan, traded(self._moves.large, plan, self._all_units, rng))

    def _refined(self, plan: Plan, among: Array) -> tuple[Plan, float]:
        """The best plan, and its cost, that small trades ``among`` some units lead to."""
        best = plan, cost = self._improved(plan, _LARGE_DEPTH)
        for _ in range(math.ceil(_SMALL_TRADES * among.sum())):
            if not self._search.running:
                break
            other = self._within_rules(plan, traded(self._moves.small, plan, among, self._search.rng))
            other, other_cost = self._improved(other, _SMALL_DEPTH)
            if self._accepts(other_cost, cost, _WITHIN):
                plan, cost = other, other_cost
            if other_cost < best[1]:
                best = other, other_cost
        return best

    def _within_rules(self, plan: Plan, wanted: Plan) -> Plan:
        return repair(self._search.objective.rules, plan, wanted) if self._has_rules else wanted

    def _improved(self, plan: Plan, depth: float) -> tuple[Plan, float]:
        return self._driver.improve(plan, math.ceil(depth * len(plan)))

    def _accepts(self, cost: float, before: float, heat: float) -> bool:
        return cost < before + abs(before) * heat * self._search.rng.exponential()
