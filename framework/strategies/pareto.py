"""The front of cost against moves: limited searches, and then NSGA-II between and around them."""

from dataclasses import replace

import numpy as np
from pydantic import PrivateAttr

from slotopt.framework.search import Search
from slotopt.framework.strategies.anneal import Anneal
from slotopt.framework.strategy import Strategy
from slotopt.framework.tidying.idle_moves import keep_what_need_not_move
from slotopt.operators.crossovers import cycle
from slotopt.operators.mutations import homeward
from slotopt.operators.pymoo_adapter import Evolution, PlanCrossover, PlanMutation
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.rules.homes import count_moves

_LIMITED_SEARCHES = 6
_THEIR_SHARE = 0.85  # of the budget
_POPULATION = 32


class Front(Strategy):
    """After ``solve``, ``plans`` holds the front, by rising number of moves."""

    points: int
    _plans: list[Plan] = PrivateAttr(default_factory=list)

    @property
    def plans(self) -> list[Plan]:
        """The front that the last search found."""
        return self._plans

    def run(self, search: Search) -> None:
        """Anneal under rising limits on moves, and then recombine those plans."""
        seeds = self._limited_searches(search.stage(_THEIR_SHARE))
        search.announce("NSGA-II")
        rules = search.objective.rules

        def scores(plans: Array) -> Array:
            moves = [count_moves(rules.homes, plan) for plan in plans]
            return np.column_stack((moves, search.objective.costs(plans)))

        # Cycle crossover trades whole groups of moves, and the mutation takes one group back.
        operators = (PlanCrossover(rules, cycle, 0.7), PlanMutation(rules, homeward, 0.5))
        evolution = Evolution.two_objectives(rules, search.rng, (_POPULATION, 8), operators)
        plans = np.array(seeds)
        evolution.tell(plans, scores(plans))
        while search.running and len(plans := evolution.ask()):
            evolution.tell(plans, scores(plans))
            search.count(int(min(search.problem.size, search.iterations_left)))
        plans = np.vstack((seeds, evolution.plans))
        self._plans = [plans[index] for index in _spread_along_front(scores(plans), self.points)]

    def _limited_searches(self, search: Search) -> list[Plan]:
        objective, seeds = search.objective, [search.start()]
        needed = count_moves(objective.rules.homes, seeds[0])
        spare = max(min(objective.rules.max_moves, search.problem.units.filled) - needed, 1)
        steps = np.geomspace(max(spare / 80, min(2, spare)), spare, _LIMITED_SEARCHES)
        limits = np.unique(np.minimum(needed + steps.round(), objective.rules.max_moves)).astype(int)
        for number, limit in enumerate(limits.tolist()):
            search.announce(f"at most {limit:,} moves")
            stage = search.stage(1 / (len(limits) - number), search.problem)
            stage.steer_by(replace(objective, rules=objective.rules.but(max_moves=limit)), seeds[-1])
            Anneal().run(stage)
            keep_what_need_not_move(stage)
            search.offer(stage.best)
            seeds.append(stage.best)
        return seeds


def _spread_along_front(scores: Array, most: int) -> list[int]:
    """Plans that no other beats on both counts, about evenly spaced in the logarithm of moves."""
    order = np.lexsort((scores[:, 1], scores[:, 0]))
    cost = scores[order, 1]
    front = order[np.append(True, cost[1:] < np.minimum.accumulate(cost)[:-1])]
    position = np.log(scores[front, 0] - scores[front[0], 0] + 3)
    wanted = np.linspace(position[0], position[-1], most)
    return [int(front[k]) for k in np.unique(np.abs(position[:, None] - wanted).argmin(axis=0))]
