"""A fast stand-in for tours between aisles, for searches that try many millions of swaps.

A tour is priced by how far it reaches along the cross aisle on either side of the depot, and by
how deep it goes into each branch (an aisle, or part of one). Each reach is a maximum, so with the
two largest kept for each tour and branch, a swap costs O(1) for each tour that it touches.
"""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Struct

STEPS = 2048  # depths are whole numbers below this


class Sketch(Struct):
    start: Array
    unit_start: Array
    unit_line: Array
    unit_tour: Array
    unit_weight: Array  # the weight of each of those tours
    weight: Array
    branch: Array  # by layer (along the cross aisle; into an aisle) and slot
    depth: Array  # likewise, in whole steps
    step: float  # metres
    deepest: Array  # by branch and tour: the largest depth, and the next
    place: Array  # by layer and line: its branch and depth in one number, for fast rescans
    member: Array  # by tour: marks, while a swap is priced. The final entry counts swaps.


def sketch_for_search(sketch: Sketch) -> Sketch:
    tours = len(sketch.weight)
    return sketch.but(
        deepest=np.zeros((sketch.branch.max() + 1, tours, 2), np.int16),
        place=np.zeros((2, len(sketch.unit_line)), np.int32),
        member=np.zeros(tours + 1, np.uint32),
    )


@inline
def _enter(deepest: Array, branch: int, tour: int, depth: int) -> None:
    first = deepest[branch, tour, 0]
    deepest[branch, tour, 0] = max(first, depth)
    deepest[branch, tour, 1] = max(deepest[branch, tour, 1], min(first, depth))


@kernel
def sketch_reset(sketch: Sketch, plan: Array) -> float:
    deepest, total = sketch.deepest, 0.0
    for branch in range(len(deepest)):
        for tour in range(len(sketch.weight)):
            deepest[branch, tour, 0] = deepest[branch, tour, 1] = 0
    for unit in range(len(plan)):
        for layer in range(2):
            branch, depth = sketch.branch[layer, plan[unit]], sketch.depth[layer, plan[unit]]
            for index in range(sketch.unit_start[unit], sketch.unit_start[unit + 1]):
                _enter(deepest, branch, sketch.unit_tour[index], depth)
                sketch.place[layer, sketch.unit_line[index]] = branch * STEPS + depth
    for branch in range(len(deepest)):
        for tour in range(len(sketch.weight)):
            total += sketch.weight[tour] * deepest[branch, tour, 0]
    return total * sketch.step


@inner
def _change(sketch: Sketch, unit: int, layer: int, a: int, b: int, skip: int) -> float:
    """One layer's change when a unit goes from slot a to slot b, in tours not marked ``skip``."""
    old, new = sketch.depth[layer, a], sketch.depth[layer, b]
    left, entered = sketch.deepest[sketch.branch[layer, a]], sketch.deepest[sketch.branch[layer, b]]
    tours = sketch.unit_tour[sketch.unit_start[unit] : sketch.unit_start[unit + 1]]
    weights = sketch.unit_weight[sketch.unit_start[unit] : sketch.unit_start[unit + 1]]
    delta = 0.0
    if sketch.branch[layer, a] != sketch.branch[layer, b]:
        for index in range(len(tours)):
            tour = tours[index]
            change = max(new - entered[tour, 0], 0) - max(old - left[tour, 1], 0)
            delta += weights[index] * (change * (sketch.member[tour] != skip))
    elif old != new:
        for index in range(len(tours)):
            tour = tours[index]
            first, second = left[tour, 0], left[tour, 1]
            change = max(second if first == old else first, new) - first
            delta += weights[index] * (change * (sketch.member[tour] != skip))
    return delta


@inline
def _mark_shared(sketch: Sketch, u: int, v: int) -> int:
    """Mark the tours that hold both units, which a swap leaves as they are."""
    member = sketch.member
    member[-1] += 2
    both = member[-1]
    for tour in sketch.unit_tour[sketch.unit_start[u] : sketch.unit_start[u + 1]]:
        member[tour] = both - 1
    for tour in sketch.unit_tour[sketch.unit_start[v] : sketch.unit_start[v + 1]]:
        member[tour] += member[tour] == both - 1
    return int(both)


@inline
def _same_place(sketch: Sketch, a: int, b: int) -> bool:
    branch, depth = sketch.branch, sketch.depth
    same_aisle = branch[1, a] == branch[1, b] and depth[0, a] == depth[0, b]
    return bool(same_aisle and depth[1, a] == depth[1, b])


@kernel
def sketch_delta(sketch: Sketch, plan: Array, u: int, v: int) -> float:
    if _same_place(sketch, plan[u], plan[v]):
        return 0.0
    both = _mark_shared(sketch, u, v)
    delta = 0.0
    for layer in range(2):
        delta += _change(sketch, u, layer, plan[u], plan[v], both)
        delta += _change(sketch, v, layer, plan[v], plan[u], both)
    return delta * sketch.step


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
def _move(sketch: Sketch, plan: Array, unit: int, other: int, layer: int) -> None:
    """Update one layer for a unit that has left ``plan[other]``, in tours without the other."""
    deepest, branches, depths = sketch.deepest, sketch.branch[layer], sketch.depth[layer]
    left, old = branches[plan[other]], depths[plan[other]]
    entered, new = branches[plan[unit]], depths[plan[unit]]
    if left == entered and old == new:
        return
    place = sketch.place[layer]
    for index in range(sketch.unit_start[unit], sketch.unit_start[unit + 1]):
        tour = sketch.unit_tour[index]
        place[sketch.unit_line[index]] = entered * STEPS + new
        if sketch.member[tour] == sketch.member[-1]:
            continue
        rescan = old >= deepest[left, tour, 1] and old > 0
        if rescan:
            lines = place[sketch.start[tour] : sketch.start[tour + 1]]
            deepest[left, tour, 0], deepest[left, tour, 1] = _two_deepest(lines, left * STEPS)
        if not rescan or left != entered:
            _enter(deepest, entered, tour, new)


@kernel
def sketch_swapped(sketch: Sketch, plan: Array, u: int, v: int) -> float:
    if _same_place(sketch, plan[u], plan[v]):
        return 0.0
    _mark_shared(sketch, u, v)
    for layer in range(2):
        _move(sketch, plan, u, v, layer)
        _move(sketch, plan, v, u, layer)
    return 0.0
