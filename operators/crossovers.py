"""Crossovers: plain functions from two plans to a child.

They read a plan as the sequence of units along the slots. Each child keeps the rules, by repair
from its first parent.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from slotopt.operators.repair import canonical, repair
from slotopt.problems.common.arrays import Array, Plan, checked_plan, inverse
from slotopt.problems.floors.geometry import distances
from slotopt.problems.rules.checks import Rules

Crossover: TypeAlias = Callable[[Rules, Plan, Plan, np.random.Generator], Plan]


def random_span(size: int, rng: np.random.Generator) -> slice:
    first, last = np.sort(rng.integers(0, size, 2))
    return slice(first, last + 1)


@dataclass
class _Parents:
    """The unit in each slot. Where both hold the same item, they hold the same unit."""

    rules: Rules
    plan: Plan
    first: Array
    second: Array

    @classmethod
    def of(cls, rules: Rules, a: Plan, b: Plan) -> "_Parents":
        a, b = checked_plan(a, len(rules.kind)), checked_plan(b, len(rules.kind))
        first, second = inverse(a), inverse(b)
        if rules.kind.max() + 1 < len(a):
            differs = rules.kind[first] != rules.kind[second]
            by_kind = np.lexsort((differs, rules.kind[second]))
            second[by_kind] = first[np.lexsort((differs, rules.kind[first]))]
        return cls(rules, a, first, second)

    def child(self, units: Array) -> Plan:
        return canonical(self.rules, repair(self.rules, self.plan, inverse(units)))

    def mixed(self, from_first: Array, rng: np.random.Generator) -> Plan:
        """These slots from the first parent, the second's where possible, and the rest by chance."""
        units, used = np.where(from_first, self.first, self.second), np.zeros(len(self.plan), bool)
        used[self.first[from_first]] = True
        clash = ~from_first & used[self.second]
        used[units] = True
        units[clash] = rng.permutation(np.flatnonzero(~used))
        return self.child(units)


def order(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """OX: a stretch of the first parent, and the other units in the second's order."""
    parents, span = _Parents.of(rules, a, b), random_span(len(a), rng)
    others = np.roll(parents.second, -span.stop)
    others = others[(parents.plan[others] < span.start) | (parents.plan[others] >= span.stop)]
    return parents.child(np.roll(np.concatenate((parents.first[span], others)), span.start))


def partially_mapped(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """PMX: a stretch of the first parent; the second's units that clash follow the mapping."""
    parents, span = _Parents.of(rules, a, b), random_span(len(a), rng)
    mapped = np.arange(len(a))
    mapped[parents.first[span]] = parents.second[span]
    for _ in range(len(a).bit_length()):
        mapped = mapped[mapped]
    units = mapped[parents.second]
    units[span] = parents.first[span]
    return parents.child(units)


def cycle(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """CX: every slot keeps one parent's unit, chosen cycle by cycle."""
    parents = _Parents.of(rules, a, b)
    label, following = np.arange(len(a)), parents.plan[parents.second]
    for _ in range(len(a).bit_length()):
        label, following = np.minimum(label, label[following]), following[following]
    return parents.child(np.where((rng.random(len(a)) < 0.5)[label], parents.first, parents.second))


def uniform(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """What both parents share stays, and each other slot takes after either."""
    return _Parents.of(rules, a, b).mixed(rng.random(len(a)) < 0.5, rng)


def cohesive(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """After Drezner (2003): the half of the floor around a random slot comes from one parent."""
    parents = _Parents.of(rules, a, b)
    reach = distances(rules.geometry, int(rng.choice(rules.point)), rules.point)
    nearest = np.lexsort((rng.random(len(a)), reach))
    return parents.mixed(inverse(nearest) < (len(a) + 1) // 2, rng)


CROSSOVERS: dict[str, Crossover] = {
    "order": order,
    "pmx": partially_mapped,
    "cycle": cycle,
    "uniform": uniform,
    "cohesive": cohesive,
}
