"""Annealing on the item in each slot. It has a fixed seed and a fixed number of steps, so it repeats."""

from math import log

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.random import new_stream, uniform
from slotopt.problems.jit.structs import Struct
from slotopt.problems.preparation.face_search.detours import metres_a_tour
from slotopt.problems.preparation.face_search.limits import Limits, keeps_limits
from slotopt.problems.preparation.face_search.prices import Prices, looks_ahead, price, prices_of
from slotopt.problems.preparation.face_search.shelves import keep_step, shelves_of, undo_step
from slotopt.problems.preparation.face_search.steps import Stepper, take_step
from slotopt.problems.problem import Problem

_STEPS_A_SLOT = 1_600
_LEAST_STEPS = 100_000
_ROUNDS = 4
_PIECE = 50_000  # steps between two returns to Python, which alone sees Ctrl-C
_STAGES = 30  # of a round, each at one temperature
_HOTTEST = 0.2  # times the mean cost of an item
_COLDEST = 0.005
_DRAWS_AN_ITEM = 4
_ROUNDING = 1e-9  # of the total cost


class Ledger(Struct):
    """What each item costs and moves on the shelves as they stand, and in the step in hand."""

    seconds: Array  # by item
    moves: Array
    trial_seconds: Array
    trial_moves: Array
    total_seconds: Array  # one number
    total_moves: Array


class Annealer:
    """A search from the item in each slot at the ``start``, which keeps its cost up to date step by step."""

    def __init__(self, prices: Prices, limits: Limits, start: Array, blocked: Array) -> None:
        items = len(prices.picks)
        shelves = shelves_of(start, items, blocked)
        self._prices = prices
        self._ledger = Ledger(
            seconds=np.zeros(items),
            moves=np.zeros(items, np.int64),
            trial_seconds=np.zeros(items),
            trial_moves=np.zeros(items, np.int64),
            total_seconds=np.zeros(1),
            total_moves=np.zeros(1, np.int64),
        )
        stream = new_stream(np.random.default_rng(0))
        stepper = Stepper(shelves, limits, prices.today, np.arange(items), stream, np.zeros_like(start))
        _price_all(stepper, prices, self._ledger)
        self._stepper = stepper.but(draws=_draws(self._ledger.seconds))

    @property
    def contents(self) -> Array:
        """A copy of the item in each slot."""
        return self._stepper.shelves.contents.copy()

    @property
    def seconds(self) -> float:
        """What the layout costs."""
        return float(self._ledger.total_seconds[0])

    def run(self, temperature: float, steps: int) -> None:
        """Try so many steps at one temperature, in seconds."""
        for done in range(0, steps, _PIECE):
            _run(self._stepper, self._prices, self._ledger, temperature, min(_PIECE, steps - done))

    def cooled(self, steps: int) -> Array:
        """Cool over so many steps, and return the cheapest layout that any stage ended with."""
        best, least = self.contents, self.seconds
        scale = np.abs(self._ledger.seconds).mean()
        for temperature in [*(scale * np.geomspace(_HOTTEST, _COLDEST, _STAGES - 1)), 0.0]:
            self.run(float(temperature), steps // _STAGES)
            if self.seconds < least - _ROUNDING * abs(least):
                best, least = self.contents, self.seconds
        return best


def best_layout(problem: Problem, limits: Limits) -> Array:
    """The item in each slot, in the cheapest layout that is found within these limits.

    An aisle gets cheaper as more tours pass it, so each round prices walking afresh.
    """
    steps = max(_STEPS_A_SLOT * problem.size, _LEAST_STEPS) // _ROUNDS
    blocked = problem.floor.slots.blocked
    layouts = [limits.start]
    for _ in range(_ROUNDS):
        prices = prices_of(problem, layouts[-1])
        layouts.append(Annealer(prices, limits, layouts[-1], blocked).cooled(steps))
    if looks_ahead(problem):
        return layouts[-1]
    # The history's own tours are what counts here. They are few, and a price for each slot can mislead.
    but_walking = prices.but(pick=problem.level_cost / problem.settings.walking_speed)
    seconds_a_metre = problem.tours_in_horizon / problem.settings.walking_speed

    def seconds(contents: Array) -> float:
        walking = seconds_a_metre * metres_a_tour(problem, contents)
        return walking + Annealer(but_walking, limits, contents, blocked).seconds

    return min(layouts, key=seconds)


def _draws(seconds: Array) -> Array:
    """Every item at least once, and the costly ones more often, since they have the most to gain."""
    weight = np.sqrt(np.abs(seconds))
    times = 1 + _DRAWS_AN_ITEM * weight / (weight.mean() or 1)
    return np.repeat(np.arange(len(seconds)), times.astype(np.int64))


@inner
def _try_price(stepper: Stepper, prices: Prices, ledger: Ledger, item: int) -> None:
    ledger.trial_seconds[item], ledger.trial_moves[item] = price(prices, stepper.shelves, item)


@inner
def _book(ledger: Ledger, item: int) -> None:
    ledger.total_seconds[0] += ledger.trial_seconds[item] - ledger.seconds[item]
    ledger.total_moves[0] += ledger.trial_moves[item] - ledger.moves[item]
    ledger.seconds[item] = ledger.trial_seconds[item]
    ledger.moves[item] = ledger.trial_moves[item]


@kernel
def _price_all(stepper: Stepper, prices: Prices, ledger: Ledger) -> None:
    for item in range(len(ledger.seconds)):
        _try_price(stepper, prices, ledger, item)
        _book(ledger, item)


@inner
def _is_accepted(stepper: Stepper, prices: Prices, ledger: Ledger, temperature: float) -> bool:
    """Price the step in hand, and judge it by the limit on moves and by Metropolis's rule."""
    changed = stepper.shelves.changed_items
    rise, moves = 0.0, ledger.total_moves[0]
    for index in range(changed.size[0]):
        item = changed.members[index]
        _try_price(stepper, prices, ledger, item)
        rise += ledger.trial_seconds[item] - ledger.seconds[item]
        moves += ledger.trial_moves[item] - ledger.moves[item]
    if moves > stepper.limits.max_moves:
        return False
    return rise < 0 or rise < -temperature * log(1 - uniform(stepper.stream))


@kernel
def _run(stepper: Stepper, prices: Prices, ledger: Ledger, temperature: float, steps: int) -> None:
    shelves = stepper.shelves
    for _ in range(steps):
        take_step(stepper)
        if keeps_limits(stepper.limits, shelves) and _is_accepted(stepper, prices, ledger, temperature):
            for index in range(shelves.changed_items.size[0]):
                _book(ledger, shelves.changed_items.members[index])
            keep_step(shelves)
        else:
            undo_step(shelves)
