"""The ``sketch`` model: tours priced by how far they reach, at rates fitted to the floor and its routing."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from slotopt.problems.common.arrays import Array, Plan, group_by
from slotopt.problems.floors.floor import Floor
from slotopt.problems.jit.python_calls import A_PLAN
from slotopt.problems.jit.structs import Method
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.costs.cost import Cost, Tracker
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.surrogate.reach import (
    STEPS,
    Reaches,
    reaches_delta,
    reaches_reset,
    reaches_swapped,
    with_own_room,
)
from slotopt.problems.warehouse import Warehouse

_SEGMENTS = 3  # of an aisle, each with its own price a metre
_SAMPLE = 1_500  # tours to fit on
_LEAST_PRICE = 0.05  # so that, all else equal, the nearer slot of an aisle is the better


class _Branches(NamedTuple):
    """By slot. The first layer is the cross aisle on either side of the depot, and the second the aisles."""

    number: Array  # by layer and slot
    outward: Array  # metres along the cross aisle, beyond the depot and the end
    inward: Array  # by slot and feature: metres into each segment of its aisle, and then its block


def _branches(floor: Floor) -> _Branches:
    geometry, block = floor.geometry, floor.block_number
    blocks = len(floor.cross_aisles) - 1
    depot_x, depot_y = geometry.x[floor.depot], geometry.y[floor.depot]
    low, high = floor.cross_aisles[block], floor.cross_aisles[block + 1]
    depth = np.where(low >= depot_y, floor.y - low, high - floor.y)
    segment = depth.max() / _SEGMENTS
    into_segment = [np.clip(depth - k * segment, 0, segment) for k in range(_SEGMENTS)]
    in_block = [block == number for number in range(blocks)]
    side = floor.x > depot_x
    sub_aisle = 2 + floor.aisle_number * blocks + block  # after the two sides
    left, right = sorted((depot_x, geometry.x[floor.end]))
    return _Branches(
        number=np.array([side, sub_aisle], np.int64),
        outward=np.maximum(np.maximum(left - floor.x, floor.x - right), 0),
        inward=np.column_stack(into_segment + in_block),
    )


def _summed_maxima(lists: Orders, slots: Array, branch: Array, features: Array) -> Array:
    """By tour: each feature's maximum in a branch, summed over the branches."""
    width = branch.max() + 1
    keys, cell = np.unique(lists.order_of_line * width + branch[slots], return_inverse=True)
    deepest = np.zeros((len(keys), features.shape[1]))
    np.maximum.at(deepest, cell, features[slots])
    total = np.zeros((len(lists), features.shape[1]))
    np.add.at(total, keys // width, deepest)
    return total


def _fitted_depths(problem: Warehouse, branches: _Branches, plans: list[Plan]) -> Array:
    """By layer and slot: its metres, from a regression of true tour lengths under these plans."""
    lists = problem.pick_lists
    lists = lists.take(slice(None, None, max(1, len(lists) // _SAMPLE)))
    rows, metres = [], []
    for plan in plans:
        slots = Placement.of(problem, plan).line_slots(len(problem.items), lists)
        across = 2 * _summed_maxima(lists, slots, branches.number[0], branches.outward[:, None])[:, 0]
        inward = _summed_maxima(lists, slots, branches.number[1], branches.inward)
        rows.append(np.column_stack((inward, np.ones(len(lists)))))
        metres.append(problem.router.lengths(lists.start, slots) - across - problem.floor.metres_off_floor)
    x, y = np.vstack(rows), np.concatenate(metres)
    # Short tours are where a slot matters, so their errors count for more.
    aisles_entered = x[:, _SEGMENTS:-1].sum(axis=1)
    weight = 1 / aisles_entered
    price = nnls(x * weight[:, None], y * weight)[0][:-1]  # without the constant
    price[:_SEGMENTS] = np.maximum(price[:_SEGMENTS], _LEAST_PRICE)
    return np.array([2 * branches.outward, branches.inward @ price])


class ReachCost(Cost):
    """The cost of some weighted tours. The rates are fitted to the problem's tours under ``plans``."""

    is_local = True
    is_never_negative = True

    def __init__(self, problem: Warehouse, plans: list[Plan], lists: Orders, weight: Array) -> None:
        branches = _branches(problem.floor)
        depth = _fitted_depths(problem, branches, plans)
        step = float(depth.max() or 1) / (STEPS - 1)
        unit_start, by_unit = group_by(problem.units.dealt(lists.item), problem.size)
        tour = lists.order_of_line[by_unit]
        self._reaches = Reaches(
            start=lists.start,
            unit_start=unit_start,
            unit_line=by_unit.astype(np.uint32),
            unit_tour=tour.astype(np.uint32),
            unit_weight=weight[tour],
            weight=weight,
            branch=branches.number,
            depth=(depth / step).round().astype(np.int64),
            step=step,
            deepest=np.zeros((0, 0, 2), np.int16),
            place=np.zeros((0, 0), np.int32),
            member=np.zeros(0, np.uint32),
            mark=np.zeros(0, np.uint32),
        )

    def tracker(self) -> Tracker:
        """Methods that keep each tour's two deepest picks in each branch."""
        reaches = with_own_room(self._reaches)
        return Tracker(
            reset=Method(reaches_reset, (A_PLAN,), reaches),
            delta=Method(reaches_delta, (A_PLAN, 0, 0), reaches),
            swapped=Method(reaches_swapped, (A_PLAN, 0, 0), reaches),
        )

    def mean_detour(self, plan: Plan) -> Array:
        """By slot: the metres that one more line, picked there, adds to the tour of a typical line."""
        reaches = with_own_room(self._reaches)
        reaches_reset(reaches, plan)
        weight = reaches.weight * np.diff(reaches.start)
        weight = weight / (weight.sum() or 1)
        # By branch and depth: the share of tours that go just so deep, and that go no deeper.
        ending = np.array([np.bincount(depths[:, 0], weight, STEPS) for depths in reaches.deepest])
        short_of = np.cumsum(ending, axis=1)
        added = np.cumsum(short_of, axis=1) - short_of
        return np.asarray(added[reaches.branch, reaches.depth].sum(axis=0) * reaches.step)
