"""Earlier orders to plan from, and later ones to judge on. All that derives from orders follows the cut."""

from dataclasses import dataclass, replace

import numpy as np

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.model.catalogue import Catalogue, ReserveDemand
from slotopt.problems.model.orders import Orders
from slotopt.problems.model.units import BLANK
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.parts.part import PartError
from slotopt.problems.preparation.faces import usual_faces, with_faces_chosen
from slotopt.problems.preparation.paying_faces import with_faces
from slotopt.problems.preparation.ranked import ENOUGH_ORDERS
from slotopt.problems.problem import Problem
from slotopt.problems.rules.mending import mend
from slotopt.problems.rules.placing import place, units_in_layout

_USUAL_HOLDOUT = 0.2
_FEWEST_NEWER = 50  # orders, on which a plan can be judged


@dataclass(frozen=True, eq=False)
class Split:
    """A problem that knows only the earlier orders, and the orders after them."""

    planning: Problem
    later: Orders  # with the lines of SKUs that have a pick face in ``planning``, and its item numbers
    all_later: Orders  # with every line, for counting


def whole_warehouse(problem: Problem) -> Problem:
    """Every SKU and every order line, before the orders chose any faces or SKUs."""
    if problem.catalogue is None:
        return problem
    whole = replace(problem, **vars(problem.catalogue), catalogue=None, first_layout=None)
    return replace(whole, reserve=(), reserve_demand=ReserveDemand())


def remembering(whole: Problem, chosen: Problem) -> Problem:
    """A problem with other faces or fewer SKUs than the ``whole``, from which that can be had again."""
    if chosen is whole or whole.orders is None:
        return chosen
    catalogue = Catalogue(
        whole.items, whole.orders, whole.today, whole.last_picked, whole.apart, whole.leaving
    )
    return replace(chosen, catalogue=catalogue)


def without_choosing_faces(problem: Problem) -> Problem:
    """A problem of ``--choose-faces`` with today's or the stated faces, restocked and costed as before."""
    whole = whole_warehouse(problem)
    changes = {"choose_faces": False, "objective": "hours", "restock_by": whole.restock_by}
    whole = replace(with_faces(whole, usual_faces(whole)), settings=whole.settings.model_copy(update=changes))
    if not whole.settings.choose_skus:
        return whole
    return remembering(whole, with_faces_chosen(whole))


def renumbering(source: Problem, target: Problem) -> Array:
    """The target's number for each of the source's items, or BLANK. It takes BLANK as an index too."""
    return np.array([*(target.items.index.get(sku, BLANK) for sku in source.items.skus), BLANK])


def placement_in(target: Problem, source: Problem, plan: Plan) -> Placement:
    """Where a plan of ``source`` puts each item, by the item numbers of ``target``."""
    return Placement(renumbering(source, target)[source.units.contents(plan)])


def planned_from(warehouse: Problem, orders: Orders, max_moves: int | None = None) -> Problem:
    """A ``whole_warehouse`` with only these orders, and with the faces and SKUs that they call for.

    ``with_faces_chosen`` explains ``max_moves``.
    """
    known = replace(warehouse.with_orders(orders), read_log=replace(warehouse.read_log, warnings=[]))
    while True:
        try:
            return _feasible(with_faces_chosen(known, max_moves))
        except InputError:
            # Earlier demand may ask for more faces than the floor has.
            if not known.settings.days_of_supply or known.settings.max_faces == 1:
                raise
            known = known.with_settings(max_faces=known.settings.max_faces * 3 // 4)


def _feasible(problem: Problem) -> Problem:
    if problem.units.filled > (~problem.floor.slots.blocked).sum():
        raise InputError("The earlier orders call for more pick faces than the floor has.")
    problem.start()
    return problem


def _usual_share(problem: Problem) -> float:
    """After an earlier plan, only newer orders are a fair test. Half of them are kept to plan from."""
    orders, origin = problem.history(), problem.today_origin
    if problem.previous is None or origin is None:
        return _USUAL_HOLDOUT
    held_out = (len(orders) - origin.known_orders(orders)) // 2
    return min(held_out / len(orders), _USUAL_HOLDOUT) if held_out >= _FEWEST_NEWER else _USUAL_HOLDOUT


def _earlier_and_later(warehouse: Problem) -> tuple[Orders, Orders] | None:
    """The two parts of a ``whole_warehouse``'s history, or None if no orders are to be held out."""
    orders, share = warehouse.orders, warehouse.settings.holdout
    if orders is None or share == 0 or (share is None and len(orders) < ENOUGH_ORDERS):
        return None
    return orders.split(share or _usual_share(warehouse))


def split_with_its_faces(problem: Problem) -> Split | None:
    """As ``holdout_split``, but the faces and SKUs stay as they are, so that plans of the problem fit it."""
    warehouse = whole_warehouse(problem)
    if (parts := _earlier_and_later(warehouse)) is None:
        return None
    number = renumbering(warehouse, problem)
    earlier, later = (orders.renumbered(number) for orders in parts)
    if not (len(earlier) and len(later.seen_in(earlier, len(problem.items)))):
        return None
    return Split(replace(problem.with_orders(earlier), held_out_orders=len(later)), later, parts[1])


def holdout_split(problem: Problem) -> Split | None:
    """The problem without its latest orders. None, with any warning, if it is not to be judged on them."""
    warehouse = whole_warehouse(problem)
    if (parts := _earlier_and_later(warehouse)) is None:
        return None
    earlier, all_later = parts
    reason = "The history is too short to hold any orders out"
    try:
        if len(earlier):
            planning = planned_from(replace(warehouse, held_out_orders=len(all_later)), earlier)
            later = all_later.renumbered(renumbering(warehouse, planning))
            if len(later.seen_in(planning.history(), len(planning.items))):
                return Split(planning, later, all_later)
    except PartError:
        raise
    except InputError as refusal:
        reason = f"No plan can be made from the earlier orders alone ({refusal})"
    problem.read_log.warn(f"{reason}, so all figures are in-sample.")
    return None


def carried_over(plan: Plan, source: Problem, target: Problem) -> Plan:
    """A plan for a problem with other faces or SKUs, in which as many as possible keep their slots."""
    same_skus = np.array_equal(source.items.skus, target.items.skus)
    if same_skus and np.array_equal(source.items.faces, target.items.faces):
        return plan
    contents = renumbering(source, target)[source.units.contents(plan)]
    keep = units_in_layout(target, target.rules, contents)
    placed = place(target, target.rules, target.busiest_first, target.floor.nearest_first, keep)
    mended = mend(target, target.rules, placed)
    return placed if mended is None else mended
