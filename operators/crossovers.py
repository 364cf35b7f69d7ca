"""Crossovers: plain functions from two plans to a child.

They read a plan as the sequence of units along the slots. Each child keeps the rules, by repair
from its first parent, and the parents are left as they are. A parent that is not a permutation of the
slots raises InputError.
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
    """Return a random stretch of at least one of ``size`` positions."""
    first, last = np.sort(rng.integers(0, size, 2))
    return slice(first, last + 1)


@dataclass
class _Parents:
    """Two parents as the unit in each slot. Where both hold the same item, they hold the same unit."""

    rules: Rules
    first_plan: Plan  # the first parent as it was given: the slot of each unit
    first: Array
    second: Array

    @classmethod
    def of(cls, rules: Rules, a: Plan, b: Plan) -> "_Parents":
        a = checked_plan(a, len(rules.kind))
        b = checked_plan(b, len(rules.kind))
        first, second = inverse(a), inverse(b)
        has_interchangeable_units = rules.kind.max() + 1 < len(a)
        if has_interchangeable_units:
            # Renumber the second's units within each kind, matching first the slots that agree.
            differs = rules.kind[first] != rules.kind[second]
            by_kind = np.lexsort((differs, rules.kind[second]))
            second[by_kind] = first[np.lexsort((differs, rules.kind[first]))]
        return cls(rules, a, first, second)

    def child(self, units: Array) -> Plan:
        """Return the plan that is as near to these ``units``, by slot, as the rules allow."""
        return canonical(self.rules, repair(self.rules, self.first_plan, inverse(units)))

    def mixed(self, from_first: Array, rng: np.random.Generator) -> Plan:
        """Return a child with these slots from the first parent, and the others from the second.

        Where the second's unit is placed already, the slot gets a random one of those left over.
        """
        units = np.where(from_first, self.first, self.second)
        used = np.zeros(len(units), bool)
        used[self.first[from_first]] = True
        clash = ~from_first & used[self.second]
        used[units] = True
        units[clash] = rng.permutation(np.flatnonzero(~used))
        return self.child(units)


def order(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """Order crossover (OX): a stretch of slots from ``a``, and the other units in the order of ``b``.

    Args:
        rules: The problem's ``rules``.
        a: The first parent, a plan that keeps the rules.
        b: The second parent.
        rng: The generator that draws the stretch.

    Returns:
        A new plan that keeps the rules.
    """
    parents = _Parents.of(rules, a, b)
    span = random_span(len(a), rng)
    others = np.roll(parents.second, -span.stop)
    slot_in_first = parents.first_plan[others]
    others = others[(slot_in_first < span.start) | (slot_in_first >= span.stop)]
    # The others follow the stretch, and wrap round to the first slots.
    units = np.concatenate((parents.first[span], others))
    return parents.child(np.roll(units, span.start))


def partially_mapped(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """Partially mapped crossover (PMX): a stretch of slots from ``a``, and the other slots from ``b``.

    A unit of ``b`` that the stretch holds already gives way to the unit that it displaced there.

    Args:
        rules: The problem's ``rules``.
        a: The first parent, a plan that keeps the rules.
        b: The second parent.
        rng: The generator that draws the stretch.

    Returns:
        A new plan that keeps the rules.
    """
    parents = _Parents.of(rules, a, b)
    span = random_span(len(a), rng)
    mapped = np.arange(len(a))
    mapped[parents.first[span]] = parents.second[span]
    # Each pass doubles the steps taken, so these reach the end of the longest chain.
    for _ in range(len(a).bit_length()):
        mapped = mapped[mapped]
    units = mapped[parents.second]
    units[span] = parents.first[span]
    return parents.child(units)


def cycle(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """Cycle crossover (CX): every slot keeps the unit that it has in ``a`` or in ``b``.

    The slots among which the parents pass units round form a cycle, and all follow the same parent.

    Args:
        rules: The problem's ``rules``.
        a: The first parent, a plan that keeps the rules.
        b: The second parent.
        rng: The generator that draws a parent for each cycle.

    Returns:
        A new plan that keeps the rules.
    """
    parents = _Parents.of(rules, a, b)
    following = parents.first_plan[parents.second]
    # Label each slot with the lowest slot of its cycle. Each pass looks twice as far along it.
    label = np.arange(len(a))
    for _ in range(len(a).bit_length()):
        label = np.minimum(label, label[following])
        following = following[following]
    cycle_from_first = rng.random(len(a)) < 0.5
    return parents.child(np.where(cycle_from_first[label], parents.first, parents.second))


def uniform(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """Uniform crossover: what both parents share stays, and each other slot takes after either.

    Args:
        rules: The problem's ``rules``.
        a: The first parent, a plan that keeps the rules.
        b: The second parent.
        rng: The generator that draws a parent for each slot, and places the units left over.

    Returns:
        A new plan that keeps the rules.
    """
    return _Parents.of(rules, a, b).mixed(rng.random(len(a)) < 0.5, rng)


def cohesive(rules: Rules, a: Plan, b: Plan, rng: np.random.Generator) -> Plan:
    """Cohesive crossover, after Drezner (2003): the half of the floor around a random slot is from ``a``.

    The other half follows ``b`` where it can, so items that are close in a parent tend to stay close.

    Args:
        rules: The problem's ``rules``.
        a: The first parent, a plan that keeps the rules.
        b: The second parent.
        rng: The generator that draws the slot, and places the units left over.

    Returns:
        A new plan that keeps the rules.
    """
    parents = _Parents.of(rules, a, b)
    centre = int(rng.choice(rules.point))
    metres = distances(rules.geometry, centre, rules.point)
    nearest_first = np.lexsort((rng.random(len(a)), metres))  # ties fall at random
    in_nearer_half = inverse(nearest_first) < (len(a) + 1) // 2
    return parents.mixed(in_nearer_half, rng)


CROSSOVERS: dict[str, Crossover] = {
    "order": order,
    "pmx": partially_mapped,
    "cycle": cycle,
    "uniform": uniform,
    "cohesive": cohesive,
}
