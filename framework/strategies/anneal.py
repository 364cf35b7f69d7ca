"""Simulated annealing."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slotopt.framework.clock import now
from slotopt.framework.search import Search
from slotopt.framework.strategy import AimingStrategy, param
from slotopt.operators.annealing import metropolis
from slotopt.operators.best_plan import best_plan_of
from slotopt.operators.blocks import LONGEST, block_moves
from slotopt.operators.proposals import build_proposals
from slotopt.operators.swaps import Swaps
from slotopt.operators.tabu.dense_model import DENSE_UP_TO
from slotopt.operators.whole_items import item_moves, metropolis_with_items
from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.jit.random import new_stream
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.rules.checks import NO_LIMIT

_FITTING_SHARE = 0.05  # the most of a time budget that sampling swaps may take
_QUENCH_FROM = 0.97
_FREE_MOVES_FROM = 0.99
_SWEEPS_FOR_FULL_HEAT = 1_500
_BAYS_SHARED_OUT_TOGETHER = 4
# Where moves are paid for:
_HEAT_A_PRICE = 0.14  # the first temperature is at most this times ``hot`` times the price of a move
_LEAST_COOLING = 0.12  # the last temperature is at most this share of the first
Watcher = Callable[[float, Plan], None]


@dataclass
class _Schedule:
    """Geometric cooling. With a limit on moves, a price on each move keeps the limit just in reach.

    Without the price, moves that gain nothing would use up the limit while the search is warm.
    """

    hot: float
    cold: float
    price: float

    def heat(self, progress: float) -> tuple[float, float]:
        """The temperature and the price of a move, at a share of the schedule."""
        if progress >= _QUENCH_FROM:
            # At the very end, what is left of the limit may be used for any gain at all.
            least_price = self.cold * 1e-6 if self.price else 0.0
            return 0.0, (self.price + least_price if progress < _FREE_MOVES_FROM else least_price)
        return self.hot * (self.cold / self.hot) ** (progress / _QUENCH_FROM), self.price

    def adjust_price(self, moved: int, limit: int) -> None:
        if limit != NO_LIMIT:
            crowded = moved > 0.96 * limit - 2
            self.price = min(max(self.price * (1.04 if crowded else 0.96), self.cold), 100 * self.hot)


class Anneal(AimingStrategy):
    """Simulated annealing, with temperatures fitted to the swaps on offer and to the budget."""

    hot: float = param(0.5, "First temperature, over the mean uphill swap.", low=0.01, high=5, log=True)
    cold: float = param(0.03, "Last temperature, over the median uphill swap.", low=0.001, high=0.5, log=True)

    def run(self, search: Search) -> None:
        """Run the whole schedule."""
        self.cool(search)

    def cool(self, search: Search, until: float = 1.0, watch: Watcher | None = None) -> None:
        """Run the schedule up to the share ``until``, showing ``watch`` the plan now and then."""
        objective = search.objective
        if search.threads > 1 and objective.size > DENSE_UP_TO and objective.splits_by_aisle:
            self._in_rounds(search, until, watch)
        else:
            search.parallel(lambda own: self._in_rounds(own, until, watch))

    def _fit(self, search: Search) -> tuple[_Schedule, float]:
        """The temperatures, and how many sweeps over the units the budget allows."""
        swaps = _swaps_to_sample(search)
        began = now()
        deltas: list[float] = []
        sample = min(2_000, max(200, search.iterations_left / 10))
        while len(deltas) < sample:
            deltas.extend(swaps.deltas(swaps.propose(50)))
            if search.progress >= _FITTING_SHARE and math.isfinite(search.seconds_left):
                break
        affordable = search.seconds_left * search.threads * len(deltas) / max(now() - began, 1e-6)
        steps = affordable if math.isinf(search.iterations_left) else search.iterations_left
        sweeps = steps / search.problem.units.filled
        sizes = np.abs(deltas)
        sizes = sizes[np.isfinite(sizes) & (sizes > 1e-12 * abs(swaps.cost))]
        mean = float(np.mean(sizes)) if len(sizes) else 1e-9
        median = float(np.median(sizes)) if len(sizes) else 1e-9
        cold = self.cold * median
        # A short budget cannot rebuild what heat destroys.
        hot = max(self.hot * mean * min(1, sweeps / _SWEEPS_FOR_FULL_HEAT), cold)
        if search.problem.pays_for_moves:
            hot, cold = self._within_price(hot, cold, median, search.objective.move_price)
        price = 3 * hot if search.objective.rules.has_move_limit else 0.0
        return _Schedule(hot, cold, price), sweeps

    def _within_price(self, hot: float, cold: float, median: float, price: float) -> tuple[float, float]:
        """Lower temperatures, if a move's price is high beside the ``median`` swap.

        Heat above about a tenth of that price scatters items for no gain, and few find their way back.
        """
        hot = min(hot, self.hot * _HEAT_A_PRICE * max(price, median**2 / price))
        return hot, min(cold, hot * _LEAST_COOLING)

    def _in_rounds(self, search: Search, until: float, watch: Watcher | None) -> None:
        """Each round renews the measure. Several threads each take a part of the floor."""
        if not search.running:
            return
        schedule, sweeps = self._fit(search)
        in_parts = search.threads > 1
        rounds = int(np.clip(sweeps / 20, 4, 80 if in_parts else 12))
        plan, objective, origin = search.start(), search.objective, search.progress

        def progress() -> float:
            return until * (search.progress - origin) / (1 - origin or 1)

        for number in range(rounds):
            if not search.running:
                break
            if search.renew and number:
                objective = search.renew(plan)
            stage = search.stage(1 / (rounds - number))
            span = (progress(), until * (number + 1) / rounds)
            walk = partial(_walk, objective=objective, plan=plan, schedule=schedule, span=span)
            if in_parts:
                regions = _regions(search, plan)
                parts = stage.each([partial(walk, region=region) for region in regions], shared=False)
                plan = np.select([region[plan] for region in regions], parts)
            else:
                plan = walk(stage, region=None)
            search.offer(plan)
            if watch:
                watch(span[1], plan)


def _swaps_to_sample(search: Search) -> Swaps:
    """Where moves are paid for, their price would drown what the swaps themselves change."""
    start = search.start()
    if not search.problem.pays_for_moves:
        return search.swaps(start)
    objective = search.objective
    recurring = replace(
        objective, lines=tuple(line for line in objective.lines if not line.cost.charges_moves)
    )
    proposals = build_proposals(objective, start, search.problem.floor.along_path)
    return Swaps(recurring.state(start), proposals, search.rng)


def _regions(search: Search, plan: Plan) -> list[Array]:
    """Random sets of whole aisles, or of parts where aisles are few, with about equal shares of the slots."""
    floor, runs = search.problem.floor, search.objective.rules.runs
    if floor.aisle_number.max() >= 3 * search.threads:
        group = floor.aisle_number
    elif runs is None:
        group = floor.point
    else:
        # Two threads that each moved a face of one item could tear it, so one of them gets all its slots.
        shifted_bay = runs.bay + search.rng.integers(_BAYS_SHARED_OUT_TOGETHER)
        group = runs.with_whole_items(shifted_bay // _BAYS_SHARED_OUT_TOGETHER, plan)
    part = inverse(search.rng.permutation(group.max() + 1))[group] % search.threads
    return [part == thread for thread in range(search.threads)]


def _walk(
    search: Search,
    objective: Objective,
    plan: Plan,
    schedule: _Schedule,
    span: tuple[float, float],
    region: Array | None,
) -> Plan:
    """Anneal from ``plan`` over a ``span`` of the schedule, in one ``region`` or everywhere."""
    path = search.problem.floor.along_path
    state = objective.state(plan)
    stream = new_stream(search.rng)
    proposals = build_proposals(objective, plan, path, region)
    own_measure = region is None and objective is search.objective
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
        heat = schedule.heat(span[0] + (span[1] - span[0]) * search.progress)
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
