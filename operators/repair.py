"""Turning any permutation into a plan that keeps the rules."""

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.rules.checks import Rules, keeps_rules
from slotopt.problems.rules.gathering import gathered, torn_items
from slotopt.problems.rules.homes import count_moves, extra_moves


@kernel
def _approach(rules: Rules, plan: Array, unit_at: Array, target: Array, order: Array) -> None:
    moved = count_moves(rules.homes, plan)
    for _ in range(3):  # a swap that is refused may be allowed after others
        changed = False
        for u in order:
            v = unit_at[target[u]]
            if u != v and keeps_rules(rules, plan, moved, u, v):
                moved += extra_moves(rules.homes, plan, u, v)
                plan[u], plan[v] = plan[v], plan[u]
                unit_at[plan[u]], unit_at[plan[v]] = u, v
                changed = True
        if not changed:
            return


def repair(rules: Rules, valid: Plan, target: Plan, order: Array | None = None) -> Plan:
    """From a valid plan toward ``target``, unit by unit, by swaps that keep every rule."""
    plan = np.array(valid, np.int64)
    order = np.arange(len(plan)) if order is None else order
    _approach(rules, plan, inverse(plan), np.array(target, np.int64), order)
    return plan


def canonical(rules: Rules, plan: Plan) -> Plan:
    """The same plan with interchangeable units, such as an item's faces, in slot order."""
    result = np.empty(len(plan), np.int64)
    result[np.argsort(rules.kind, kind="stable")] = plan[np.lexsort((plan, rules.kind))]
    return result


def shuffled(rules: Rules, valid: Plan, rng: np.random.Generator) -> Plan:
    """A random plan that keeps the rules."""
    if (runs := rules.runs) is not None:
        # Single swaps cannot take a bound item far, so shuffle freely and then gather.
        others = rules.without_runs()
        plan = gathered(runs, others, shuffled(others, valid, rng), rng.permutation(len(valid)))
        if not len(torn_items(runs, plan)) and count_moves(rules.homes, plan) <= rules.max_moves:
            return plan
    plan = repair(rules, valid, rng.permutation(len(valid)), rng.permutation(len(valid)))
    # A tight zone rarely gets its own units from a free shuffle, so shuffle each class too.
    classes, target = rules.slot_class[plan], np.empty_like(plan)
    target[np.argsort(classes, kind="stable")] = plan[np.lexsort((rng.random(len(plan)), classes))]
    return repair(rules, plan, target, rng.permutation(len(plan)))


def kicked(rules: Rules, plan: Plan, units: int, rng: np.random.Generator) -> Plan:
    """A plan with so many random units passed round in a ring, as far as the rules allow."""
    chosen, target = rng.permutation(len(plan))[: max(units, 2)], plan.copy()
    target[chosen] = np.roll(plan[chosen], 1)
    return repair(rules, plan, target, chosen)
