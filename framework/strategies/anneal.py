"""Simulated annealing."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from slotopt.framework.search import Search
from slotopt.framework.strategies.cooling import Schedule, fit_schedule
from slotopt.framework.strategies.rounds import Leg, Watcher, in_rounds, on_threads
from slotopt.framework.strategy import AimingStrategy, param
from slotopt.operators.annealing import metropolis
from slotopt.operators.best_plan import best_plan_of
from slotopt.operators.blocks import LONGEST, block_moves
from slotopt.operators.proposals import build_proposals
from slotopt.operators.tabu.dense_model import DENSE_UP_TO
from slotopt.operators.whole_items import item_moves, metropolis_with_items
from slotopt.problems.common.arrays import Plan
from slotopt.problems.jit.random import new_stream


class Anneal(AimingStrategy):
    """Simulated annealing, with temperatures fitted to the swaps on offer and to the budget."""

    hot: float = param(0.5, "First temperature, over the mean uphill swap.", low=0.01, high=5, log=True)
    cold: float = param(0.03, "Last temperature, over the median uphill swap.", low=0.001, high=0.5, log=True)

    def run(self, search: Search) -> None:
        """Run the whole schedule."""
        self.cool(search)

    def cool(self, search: Search, until: float = 1.0, watch: Watcher | None = None) -> None:
        """Run the schedule up to the share ``until``, showing ``watch`` the plan now and then."""
        on_threads(search, lambda own: self._in_rounds(own, until, watch))

    def _in_rounds(self, search: Search, until: float, watch: Watcher | None) -> None:
        if search.running:
            schedule, sweeps = fit_schedule(search, self.hot, self.cold)
            in_rounds(search, [partial(_walk, schedule)] * search.threads, sweeps, until, watch)


def _walk(schedule: Schedule, search: Search, leg: Leg) -> Plan:
    """Anneal over one leg of the schedule, and return the plan that it ends on."""
    objective, plan, region = leg.objective, leg.plan, leg.region
    path = search.problem.floor.along_path
    state = objective.state(plan)
    stream = new_stream(search.rng)
    proposals = build_proposals(objective, plan, path, region)
    own_measure = leg.is_priced_as(search)
    small = own_measure and objective.size <= DENSE_UP_TO
    # On a large floor, the best plan by a measure that is about to be renewed is no better than the last.
    keeps_best = small or (own_measure and search.renew is None)
    best = best_plan_of(state, keeps_best)
    blocks = (
        small
        and not search.problem.walks_tours
        and search.renew is None
        and (search.problem.items.faces > 1).any()
    )
    tally, room = np.zeros(1, np.int64), np.zeros((3, LONGEST), np.int64)
    stride = max(1, search.iterations_left // 40) if math.isfinite(search.iterations_left) else 0
    loop: Callable[..., int] = metropolis
    if (runs := objective.rules.runs) is not None:
        loop = partial(metropolis_with_items, item_moves(objective, runs, region))
    while search.running:
        heat = schedule.heat(leg.share_of_schedule(search))
        step = partial(loop, state, proposals, stream, heat, best, tally)
        search.advance_logging(step, stride or search.piece)
        schedule.adjust_price(int(state.moved[0]), objective.rules.max_moves)
        # An offer copies the plan, which takes too long to do after every piece on a large floor.
        if small or search.is_at_target:
            search.offer(best.plan, best.cost[0])
        if blocks and not search.cancelled:
            block_moves(state, path, stream, min(len(search.problem.items), 50), False, room)
            search.offer(state.plan, state.cost[0])
    if keeps_best:
        search.offer(best.plan, best.cost[0])
    search.tally(swaps_priced=int(tally[0]))
    return state.plan
