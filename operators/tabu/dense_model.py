"""A quadratic objective as padded integer matrices, scaled so that no delta overflows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slotopt.operators.tabu.dense import DenseTabu, cell_count
from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import distances
from slotopt.problems.jit.random import new_stream
from slotopt.problems.jit.simd import WIDTH
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.pairs import Pairs
from slotopt.problems.rules.checks import NO_LIMIT

DENSE_UP_TO = 700
_FINEST_FLOW = 2.0**-14  # of the mean flow: rounding coarser than this calls for 64 bits


def aligned(size: int, dtype: Any) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    raw = np.zeros(size * np.dtype(dtype).itemsize + 128, np.uint8)
    skip = -raw.ctypes.data % 64
    return np.asarray(raw[skip : skip + size * np.dtype(dtype).itemsize].view(dtype))


def quadratic_matrices(objective: Objective) -> tuple[Array, Array, Array]:
    """Flow, distance and linear cost. The cost is sum(flow * distance) / 2 + sum(linear)."""
    pairs, extras, rules, size = objective.core, objective.extras, objective.rules, objective.size
    assert isinstance(pairs, Pairs)
    flow = np.zeros((size, size))
    flow[np.repeat(np.arange(size), np.diff(pairs.start)), pairs.partner] = pairs.flow
    flow *= 2 if len(pairs.back) else 1
    linear = extras.unit_weight.T @ extras.slot_cost
    linear += extras.move_cost * ((rules.homed[:, None] >= 0) & (rules.homed[:, None] != rules.today))
    linear[0] -= extras.move_cost * rules.from_reserve
    return flow, distances(pairs.geometry, pairs.point[:, None], pairs.point), linear


def allowed_slots(objective: Objective, plan: Array) -> Array:
    """By unit and slot. ``plan`` keeps the rules, and so shows where pinned units are."""
    rules = objective.rules
    allowed: Array = rules.allowed[rules.unit_class][:, rules.slot_class]
    allowed[np.arange(len(plan)), plan] = True
    return allowed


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
    """Read-only, so threads share it."""

    size: int
    row: int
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
        core, rules = objective.core, objective.rules
        return (
            isinstance(core, Pairs)
            and 2 <= objective.size <= DENSE_UP_TO
            and not (objective.extras.has_soft or len(rules.apart_unit))
            and rules.max_moves == NO_LIMIT
        )

    @classmethod
    def build(cls, objective: Objective, plan: Array) -> "DenseModel":
        flow, distance, linear = quadratic_matrices(objective)
        barred = ~allowed_slots(objective, plan)
        offset = float(linear.min(axis=1).sum())
        linear -= linear.min(axis=1, keepdims=True)
        terms = [((flow + sign * flow.T) / 2, (distance + sign * distance.T) / 2) for sign in (1, -1)]
        terms = terms if terms[1][0].any() and terms[1][1].any() else terms[:1]
        flow, distance = (np.vstack(parts) for parts in zip(*terms, strict=True))
        bound = sum(_delta_bound(*term, linear * (k == 0)) for k, term in enumerate(terms)) or 1.0
        # A delta carries one penalty if tabu or idle, and one for each unit that is barred.
        penalties = 3 if barred.any() else 1
        dtype, flow_unit, distance_unit = _scale(flow, distance, linear, bound * (2 * penalties + 1))
        penalty = int(np.iinfo(dtype).max * 0.999 / (2 * penalties + 1)) * 2
        unit, size = flow_unit * distance_unit, objective.size
        row = -(-size // WIDTH) * WIDTH

        def padded(matrix: Array) -> Array:
            out = aligned(size * row, dtype)
            out.reshape(size, row)[:, :size] = matrix
            return out

        scaled = [(padded((f / flow_unit).round()), padded((d / distance_unit).round())) for f, d in terms]
        costs = np.where(barred, penalty, (linear / unit).round().astype(np.int64))
        return cls(
            size,
            row,
            *scaled[0],
            padded(costs) if costs.any() else np.zeros(0, dtype),
            scaled[1] if len(scaled) > 1 else None,
            objective.rules.kind.astype(dtype),
            penalty,
            unit,
            offset,
            exact=all(map(_is_whole, (flow / flow_unit, distance / distance_unit, linear / unit))),
        )

    def new_search(self, rng: np.random.Generator) -> tuple[DenseTabu, DenseTabu]:
        """A search, and its twist."""
        dtype, size, row = self.flow.dtype, self.size, self.row
        floor, extremes = aligned((WIDTH + 1) * WIDTH, dtype), np.iinfo(dtype)
        floor[:] = np.where(np.tri(WIDTH + 1, WIDTH, -1), extremes.max, extremes.min).ravel()
        vectors: dict[str, Any] = {
            name: aligned(row, dtype) for name in ("kind_at", "a", "b", "g", "for_r", "for_s")
        }
        table = DenseTabu(
            *(size, row, self.flow, self.distance, self.linear, self.kind, self.penalty),
            sign=1,
            twins=len(np.unique(self.kind)) < size,
            floor=floor,
            at=np.zeros(size, np.uint32),
            best_at=np.zeros(size, np.uint32),
            delta=aligned(cell_count(row), dtype),
            banned=aligned(size * row, np.int32),
            held=np.zeros((size * size // 2 + size, 3), np.int32),
            busy=np.zeros(size + 1, np.uint32),
            counters=np.zeros(16, np.int64),
            stream=new_stream(rng),
            **vectors,
        )
        flow, distance = self.twist or (self.flow, self.distance)
        return table, table.but(
            size=size if self.twist else 0,
            sign=-1,
            twins=False,
            flow=flow,
            distance=distance,
            linear=self.linear[:0],
            counters=table.counters.copy(),
            **{name: aligned(row, dtype) for name in ("a", "b", "g")},
        )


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
