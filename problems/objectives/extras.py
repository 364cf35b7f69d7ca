"""The parts of a cost beside walking between picks: linear terms, moves and soft rules."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import distance
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Method, Struct, invoke
from slotopt.problems.rules.checks import Rules, count_moves, extra_moves


class Soft(Struct):
    """Soft rules, with their weights already applied. Arrays are empty for a rule that is off."""

    family: Array  # by unit, or -1
    family_start: Array
    family_member: Array
    family_pull: Array  # by family: the cost of a metre between two members
    order_start: Array  # by unit, into the next two
    order_other: Array
    order_cost: Array  # positive if this unit is the heavy one, negative if the fragile one
    turn: Array  # by slot: when the route passes it
    share: Array  # by unit: its share of all picks
    aisle: Array  # by slot
    balance: float
    load: Array  # by aisle


class Extras(Struct):
    unit_weight: Array  # term t costs unit_weight[t, unit] * slot_cost[t, slot]
    slot_cost: Array
    move_cost: float
    has_soft: bool
    soft: Soft
    soft_cost: Method = Method(None)
    soft_delta: Method = Method(None)


def no_soft_rules() -> Soft:
    whole, real = np.zeros(0, np.int64), np.zeros(0)
    return Soft(whole, whole, whole, real, whole, whole, real, whole, real, whole, 0.0, real)


@inner
def _family_cost(soft: Soft, rules: Rules, plan: Array, unit: int, slot: int, skip: int) -> float:
    if len(soft.family) == 0 or soft.family[unit] < 0:
        return 0.0
    family, here, metres = soft.family[unit], rules.point[slot], 0.0
    for index in range(soft.family_start[family], soft.family_start[family + 1]):
        other = soft.family_member[index]
        if other != unit and other != skip:
            there = rules.point[plan[other]]
            metres += distance(rules.geometry, here, there) + distance(rules.geometry, there, here)
    return float(soft.family_pull[family] * metres / 2)


@inner
def _order_cost(soft: Soft, plan: Array, unit: int, other: int) -> float:
    """What a unit's pairs cost once it has swapped with ``other``."""
    cost = 0.0
    if len(soft.order_start):
        for index in range(soft.order_start[unit], soft.order_start[unit + 1]):
            partner = soft.order_other[index]
            later = soft.turn[plan[other]] - soft.turn[plan[unit if partner == other else partner]]
            if later * soft.order_cost[index] > 0:
                cost += abs(soft.order_cost[index])
    return cost


@kernel
def soft_costs(soft: Soft, rules: Rules, plan: Array) -> tuple[float, float, float]:
    """Families, fragile before heavy, and imbalance. This also refreshes the aisles' loads."""
    families = crushing = imbalance = 0.0
    for aisle in range(len(soft.load)):
        soft.load[aisle] = 0.0
    for unit in range(len(plan)):
        families += _family_cost(soft, rules, plan, unit, plan[unit], unit) / 2
        crushing += _order_cost(soft, plan, unit, unit) / 2
        if len(soft.load):
            soft.load[soft.aisle[plan[unit]]] += soft.share[unit]
    for load in soft.load:
        imbalance += soft.balance * (load - 1 / len(soft.load)) ** 2
    return families, crushing, imbalance


@kernel
def _soft_cost(soft: Soft, rules: Rules, plan: Array) -> float:
    families, crushing, imbalance = soft_costs(soft, rules, plan)
    return families + crushing + imbalance


@kernel
def _soft_delta(soft: Soft, rules: Rules, plan: Array, u: int, v: int) -> float:
    delta = 0.0
    for unit, other in ((u, v), (v, u)):
        delta += _family_cost(soft, rules, plan, unit, plan[other], other)
        delta -= _family_cost(soft, rules, plan, unit, plan[unit], other)
        delta += _order_cost(soft, plan, unit, other) - _order_cost(soft, plan, unit, unit)
    if len(soft.order_start):
        # The pair of u and v itself was counted from both sides.
        for index in range(soft.order_start[u], soft.order_start[u + 1]):
            if soft.order_other[index] == v:
                later = soft.turn[plan[v]] - soft.turn[plan[u]]
                delta -= soft.order_cost[index] * ((later > 0) - (later < 0))
    if len(soft.load) and soft.aisle[plan[u]] != soft.aisle[plan[v]]:
        shift = soft.share[u] - soft.share[v]
        gap = soft.load[soft.aisle[plan[v]]] - soft.load[soft.aisle[plan[u]]]
        delta += 2 * soft.balance * shift * (gap + shift)
    return delta


def extras_for_search(extras: Extras, rules: Rules) -> Extras:
    if not extras.has_soft:
        return extras
    soft, plan = extras.soft.but(load=extras.soft.load.copy()), np.zeros(0, np.int64)
    cost, delta = Method(_soft_cost, (rules, plan), soft), Method(_soft_delta, (rules, plan, 0, 0), soft)
    return extras.but(soft=soft, soft_cost=cost, soft_delta=delta)


@inner
def extras_reset(extras: Extras, rules: Rules, plan: Array) -> float:
    total = extras.move_cost * count_moves(rules, plan) if extras.move_cost else 0.0
    for term in range(len(extras.slot_cost)):
        for unit in range(len(plan)):
            total += extras.unit_weight[term, unit] * extras.slot_cost[term, plan[unit]]
    if extras.has_soft:
        total += invoke(extras.soft_cost, rules, plan)
    return total


@inline
def extras_delta(extras: Extras, rules: Rules, plan: Array, u: int, v: int) -> float:
    delta = extras.move_cost * extra_moves(rules, plan, u, v) if extras.move_cost else 0.0
    for term in range(len(extras.slot_cost)):
        weight = extras.unit_weight[term, u] - extras.unit_weight[term, v]
        delta += weight * (extras.slot_cost[term, plan[v]] - extras.slot_cost[term, plan[u]])
    if extras.has_soft:
        delta += invoke(extras.soft_delta, rules, plan, u, v)
    return delta


@inline
def extras_swapped(extras: Extras, plan: Array, u: int, v: int) -> None:
    soft = extras.soft
    if len(soft.load):
        soft.load[soft.aisle[plan[u]]] += soft.share[u] - soft.share[v]
        soft.load[soft.aisle[plan[v]]] -= soft.share[u] - soft.share[v]
