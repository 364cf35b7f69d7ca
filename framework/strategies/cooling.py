"""The temperatures of ``anneal`` and ``lns``, fitted to the swaps on offer and to the budget."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slotopt.framework.search import Search
from slotopt.operators.proposals import build_proposals
from slotopt.operators.swaps import Swaps
from slotopt.problems.jit.clock import now
from slotopt.problems.rules.checks import NO_LIMIT

_FITTING_SHARE = 0.05  # the most of a time budget that sampling swaps may take
_QUENCH_FROM = 0.97
_FREE_MOVES_FROM = 0.99
_SWEEPS_FOR_FULL_HEAT = 1_500
# Where moves are paid for:
_HEAT_A_PRICE = 0.14  # the first temperature is at most this times ``hot`` times the price of a move
_LEAST_COOLING = 0.12  # the last temperature is at most this share of the first


@dataclass
class Schedule:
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
        """Raise the price of a move a little if the limit is nearly used up, and otherwise lower it."""
        if limit != NO_LIMIT:
            crowded = moved > 0.96 * limit - 2
            self.price = min(max(self.price * (1.04 if crowded else 0.96), self.cold), 100 * self.hot)


def fit_schedule(search: Search, hot: float, cold: float, swaps_a_step: float = 1) -> tuple[Schedule, float]:
    """Return the temperatures, and how many sweeps over the units the budget allows.

    Args:
        search: The search whose swaps are sampled, and whose budget is to be spent.
        hot: The first temperature, over the mean size of a swap's change in cost.
        cold: The last temperature, over the median size.
        swaps_a_step: About how many swaps an iteration prices.
    """
    swaps = _swaps_to_sample(search)
    began = now()
    swaps_left = search.iterations_left * swaps_a_step
    deltas: list[float] = []
    sample = min(2_000, max(200, swaps_left / 10))
    while len(deltas) < sample:
        # A few at first, since one swap can take long.
        deltas.extend(swaps.deltas(swaps.propose(min(1 + len(deltas), 50))))
        if search.progress >= _FITTING_SHARE and math.isfinite(search.seconds_left):
            break
    affordable = search.seconds_left * search.threads * len(deltas) / max(now() - began, 1e-6)
    sweeps = (affordable if math.isinf(swaps_left) else swaps_left) / search.problem.units.filled
    sizes = np.abs(deltas)
    sizes = sizes[np.isfinite(sizes) & (sizes > 1e-12 * abs(swaps.cost))]
    mean = float(np.mean(sizes)) if len(sizes) else 1e-9
    median = float(np.median(sizes)) if len(sizes) else 1e-9
    last = cold * median
    # A short budget cannot rebuild what heat destroys.
    first = max(hot * mean * min(1, sweeps / _SWEEPS_FOR_FULL_HEAT), last)
    if search.problem.pays_for_moves:
        # Heat above about a tenth of a move's price scatters items for no gain, and few find their way back.
        move_price = search.objective.move_price
        first = min(first, hot * _HEAT_A_PRICE * max(move_price, median**2 / move_price))
        last = min(last, first * _LEAST_COOLING)
    price = 3 * first if search.objective.rules.has_move_limit else 0.0
    return Schedule(first, last, price), sweeps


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
