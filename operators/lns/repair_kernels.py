"""The built-in repair operators that put units in one by one, compiled. Each returns 0."""

import numpy as np

from slotopt.operators.lns.removal import NOWHERE, exchange, put_where_it_waits
from slotopt.operators.lns.workspace import Workspace, price_below, random_error
from slotopt.problems.jit.compiled import inline, inner, kernel


@inline
def _is_blank(work: Workspace, unit: int) -> bool:
    rules = work.removal.state.rules
    return bool(rules.unit_class[unit] == rules.blank_class)


@inner
def _put_in_cheapest(work: Workspace, unit: int) -> None:
    removal = work.removal
    least, giving_way = random_error(work), unit
    for other in removal.out[: removal.out_count[0]]:
        if other != unit:
            error = random_error(work)
            price = price_below(work, unit, other, least - error) + error
            if price < least:
                least, giving_way = price, other
    exchange(removal, unit, giving_way)
    put_where_it_waits(removal, unit)


@kernel
def put_greedily(work: Workspace, _: int) -> float:
    """Put each face, in the order that they were taken out, in its cheapest free slot."""
    removal, blanks = work.removal, 0
    while blanks < removal.out_count[0] and not work.has_halted[0]:
        unit = removal.out[blanks]
        if _is_blank(work, unit):
            blanks += 1
        else:
            _put_in_cheapest(work, unit)
    return 0.0


@inner
def _note_regret(work: Workspace, unit: int) -> None:
    """Find a unit's two cheapest free slots, and how much more the second costs."""
    removal, plan = work.removal, work.removal.state.plan
    least, next_least = random_error(work), np.inf
    best, next_best = plan[unit], NOWHERE
    for other in removal.out[: removal.out_count[0]]:
        if other == unit:
            continue
        error = random_error(work)
        price = price_below(work, unit, other, next_least - error) + error
        if price < least:
            next_least, next_best = least, best
            least, best = price, plan[other]
        elif price < next_least:
            next_least, next_best = price, plan[other]
    work.regret[unit] = next_least - least
    work.best_slots[unit, 0], work.best_slots[unit, 1] = best, next_best


@inner
def _with_most_regret(work: Workspace) -> int:
    """The face that is out with the most regret, or -1 if only blanks are out."""
    chosen = -1
    for unit in work.removal.out[: work.removal.out_count[0]]:
        if not _is_blank(work, unit) and (chosen < 0 or work.regret[unit] > work.regret[chosen]):
            chosen = unit
    return chosen


@kernel
def put_by_regret(work: Workspace, _: int) -> float:
    """Put first the face that would lose most if it had to take its second cheapest slot."""
    removal, plan = work.removal, work.removal.state.plan
    for unit in removal.out[: removal.out_count[0]]:
        if not (_is_blank(work, unit) or work.has_halted[0]):
            _note_regret(work, unit)
    while not work.has_halted[0]:
        chosen = _with_most_regret(work)
        if chosen < 0:
            break
        left = plan[chosen]
        _put_in_cheapest(work, chosen)
        # Only those who wanted the slot that is gone, or had to give way, are priced again.
        for unit in removal.out[: removal.out_count[0]]:
            wanted_it = plan[chosen] in (work.best_slots[unit, 0], work.best_slots[unit, 1])
            if (wanted_it or plan[unit] == left) and not _is_blank(work, unit):
                _note_regret(work, unit)
    return 0.0
