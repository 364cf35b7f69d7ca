"""Heavy before fragile: a heavy item should not be picked onto a fragile one."""

from typing import Self

import numpy as np
from scipy.sparse import csr_array

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array, group_by, inverse
from slotopt.problems.common.errors import InputError
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.general import Compiled
from slotopt.problems.objectives.term import Term
from slotopt.problems.parts.parameters import param
from slotopt.problems.warehouse import Warehouse


class HeavyAfterFragile(Term):
    """How often, in a tour, a heavy item lies later on the pick path than a fragile one."""

    position = 40

    weight: float = param(1.0, "The cost of one such pair.", low=0)
    heavy_kg: float | None = param(
        None, "Unit weight from which an item is heavy, or else --heavy-kg.", low=0
    )

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """With ``--fragile-weight``."""
        weight = problem.settings.fragile_weight
        return cls(weight=weight) if weight else None

    def build(self, problem: Warehouse) -> Cost:
        """Deltas from only the pairs of the two units."""
        items, units = problem.items, problem.units
        heavy_kg = problem.settings.heavy_kg if self.heavy_kg is None else self.heavy_kg
        is_heavy = (items.weight >= heavy_kg) & ~items.fragile
        if not items.fragile.any() or not is_heavy.any():
            raise InputError(
                "--fragile-weight needs items marked in a 'fragile' column of --items, and others "
                f"whose 'weight' is at least --heavy-kg ({heavy_kg:g}). Add them."
            )
        pairs = int(items.faces[is_heavy].sum() * items.faces[items.fragile].sum())
        limits.refuse_past(limits.PAIRS, pairs, "pairs", "--fragile-weight", "Mark fewer.")
        heavy, fragile, often = _shared_tours(problem, is_heavy)
        start, order = group_by(np.concatenate((heavy, fragile)), units.slots)
        path = problem.floor.along_path if problem.settings.routing is None else problem.router.passing_order
        data = _Pairs(
            start=start,
            partner=np.concatenate((fragile, heavy))[order],
            cost=self.weight * np.concatenate((often, -often))[order],
            turn=inverse(path),
        )
        return Compiled(data, _cost, _delta, never_negative=True)


def _shared_tours(problem: Warehouse, is_heavy: Array) -> tuple[Array, Array, Array]:
    """Heavy units, fragile units, and the share of tours that hold both. With no orders, all pairs alike."""
    units, items = problem.units, problem.items
    if problem.orders is None:
        grid = np.meshgrid(
            np.flatnonzero(units.spread(is_heavy)), np.flatnonzero(units.spread(items.fragile))
        )
        return grid[0].ravel(), grid[1].ravel(), np.full(grid[0].size, 1 / grid[0].size)
    lists = problem.pick_lists
    shape = (len(lists), len(items))
    line_weight = np.repeat(problem.tour_weights, lists.sizes)
    holds_heavy = csr_array((line_weight * is_heavy[lists.item], lists.item, lists.start), shape, copy=True)
    holds_fragile = csr_array((items.fragile[lists.item] * 1.0, lists.item, lists.start), shape, copy=True)
    holds_heavy.eliminate_zeros()
    holds_fragile.eliminate_zeros()
    # Spread evenly over an item's faces, so that the cost ignores which face is which.
    face = np.arange(units.filled)
    share = csr_array((1 / units.faces[units.item[face]], (face, units.item[face])))
    both = (share @ (holds_heavy.T @ holds_fragile) @ share.T).tocoo()
    return both.row.astype(np.int64), both.col.astype(np.int64), both.data


class _Pairs(Struct):
    start: Array  # by unit, into the next two
    partner: Array
    cost: Array  # positive if this unit is the heavy one, negative if the fragile one
    turn: Array  # by slot: when the pick path passes it


@inner
def _cost_after_swap(pairs: _Pairs, plan: Array, unit: int, other: int, skip: int) -> float:
    """What a unit's pairs cost once it has swapped with ``other``, without its pair with ``skip``."""
    total = 0.0
    for index in range(pairs.start[unit], pairs.start[unit + 1]):
        partner = pairs.partner[index]
        partners_slot = plan[unit] if partner == other else plan[partner]
        later = pairs.turn[plan[other]] - pairs.turn[partners_slot]
        if partner != skip and later * pairs.cost[index] > 0:
            total += abs(pairs.cost[index])
    return total


@kernel
def _cost(pairs: _Pairs, plan: Array) -> float:
    total = 0.0
    for unit in range(len(plan)):
        total += _cost_after_swap(pairs, plan, unit, unit, unit) / 2  # each pair is seen from both ends
    return total


@kernel
def _delta(pairs: _Pairs, plan: Array, u: int, v: int) -> float:
    # The pair of u and v themselves is counted with u alone.
    of_u = _cost_after_swap(pairs, plan, u, v, u) - _cost_after_swap(pairs, plan, u, u, u)
    of_v = _cost_after_swap(pairs, plan, v, u, u) - _cost_after_swap(pairs, plan, v, v, u)
    return of_u + of_v
