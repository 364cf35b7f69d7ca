"""A small quadratic problem with its rules, as the plain tables that the exact methods read."""

import numpy as np

from slotopt.operators.matrices import matrices_of, other_lines
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.rules.shapes import CompiledCheck


class Tables(Struct):
    """A plan costs the sum of flows times distances over all ordered pairs, plus its ``linear`` entries."""

    flow: Array  # by unit and unit
    distance: Array  # by slot and slot
    linear: Array  # by unit and slot. It is infinite where the unit may not be.
    gap: Array  # by unit and unit: the metres that must lie between them
    apart: Array  # by slot and slot: the metres of the shorter way
    away: Array  # by unit and slot: whether it would be away from home. All false without a limit on moves.
    most_away: int


def not_modelled(objective: Objective) -> list[str]:
    """The names of the terms and rules that the tables cannot express."""
    terms = [line.name for line in other_lines(objective) or []]
    checks = objective.rules.checks.value
    return terms + [rule.name for rule, check in checks if _least_gaps(check) is None]


def _least_gaps(check: object) -> Array | None:
    return check.least_gaps() if isinstance(check, CompiledCheck) else None


def tables_of(objective: Objective) -> Tables:
    """The tables of a quadratic objective in which nothing is ``not_modelled``."""
    rules, size, matrices = objective.rules, objective.size, matrices_of(objective)
    flow, distance = matrices.flow / 2, matrices.distance.astype(float)
    # Against one symmetric matrix, only the symmetric part of the other counts. That tightens the bounds.
    if np.array_equal(distance, distance.T) or np.array_equal(flow, flow.T):
        flow, distance = (flow + flow.T) / 2, (distance + distance.T) / 2
    gap = np.zeros((size, size))
    for _, check in rules.checks.value:
        if (gaps := _least_gaps(check)) is not None:
            gap = np.maximum(gap, gaps)
    return Tables(
        flow=np.ascontiguousarray(flow),
        distance=np.ascontiguousarray(distance),
        linear=np.ascontiguousarray(np.where(rules.allowed_table(), matrices.linear, np.inf)),
        gap=gap,
        apart=np.ascontiguousarray(np.minimum(matrices.distance, matrices.distance.T) * gap.any(), float),
        away=rules.homes.away_table() & rules.has_move_limit,
        most_away=rules.max_moves + rules.homes.from_reserve if rules.has_move_limit else size,
    )
