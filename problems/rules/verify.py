"""The last word on whether an assignment keeps the rules. It shares no code with the search."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from slotopt.problems.common.arrays import Array

if TYPE_CHECKING:
    from slotopt.problems.problem import Problem


def _slots_by_item(contents: Array) -> dict[int, set[int]]:
    held = defaultdict(set)
    for slot, item in enumerate(contents.tolist()):
        if item >= 0:
            held[item].add(slot)
    return held


def faces_moved(today: Array, contents: Array) -> int:
    """Pick faces that end up in another slot. Faces to and from reserve are not counted."""
    before, after = _slots_by_item(today), _slots_by_item(contents)
    return sum(min(len(before[i] - slots), len(slots - before[i])) for i, slots in after.items())


def misfits(problem: "Problem", item: int, slot: int) -> Iterator[str]:
    """Why an item may not be in a slot."""
    items, slots = problem.items, problem.floor.slots
    sku, name = items.skus[item], slots.names[slot]
    zone, there = items.zone[item], slots.zone[slot]
    if slots.blocked[slot]:
        yield f"blocked: {sku} is in {name}, which is blocked"
    if zone != there and (zone or problem.settings.exclusive_zones):
        yield f"zone: {sku} needs {zone or 'no zone'}, but {name} is {there or 'in no zone'}"
    if items.weight[item] > slots.max_weight[slot]:
        limit = slots.max_weight[slot]
        yield f"max_weight: {sku} weighs {items.weight[item]:g} kg, but {name} bears {limit:g}"
    if items.volume[item] > slots.capacity[slot]:
        limit = slots.capacity[slot]
        yield f"capacity: {sku} takes {items.volume[item]:g} litres, but {name} holds {limit:g}"
    if items.levels[item] and slots.level[slot] not in items.levels[item]:
        yield f"levels: {sku} may not be on level {slots.level[slot]}, where {name} is"


def breaches(problem: "Problem", contents: Array) -> list[str]:
    """Every broken rule, in words. ``contents`` is the item in each slot, or -1."""
    items, names, held = problem.items, problem.floor.names, _slots_by_item(contents)
    found = []
    for item, sku in enumerate(items.skus):
        if len(held[item]) != items.faces[item]:
            found.append(f"faces: {sku} has {len(held[item])} and needs {items.faces[item]}")
        for slot in sorted(set(items.pins[item]) - held[item]):
            found.append(f"pinned_slot: {sku} is pinned to {names[slot]}")
        for slot in sorted(held[item]):
            found.extend(misfits(problem, item, slot))
    for pair in problem.apart:
        for a in held[pair.item]:
            for b in held[pair.other]:
                metres = min(problem.floor.slot_distances(a, b), problem.floor.slot_distances(b, a))
                if metres < pair.metres - 1e-9:
                    found.append(
                        f"keep_apart: {items.skus[pair.item]} and {items.skus[pair.other]} are "
                        f"{metres:g} m apart, and need {pair.metres:g}"
                    )
    limit = problem.settings.max_moves
    if limit is not None and problem.today is not None:
        moves = faces_moved(problem.today, contents)
        if moves > limit:
            found.append(f"max_moves: {moves} faces move, and the limit is {limit}")
    return found
