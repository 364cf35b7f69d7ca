"""What the choice of faces minimises: seconds of work, over the tours that a move can count on."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.sizes import Sizes, units_held
from slotopt.problems.model.units import BLANK
from slotopt.problems.preparation.face_search.detours import detours
from slotopt.problems.preparation.face_search.shelves import NONE, Shelves
from slotopt.problems.preparation.ranked import ENOUGH_ORDERS
from slotopt.problems.problem import Problem

# What a further face must save even where moves are free. Otherwise every spare slot would be filled.
_LEAST_RESTOCKS_SAVED = 0.25
_LEAST_SECONDS_SAVED = 1.0


class Prices(Struct):
    """All times are in seconds. Each item's cost follows from its own slots alone."""

    sizes: Sizes
    restocking: Array  # by item: the time that its restocks would take if each brought one unit
    restocks_by_item: bool
    picks: Array  # by item
    pick: Array  # by slot: the walking and reaching that a line adds to a tour
    from_reserve: Array  # by item: the time that its lines take if it has no face
    today: Array  # the item in each slot
    faces_today: Array  # by item
    move: float  # for each face that changes place, to and from reserve too
    slot_move: float  # on top of that for a move between slots, from ``--move-cost``
    further_face: float  # on top of that for a face beyond today's


def prices_of(problem: Problem, contents: Array) -> Prices:
    """The prices for a problem. Walking is priced beside the tours of this layout: the item in each slot."""
    settings, lists = problem.settings, problem.pick_lists
    demand = problem.outlook if looks_ahead(problem) else problem
    tours = problem.outlook.paying_tours if looks_ahead(problem) else problem.tours_in_horizon
    picks = tours * demand.picks_a_tour
    restock = 60 * settings.restock_minutes
    # Orders that share a tour share a pick from a face, but each of their lines comes from reserve.
    lines_a_pick = len(problem.history().item) / len(lists.item)
    today = np.full(problem.size, BLANK) if problem.today is None else problem.today
    move = 0.0 if problem.today is None else 60 * settings.move_minutes
    least_saving = max(_LEAST_RESTOCKS_SAVED * restock, _LEAST_SECONDS_SAVED)
    return Prices(
        sizes=problem.sizes,
        restocking=restock * tours * demand.quantity_a_tour,
        restocks_by_item=problem.restocks_by_item,
        picks=picks,
        pick=(detours(problem, contents) + problem.level_cost) / settings.walking_speed,
        from_reserve=60 * settings.reserve_pick_minutes * lines_a_pick * picks,
        today=today,
        faces_today=problem.faces_held(today),
        move=float(move),
        slot_move=settings.move_cost / len(lists) * problem.tours_in_horizon / settings.walking_speed,
        further_face=float(max(least_saving - move, 0)),
    )


def looks_ahead(problem: Problem) -> bool:
    """Whether faces are chosen for the outlook. A short history is taken as it is, as by other searches."""
    return len(problem.history()) + problem.held_out_orders >= ENOUGH_ORDERS


@inline
def price(prices: Prices, shelves: Shelves, item: int) -> tuple[float, int]:
    """What an item costs where it now is, and how many of its faces have moved between slots."""
    faces, faces_today = shelves.faces[item], prices.faces_today[item]
    if faces == 0:
        return prices.from_reserve[item] + prices.move * faces_today, 0
    held, restocks_a_unit, pick, staying = 0.0, 0.0, 0.0, 0
    slot = shelves.first_slot[item]
    while slot != NONE:
        units = units_held(prices.sizes, item, slot)
        held += units
        restocks_a_unit += 1 / units
        pick += prices.pick[slot]
        staying += prices.today[slot] == item
        slot = shelves.next_slot[slot]
    restocks_a_unit = 1 / held if prices.restocks_by_item else restocks_a_unit / faces
    slot_moves = min(faces, faces_today) - staying
    seconds = prices.restocking[item] * restocks_a_unit
    seconds += prices.picks[item] * pick / faces
    seconds += prices.move * (max(faces, faces_today) - staying)
    seconds += prices.slot_move * slot_moves
    seconds += prices.further_face * max(faces - max(faces_today, 1), 0)
    return seconds, slot_moves
