"""The ils strategy: iterated local search, with tabu search as the local search."""

import math

from slotopt.framework.search import Search
from slotopt.framework.strategies.tabu_driver import TabuDriver
from slotopt.framework.strategy import AimingStrategy, param
from slotopt.operators.repair import kicked
from slotopt.operators.tabu.walks import TabuSearch

_KICK_GROWTH = 1.15  # after each round that finds nothing better
_BLOCK_KICK_SHARE = 0.5  # of the kicks move blocks of faces, where items have several
_BLOCKS_IN_FULL_KICK = 10  # the block moves that stand for shuffling all slots


class Ils(AimingStrategy):
    """Iterated tabu search, with a kick that grows for as long as it finds nothing better."""

    depth: float = param(
        10.0, "Tabu steps after each kick, in multiples of the slots.", low=1, high=1_000, log=True
    )
    tenure: float = param(2.0, "Longest ban, in multiples of the slots.", low=0.1, high=30, log=True)
    least_kick: float = param(0.3, "Smallest share of the slots that is shuffled.", low=0.01, high=0.5)
    most_kick: float = param(1.0, "Largest share of the slots that is shuffled.", low=0.05, high=1)
    tolerance: float = param(
        0.001, "Go on from plans this much worse than the best.", low=1e-5, high=0.05, log=True
    )

    def run(self, search: Search) -> None:
        """Kick and improve a plan on each thread, until the budget of ``search`` is spent."""
        path = search.problem.floor.along_path
        tabu = TabuSearch(search.objective, search.start(), path, self.tenure)
        search.parallel(lambda thread: self._iterate(TabuDriver(thread, tabu)))

    def _iterate(self, driver: TabuDriver) -> None:
        search = driver.search
        size = search.problem.size
        steps = math.ceil(self.depth * size)
        kick = self.least_kick
        plan, cost = driver.improve(search.start(), steps)
        lowest = cost
        while search.running:
            trial = kicked(search.objective.rules, plan, math.ceil(kick * size), search.rng)
            if driver.has_blocks and search.rng.random() < _BLOCK_KICK_SHARE:
                trial, _ = driver.shift_blocks(plan, kicks=math.ceil(kick * _BLOCKS_IN_FULL_KICK))
            trial, trial_cost = driver.improve(trial, steps)
            if trial_cost < cost or kick > self.most_kick:
                kick = self.least_kick
            else:
                kick *= _KICK_GROWTH
            lowest = min(lowest, trial_cost)
            if trial_cost <= lowest + self.tolerance * abs(lowest):
                plan, cost = trial, trial_cost
