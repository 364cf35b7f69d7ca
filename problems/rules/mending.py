"""Mending a plan that keeps the rules on single items, but breaks others. It needs only ``breaches``."""

import math

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.constraint import Breach, breaches_of
from slotopt.problems.warehouse import Warehouse

_PATIENCE = 3_000  # tries without progress, after which the search gives up
_LEVEL_STEPS_FROM = 100  # tries without progress, after which swaps that change nothing are kept
_WORSE_STEP_EVERY = 400


def mend(problem: Warehouse, rules: Rules, plan: Plan) -> Plan | None:
    """A nearby plan that keeps all rules but a limit on moves, or None if this local search finds none."""
    plan = mended_by_each(problem, rules, plan)
    return _Mender(problem, rules, plan).run() if rules.checks.value else plan


def mended_by_each(problem: Warehouse, rules: Rules, plan: Plan) -> Plan:
    """The plan once each constraint has mended what it can in its own way."""
    for constraint, _ in rules.checks.value:
        plan = constraint.mend(problem, rules, plan)
    return plan


def breaches_between_items(problem: Warehouse, rules: Rules, contents: Array) -> list[Breach]:
    """A layout's breaches of all rules but those on single items and the limit on moves."""
    found = []
    for constraint, _ in rules.checks.value:
        found += breaches_of(constraint, problem, contents)
    return found


class _Mender:
    """Swaps units out of the slots that breaches name, many at once for as long as that works."""

    def __init__(self, problem: Warehouse, rules: Rules, plan: Plan) -> None:
        self._problem = problem
        self._rules = rules
        self._rng = np.random.default_rng(0)
        self._plan = plan
        self._breaches = self._breaches_in(plan)

    def run(self) -> Plan | None:
        batch, tries, least = len(self._breaches), 0, _amount(self._breaches)
        while self._breaches:
            if tries >= _PATIENCE:
                return None
            tries += 1
            swaps = self._draw_swaps(batch)
            trial, breaches = self._with_helpful(swaps)
            gain = _amount(self._breaches) - _amount(breaches)
            is_stuck = tries >= _LEVEL_STEPS_FROM
            if gain > 0 or (is_stuck and gain == 0) or tries % _WORSE_STEP_EVERY == 0:
                self._plan, self._breaches = trial, breaches
            batch = min(2 * batch, len(self._breaches)) if gain > 0 else max(batch // 2, 1)
            if _amount(self._breaches) < least * (1 - 1e-9):
                tries, least = 0, _amount(self._breaches)
        return self._plan

    def _breaches_in(self, plan: Plan) -> list[Breach]:
        return breaches_between_items(
            self._problem, self._rules, self._problem.units.contents_unchecked(plan)
        )

    def _draw_swaps(self, count: int) -> list[tuple[int, int]]:
        """For so many breaches, two slots each, of which one is the breach's. No slot comes twice."""
        unit_at, is_free = inverse(self._plan), np.ones(len(self._plan), bool)
        swaps = []
        for index in self._rng.permutation(len(self._breaches))[:count]:
            named = np.asarray(self._breaches[index].slots)
            slot = int(self._rng.choice(named if len(named) else len(unit_at)))
            other = self._partner(slot, unit_at, is_free) if is_free[slot] else None
            if other is not None:
                swaps.append((slot, other))
                is_free[[slot, other]] = False
        return swaps

    def _partner(self, slot: int, unit_at: Array, is_free: Array) -> int | None:
        """A slot that may swap with this one. Every scale of distance is equally likely."""
        rules, unit = self._rules, unit_at[slot]
        both_fit = rules.fit(unit, np.arange(len(unit_at))) & rules.fit(unit_at, np.asarray(slot))
        others = np.flatnonzero(is_free & both_fit & (rules.kind[unit_at] != rules.kind[unit]))
        if not len(others):
            return None
        metres = self._problem.floor.slot_distances(slot, others)
        rank = int(math.exp(self._rng.uniform(0, math.log(len(others) + 1)))) - 1
        return int(others[np.argpartition(metres, rank)[rank]])

    def _swapped(self, swaps: list[tuple[int, int]]) -> Plan:
        unit_at = inverse(self._plan)
        for slot, other in swaps:
            unit_at[[slot, other]] = unit_at[[other, slot]]
        return inverse(unit_at)

    def _with_helpful(self, swaps: list[tuple[int, int]]) -> tuple[Plan, list[Breach]]:
        """The plan after these swaps, and its breaches. Of several swaps, any in a breach is dropped."""
        trial = self._swapped(swaps)
        breaches = self._breaches_in(trial)
        if len(swaps) > 1 and breaches:
            in_breach = set(np.concatenate([breach.slots for breach in breaches]).tolist())
            trial = self._swapped([swap for swap in swaps if in_breach.isdisjoint(swap)])
            breaches = self._breaches_in(trial)
        return trial, breaches


def _amount(breaches: list[Breach]) -> float:
    return sum(breach.amount for breach in breaches)
