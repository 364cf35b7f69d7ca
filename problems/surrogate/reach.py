"""The kernels of the ``sketch`` model: a quick stand-in for tours between aisles.

A tour is priced by how far it reaches along the cross aisle on either side of the depot, and by
how deep it goes into each branch (an aisle, or part of one). With several blocks, it also pays for the
blocks that it passes. Each reach is a maximum, so with the two largest kept for each tour and branch, a swap
costs O(1) for each tour that it touches.
"""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Struct

STEPS = 2048  # depths are whole numbers below this


class Reaches(Struct):
    """Tours, and how far each slot is along the cross aisle and into its branch."""

    start: Array  # by tour: its first line
    unit_start: Array  # by unit, into the next three
    unit_line: Array
    unit_tour: Array
    unit_weight: Array  # the weight of each of those tours
    weight: Array  # by tour
    branch: Array  # by layer (along the cross aisle; into an aisle; with several blocks, past those) and slot
    depth: Array  # likewise, in whole steps
    step: float  # metres
    deepest: Array  # by branch and tour: the largest depth, and the next
    place: Array  # by layer and line: its branch and depth in one number, for fast rescans
    member: Array  # by tour: marks, while a swap is priced
    mark: Array  # one number: the mark of the tours that hold both units of the latest swap


def with_own_room(reaches: Reaches) -> Reaches:
    """The same tours, with room for one search."""
    tours = len(reaches.weight)
    return reaches.but(
        deepest=np.zeros((reaches.branch.max() + 1, tours, 2), np.int16),
        place=np.zeros((len(reaches.branch), len(reaches.unit_line)), np.int32),
        member=np.zeros(tours, np.uint32),
        mark=np.zeros(1, np.uint32),
    )


class TourPricing(Struct):
    """All that the full cost needs, without a search's large tables."""

    reaches: Reaches
    line_unit: Array
    deepest: Array  # room, by branch


@kernel
def reaches_cost(pricing: TourPricing, plan: Array) -> float:
    """The full cost of a plan."""
    reaches, deepest, total = pricing.reaches, pricing.deepest, 0.0
    for branch in range(len(deepest)):
        deepest[branch] = 0
    for tour in range(len(reaches.weight)):
        steps, base = 0, tour * STEPS  # depths count from here, so that no tour need clear them
        for line in range(reaches.start[tour], reaches.start[tour + 1]):
            slot = plan[pricing.line_unit[line]]
            for layer in range(len(reaches.branch)):
                branch, depth = reaches.branch[layer, slot], base + reaches.depth[layer, slot]
                reached = deepest[branch] if deepest[branch] > base else base
                deepest[branch] = depth if depth > reached else reached
                steps += deepest[branch] - reached
        total += reaches.weight[tour] * steps
    return total * reaches.step


@inline
def _enter(deepest: Array, branch: int, tour: int, depth: int) -> None:
    first = deepest[branch, tour, 0]
    deepest[branch, tour, 0] = max(first, depth)
    deepest[branch, tour, 1] = max(deepest[branch, tour, 1], min(first, depth))


@kernel
def reaches_reset(reaches: Reaches, plan: Array) -> float:
    """The full cost of a plan, from which deltas then start."""
    deepest, total = reaches.deepest, 0.0
    for branch in range(len(deepest)):
        for tour in range(len(reaches.weight)):
            deepest[branch, tour, 0] = deepest[branch, tour, 1] = 0
    for unit in range(len(plan)):
        for layer in range(len(reaches.branch)):
            branch, depth = reaches.branch[layer, plan[unit]], reaches.depth[layer, plan[unit]]
            for index in range(reaches.unit_start[unit], reaches.unit_start[unit + 1]):
                _enter(deepest, branch, reaches.unit_tour[index], depth)
                reaches.place[layer, reaches.unit_line[index]] = branch * STEPS + depth
    for branch in range(len(deepest)):
        for tour in range(len(reaches.weight)):
            total += reaches.weight[tour] * deepest[branch, tour, 0]
    return total * reaches.step


@inner
def _change(reaches: Reaches, unit: int, layer: int, a: int, b: int, skip: int) -> float:
    """One layer's change when a unit goes from slot a to slot b, in tours not marked ``skip``."""
    old, new = reaches.depth[layer, a], reaches.depth[layer, b]
    left, entered = reaches.deepest[reaches.branch[layer, a]], reaches.deepest[reaches.branch[layer, b]]
    tours = reaches.unit_tour[reaches.unit_start[unit] : reaches.unit_start[unit + 1]]
    weights = reaches.unit_weight[reaches.unit_start[unit] : reaches.unit_start[unit + 1]]
    delta = 0.0
    # Multiplying by the comparison, rather than branching on it, lets these loops be vectorised.
    if reaches.branch[layer, a] != reaches.branch[layer, b]:
        for index in range(len(tours)):
            tour = tours[index]
            change = max(new - entered[tour, 0], 0) - max(old - left[tour, 1], 0)
            delta += weights[index] * (change * (reaches.member[tour] != skip))
    elif old != new:
        for index in range(len(tours)):
            tour = tours[index]
            first, second = left[tour, 0], left[tour, 1]
            change = max(second if first == old else first, new) - first
            delta += weights[index] * (change * (reaches.member[tour] != skip))
    return delta


@inline
def _mark_shared(reaches: Reaches, u: int, v: int) -> int:
    """Mark the tours that hold both units, which a swap leaves as they are."""
    member = reaches.member
    reaches.mark[0] += 2
    both = reaches.mark[0]
    for tour in reaches.unit_tour[reaches.unit_start[u] : reaches.unit_start[u + 1]]:
        member[tour] = both - 1
    for tour in reaches.unit_tour[reaches.unit_start[v] : reaches.unit_start[v + 1]]:
        member[tour] += member[tour] == both - 1  # without a branch, which could not be predicted
    return int(both)


@inline
def _same_place(reaches: Reaches, a: int, b: int) -> bool:
    branch, depth = reaches.branch, reaches.depth
    same_aisle = branch[1, a] == branch[1, b] and depth[0, a] == depth[0, b]
    return bool(same_aisle and depth[1, a] == depth[1, b])


@kernel
def reaches_delta(reaches: Reaches, plan: Array, u: int, v: int) -> float:
    """The change in cost if units u and v swapped."""
    if _same_place(reaches, plan[u], plan[v]):
        return 0.0
    both = _mark_shared(reaches, u, v)
    delta = 0.0
    for layer in range(len(reaches.branch)):
        delta += _change(reaches, u, layer, plan[u], plan[v], both)
        delta += _change(reaches, v, layer, plan[v], plan[u], both)
    return delta * reaches.step


@inline
def _two_deepest(places: Array, branch_base: int) -> tuple[int, int]:
    """Two plain passes, which the compiler vectorises."""
    base, top = np.int32(branch_base), np.int32(branch_base + STEPS)
    first = second = base
    ties = np.int32(0)
    for index in range(len(places)):
        first = max(first, places[index] if places[index] < top else base)
    for index in range(len(places)):
        second = max(second, places[index] if places[index] < first else base)
        ties = np.int32(ties + np.int32(places[index] == first))
    return int(first - base), int((first if ties > 1 else second) - base)


@inner
def _move(reaches: Reaches, plan: Array, unit: int, other: int, layer: int) -> None:
    """Update one layer for a unit that has left ``plan[other]``, in tours without the other."""
    deepest, branches, depths = reaches.deepest, reaches.branch[layer], reaches.depth[layer]
    left, old = branches[plan[other]], depths[plan[other]]
    entered, new = branches[plan[unit]], depths[plan[unit]]
    if left == entered and old == new:
        return
    place = reaches.place[layer]
    for index in range(reaches.unit_start[unit], reaches.unit_start[unit + 1]):
        tour = reaches.unit_tour[index]
        place[reaches.unit_line[index]] = entered * STEPS + new
        if reaches.member[tour] == reaches.mark[0]:
            continue
        rescan = old >= deepest[left, tour, 1] and old > 0
        if rescan:
            lines = place[reaches.start[tour] : reaches.start[tour + 1]]
            deepest[left, tour, 0], deepest[left, tour, 1] = _two_deepest(lines, left * STEPS)
        if not rescan or left != entered:
            _enter(deepest, entered, tour, new)


@kernel
def reaches_swapped(reaches: Reaches, plan: Array, u: int, v: int) -> float:
    """Note that units u and v have swapped in the plan."""
    if _same_place(reaches, plan[u], plan[v]):
        return 0.0
    _mark_shared(reaches, u, v)
    for layer in range(len(reaches.branch)):
        _move(reaches, plan, u, v, layer)
        _move(reaches, plan, v, u, layer)
    return 0.0
