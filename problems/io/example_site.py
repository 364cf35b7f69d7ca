"""A made-up site: its racks, the sizes of its goods, and a layout that has grown over the years."""

import math

import numpy as np
import polars as pl

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.layout import Layout

DIMENSIONS = ("length", "width", "height")
#: Extra seconds a pick on each level: stooping to the lowest, and stretching or climbing to the highest.
LEVEL_SECONDS = (2.0, 0.0, 3.0, 8.0)

_SLOT_SIZES = {"pallet": (120, 80, 110), "flow": (120, 45, 35), "bin": (50, 40, 30)}  # in cm
_PALLET_AISLE_EVERY = 3
_SLOTS_A_FACE = 1.08
_WITH_TWO_FACES, _WITH_THREE_FACES = 0.12, 0.03  # the shares of items that have at least so many
_SPLIT_SHARE = 0.08  # of the items with several faces
_CASE_PACKS = (1, 4, 6, 12, 24)
_CASE_SHAPE = (1.35, 1.0, 0.74)
_LOOKS = ("Blue", "Red", "Green", "White", "Grey", "Striped", "Oak", "Copper", "Linen", "Vintage")
_GOODS = ("mug", "lantern", "cushion", "vase", "tray", "candle", "basket", "clock", "frame", "teapot", "bowl")


def faces_by_rank(skus: int) -> Array:
    """The number of faces of each item, from the one that was once the busiest to the slowest."""
    share = (np.arange(skus) + 1) / skus
    return np.asarray(1 + (share <= _WITH_TWO_FACES) + (share <= _WITH_THREE_FACES))


def layout_for(skus: int, faces: int) -> Layout:
    """A floor with pick slots for so many faces, and a few to spare."""
    levels = 3 if skus < 2_000 else 4
    aisles = max(2, round(math.sqrt(skus / levels / 3)))
    one_bay = slots_table(Layout(aisles=aisles, bays=1, levels=levels))
    pick_slots_a_bay = int((one_bay["usage"] == "pick").sum())
    return Layout(aisles=aisles, bays=math.ceil(_SLOTS_A_FACE * faces / pick_slots_a_bay), levels=levels)


def slots_table(layout: Layout) -> pl.DataFrame:
    """The location list, in the layout's order.

    Every third aisle has pallets on the floor, flow racks above them, and reserve pallets on top.
    The others have flow racks below and bins above.
    """
    slots = layout.slots()
    aisle = np.arange(layout.size) // (layout.size // layout.aisles)
    has_pallets = aisle % _PALLET_AISLE_EVERY == 1
    is_lowest = slots.level == 1
    is_reserve = has_pallets & (slots.level == layout.levels)
    is_pallet = is_reserve | (has_pallets & is_lowest)
    kind = np.select([is_pallet, has_pallets | is_lowest], [0, 1], 2)  # in the order of _SLOT_SIZES
    size = np.array(list(_SLOT_SIZES.values()))[kind]
    columns = {
        "slot": slots.names.tolist(),
        "type": np.array(list(_SLOT_SIZES))[kind],
        "usage": np.where(is_reserve, "reserve", "pick"),
    }
    return pl.DataFrame(columns | dict(zip(DIMENSIONS, size.T, strict=True)))


def todays_slots(is_pick: Array, faces: Array, rng: np.random.Generator) -> Array:
    """The slot of each face, by rank: aisle after aisle whatever their size, with gaps here and there.

    An item's faces lie side by side, but for a few that found room only elsewhere.
    """
    slots = np.sort(rng.choice(np.flatnonzero(is_pick), faces.sum(), replace=False))
    last_face = np.cumsum(faces) - 1
    several, single = last_face[faces > 1], last_face[faces == 1]
    strays = rng.choice(several, round(_SPLIT_SHARE * len(several)), replace=False)
    others = rng.choice(single, len(strays), replace=False)
    slots[strays], slots[others] = slots[others], slots[strays]
    return slots


def goods_table(room: Array, rng: np.random.Generator) -> pl.DataFrame:
    """Each item's weight, volume, case and description. Its case fits its row of ``room``, in cm."""
    skus = len(room)
    litres = rng.lognormal(mean=0.2, sigma=0.9, size=skus)
    shape = np.array(_CASE_SHAPE) * rng.uniform(0.85, 1.15, (skus, 3))
    case_units = rng.choice(_CASE_PACKS, skus)

    def case_size() -> Array:
        return np.asarray(np.ceil(shape * np.cbrt(1_000 * litres * case_units)[:, None]))

    # An item whose case would not go into its slot comes in smaller cases.
    for pack in reversed(_CASE_PACKS[:-1]):
        is_too_large = (case_size() > room).any(axis=1)
        case_units[is_too_large] = np.minimum(case_units[is_too_large], pack)
    size = np.minimum(case_size(), room).astype(np.int64)
    volume = (size.prod(axis=1) / 1_000 / case_units).round(3)
    kg_a_litre = rng.lognormal(mean=-0.8, sigma=0.4, size=skus)
    looks, goods = rng.choice(_LOOKS, skus), rng.choice(_GOODS, skus)
    columns = {
        "weight": (volume * kg_a_litre).round(2).clip(0.01),
        "volume": volume,
        **dict(zip(DIMENSIONS, size.T, strict=True)),
        "case_units": case_units,
        "description": [f"{look} {good}" for look, good in zip(looks.tolist(), goods.tolist(), strict=True)],
    }
    return pl.DataFrame(columns)


def stock_in(room: Array, goods: pl.DataFrame, rng: np.random.Generator) -> Array:
    """The units in each face, somewhere between a refill and the next. Both tables have a row a face."""
    cases = (room // goods.select(DIMENSIONS).to_numpy()).prod(axis=1)
    when_full = cases * goods["case_units"].to_numpy()
    return np.asarray(np.ceil(when_full * rng.uniform(0.2, 1, len(room))), np.int64)
