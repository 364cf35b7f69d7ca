"""The layout that the search changes. Each step is recorded, so that it can be taken back."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.units import BLANK

NONE = -1  # no slot


class Stack(Struct):
    """A set of small numbers that can be listed, and changed in constant time."""

    members: Array  # the first ``size[0]`` count
    position: Array  # by number: where it is among the members, or NONE
    size: Array

    @classmethod
    def empty(cls, limit: int) -> "Stack":
        """A stack for the numbers below ``limit``."""
        return cls(np.zeros(limit, np.int64), np.full(limit, NONE), np.zeros(1, np.int64))


@inline
def push(stack: Stack, number: int) -> None:
    """Put a number on top, unless it is a member already."""
    if stack.position[number] == NONE:
        stack.position[number] = stack.size[0]
        stack.members[stack.size[0]] = number
        stack.size[0] += 1


@inline
def remove(stack: Stack, number: int) -> None:
    """Take a member out. The one on top takes its place."""
    stack.size[0] -= 1
    top = stack.members[stack.size[0]]
    stack.members[stack.position[number]] = top
    stack.position[top] = stack.position[number]
    stack.position[number] = NONE


@inline
def clear(stack: Stack) -> None:
    """Take all members out."""
    for index in range(stack.size[0]):
        stack.position[stack.members[index]] = NONE
    stack.size[0] = 0


class Shelves(Struct):
    """The item in each slot, each item's slots as a linked list, and what the step in hand has changed."""

    contents: Array
    faces: Array  # by item
    first_slot: Array  # by item, or NONE
    next_slot: Array  # by slot: another of the same item, or NONE
    free: Stack  # the empty slots that are not blocked, with the latest to be emptied on top
    changed_slots: Stack
    changed_items: Stack
    before: Array  # by changed slot: its item before the step


def shelves_of(contents: Array, items: int, blocked: Array) -> Shelves:
    """Shelves with this item in each slot. Blocked slots must be empty."""
    slots = len(contents)
    shelves = Shelves(
        contents=np.full(slots, BLANK),
        faces=np.zeros(items, np.int64),
        first_slot=np.full(items, NONE),
        next_slot=np.full(slots, NONE),
        free=Stack.empty(slots),
        changed_slots=Stack.empty(slots),
        changed_items=Stack.empty(items),
        before=np.full(slots, BLANK),
    )
    _stock(shelves, contents, np.flatnonzero(~blocked))
    return shelves


@kernel
def _stock(shelves: Shelves, contents: Array, usable: Array) -> None:
    for slot in usable:
        push(shelves.free, slot)
        _set(shelves, slot, contents[slot])


@inner
def _set(shelves: Shelves, slot: int, item: int) -> None:
    occupant = shelves.contents[slot]
    if occupant == BLANK:
        remove(shelves.free, slot)
    else:
        _unlink(shelves, slot, occupant)
    shelves.contents[slot] = item
    if item == BLANK:
        push(shelves.free, slot)
    else:
        shelves.next_slot[slot] = shelves.first_slot[item]
        shelves.first_slot[item] = slot
        shelves.faces[item] += 1


@inline
def _unlink(shelves: Shelves, slot: int, item: int) -> None:
    shelves.faces[item] -= 1
    previous = shelves.first_slot[item]
    if previous == slot:
        shelves.first_slot[item] = shelves.next_slot[slot]
        return
    while shelves.next_slot[previous] != slot:
        previous = shelves.next_slot[previous]
    shelves.next_slot[previous] = shelves.next_slot[slot]


@inner
def put(shelves: Shelves, slot: int, item: int) -> None:
    """Put an item, or BLANK, in a slot that is not blocked. Whatever was there loses that face."""
    occupant = shelves.contents[slot]
    if shelves.changed_slots.position[slot] == NONE:
        shelves.before[slot] = occupant
        push(shelves.changed_slots, slot)
    if occupant != BLANK:
        push(shelves.changed_items, occupant)
    if item != BLANK:
        push(shelves.changed_items, item)
    _set(shelves, slot, item)


@inline
def keep_step(shelves: Shelves) -> None:
    """End the step in hand, and keep its changes."""
    clear(shelves.changed_slots)
    clear(shelves.changed_items)


@inline
def undo_step(shelves: Shelves) -> None:
    """End the step in hand, and take its changes back."""
    for index in range(shelves.changed_slots.size[0]):
        slot = shelves.changed_slots.members[index]
        _set(shelves, slot, shelves.before[slot])
    keep_step(shelves)
