"""Fitting a sketch to a floor and its routing."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from slotopt.problems.common.arrays import Array, Plan, group_by
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.problem import Problem
from slotopt.problems.surrogate.reach import STEPS, Sketch, sketch_for_search, sketch_reset

_SEGMENTS, _SAMPLE = 3, 1_500


def _branches(problem: Problem) -> tuple[Array, Array, Array]:
    """By slot: its branch in each layer, and the features of its depth in each."""
    geometry, point = problem.floor.geometry, problem.floor.point
    x, y, block = geometry.x[point], geometry.y[point], geometry.block[point]
    blocks, depot_x, depot_y = len(geometry.cross_y) - 1, geometry.x[-2], geometry.y[-2]
    low, high = geometry.cross_y[block], geometry.cross_y[block + 1]
    depth = np.where(low >= depot_y, y - low, high - y)
    segment = depth.max() / _SEGMENTS
    inward = [np.clip(depth - k * segment, 0, segment) for k in range(_SEGMENTS)]
    branch = np.array([x > depot_x, 2 + geometry.aisle[point] * blocks + block], np.int64)
    ends = sorted((depot_x, geometry.x[-1]))
    outward = np.maximum(np.maximum(ends[0] - x, x - ends[1]), 0)
    return branch, outward[:, None], np.column_stack((*inward, *(block == b for b in range(blocks))))


def _reaches(lists: Orders, slots: Array, branch: Array, features: Array) -> Array:
    """By tour: each feature's maximum in a branch, summed over the branches."""
    width = branch.max() + 1
    keys, cell = np.unique(lists.order_of_line * width + branch[slots], return_inverse=True)
    deepest, total = np.zeros((len(keys), features.shape[1])), np.zeros((len(lists), features.shape[1]))
    np.maximum.at(deepest, cell, features[slots])
    np.add.at(total, keys // width, deepest)
    return total


@dataclass(frozen=True)
class Depths:
    branch: Array
    depth: Array
    step: float

    @classmethod
    def fitted(cls, problem: Problem, plans: list[Plan]) -> "Depths":
        """Regress true tour lengths under some plans on how far the tours reach."""
        lists = problem.pick_lists
        lists = lists.take(slice(None, None, max(1, len(lists) // _SAMPLE)))
        branch, outward, inward = _branches(problem)
        rows, metres = [], []
        for plan in plans:
            slots = Placement.of(problem, plan).line_slots(len(problem.items), lists)
            across = 2 * _reaches(lists, slots, branch[0], outward)[:, 0]
            rows.append(np.column_stack((_reaches(lists, slots, branch[1], inward), np.ones(len(lists)))))
            metres.append(
                problem.router.lengths(lists.start, slots) - across - problem.floor.metres_off_floor
            )
        x, y = np.vstack(rows), np.concatenate(metres)
        # Short tours are where a slot matters, so their errors count for more.
        care = 1 / x[:, _SEGMENTS:-1].sum(axis=1)
        price = nnls(x * care[:, None], y * care)[0][:-1]
        price[:_SEGMENTS] = np.maximum(price[:_SEGMENTS], 0.05)
        depth = np.array([2 * outward[:, 0], inward @ price])
        step = float(depth.max() or 1) / (STEPS - 1)
        return cls(branch, (depth / step).round().astype(np.int64), step)

    def sketch(self, problem: Problem, lists: Orders, weight: Array) -> Sketch:
        unit_start, by_unit = group_by(problem.units.dealt(lists.item), problem.size)
        tour = lists.order_of_line[by_unit]
        return Sketch(
            start=lists.start,
            unit_start=unit_start,
            unit_line=by_unit.astype(np.uint32),
            unit_tour=tour.astype(np.uint32),
            unit_weight=weight[tour],
            weight=weight,
            branch=self.branch,
            depth=self.depth,
            step=self.step,
            deepest=np.zeros((0, 0, 2), np.int16),
            place=np.zeros((0, 0), np.int32),
            member=np.zeros(0, np.uint32),
        )


def mean_detour(sketch: Sketch, plan: Plan) -> Array:
    """By slot: the metres that one more line, picked there, adds to the tour of a typical line."""
    weight = sketch.weight * np.diff(sketch.start)
    sketch, weight = sketch_for_search(sketch), weight / (weight.sum() or 1)
    sketch_reset(sketch, plan)
    reach = np.array([np.bincount(depths[:, 0], weight, STEPS) for depths in sketch.deepest])
    short_of = np.cumsum(reach, axis=1)
    added = np.cumsum(short_of, axis=1) - short_of
    return np.asarray(added[sketch.branch, sketch.depth].sum(axis=0) * sketch.step)
