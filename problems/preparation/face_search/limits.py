"""The rules that the choice of faces keeps: where an item may be, and with how many faces."""

import numpy as np

from slotopt.problems.common.arrays import Array, group_by
from slotopt.problems.jit.compiled import inline, inner
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.units import BLANK
from slotopt.problems.preparation.face_search.shelves import NONE, Shelves
from slotopt.problems.problem import Problem
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.composing import eligibility
from slotopt.problems.rules.runs import gaps_in_runs

_ANY_POINT = -2


class Limits(Struct):
    """Nothing writes into it."""

    allowed: Array  # by item class and slot class
    item_class: Array
    slot_class: Array
    is_locked: Array  # by slot: pinned or blocked
    least_faces: Array  # by item, if it has any
    most_faces: Array
    may_lose_all: bool  # with ``--choose-skus``
    max_moves: int
    start: Array  # the item in each slot before the search
    point: Array  # by slot
    tied_to: Array  # by item: the only point at which it may take a slot that it does not start in
    stays_together: Array  # by item
    bay: Array  # by slot: neighbours differ by 1
    bay_start: Array  # the slots of bay b are ``bay_slots[bay_start[b] : bay_start[b + 1]]``
    bay_slots: Array


def has_known_size(problem: Problem) -> Array:
    """By item: whether its restocks can be counted, so that its number of faces can be chosen."""
    return np.asarray(~np.isnan(problem.sizes.unit_litres) & problem.sizes.are_known)


def limits_of(problem: Problem, start: Array, rules: Rules, max_moves: int) -> Limits:
    """The limits for a search from ``start``: the item in each slot, in a layout that keeps ``rules``.

    Items of unknown size keep the faces that they have in ``problem``.
    """
    floor, items, settings = problem.floor, problem.items, problem.settings
    eligible = eligibility(problem, problem.constraints)
    is_locked = floor.slots.blocked.copy()
    is_locked[rules.pinned_slots] = True
    is_sized = has_known_size(problem)
    # With no known bays, a step still needs some notion of the slots beside a face.
    bay = np.unique(floor.point, return_inverse=True)[1] if floor.bay_number is None else floor.bay_number
    bay_start, bay_slots = group_by(bay, int(bay.max()) + 1)
    return Limits(
        allowed=np.ascontiguousarray(eligible.allowed),
        item_class=eligible.item_class,
        slot_class=eligible.slot_class,
        is_locked=is_locked,
        least_faces=np.where(is_sized, 1, items.faces),
        most_faces=np.where(is_sized, np.maximum(settings.max_faces, items.faces), items.faces),
        may_lose_all=settings.choose_skus,
        max_moves=max_moves,
        start=start,
        point=floor.point.astype(np.int64),
        tied_to=_tied_points(problem, start),
        stays_together=_staying_together(problem, start),
        bay=bay,
        bay_start=bay_start,
        bay_slots=bay_slots,
    )


def _tied_points(problem: Problem, start: Array) -> Array:
    """An item that is kept apart gains faces only where it is picked already, which keeps every distance."""
    point = np.full(len(problem.items), NONE)
    point[start[start != BLANK]] = problem.floor.point[start != BLANK]
    has_rival = np.zeros(len(problem.items), bool)
    has_rival[[item for pair in problem.apart for item in (pair.item, pair.other)]] = True
    return np.where(has_rival, point, _ANY_POINT)


def _staying_together(problem: Problem, start: Array) -> Array:
    """By item: whether its faces must be together. Those that the rule exempts may be split at the start."""
    bay, items = problem.floor.bay_number, len(problem.items)
    if bay is None or problem.settings.faces_together is False:
        return np.zeros(items, bool)
    gaps = gaps_in_runs(bay, start, items)
    if problem.today is not None:
        gaps += gaps_in_runs(bay, problem.today, items)
    return np.asarray(gaps == 0)


@inline
def may_take(limits: Limits, item: int, slot: int) -> bool:
    """Whether an item may move into a slot, by the rules on single items."""
    if limits.is_locked[slot] or not limits.allowed[limits.item_class[item], limits.slot_class[slot]]:
        return False
    tied_to = limits.tied_to[item]
    return bool(tied_to in (_ANY_POINT, limits.point[slot]) or limits.start[slot] == item)


@inner
def keeps_limits(limits: Limits, shelves: Shelves) -> bool:
    """Whether the step in hand keeps every limit but that on moves."""
    for index in range(shelves.changed_slots.size[0]):
        slot = shelves.changed_slots.members[index]
        item = shelves.contents[slot]
        if limits.is_locked[slot] or (item != BLANK and not may_take(limits, item, slot)):
            return False
    for index in range(shelves.changed_items.size[0]):
        item = shelves.changed_items.members[index]
        faces = shelves.faces[item]
        if faces == 0 and limits.may_lose_all:
            continue
        if not limits.least_faces[item] <= faces <= limits.most_faces[item]:
            return False
        if faces > 1 and limits.stays_together[item] and not _is_together(limits, shelves, item):
            return False
    return True


@inline
def _is_together(limits: Limits, shelves: Shelves, item: int) -> bool:
    """Whether an item has a face in every bay from its lowest to its highest."""
    slot = shelves.first_slot[item]
    lowest = highest = limits.bay[slot]
    while slot != NONE:
        lowest = min(lowest, limits.bay[slot])
        highest = max(highest, limits.bay[slot])
        slot = shelves.next_slot[slot]
    for bay in range(lowest + 1, highest):
        slot = shelves.first_slot[item]
        while slot != NONE and limits.bay[slot] != bay:
            slot = shelves.next_slot[slot]
        if slot == NONE:
            return False
    return True
