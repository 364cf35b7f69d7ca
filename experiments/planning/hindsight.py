"""Whether today's layout may know the orders that are to judge it.

A search starts from today's layout, and under a limit on moves keeps most of it. If that layout was
made with the judged orders, they are not unseen: it flatters the plan against ABC, and itself
against the plan.
"""

import numpy as np

from slotopt.experiments.planning.savings import Saving, saving_with_interval
from slotopt.problems.model.orders import Orders
from slotopt.problems.model.read_log import Origin
from slotopt.problems.objectives.picking import Placement, picking_work, with_slots_today
from slotopt.problems.preparation.ranked import abc_plan, best_ranked_plan
from slotopt.problems.problem import Problem

_NOTABLE_PERCENT = 1.0
_FEWEST_TOURS = 30
_MOST_TOURS = 5_000


def _ends_before(origin: Origin, earlier: Orders, later: Orders) -> bool:
    """By time, or where there is none or it ties, by the name of the last order."""
    if origin.last_time and later.time is not None and np.datetime64(origin.last_time) != later.time[0]:
        return bool(np.datetime64(origin.last_time) < later.time[0])
    return origin.last_order is not None and bool((earlier.names == origin.last_order).any())


def _does_suspiciously_well(planning: Problem, later: Orders) -> bool:
    """Today's layout clearly beats ABC on the later orders, and by no less than just before them.

    A layout that was fitted to the earlier orders alone loses some of its lead after them.
    """
    earlier = planning.history()
    items = len(planning.items)
    windows = []
    for orders in (earlier.take(slice(-len(later), None)), later.seen_in(earlier, items)):
        lists = planning.tours(with_slots_today(planning, orders))
        windows.append(lists.take(slice(None, None, 1 + len(lists) // _MOST_TOURS)))
    if min(map(len, windows)) < _FEWEST_TOURS:
        return False
    today = Placement.today(planning)
    placed = today.has_slot(items)
    # ABC must not give its best slots to SKUs whose lines are left out.
    abc = abc_plan(planning) if placed.all() else best_ranked_plan(planning, planning.ratio * placed)

    def lead_on_abc(lists: Orders) -> Saving:
        under_abc = picking_work(planning, abc, lists).total
        return saving_with_interval(under_abc, picking_work(planning, today, lists).total)

    lead_before, lead_after = map(lead_on_abc, windows)
    return lead_after.low > _NOTABLE_PERCENT and lead_after.high >= lead_before.percent


def hindsight(planning: Problem, later: Orders) -> str | None:
    """Return why today's layout may know the ``later`` orders, or None if nothing suggests so.

    ``planning`` is the problem with only the earlier orders. The words are made to follow "it".
    """
    if planning.today is None:
        return None
    if origin := planning.today_origin:
        return None if _ends_before(origin, planning.history(), later) else origin.how
    return "does suspiciously well on them" if _does_suspiciously_well(planning, later) else None
