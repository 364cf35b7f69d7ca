"""A quadratic objective as padded integer matrices, scaled so that no delta overflows."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from slotopt.operators.matrices import matrices_of, other_lines
from slotopt.operators.tabu.dense import DenseTabu, cell_count
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.random import new_stream
from slotopt.problems.jit.simd import WIDTH
from slotopt.problems.objectives.objective import Objective

DENSE_UP_TO = 700
_FINEST_FLOW = 2.0**-14  # of the mean flow: rounding coarser than this calls for 64 bits


def aligned(size: int, dtype: Any) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    raw = np.zeros(size * np.dtype(dtype).itemsize + 128, np.uint8)
    skip = -raw.ctypes.data % 64
    return np.asarray(raw[skip : skip + size * np.dtype(dtype).itemsize].view(dtype))


def _is_whole(values: Array) -> bool:
    return bool(np.abs(values - values.round()).max() < 1e-6)


def _whole_unit(values: Array) -> float | None:
    """The largest step of which all values are whole multiples, if a plain one exists."""
    for scale in (1, 2, 1200, 120_000):
        scaled = values * scale
        if np.abs(scaled).max() < 2**52 and _is_whole(scaled):
            return (int(np.gcd.reduce(scaled.round().astype(np.int64).ravel())) or 1) / scale
    return None


def _delta_bound(flow: Array, distance: Array, linear: Array) -> float:
    """No swap changes the cost by more. Sorted rows bound any pairing of flows with distances."""
    heavy = np.sort(np.abs(flow), axis=1)
    low, high = np.sort(distance, axis=1).min(axis=0), np.sort(distance, axis=1).max(axis=0)
    widest = heavy @ (high - low[::-1] if flow.min() >= 0 else np.full(len(low), high[-1] - low[0]))
    each = np.sort(widest + np.ptp(linear, axis=1))
    return float(each[-2:].sum() + 2 * heavy.max() * np.abs(distance).max())


@dataclass(frozen=True)
class DenseModel:
    """The matrices that the dense kernel reads, flat and with padded rows. Threads share them."""

    size: int
    row: int  # entries, a whole number of vectors
    flow: Array
    distance: Array
    linear: Array
    twist: tuple[Array, Array] | None  # antisymmetric flow and distance
    kind: Array
    penalty: int
    unit: float  # the cost of one integer step
    offset: float
    exact: bool  # whether nothing was rounded

    @staticmethod
    def suits(objective: Objective) -> bool:
        """Whether all terms are linear or quadratic, all rules are on single items, and the size fits."""
        is_small = 2 <= objective.size <= DENSE_UP_TO
        return is_small and other_lines(objective) == [] and objective.rules.are_on_single_items

    @classmethod
    def build(cls, objective: Objective) -> "DenseModel":
        """The model of an objective that it ``suits``."""
        matrices, size = matrices_of(objective), objective.size
        barred = ~objective.rules.allowed_table()
        least = matrices.linear.min(axis=1, keepdims=True)
        linear = matrices.linear - least
        halves = _halves(matrices.flow, matrices.distance)
        bound = _delta_bound(halves[0].flow, halves[0].distance, linear)
        for half in halves[1:]:
            bound += _delta_bound(half.flow, half.distance, np.zeros_like(linear))
        # A delta carries one penalty if tabu or idle, and one for each unit that is barred.
        penalties = 3 if barred.any() else 1
        flow = np.vstack([half.flow for half in halves])
        distance = np.vstack([half.distance for half in halves])
        dtype, flow_unit, distance_unit = _scale(flow, distance, linear, (bound or 1.0) * (2 * penalties + 1))
        penalty = int(np.iinfo(dtype).max * 0.999 / (2 * penalties + 1)) * 2
        unit = flow_unit * distance_unit
        row = math.ceil(size / WIDTH) * WIDTH

        def padded(matrix: Array) -> Array:
            out = aligned(size * row, dtype)
            out.reshape(size, row)[:, :size] = matrix
            return out

        scaled = [
            _Half(padded((half.flow / flow_unit).round()), padded((half.distance / distance_unit).round()))
            for half in halves
        ]
        costs = np.where(barred, penalty, (linear / unit).round().astype(np.int64))
        return cls(
            size=size,
            row=row,
            flow=scaled[0].flow,
            distance=scaled[0].distance,
            linear=padded(costs) if costs.any() else np.zeros(0, dtype),
            twist=scaled[1] if len(scaled) > 1 else None,
            kind=objective.rules.kind.astype(dtype),
            penalty=penalty,
            unit=unit,
            offset=float(least.sum()),
            exact=all(map(_is_whole, (flow / flow_unit, distance / distance_unit, linear / unit))),
        )

    def new_search(self, rng: np.random.Generator) -> tuple[DenseTabu, DenseTabu]:
        """One thread's table of deltas, and its twist."""
        dtype, size, row = self.flow.dtype, self.size, self.row
        extremes = np.iinfo(dtype)
        floor = aligned((WIDTH + 1) * WIDTH, dtype)
        floor[:] = np.where(np.tri(WIDTH + 1, WIDTH, -1), extremes.max, extremes.min).ravel()
        table = DenseTabu(
            size=size,
            row=row,
            flow=self.flow,
            distance=self.distance,
            linear=self.linear,
            kind=self.kind,
            unit=float(self.unit),
            offset=self.offset,
            penalty=self.penalty,
            sign=1,
            twins=len(np.unique(self.kind)) < size,
            floor=floor,
            at=np.zeros(size, np.uint32),
            best_at=np.zeros(size, np.uint32),
            kind_at=aligned(row, dtype),
            delta=aligned(cell_count(row), dtype),
            banned=aligned(size * row, np.int32),
            held=np.zeros((size * size // 2 + size, 3), np.int32),
            a=aligned(row, dtype),
            b=aligned(row, dtype),
            g=aligned(row, dtype),
            for_r=aligned(row, dtype),
            for_s=aligned(row, dtype),
            busy=np.zeros(size + 1, np.uint32),
            counters=np.zeros(16, np.int64),
            stream=new_stream(rng),
        )
        flow, distance = self.twist or (self.flow, self.distance)
        twist = table.but(
            size=size if self.twist else 0,
            sign=-1,
            twins=False,
            flow=flow,
            distance=distance,
            linear=self.linear[:0],
            counters=table.counters.copy(),
            a=aligned(row, dtype),
            b=aligned(row, dtype),
            g=aligned(row, dtype),
        )
        return table, twist


class _Half(NamedTuple):
    flow: Array
    distance: Array


def _halves(flow: Array, distance: Array) -> list[_Half]:
    """The symmetric parts of both matrices, and their antisymmetric parts if both have one."""
    symmetric = _Half((flow + flow.T) / 2, (distance + distance.T) / 2)
    twist = _Half((flow - flow.T) / 2, (distance - distance.T) / 2)
    return [symmetric, twist] if twist.flow.any() and twist.distance.any() else [symmetric]


def _scale(flow: Array, distance: Array, linear: Array, reach: float) -> tuple[Any, float, float]:
    """The narrowest integer type that is exact or fine enough, and the units of the two matrices."""
    flow_unit, distance_unit = _whole_unit(flow), _whole_unit(distance)
    for dtype in (np.int32, np.int64):
        finest = reach / (0.98 * min(np.iinfo(dtype).max, 2**60))
        if flow_unit and distance_unit and _is_whole(linear / (flow_unit * distance_unit)):
            if flow_unit * distance_unit >= finest:
                return dtype, flow_unit, distance_unit
            if dtype is np.int32 and not linear.any():
                continue
        longest = np.abs(distance).max() or 1.0
        step = max(distance_unit or 0, longest / (4096 if dtype is np.int32 else 2**24))
        mean_flow = np.abs(flow).sum() / len(flow) + np.ptp(linear, axis=1).mean() / longest
        if dtype is np.int64 or (step == distance_unit and finest / step <= _FINEST_FLOW * mean_flow):
            return dtype, finest / step, step
    raise AssertionError
