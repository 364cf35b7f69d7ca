"""Mutations: plain functions from a plan to a nearby plan that keeps the rules.

Each takes ``problem.rules``, a plan that keeps them and a numpy generator, and returns a new plan.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from slotopt.operators.crossovers import random_span
from slotopt.operators.repair import canonical, repair
from slotopt.problems.common.arrays import Array, Plan, checked_plan, inverse
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.homes import NO_HOME

Mutation: TypeAlias = Callable[[Rules, Plan, np.random.Generator], Plan]


def _rearranged(rules: Rules, plan: Plan, slots: Array | slice, how: Callable[[Array], Array]) -> Plan:
    plan = checked_plan(plan, len(rules.kind))
    units = inverse(plan)
    units[slots] = how(units[slots].copy())
    return canonical(rules, repair(rules, plan, inverse(units)))


def swap(rules: Rules, plan: Plan, rng: np.random.Generator) -> Plan:
    """Two slots exchange their contents."""
    return _rearranged(rules, plan, rng.permutation(len(plan))[:2], np.flip)


def insert(rules: Rules, plan: Plan, rng: np.random.Generator) -> Plan:
    """One unit moves along the slots, and those between shift by one."""
    step = rng.choice((-1, 1))
    return _rearranged(rules, plan, random_span(len(plan), rng), lambda units: np.roll(units, step))


def inversion(rules: Rules, plan: Plan, rng: np.random.Generator) -> Plan:
    """A stretch of slots is reversed."""
    return _rearranged(rules, plan, random_span(len(plan), rng), np.flip)


def scramble(rules: Rules, plan: Plan, rng: np.random.Generator) -> Plan:
    """A stretch of slots is shuffled."""
    return _rearranged(rules, plan, random_span(len(plan), rng), rng.permutation)


def block(rules: Rules, plan: Plan, rng: np.random.Generator) -> Plan:
    """Two neighbouring stretches change places, and no item's run of faces is cut."""
    plan = checked_plan(plan, len(rules.kind))
    kinds = rules.kind[inverse(plan)]
    edges = np.flatnonzero(np.diff(kinds, prepend=-1, append=-1))
    if len(edges) < 3:
        return canonical(rules, plan)
    first, middle, stop = np.sort(rng.choice(edges, 3, replace=False))
    return _rearranged(rules, plan, slice(first, stop), lambda units: np.roll(units, first - middle))


def homeward(rules: Rules, plan: Plan, rng: np.random.Generator) -> Plan:
    """One chain or cycle of moves from today's layout is taken back."""
    today, home_item = rules.homes.today, rules.homes.item
    target, at = plan.copy(), inverse(plan)
    away = np.flatnonzero((home_item != NO_HOME) & (today[plan] != home_item))
    unit = rng.choice(away) if len(away) else None
    while unit is not None and today[target[unit]] != home_item[unit]:
        homes = np.flatnonzero((today == home_item[unit]) & (home_item[at] != home_item[unit]))
        if not len(homes):
            break
        other = at[homes[0]]
        target[[unit, other]] = target[[other, unit]]
        at[target[[unit, other]]] = unit, other
        unit = other
    return canonical(rules, repair(rules, plan, target))


MUTATIONS: dict[str, Mutation] = {
    "swap": swap,
    "insert": insert,
    "inversion": inversion,
    "scramble": scramble,
    "block": block,
}
