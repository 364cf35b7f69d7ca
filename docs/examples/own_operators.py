"""A crossover, a mutation, a destroy and a repair operator. docs/operators.md shows how to run them."""

import numpy as np


def by_position(rules, a, b, rng):
    """A crossover: half of the units keep their slots of ``a``, and the rest follow the order of ``b``."""
    child = a.copy()
    others = np.flatnonzero(rng.random(len(a)) < 0.5)
    in_order_of_b = others[np.argsort(b[others])]
    child[in_order_of_b] = np.sort(a[others])
    return child


def rotate_three(rules, plan, rng):
    """A mutation: three units pass their slots round."""
    units = rng.permutation(len(plan))[:3]
    plan[units] = np.roll(plan[units], 1)
    return plan


def around_a_slot(partial, count, rng):
    """A destroy operator: clear the slots that are nearest to a random one."""
    slots = rng.permutation(partial.problem.size)
    metres = partial.problem.floor.slot_distances(slots[0], slots)
    nearest = slots[np.argsort(metres, kind="stable")[:count]]
    partial.take_out(partial.units_in(nearest))


def cheapest_first(partial, rng):
    """A repair operator: of all units and free slots, always put in the pair that costs least."""
    while len(partial.out):
        prices = np.array([partial.prices(unit) for unit in partial.out])  # infinite where a rule forbids
        row, column = np.unravel_index(prices.argmin(), prices.shape)
        partial.put(partial.out[row], partial.free_slots[column])
