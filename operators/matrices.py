"""An objective as the matrices of a quadratic assignment problem, as far as its terms say that they fit."""

from dataclasses import dataclass

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.objectives.costs.quadratic import Quadratic
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.term import Line


@dataclass(frozen=True, eq=False)
class Matrices:
    """A plan costs half the sum of flows times distances, plus its entries of ``linear``."""

    flow: Array  # by unit and unit
    distance: Array  # by slot and slot
    linear: Array  # by unit and slot


def _first_quadratic(objective: Objective) -> Quadratic | None:
    return next((line.cost for line in objective.lines if isinstance(line.cost, Quadratic)), None)


def _shares_distances(line: Line, first: Quadratic) -> bool:
    return isinstance(line.cost, Quadratic) and line.cost.pairs.geometry is first.pairs.geometry


def other_lines(objective: Objective) -> list[Line] | None:
    """The lines that the matrices cannot hold. None if no line at all is quadratic."""
    first = _first_quadratic(objective)
    if first is None:
        return None
    return [line for line in objective.lines if not (line.cost.is_linear or _shares_distances(line, first))]


def matrices_of(objective: Objective) -> Matrices:
    """The sum of all lines but ``other_lines``, for an objective with a quadratic one."""
    first = _first_quadratic(objective)
    assert first is not None
    flow, linear = np.zeros((2, objective.size, objective.size))
    for line in objective.lines:
        if isinstance(line.cost, Quadratic) and _shares_distances(line, first):
            flow += line.factor * line.cost.flow_matrix()
        elif line.cost.is_linear:
            linear += line.factor * line.cost.table()
    return Matrices(flow, first.distance_matrix(), linear)
