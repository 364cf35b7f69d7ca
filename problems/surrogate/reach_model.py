"""The ``sketch`` model: tours priced by how far they reach, at rates fitted to the floor and its routing."""

from copy import copy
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
    TourPricing,
    reaches_cost,
    reaches_delta,
    reaches_reset,
    reaches_swapped,
    with_own_room,
)
from slotopt.problems.warehouse import Warehouse

_SEGMENTS = 3  # of an aisle, each with its own price a metre
_SAMPLE = 1_500  # tours to fit on
# The shares of tours that reach each depth are taken from at most so many tours, and tours times branches.
_TOURS_FOR_SHARES, _CELLS_FOR_SHARES = 20_000, 2_000_000
_LEAST_PRICE = 0.05  # so that, all else equal, the nearer slot of an aisle is the better
_LEAST_RATE = 0.1  # likewise, in an aisle that every cart enters


class _Branches(NamedTuple):
    """By slot. The layers are the cross aisle, the aisles and the blocks, the first and last by side."""

    number: Array  # by layer and slot
    outward: Array  # metres along the cross aisle, beyond the depot and the end
    inward: Array  # by slot and feature: metres into each segment of its aisle, and then 1 for entering it
    backward: Array  # metres from the depot's cross aisle to the slot's block


def _branches(floor: Floor) -> _Branches:
    geometry, block = floor.geometry, floor.block_number
    blocks = len(floor.cross_aisles) - 1
    depot_x, depot_y = geometry.x[floor.depot], geometry.y[floor.depot]
    low, high = floor.cross_aisles[block], floor.cross_aisles[block + 1]
    is_behind = low >= depot_y
    depth = np.where(is_behind, floor.y - low, high - floor.y)
    segment = depth.max() / _SEGMENTS
    into_segment = [np.clip(depth - k * segment, 0, segment) for k in range(_SEGMENTS)]
    side = floor.x > depot_x
    sub_aisle = 2 + floor.aisle_number * blocks + block  # after the two sides
    left, right = sorted((depot_x, geometry.x[floor.end]))
    return _Branches(
        number=np.array([side, sub_aisle, sub_aisle.max() + 1 + is_behind], np.int64),
        outward=np.maximum(np.maximum(left - floor.x, floor.x - right), 0),
        inward=np.column_stack((*into_segment, np.ones(len(floor)))),
        backward=np.maximum(np.where(is_behind, low - depot_y, depot_y - high), 0),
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
        features = (branches.outward[:, None], branches.inward, branches.backward[:, None])
        reaches = [
            _summed_maxima(lists, slots, *layer) for layer in zip(branches.number, features, strict=True)
        ]
        rows.append(np.column_stack((*reaches, np.ones(len(lists)))))
        metres.append(problem.router.lengths(lists.start, slots) - problem.floor.metres_off_floor)
    x, y = np.vstack(rows), np.concatenate(metres)
    # The cross aisle is walked there and back. In several blocks it is walked more, by as much as fits.
    y -= 2 * x[:, 0]
    has_blocks = branches.backward.any()
    if not has_blocks:
        x[:, 0] = 0
    # Short tours are where a slot matters, so their errors count for more.
    aisles_entered = x[:, 1 + _SEGMENTS]
    weight = 1 / aisles_entered
    across, *inward, backward, _ = nnls(x * weight[:, None], y * weight)[0]
    inward[:_SEGMENTS] = np.maximum(inward[:_SEGMENTS], _LEAST_PRICE)
    layers = [(2 + across) * branches.outward, branches.inward @ inward]
    return np.array([*layers, max(backward, _LEAST_PRICE) * branches.backward] if has_blocks else layers)


def _reaches_of(
    problem: Warehouse, lists: Orders, weight: Array, branch: Array, depth: Array, step: float
) -> Reaches:
    unit_start, by_unit = group_by(problem.units.dealt(lists.item), problem.size)
    tour = lists.order_of_line[by_unit]
    return Reaches(
        start=lists.start,
        unit_start=unit_start,
        unit_line=by_unit.astype(np.uint32),
        unit_tour=tour.astype(np.uint32),
        unit_weight=weight[tour],
        weight=weight,
        branch=branch,
        depth=depth,
        step=step,
        deepest=np.zeros((0, 0, 2), np.int16),
        place=np.zeros((0, 0), np.int32),
        member=np.zeros(0, np.uint32),
        mark=np.zeros(0, np.uint32),
    )


class ReachCost(Cost):
    """The cost of some weighted tours. The rates are fitted to the problem's tours under ``plans``."""

    is_local = True
    is_never_negative = True

    def __init__(self, problem: Warehouse, plans: list[Plan], lists: Orders, weight: Array) -> None:
        branches = _branches(problem.floor)
        depth = _fitted_depths(problem, branches, plans)
        step = float(depth.max() or 1) / (STEPS - 1)
        steps = (depth / step).round().astype(np.int64)
        branch = branches.number[: len(steps)].copy()
        #: The tours, and the metres to each slot.
        self.reaches = _reaches_of(problem, lists, weight, branch, steps, step)
        self._line_unit = problem.units.dealt(lists.item)
        most_tours = min(_TOURS_FOR_SHARES, _CELLS_FOR_SHARES // (branch.max() + 1))
        self._sample = self.reaches
        if len(lists) > most_tours:
            some = slice(None, None, 1 + len(lists) // most_tours)
            self._sample = _reaches_of(problem, lists.take(some), weight[some].copy(), branch, steps, step)

    def tracker(self) -> Tracker:
        """Methods that keep each tour's two deepest picks in each branch."""
        reaches = with_own_room(self.reaches)
        return Tracker(
            reset=Method(reaches_reset, (A_PLAN,), reaches),
            delta=Method(reaches_delta, (A_PLAN, 0, 0), reaches),
            swapped=Method(reaches_swapped, (A_PLAN, 0, 0), reaches),
        )

    def pricer(self) -> Method:
        """A method that goes tour by tour, and so needs little memory."""
        deepest = np.zeros(self.reaches.branch.max() + 1, np.int64)
        return Method(reaches_cost, (A_PLAN,), TourPricing(self.reaches, self._line_unit, deepest))

    def _going_no_deeper(self, plan: Plan, weight: Array) -> Array:
        """By branch and depth: the share of the sampled tours, so weighted, that go no deeper."""
        reaches = with_own_room(self._sample)
        reaches_reset(reaches, plan)
        weight = weight / (weight.sum() or 1)
        ending = np.array([np.bincount(depths[:, 0], weight, STEPS) for depths in reaches.deepest])
        return np.cumsum(ending, axis=1)

    def _summed_to_each_slot(self, rate: Array) -> Array:
        """By layer and slot: the metres to it, each counted at the ``rate`` of its branch and depth."""
        summed = np.cumsum(rate, axis=1) - rate
        return np.asarray(summed[self.reaches.branch, self.reaches.depth] * self.reaches.step)

    def mean_detour(self, plan: Plan) -> Array:
        """By slot: the metres that one more line, picked there, adds to the tour of a typical line."""
        by_lines = self._sample.weight * np.diff(self._sample.start)
        return np.asarray(self._summed_to_each_slot(self._going_no_deeper(plan, by_lines)).sum(axis=0))

    def on_carts(self, plan: Plan, orders: float, evenly: bool = False) -> "ReachCost":
        """From this cost of single orders, make that of carts with so many random ``orders``, near ``plan``.

        If the share F of the orders stays short of some metre, a cart of k walks it with the chance 1 - F^k.
        So an order that goes there as well adds k F^(k - 1). A busy aisle is then almost free, since some
        other order needs it anyway, and an aisle that few carts enter is dear.

        That holds only for small changes, and F is itself an estimate. Later carts came out shorter with the
        milder rate of a cart of sqrt(k) orders, scaled to the same total. With ``evenly``, that total is
        spread as for single orders, which holds for plans far from this one too.
        """
        short_of = np.minimum(self._going_no_deeper(plan, self._sample.weight), 1)
        walked = 1 - short_of
        exact_rate = orders * short_of ** (orders - 1)
        exponent = 0 if evenly else orders**0.5 - 1
        rate = np.maximum(short_of**exponent, _LEAST_RATE)
        rate *= (exact_rate * walked).sum() / ((rate * walked).sum() or 1)
        depth = self._summed_to_each_slot(rate)
        step = float(depth.max() or 1) / (STEPS - 1)
        shared = copy(self)
        shared.reaches = self.reaches.but(depth=(depth / step).round().astype(np.int64), step=step)
        shared._sample = self._sample.but(depth=shared.reaches.depth, step=step)
        return shared
