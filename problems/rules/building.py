"""From items, slots and settings to the rules that searches read."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array, encode, group_by
from slotopt.problems.floors.floor import Floor
from slotopt.problems.model.items import Items
from slotopt.problems.model.settings import ProblemSettings
from slotopt.problems.model.units import BLANK, Units
from slotopt.problems.rules.checks import NO_HOME, NO_LIMIT, Rules


@dataclass(frozen=True)
class Apart:
    item: int
    other: int
    metres: float


def apart_by_group(items: Items, metres: float) -> list[Apart]:
    members = defaultdict(list)
    for item, groups in enumerate(items.apart_groups):
        for group in groups:
            members[group].append(item)
    pairs = sum(len(group) ** 2 for group in members.values()) // 2
    limits.refuse_past(2_000_000, pairs, "pairs", "keep_apart", "Use zones for large groups.")
    return [Apart(*pair, metres) for group in members.values() for pair in combinations(group, 2)]


def _limits_passed(needs: Array, limit: Array) -> tuple[Array, Array]:
    """Ranks such that a need fits a limit when its rank is no higher, and as few as possible."""
    limit = np.nan_to_num(limit, nan=np.inf, posinf=np.inf)
    steps = np.unique(limit)
    need_rank = np.searchsorted(steps, np.nan_to_num(needs))
    used = np.unique(need_rank)
    offered = np.searchsorted(used, np.searchsorted(steps, limit), side="right") - 1
    return np.searchsorted(used, need_rank), offered


def rule_classes(items: Items, floor: Floor, exclusive: bool) -> tuple[Array, Array, Array]:
    """The class of each item and of each slot, and which classes go together."""
    slots = floor.slots
    zones = encode(["", *items.zone, *slots.zone])[1:]
    weight, max_weight = _limits_passed(items.weight, slots.max_weight)
    volume, capacity = _limits_passed(items.volume, slots.capacity)
    level_set = encode(items.levels)
    level = slots.level * any(items.levels)
    needs = np.column_stack((zones[: len(items)], weight, volume, level_set))
    offers = np.column_stack((zones[len(items) :], max_weight, capacity, level, slots.blocked))
    need, example, item_class = np.unique(needs, axis=0, return_index=True, return_inverse=True)
    offer, slot_class = np.unique(offers, axis=0, return_inverse=True)
    limits.refuse_past(
        limits.RULE_COMBINATIONS,
        len(need) * len(offer),
        "combinations of item and slot limits",
        "Rules",
        "Round max_weight and capacity to fewer distinct values.",
    )
    allowed = (need[:, :1] == offer[:, 0]) | ((need[:, :1] == 0) & (not exclusive))
    allowed &= (need[:, 1:2] <= offer[:, 1]) & (need[:, 2:3] <= offer[:, 2]) & (offer[:, 4] == 0)
    for row, levels in zip(allowed, items.levels[example], strict=True):
        if levels:
            row &= np.isin(offer[:, 3], levels)
    # Two more rows: blanks go anywhere, pinned units nowhere. One more column: pinned slots.
    allowed = np.vstack((allowed, np.ones(len(offer), bool), np.zeros(len(offer), bool)))
    allowed = np.column_stack((allowed, np.zeros(len(allowed), bool)))
    return item_class.ravel(), slot_class.ravel(), allowed


def pinned_units(items: Items, units: Units) -> tuple[Array, Array]:
    """Pinned units and their slots."""
    pins = [
        (units.first[item] + face, slot)
        for item, slots in enumerate(items.pins)
        for face, slot in enumerate(slots)
    ]
    unit, slot = np.array(pins, np.int64).reshape(-1, 2).T
    return unit, slot


def _homed(items: Items, units: Units, today: Array) -> tuple[Array, int]:
    """By unit, its item if that has a slot today. And how many of those units come from reserve."""
    held = np.bincount(today[today != BLANK], minlength=len(items))
    homed = units.spread(np.where(held > 0, np.arange(len(items)), NO_HOME), NO_HOME)
    return homed, int(np.maximum(units.faces - held, 0)[held > 0].sum())


def build_rules(
    items: Items,
    floor: Floor,
    units: Units,
    today: Array | None,
    apart: list[Apart],
    settings: ProblemSettings,
) -> Rules:
    item_class, slot_class, allowed = rule_classes(items, floor, settings.exclusive_zones)
    unit_class = units.spread(item_class, len(allowed) - 2)
    pinned, pinned_slot = pinned_units(items, units)
    unit_class[pinned], slot_class[pinned_slot] = len(allowed) - 1, allowed.shape[1] - 1
    contents = np.full(len(floor), BLANK) if today is None else today
    homed, from_reserve = _homed(items, units, contents)
    rivals = [
        (*ends, pair.metres)
        for pair in apart
        for u in range(units.first[pair.item], units.first[pair.item + 1])
        for v in range(units.first[pair.other], units.first[pair.other + 1])
        for ends in ((u, v), (v, u))
    ]
    unit, rival, metres = np.array(rivals, float).reshape(-1, 3).T
    start, order = group_by(unit.astype(np.int64), len(floor))
    traits = np.column_stack((units.item, unit_class))
    return Rules(
        kind=np.unique(traits, axis=0, return_inverse=True)[1].ravel(),
        unit_class=unit_class,
        slot_class=slot_class,
        allowed=np.ascontiguousarray(allowed),
        today=contents,
        homed=homed,
        from_reserve=from_reserve,
        max_moves=NO_LIMIT if settings.max_moves is None else min(settings.max_moves, len(floor)),
        apart_start=start,
        apart_unit=rival[order].astype(np.int64),
        apart_metres=metres[order],
        point=floor.point,
        geometry=floor.geometry,
    )
