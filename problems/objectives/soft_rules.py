"""From the soft rules that a user weighs to the arrays that kernels read."""

from typing import TYPE_CHECKING

import numpy as np

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array, encode, group_by, inverse
from slotopt.problems.common.errors import InputError
from slotopt.problems.objectives.extras import Soft, no_soft_rules

if TYPE_CHECKING:
    from slotopt.problems.problem import Problem


def _families(problem: "Problem", soft: Soft) -> Soft:
    """The cost is the mean, over faces with kin, of the mean metres to that kin."""
    if not any(problem.items.family):
        raise InputError("--family-weight needs a 'family' column in --items. Add one.")
    family = problem.units.spread(encode(["", *problem.items.family])[1:] - 1, -1)
    start, member = group_by(family + 1, family.max() + 2)
    sizes = np.diff(start[1:])
    pull = 2 / np.maximum(sizes - 1, 1) / max(sizes[sizes > 1].sum(), 1)
    return soft.but(
        family=family,
        family_start=start[1:].copy(),
        family_member=member,
        family_pull=problem.settings.family_weight * pull,
    )


def _shared_tours(problem: "Problem", heavy: Array, fragile: Array) -> tuple[Array, Array, Array]:
    from scipy.sparse import csr_array

    if problem.orders is None:
        first, second = (axis.ravel() for axis in np.meshgrid(heavy, fragile))
        return first, second, np.full(len(first), 1 / max(len(first), 1))
    lists, units = problem.pick_lists, problem.units
    lines = (np.ones(len(lists.item)), units.dealt(lists.item), lists.start)
    holds = csr_array(lines, shape=(len(lists), units.slots)).tocsc()
    both = (holds[:, heavy].T @ holds[:, fragile]).tocoo()
    # Spread evenly over an item's faces, so that the cost ignores which face is which.
    item = units.item
    by_item = csr_array(
        (both.data, (item[heavy[both.row]], item[fragile[both.col]])), shape=(len(units.faces),) * 2
    )
    filled = np.arange(units.filled)
    spread = csr_array((1 / units.faces[item[filled]], (filled, item[filled])))
    even = (spread @ by_item @ spread.T).tocoo()
    return even.row.astype(np.int64), even.col.astype(np.int64), even.data / len(lists)


def _heavy_first(problem: "Problem", soft: Soft) -> Soft:
    """The cost is how often, in a tour, a heavy item lies later on the path than a fragile one."""
    items, units, settings = problem.items, problem.units, problem.settings
    is_heavy = (items.weight >= settings.heavy_kg) & ~items.fragile
    if not items.fragile.any() or not is_heavy.any():
        raise InputError(
            "--fragile-weight needs items marked in a 'fragile' column of --items, and others "
            f"whose 'weight' is at least --heavy-kg ({settings.heavy_kg:g}). Add them."
        )
    heavy, fragile = (np.flatnonzero(units.spread(marks)) for marks in (is_heavy, items.fragile))
    limits.refuse_past(limits.PAIRS, len(heavy) * len(fragile), "pairs", "--fragile-weight", "Mark fewer.")
    first, second, often = _shared_tours(problem, heavy, fragile)
    start, order = group_by(np.concatenate((first, second)), units.slots)
    floor = problem.floor
    path = floor.in_sequence if settings.routing == "sequence" else floor.along_path
    return soft.but(
        order_start=start,
        order_other=np.concatenate((second, first))[order],
        order_cost=settings.fragile_weight * np.concatenate((often, -often))[order],
        turn=inverse(path),
    )


def _balance(problem: "Problem", soft: Soft) -> Soft:
    """The cost is the squared coefficient of variation of the aisles' picks."""
    aisles = int(problem.floor.aisle_number.max()) + 1
    if aisles < 2:
        raise InputError("--balance-weight needs a floor with several aisles. Leave it out.")
    picks = problem.units.spread(problem.throughput / problem.items.faces)
    return soft.but(
        share=picks / (picks.sum() or 1),
        aisle=problem.floor.aisle_number,
        balance=problem.settings.balance_weight * aisles,
        load=np.zeros(aisles),
    )


def build_soft_rules(problem: "Problem") -> Soft | None:
    settings, soft = problem.settings, None
    for weight, add in (
        (settings.family_weight, _families),
        (settings.fragile_weight, _heavy_first),
        (settings.balance_weight, _balance),
    ):
        if weight:
            soft = add(problem, soft or no_soft_rules())
    return soft
