"""The random steps that the search tries. A step may break a limit, and is then taken back."""

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inner
from slotopt.problems.jit.random import below, uniform
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.units import BLANK
from slotopt.problems.preparation.face_search.limits import Limits, may_take
from slotopt.problems.preparation.face_search.shelves import NONE, Shelves, put

# Where the share of each kind of step ends, between 0 and 1. The rest go to ``_go_home``.
_GROW = 0.12
_SHRINK = 0.15
_SWAP = 0.72
_EXCHANGE = 0.80
_RESETTLE = 0.90
_TRIES = 8  # for a slot that an item may take
_BOLD = 0.2  # how often an item from reserve tries several faces, which may pay where one does not
_FAR = 0.2  # how often an item that may be split looks beyond the bays beside it


class Stepper(Struct):
    """All that a step reads and changes."""

    shelves: Shelves
    limits: Limits
    today: Array  # the item in each slot
    draws: Array  # items, each as often as it should be tried
    stream: Array
    spare: Array  # room for the slots of one item


@inner
def take_step(stepper: Stepper) -> None:
    """Make one random change to the shelves."""
    item = stepper.draws[below(stepper.stream, len(stepper.draws))]
    kind = uniform(stepper.stream)
    if kind >= _RESETTLE:
        _go_home(stepper)
    elif _SWAP <= kind < _EXCHANGE:
        _exchange(stepper, item)
    elif kind >= _EXCHANGE or stepper.shelves.faces[item] == 0:
        _resettle(stepper, item)
    elif kind >= _SHRINK:
        _swap(stepper, item)
    elif kind >= _GROW:
        _shrink(stepper, item)
    elif stepper.shelves.faces[item] < stepper.limits.most_faces[item]:
        _take(stepper, item, _slot_beside(stepper, item))


# Steps


@inner
def _shrink(stepper: Stepper, item: int) -> None:
    """Give up one face, or all at once: each face fewer may cost more, and none at all less."""
    if stepper.limits.may_lose_all and uniform(stepper.stream) < 0.5:
        _send_to_reserve(stepper.shelves, item)
    else:
        put(stepper.shelves, _own_slot(stepper, item), BLANK)


@inner
def _swap(stepper: Stepper, item: int) -> None:
    """One face changes place with whatever is in another slot."""
    shelves = stepper.shelves
    here = _own_slot(stepper, item)
    there = _any_slot(stepper, item) if shelves.faces[item] == 1 else _slot_beside(stepper, item)
    if there != NONE:
        put(shelves, here, shelves.contents[there])
        put(shelves, there, item)


@inner
def _exchange(stepper: Stepper, item: int) -> None:
    """Two items take all of each other's slots. The first may come from reserve."""
    shelves = stepper.shelves
    there = _any_slot(stepper, item)
    other = BLANK if there == NONE else shelves.contents[there]
    if other == BLANK:
        return
    faces = shelves.faces[item]
    for face in range(faces):
        stepper.spare[face] = shelves.first_slot[item]
        put(shelves, shelves.first_slot[item], BLANK)
    while shelves.faces[other]:
        put(shelves, shelves.first_slot[other], item)
    for face in range(faces):
        put(shelves, stepper.spare[face], other)


@inner
def _resettle(stepper: Stepper, item: int) -> None:
    """An item leaves its slots, or reserve, for some faces around a slot elsewhere."""
    shelves, limits = stepper.shelves, stepper.limits
    there = _any_slot(stepper, item)
    if there == NONE:
        return
    is_bold = shelves.faces[item] == 0 and uniform(stepper.stream) < _BOLD
    faces = 1 + below(stepper.stream, limits.most_faces[item] if is_bold else shelves.faces[item] + 1)
    faces = min(max(faces, limits.least_faces[item]), limits.most_faces[item])
    _send_to_reserve(shelves, item)
    for face in range(faces):
        _take(stepper, item, _slot_beside(stepper, item) if face else there)


@inner
def _go_home(stepper: Stepper) -> None:
    """A slot gets back the item that it has today. Chance would seldom find that saving of a move."""
    shelves = stepper.shelves
    home = below(stepper.stream, len(stepper.today))
    item = stepper.today[home]
    if item == BLANK or shelves.contents[home] == item or not may_take(stepper.limits, item, home):
        return
    if shelves.faces[item] and uniform(stepper.stream) < 0.75:
        put(shelves, _own_slot(stepper, item), BLANK)
    _take(stepper, item, home)


# What steps share


@inner
def _take(stepper: Stepper, item: int, slot: int) -> None:
    """An item takes a slot, if there is one. The occupant does without, or moves to a free slot."""
    if slot == NONE:
        return
    shelves, limits, free = stepper.shelves, stepper.limits, stepper.shelves.free
    occupant = shelves.contents[slot]
    put(shelves, slot, item)
    if occupant == BLANK:
        return
    has_enough = shelves.faces[occupant] >= limits.least_faces[occupant]
    can_do_without = has_enough or limits.may_lose_all
    if free.size[0] == 0 or (can_do_without and uniform(stepper.stream) < 0.5):
        if not has_enough:
            _send_to_reserve(shelves, occupant)
        return
    # The slot on top is often one that this very step has emptied.
    top = free.size[0] - 1
    refuge = free.members[top if uniform(stepper.stream) < 0.5 else below(stepper.stream, top + 1)]
    put(shelves, refuge, occupant)


@inner
def _send_to_reserve(shelves: Shelves, item: int) -> None:
    while shelves.faces[item]:
        put(shelves, shelves.first_slot[item], BLANK)


@inner
def _own_slot(stepper: Stepper, item: int) -> int:
    """One of an item's slots. It must have some."""
    shelves = stepper.shelves
    slot: int = shelves.first_slot[item]
    for _ in range(below(stepper.stream, shelves.faces[item])):
        slot = shelves.next_slot[slot]
    return slot


@inner
def _any_slot(stepper: Stepper, item: int) -> int:
    """A slot anywhere that an item may take and does not have, or NONE."""
    for _ in range(_TRIES):
        slot = below(stepper.stream, len(stepper.today))
        if stepper.shelves.contents[slot] != item and may_take(stepper.limits, item, slot):
            return slot
    return NONE


@inner
def _slot_beside(stepper: Stepper, item: int) -> int:
    """The same in the bay of one of an item's faces, or in the bay on either side."""
    limits = stepper.limits
    if not limits.stays_together[item] and uniform(stepper.stream) < _FAR:
        return _any_slot(stepper, item)
    for _ in range(_TRIES):
        bay = limits.bay[_own_slot(stepper, item)]
        first = limits.bay_start[max(bay - 1, 0)]
        stop = limits.bay_start[min(bay + 2, len(limits.bay_start) - 1)]
        slot: int = limits.bay_slots[first + below(stepper.stream, stop - first)]
        if stepper.shelves.contents[slot] != item and may_take(limits, item, slot):
            return slot
    return NONE
