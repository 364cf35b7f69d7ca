"""The hard rules in the form that search loops read, so that no loop knows warehouses."""

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry, distance
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Struct

NO_LIMIT = 1 << 60
NO_HOME = -2


class Rules(Struct):
    kind: Array  # units of one kind are interchangeable
    unit_class: Array
    slot_class: Array
    allowed: Array  # by unit class and slot class
    today: Array  # the item in each slot, or -1
    homed: Array  # by unit: its item if that has a slot today, or else NO_HOME
    from_reserve: int  # further faces of those items: away from today's slots in any plan, and no moves
    max_moves: int
    apart_start: Array  # by unit, into the next two
    apart_unit: Array
    apart_metres: Array
    point: Array
    geometry: Geometry


@inline
def is_away(rules: Rules, unit: int, slot: int) -> int:
    return int((rules.homed[unit] >= 0) & (rules.today[slot] != rules.homed[unit]))


@inline
def extra_moves(rules: Rules, plan: Array, u: int, v: int) -> int:
    """How many more faces are out of today's slots after a swap."""
    before = is_away(rules, u, plan[u]) + is_away(rules, v, plan[v])
    return is_away(rules, u, plan[v]) + is_away(rules, v, plan[u]) - before


@inner
def too_close(rules: Rules, plan: Array, unit: int, other: int) -> int:
    """How many units would be too near to ``unit`` once it has swapped with ``other``."""
    count = 0
    for index in range(rules.apart_start[unit], rules.apart_start[unit + 1]):
        rival = rules.apart_unit[index]
        there = rules.point[plan[unit if rival == other else rival]]
        metres = distance(rules.geometry, rules.point[plan[other]], there)
        metres = min(metres, distance(rules.geometry, there, rules.point[plan[other]]))
        count += metres < rules.apart_metres[index] - 1e-9
    return count


@inline
def fits(rules: Rules, unit: int, slot: int) -> bool:
    return bool(rules.allowed[rules.unit_class[unit], rules.slot_class[slot]])


@inline
def keeps_rules(rules: Rules, plan: Array, moved: int, u: int, v: int) -> bool:
    if not (fits(rules, u, plan[v]) and fits(rules, v, plan[u])):
        return False
    if rules.max_moves != NO_LIMIT and moved + extra_moves(rules, plan, u, v) > rules.max_moves:
        return False
    if len(rules.apart_unit) == 0:
        return True
    return too_close(rules, plan, u, v) == 0 and too_close(rules, plan, v, u) == 0


@kernel
def count_moves(rules: Rules, plan: Array) -> int:
    moved = -rules.from_reserve
    for unit in range(len(plan)):
        moved += is_away(rules, unit, plan[unit])
    return moved


@kernel
def least_crowding_partner(rules: Rules, plan: Array, unit: int, partners: Array) -> int:
    """The swap that most reduces breaches of the keep-apart rules, with the fewest moves."""
    best, least = -1, NO_LIMIT
    for other in partners:
        if rules.kind[other] == rules.kind[unit]:
            continue
        if fits(rules, unit, plan[other]) and fits(rules, other, plan[unit]):
            after = too_close(rules, plan, unit, other) + too_close(rules, plan, other, unit)
            score = 8 * (after - too_close(rules, plan, other, other))
            if rules.max_moves != NO_LIMIT:
                score += extra_moves(rules, plan, unit, other)
            if score < least:
                best, least = other, score
    return best
