"""Which items get a pick face at all, under ``--choose-skus``. The others are picked from reserve."""

from dataclasses import replace

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError, some
from slotopt.problems.model.apart import Apart
from slotopt.problems.model.catalogue import ReserveDemand
from slotopt.problems.model.units import BLANK
from slotopt.problems.problem import Problem
from slotopt.problems.rules.composing import eligibility
from slotopt.problems.rules.placing import ShortageError, place


def keeping(problem: Problem, kept: Array) -> Problem:
    """The problem with only the items marked in ``kept``. The others go to reserve."""
    number = np.append(np.where(kept, np.cumsum(kept) - 1, BLANK), BLANK)
    today, skus = problem.today, problem.items.skus
    gone = [] if today is None else np.flatnonzero((today != BLANK) & ~kept[today]).tolist()
    leaving = {} if today is None else {slot: skus[today[slot]] for slot in gone}
    descriptions = {sku: problem.items.description[problem.items.index[sku]] for sku in leaving.values()}
    orders = None if problem.orders is None else problem.orders.renumbered(number)
    lost = ReserveDemand.between(problem.orders, orders)
    if problem.forecast is not None:
        lost = replace(lost, lines=float(np.count_nonzero(~kept[problem.demand.item])))
    return replace(
        problem,
        items=problem.items.take(kept),
        orders=orders,
        today=None if today is None else number[today],
        last_picked={int(number[i]): slot for i, slot in problem.last_picked.items() if kept[i]},
        leaving={**problem.leaving, **leaving},
        leaving_descriptions={**problem.leaving_descriptions, **descriptions},
        reserve=tuple(skus[~kept]),
        reserve_demand=lost,
        first_layout=None if problem.first_layout is None else number[problem.first_layout],
        apart=[
            Apart(int(number[pair.item]), int(number[pair.other]), pair.metres)
            for pair in problem.apart
            if kept[pair.item] and kept[pair.other]
        ],
    )


def choose_skus(problem: Problem) -> Problem:
    """The problem with pinned items, and then the most picks a face, while the rules leave a slot."""
    items = problem.items
    if problem.stated_similarity is not None:
        raise InputError("--choose-skus works from orders. Leave out --similarity.")
    pinned = items.pins.astype(bool)
    ranked = np.lexsort((-problem.ratio, ~pinned))
    eligible = eligibility(problem, problem.constraints)
    homeless = ~eligible.allowed.max(axis=1)[eligible.item_class]
    if homeless.any():
        skus = some(items.skus[homeless].tolist())
        problem.read_log.warn(f"No slot at all suits {skus}. Check their zones and sizes.")
    barred = np.zeros(len(items), bool)
    while True:
        kept = _as_many_as_fit(problem, ranked[~barred[ranked]])
        if not kept.any():
            _refuse_without_picks(problem, keeping(problem, kept), homeless)
        if not kept.any() or (pinned & ~kept).any():
            raise InputError("Too few slots are open to these items, even with --choose-skus.")
        chosen = keeping(problem, kept)
        try:
            place(chosen, chosen.rules, chosen.busiest_first, problem.floor.nearest_first)
        except ShortageError as shortage:
            is_stuck = np.isin(ranked, np.flatnonzero(kept)[shortage.items]) & ~pinned[ranked]
            if not is_stuck.any():
                raise
            slowest_first = ranked[is_stuck][::-1]
            giving_way, spare_slots = _giving_way(items.faces, slowest_first, shortage.excess)
            barred[giving_way] = True
            # Items that wait for the same slots would only cause the same shortage.
            are_rivals = np.isin(eligible.item_class, eligible.item_class[slowest_first])
            barred |= ~kept & are_rivals & (items.faces > spare_slots)
        else:
            _refuse_without_picks(problem, chosen, homeless)
            return chosen


def _as_many_as_fit(problem: Problem, candidates: Array) -> Array:
    """By item: whether it gets its faces, if the candidates take the floor's usable slots in turn."""
    kept = np.zeros(len(problem.items), bool)
    room = int((~problem.floor.slots.blocked).sum())
    for item in candidates.tolist():
        if problem.items.faces[item] <= room:
            kept[item] = True
            room -= problem.items.faces[item]
    return kept


def _giving_way(faces: Array, slowest_first: Array, excess: int) -> tuple[list[int], int]:
    """The slowest items that free ``excess`` slots, less any that then still fit, and the spare slots."""
    enough = np.searchsorted(np.cumsum(faces[slowest_first]), excess) + 1
    spare_slots = int(faces[slowest_first[:enough]].sum()) - excess
    giving_way = []
    for item in slowest_first[:enough][::-1].tolist():
        if faces[item] <= spare_slots:
            spare_slots -= faces[item]
        else:
            giving_way.append(item)
    return giving_way, spare_slots


def _refuse_without_picks(problem: Problem, chosen: Problem, homeless: Array) -> None:
    if problem.orders is None or chosen.orders:
        return
    items = problem.items
    ordered = np.flatnonzero(problem.orders.picks(len(items)))
    zones = sorted(set(items.zone[ordered[homeless[ordered]]]) - {"", *problem.floor.slots.zone})
    cause = f"no slot is in the zone {some(zones)}" if zones else "no slot is left that suits them"
    raise InputError(
        f"--choose-skus gives none of the ordered SKUs ({some(items.skus[ordered].tolist())}) a pick face: "
        f"{cause}. Add such slots in --slots, or correct the items' zones and sizes."
    )
