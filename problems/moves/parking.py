"""Temporary slots for the faces that a job displaces, but does not take to their final slots."""

from collections.abc import Sequence

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.moves.move import OFF_FLOOR
from slotopt.problems.moves.worksite import Draft, Worksite

_NEAREST_SPARE_SLOTS = 60  # that are tried for a face


def parked(site: Worksite, draft: Draft, displaced: Sequence[int], spare_first: bool) -> Draft | int:
    """The draft with a slot for each displaced face, or else the first face for which there is none.

    Those are slots that the draft frees, or spare ones. Rules between items are not checked.
    """
    draft = dict(draft)
    for face in sorted(displaced, key=lambda face: -len(site.bundle(face))):
        if face in draft:
            continue
        places = None
        for in_spare_slots in (spare_first, not spare_first):
            places = places or _places(site, draft, face, displaced, in_spare_slots)
        if places is None:
            return face
        draft.update(places)
    return draft


def _places(site: Worksite, draft: Draft, face: int, displaced: Sequence[int], spare: bool) -> Draft | None:
    move, taken = site.open[face], set(draft.values())
    if spare:
        slots = site.spare_slots()
        slots = slots[site.slot_rules.may_wait_in(move.item, slots)]
        near = move.target if move.source == OFF_FLOOR else move.source
        metres = site.problem.floor.slot_distances(near, slots)
        slots = slots[_least(metres, _NEAREST_SPARE_SLOTS)]
    else:
        slots = np.array([site.open[each].source for each in draft], np.int64)
        slots = slots[(slots != OFF_FLOOR) & (site.layout.contents[slots] != move.item)]
        slots = slots[site.slot_rules.may_wait_in(move.item, slots)]
    free = [slot for slot in slots.tolist() if slot not in taken]
    if move.item not in site.slot_rules.bound_items:
        return {face: free[0]} if free else None
    on_floor = [each for each in site.bundle(face) if site.open[each].source != OFF_FLOOR]
    lifted = [each for each in on_floor if each in displaced]
    return _in_a_run(site, lifted, free) or _in_a_run(site, on_floor, free)


def _least(values: Array, count: int) -> Array:
    """The positions of so many of the least values, in rising order, without sorting them all."""
    highest = np.partition(values, count)[count] if len(values) > count else np.inf
    low = np.flatnonzero(values <= highest)
    return low[np.argsort(values[low], kind="stable")[:count]]


def _in_a_run(site: Worksite, faces: list[int], free: list[int]) -> Draft | None:
    """Slots for some of an item's faces that leave all of them together."""
    rules = site.slot_rules
    if len(free) < len(faces) or rules.runs is None:
        return None
    sources = {site.open[face].source for face in faces}
    staying = [slot for slot in site.layout.slots_of(site.open[faces[0]].item) if slot not in sources]
    free = sorted(free, key=rules.runs.rank.__getitem__)
    for first in range(len(free) - len(faces) + 1):
        slots = free[first : first + len(faces)]
        if rules.is_run(staying + slots):
            return dict(zip(faces, slots, strict=True))
    return None
