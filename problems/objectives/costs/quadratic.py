"""Quadratic costs: flows between items, times the distance between their slots."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.floors.geometry import distances
from slotopt.problems.jit.python_calls import A_PLAN
from slotopt.problems.jit.structs import Method
from slotopt.problems.objectives.costs.cost import Cost, Tracker
from slotopt.problems.objectives.costs.pairs import (
    Pairs,
    pairs_change,
    pairs_cost,
    pairs_delta,
    pairs_for_search,
    pairs_reset,
    pairs_swapped,
)
from slotopt.problems.warehouse import Warehouse


class Quadratic(Cost):
    """The sum of ``flows[i, k]`` times the metres from each face of item i to each other face of item k.

    ``flows`` is an array or a SciPy sparse matrix, by item and item.
    """

    is_local = True

    def __init__(self, problem: Warehouse, flows: Any) -> None:
        flows, items = csr_array(flows, dtype=float, copy=True), len(problem.items)
        if flows.shape != (items, items) or not np.isfinite(flows.data).all():
            raise ValueError(f"flows must be {items:,} by {items:,} finite numbers, one for each two items.")
        self.is_never_negative = bool((flows.data >= 0).all())
        self.pairs = _pairs_of_faces(problem, flows)

    def tracker(self) -> Tracker:
        """Deltas from only the pairs of the two units."""
        pairs = pairs_for_search(self.pairs)
        return Tracker(
            reset=Method(pairs_reset, (A_PLAN,), pairs),
            delta=Method(pairs_delta, (A_PLAN, 0, 0), pairs),
            swapped=Method(pairs_swapped, (A_PLAN, 0, 0), pairs),
        )

    def pricer(self) -> Method:
        """The full cost, without the sums that only deltas need."""
        return Method(pairs_cost, (A_PLAN,), self.pairs.but(where=np.zeros(len(self.pairs.point), np.int64)))

    def change(self) -> Callable[[Plan, Plan], float]:
        """From only the pairs of the units that differ."""
        pairs = self.pairs
        return lambda first, second: pairs_change(pairs, pairs.point[first], pairs.point[second])

    def flow_matrix(self) -> Array:
        """By unit and unit. A plan costs half the sum of these times ``distance_matrix``."""
        pairs, size = self.pairs, len(self.pairs.point)
        flow = np.zeros((size, size))
        flow[np.repeat(np.arange(size), np.diff(pairs.start)), pairs.partner] = pairs.flow
        return 2 * flow if len(pairs.back) else flow

    def distance_matrix(self) -> Array:
        """By slot and slot. Where flows are symmetric, so is this."""
        return distances(self.pairs.geometry, self.pairs.point[:, None], self.pairs.point)


def _pairs_of_faces(problem: Warehouse, flows: Any) -> Pairs:
    units, geometry = problem.units, problem.floor.geometry
    if units.filled > len(units.faces):
        pairs = int(units.faces @ ((flows != 0) @ units.faces))
        limits.refuse_past(limits.PAIRS, pairs, "pairs of faces", "The model", "Use fewer faces.")
        item = units.item[: units.filled]
        flows = flows[item][:, item]
    flows.setdiag(0)
    flows.eliminate_zeros()
    matrix = geometry.matrix
    is_directed = not np.array_equal(matrix, matrix.T)
    if is_directed and not (flows != flows.T).nnz:
        # The same flow goes there and back, so the mean of the two ways will do.
        geometry = geometry.but(matrix=(matrix + matrix.T) / 2)
        is_directed = False
    # A complex sum lines up the flows there and back on one pattern.
    both = csr_array(flows + flows.T * 1j if is_directed else flows + flows.T)
    both.sort_indices()
    return Pairs(
        start=np.pad(both.indptr.astype(np.int64), (0, units.slots - units.filled), "edge"),
        partner=both.indices.astype(np.uint32),
        flow=np.ascontiguousarray(both.data.real, float),
        back=np.ascontiguousarray(both.data.imag) if is_directed else np.zeros(0),
        point=problem.floor.point,
        geometry=geometry,
        where=np.zeros(0, np.int64),
        mass=np.zeros((0, 0)),
    )
