"""Warnings for what the inputs leave out of the restocking that ``--objective hours`` counts."""

import numpy as np

from slotopt.problems.common.errors import counted, some
from slotopt.problems.model.sizes import litres_of_slots, litres_of_units
from slotopt.problems.warehouse import Warehouse

_FEW_DAYS = 14
_SIZE_ITEMS = "'volume', or 'length', 'width' and 'height', in --items"
_SIZE_SLOTS = "'capacity', or 'length', 'width' and 'height', in --slots"


def warn_of_uncounted_restocks(problem: Warehouse) -> None:
    """Under ``hours``: warn of items and slots with no size, and of orders with no quantities or dates."""
    if problem.objective_name != "hours" or problem.orders is None:
        return
    items, slots, warn = problem.items, problem.floor.slots, problem.read_log.warn
    _warn_of_span(problem)
    item_is_unsized = np.isnan(litres_of_units(items))
    slot_litres = litres_of_slots(slots)[~slots.blocked]
    slot_is_unsized = np.isnan(slot_litres)
    lacking = {"item": _SIZE_ITEMS} if item_is_unsized.all() else {}
    lacking |= {"slot": _SIZE_SLOTS} if slot_is_unsized.all() else {}
    if lacking:
        warn(
            f"Restocking is not counted, since no {' or '.join(lacking)} has a size. "
            f"Give {', and '.join(lacking.values())}."
        )
        return
    is_ordered = problem.orders.picks(len(items)) > 0
    if skus := items.skus[item_is_unsized & is_ordered].tolist():
        warn(
            f"Restocks count as 0 for {counted(len(skus), 'ordered SKU')} with no size ({some(skus)}). "
            f"Give {_SIZE_ITEMS}."
        )
    if names := slots.names[~slots.blocked][slot_is_unsized].tolist():
        warn(
            f"The median of {np.nanmedian(slot_litres):,.4g} litres is taken for "
            f"{counted(len(names), 'slot')} with no size ({some(names)}). Give {_SIZE_SLOTS}."
        )
    if any(file.kind == "orders" and "quantity" not in file.columns for file in problem.read_log.files):
        warn(
            "The orders have no quantity column, so restocking counts one unit a line. "
            "Add one, or name it with --column quantity=HEADER."
        )


def _warn_of_span(problem: Warehouse) -> None:
    days, horizon = problem.history().days, problem.settings.horizon_days
    if days is None:
        problem.read_log.warn(
            f"The orders have no dates, so they are taken to be those of {horizon:g} days. "
            "Add a date column, or state their span with --horizon-days."
        )
    elif days < min(_FEW_DAYS, horizon / 2):
        problem.read_log.warn(
            f"The orders span only {counted(round(days), 'day')}, and are scaled to {horizon:g}. "
            "Give a longer history before trusting the hours."
        )
