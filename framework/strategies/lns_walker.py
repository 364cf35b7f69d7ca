"""One thread of ``lns``: it drives the compiled loop, and lets that call users' operators."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from slotopt.framework.operator_choice import Operator
from slotopt.framework.search import Search
from slotopt.framework.strategies.cooling import Schedule
from slotopt.framework.strategies.rounds import Leg
from slotopt.operators.lns.destroys import compiled_destroy
from slotopt.operators.lns.loop import Loop, iterate
from slotopt.operators.lns.partial_plan import PartialPlan
from slotopt.operators.lns.repairs import compiled_repair
from slotopt.operators.lns.selection import ACCEPTED, BEST, BETTER, Roulette, new_roulette
from slotopt.operators.lns.workspace import seeded
from slotopt.problems.common.arrays import Plan
from slotopt.problems.jit.python_calls import number_method
from slotopt.problems.jit.structs import Method

_EACH_BEST_OFFERED_UP_TO = 10_000  # slots; beyond that, copying the plan takes longer than an iteration
# A stint is the work done at one temperature. It is measured in effort, so that a seed repeats it.
_LOOKS_A_STINT = 4  # at the clock
_LEAST_STINTS = 40  # in a leg, under a budget of iterations
_MOST_STEPS = 1_000_000


@dataclass(frozen=True)
class LnsSettings:
    """The parameters of ``lns`` that its walkers need. ``acceptance`` is one of ``acceptance.RULES``."""

    destroys: tuple[Operator, ...]
    repairs: tuple[Operator, ...]
    most_out: int
    acceptance: int
    tolerance: float
    noise: float
    reaction: float

    @property
    def has_python(self) -> bool:
        """Whether any operator is a user's."""
        return any(operator.is_own for operator in (*self.destroys, *self.repairs))


class Walker:
    """One thread's search, which keeps the weights of its operators from round to round."""

    def __init__(self, settings: LnsSettings, schedule: Schedule) -> None:
        self.destroy_roulette = new_roulette(len(settings.destroys), settings.reaction)
        self.repair_roulette = new_roulette(len(settings.repairs), settings.reaction)
        self._settings = settings
        self._schedule = schedule

    def walk(self, search: Search, leg: Leg) -> Plan:
        """Search over one leg of the schedule, and return the plan that it ends on."""
        partial = PartialPlan(search.problem, leg.objective, leg.plan, lambda: search.halted, leg.region)
        can_offer = leg.is_priced_as(search)
        loop = self._loop(search, partial, best_cost=search.best_cost if can_offer else partial.cost)
        work, state = loop.work, loop.work.removal.state
        most_steps = max(1, int(min(search.iterations_left / _LEAST_STINTS, _MOST_STEPS)))
        while search.running:
            temperature, work.move_price[0] = self._schedule.heat(leg.share_of_schedule(search))
            work.noise[0] = self._settings.noise * temperature
            self._stint(search, loop, self._settings.tolerance * temperature, most_steps, can_offer)
            self._schedule.adjust_price(int(state.moved[0]), leg.objective.rules.max_moves)
        return partial.plan

    def _stint(self, search: Search, loop: Loop, temperature: float, steps: int, can_offer: bool) -> None:
        """Make up to so many iterations at one temperature, and offer each better plan."""
        removal = loop.work.removal
        until_effort = int(removal.effort[0]) + _LOOKS_A_STINT * loop.work.prices_a_look
        stops_at_best = can_offer and search.problem.size <= _EACH_BEST_OFFERED_UP_TO
        if self._settings.has_python:
            steps = 1  # nothing tells how long a user's operator takes
        steps = int(min(steps, search.iterations_left, search.patience or steps))
        while steps and removal.effort[0] < until_effort and search.running:
            made = iterate(loop, temperature, steps, until_effort, stops_at_best)
            steps -= made
            search.count(made)
            if can_offer:
                search.offer(removal.state.plan, removal.state.cost[0])

    def _loop(self, search: Search, partial: PartialPlan, best_cost: float) -> Loop:
        settings = self._settings
        return Loop(
            work=seeded(partial.workspace, search.rng),
            destroys=tuple(_destroy_method(each, partial, search.rng) for each in settings.destroys),
            repairs=tuple(_repair_method(each, partial, search.rng) for each in settings.repairs),
            destroy_roulette=self.destroy_roulette,
            repair_roulette=self.repair_roulette,
            most_out=min(settings.most_out, search.problem.size),
            acceptance=settings.acceptance,
            best_cost=np.array([best_cost]),
        )


def _destroy_method(operator: Operator, partial: PartialPlan, rng: np.random.Generator) -> Method:
    if not operator.is_own:
        return compiled_destroy(operator.name, partial)
    return number_method(lambda count: _call(operator, "partial.take_out(units)", partial, count, rng))


def _repair_method(operator: Operator, partial: PartialPlan, rng: np.random.Generator) -> Method:
    if not operator.is_own:
        return compiled_repair(operator.name, partial)
    return number_method(lambda _: _call(operator, "partial.put(unit, slot)", partial, rng))


def _call(operator: Operator, its_job: str, partial: PartialPlan, *arguments: object) -> float:
    """Call a user's operator. One that returns units or a plan expects them to be used, so it is told."""
    answer = operator.guarded(partial, *arguments)
    if answer is not None and answer is not partial:
        raise operator.error(f"returned {reprlib.repr(answer)}. It must call {its_job}, and return nothing.")
    return 0.0


class OperatorRecord(TypedDict):
    """How one operator did, as ``details`` has it."""

    operator: str
    uses: int
    best: int  # of the uses, those that gave the best plan so far
    better: int  # those that gave another plan that beat the one before
    accepted: int  # those that gave a worse plan, from which the search went on
    weight: float  # at the end


def records_of(operators: Sequence[Operator], roulettes: Sequence[Roulette]) -> list[OperatorRecord]:
    """Return each operator's record, with the counts of all threads and the mean of their weights."""
    outcomes = np.sum([roulette.outcomes for roulette in roulettes], axis=0)
    weights = np.mean([roulette.weight for roulette in roulettes], axis=0)
    return [
        OperatorRecord(
            operator=operator.name,
            uses=int(counts.sum()),
            best=int(counts[BEST]),
            better=int(counts[BETTER]),
            accepted=int(counts[ACCEPTED]),
            weight=float(weight),
        )
        for operator, counts, weight in zip(operators, outcomes, weights, strict=True)
    ]
