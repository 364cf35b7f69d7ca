"""How many units of an item a slot holds."""

from math import isnan

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.floor import Slots
from slotopt.problems.jit.compiled import inline, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.items import Items

CUBIC_CM_A_LITRE = 1_000
_ROUNDING = 1 + 1e-9  # so that 0.3 / 0.1 is 3


class Sizes(Struct):
    """The sizes of items and slots, for kernels. NaN is unknown."""

    unit_litres: Array  # by item
    case_units: Array
    case_size: Array  # a row of length, width and height
    slot_litres: Array  # by slot: what goods can fill
    slot_size: Array

    @property
    def are_known(self) -> bool:
        """Whether any item and any slot has a size, so that restocks can be counted."""
        return not (np.isnan(self.unit_litres).all() or np.isnan(self.slot_litres).all())

    def units_held(self, items: Array, slots: Array) -> Array:
        """The units of each item that its slot holds, broadcast as numpy does. Infinite if unknown."""
        item, slot = np.broadcast_arrays(items, slots)
        held = np.empty(item.size)
        _fill(self, item.astype(np.int64).ravel(), slot.astype(np.int64).ravel(), held)
        return held.reshape(item.shape)


def litres_of_units(items: Items) -> Array:
    """By item: a unit's volume as stated, or else its share of a case."""
    by_case = items.case_size.prod(axis=1) / CUBIC_CM_A_LITRE / np.nan_to_num(items.case_units, nan=1)
    return np.where(np.isnan(items.volume), by_case, items.volume)


def litres_of_slots(slots: Slots) -> Array:
    """By slot: its capacity as stated, or else from its dimensions."""
    return np.where(np.isnan(slots.capacity), slots.size.prod(axis=1) / CUBIC_CM_A_LITRE, slots.capacity)


def sizes_of(items: Items, slots: Slots, fill: float) -> Sizes:
    """The sizes of these items and slots, where goods can fill the share ``fill`` of a capacity."""
    litres = litres_of_slots(slots)
    known = litres[~np.isnan(litres) & ~slots.blocked]
    if len(known):
        # Were a slot of unknown size never restocked, a search would send the bulkiest items there.
        litres = np.nan_to_num(litres, nan=float(np.median(known)))
    return Sizes(
        unit_litres=litres_of_units(items),
        case_units=np.nan_to_num(items.case_units, nan=1),
        case_size=np.ascontiguousarray(items.case_size),
        slot_litres=fill * litres,
        slot_size=np.ascontiguousarray(slots.size),
    )


@inline
def _times(room: float, length: float) -> float:
    return float(np.floor(room * _ROUNDING / length))


@inline
def upright_cases(sizes: Sizes, item: int, slot: int) -> float:
    """The cases that fit, all turned the same way and none on its side. NaN if a dimension is unknown."""
    case, room = sizes.case_size[item], sizes.slot_size[slot]
    lengthwise = _times(room[0], case[0]) * _times(room[1], case[1])
    turned = _times(room[0], case[1]) * _times(room[1], case[0])
    return max(lengthwise, turned) * _times(room[2], case[2])


@inline
def units_held(sizes: Sizes, item: int, slot: int) -> float:
    """The units of an item that a slot holds, at least 1. Infinite if a size is unknown."""
    if not (isnan(sizes.case_size[item, 0]) or isnan(sizes.slot_size[slot, 0])):
        cases = upright_cases(sizes, item, slot)
        if not isnan(cases):
            return float(max(cases * sizes.case_units[item], 1.0))
    loose = _times(sizes.slot_litres[slot], sizes.unit_litres[item])
    return np.inf if isnan(loose) else max(loose, 1.0)


@kernel
def _fill(sizes: Sizes, items: Array, slots: Array, held: Array) -> None:
    for index in range(len(held)):
        held[index] = units_held(sizes, items[index], slots[index])
