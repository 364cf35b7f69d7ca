"""The best plan for slots along one line, by dynamic programming.

There a pair's way is the sum of the gaps between its slots. So a gap costs its length, times the flow
between the units before it and those after it. That depends only on which units are before it, and for
interchangeable units only on how many. A state is such a count for each kind, written as one number.
"""

import math

import numpy as np

from slotopt.operators.exact.symmetry import Symmetry
from slotopt.operators.exact.tables import Tables
from slotopt.problems.common.arrays import Array, Plan, stable_order
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import Struct

MOST_STATES = 60_000_000  # of eight bytes


class _Line(Struct):
    flow: Array  # by kind and kind: between one unit of each, both ways together
    linear: Array  # by position on the line and kind
    gap: Array  # by number of slots before it
    units: Array  # by kind
    stride: Array  # by kind: what one more of it adds to a state
    least: Array  # by state: the least cost of its slots, and of the gaps after them
    before: Array  # by kind: its count in the state in hand
    pull: Array  # by kind: one unit's flow to the units after the gap, less that to those before it
    cursor: Array  # the state in hand, and its number of slots
    cut: Array  # one number: the flow across the gap


def line_order(distance: Array) -> Array | None:
    """The slots from one end of their line to the other, or None if they do not lie on one."""
    position = distance[distance[0].argmax()]
    is_line = np.allclose(distance, np.abs(position[:, None] - position), rtol=0, atol=1e-12 * position.max())
    return np.argsort(position, kind="stable") if is_line else None


def state_count(kinds: Array) -> int:
    """How many states there are for units of these kinds."""
    return math.prod((np.bincount(kinds) + 1).tolist())


class PickLine:
    """The programme for tables that it ``suits``."""

    @staticmethod
    def suits(tables: Tables, units: Symmetry) -> bool:
        """Whether the slots lie on a line, all rules are on single items, and the states are few enough."""
        has_other_rules = tables.gap.any() or tables.away.any()
        is_small = state_count(units.twin_class) <= MOST_STATES
        return is_small and not has_other_rules and line_order(tables.distance) is not None

    def __init__(self, tables: Tables, units: Symmetry) -> None:
        slots = line_order(tables.distance)
        assert slots is not None
        self._slots = slots
        first, self._kind, count = np.unique(units.twin_class, return_inverse=True, return_counts=True)
        last = stable_order(self._kind)[np.cumsum(count) - 1]
        flow = np.ascontiguousarray((tables.flow + tables.flow.T)[np.ix_(first, last)])
        #: How many steps the programme takes.
        self.states = state_count(self._kind) - 1
        self._line = _Line(
            flow=flow,
            linear=np.ascontiguousarray(tables.linear[np.ix_(first, slots)].T),
            gap=np.concatenate(([0], tables.distance[slots[:-1], slots[1:]], [0])),
            units=count,
            stride=np.cumprod(np.append(1, count[:-1] + 1)),
            least=np.zeros(self.states + 1),
            before=np.zeros_like(count),
            pull=flow @ count,
            cursor=np.zeros(2, np.int64),
            cut=np.zeros(1),
        )

    def run(self, states: int) -> None:
        """Work out so many more states, or as many as are left."""
        _advance(self._line, min(states, self.states - self._line.cursor[0]))

    def plan(self) -> Plan:
        """The best plan, once all states are done. It is read off from the far end."""
        line, state = self._line, self.states
        left = line.units.copy()
        kind_at = np.zeros(len(self._slots), np.int64)
        for position in reversed(range(len(kind_at))):
            kinds = np.flatnonzero(left)
            kind = kinds[np.argmin(line.least[state - line.stride[kinds]] + line.linear[position, kinds])]
            kind_at[position] = kind
            left[kind] -= 1
            state -= line.stride[kind]
        plan = np.empty(len(kind_at), np.int64)
        plan[stable_order(self._kind)] = self._slots[stable_order(kind_at)]
        return plan


@inner
def _shift(line: _Line, kind: int, units: int) -> None:
    """Move so many units of a kind from after the gap to before it, or back if that is negative."""
    line.cut[0] += units * (line.pull[kind] - units * line.flow[kind, kind])
    line.before[kind] += units
    line.cursor[1] += units
    for other in range(len(line.pull)):
        line.pull[other] -= 2 * units * line.flow[kind, other]


@kernel
def _advance(line: _Line, states: int) -> None:
    for _ in range(states):
        kind = 0
        while line.before[kind] == line.units[kind]:  # as an odometer turns
            _shift(line, kind, -line.units[kind])
            kind += 1
        _shift(line, kind, 1)
        line.cursor[0] += 1
        state, slots, least = line.cursor[0], line.cursor[1], np.inf
        for last in range(len(line.units)):
            if line.before[last]:
                cost = line.least[state - line.stride[last]] + line.linear[slots - 1, last]
                least = cost if cost < least else least
        line.least[state] = least + line.gap[slots] * line.cut[0]
