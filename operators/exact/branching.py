"""Setting up the branch and bound of tree.py, and reading what it has found."""

import math

import numpy as np

from slotopt.operators.exact.assignment import new_assignment
from slotopt.operators.exact.symmetry import Symmetry, symmetry_of
from slotopt.operators.exact.tables import Tables
from slotopt.operators.exact.tree import BEST, CUTOFF, DEPTH, Path, Tree, cutoff_for, explore
from slotopt.problems.common.arrays import Array, Plan

_SHARED_DEPTH = 4


def symmetries(tables: Tables) -> tuple[Symmetry, Symmetry]:
    """Those of the units, and those of the slots."""
    own = np.dstack((tables.linear, tables.away))
    size = len(own)
    units = symmetry_of(np.dstack((tables.flow, tables.gap)), own.reshape(size, -1))
    slots = symmetry_of(np.dstack((tables.distance, tables.apart)), own.swapaxes(0, 1).reshape(size, -1))
    return units, slots


def common_divisor(tables: Tables) -> float:
    """A number of which every plan's cost is a multiple. It is 0 unless the tables hold whole numbers."""
    is_symmetric = np.array_equal(tables.flow, tables.flow.T)
    factors = (
        tables.flow * (2 if is_symmetric else 1),
        tables.distance,
        tables.linear[np.isfinite(tables.linear)],
    )
    if any((values != values.round()).any() or np.abs(values).max() > 2**31 for values in factors):
        return 0.0
    flow, distance, linear = (int(np.gcd.reduce(values.astype(np.int64), axis=None)) for values in factors)
    return float(math.gcd(flow * distance, linear))


def _others_by(values: Array) -> Array:
    """By row: the other rows' numbers, by rising value."""
    order = np.argsort(values, axis=1, kind="stable")
    return np.reshape(order[order != np.arange(len(values))[:, None]], (len(values), len(values) - 1))


class Branching:
    """One thread's share of the proof that no plan costs less than ``cost``."""

    def __init__(
        self, tables: Tables, symmetry: tuple[Symmetry, Symmetry], cost: float, thread: int, threads: int
    ) -> None:
        size, divisor = len(tables.flow), common_divisor(tables)
        cutoff = cutoff_for(cost, divisor)
        path = Path(
            extra=np.zeros((size + 1, size, size)),
            cost=np.zeros(size + 1),
            away=np.zeros(size + 1, np.int64),
            dual=np.zeros((size + 1, size)),
            free=np.tile(np.arange(size), (size + 1, 2, 1)),
            placed=np.zeros((2, size), np.int64),
            child=np.zeros((size + 1, 2, size), np.int64),
            child_bound=np.zeros((size + 1, size)),
            children=np.zeros(size + 1, np.int64),
        )
        path.extra[0] = np.where(tables.away & (tables.most_away <= 0), np.inf, tables.linear)
        units, slots = (each.but(orbit=each.orbit.copy()) for each in symmetry)
        self._tree = Tree(
            tables=tables,
            path=path,
            bound=new_assignment(size),
            units=units,
            slots=slots,
            heaviest=_others_by(-tables.flow),
            nearest=_others_by(tables.distance),
            is_free=np.zeros((2, size), np.int64),
            ways=np.zeros((size, size)),
            work=np.zeros((2, size)),
            seen=np.zeros((2, size), np.int64),
            best_plan=np.zeros(size, np.int64),
            costs=np.array([math.inf, cutoff, cutoff]),
            divisor=divisor,
            counters=np.zeros(2, np.int64),
            shared_depth=_SHARED_DEPTH if threads > 1 else 0,
            thread=thread,
            threads=threads,
        )
        explore(self._tree, 0)

    def run(self, nodes: int) -> int:
        """Bound so many more nodes, and return how many there were."""
        return explore(self._tree, nodes)

    @property
    def is_done(self) -> bool:
        """Whether no node is left."""
        return bool(self._tree.counters[DEPTH] < 0)

    def found(self) -> Plan | None:
        """The best plan that this thread has found, if it has beaten ``cost``."""
        return self._tree.best_plan.copy() if math.isfinite(self._tree.costs[BEST]) else None

    def beat(self, cost: float) -> None:
        """From here on, seek only plans that cost less than one which another thread has found."""
        self._tree.costs[CUTOFF] = min(self._tree.costs[CUTOFF], cutoff_for(cost, self._tree.divisor))

    def bound(self) -> float:
        """No plan in the nodes that are left costs less. It is infinite once none is left."""
        path = self._tree.path
        depths = range(self._tree.counters[DEPTH] + 1)
        lowest = (path.child_bound[d, path.children[d] - 1] for d in depths if path.children[d])
        return float(min(lowest, default=math.inf))
