"""The quadratic assignment problem: the sum of ``flows[i, k] * distances[plan[i], plan[k]]``."""

from typing import Self

from slotopt.problems.common.arrays import Array
from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.costs.quadratic import Quadratic
from slotopt.problems.objectives.term import Term
from slotopt.problems.warehouse import Warehouse


class Flows(Term):
    """The part of the sum in which i and k differ."""

    name = "between_slots"
    is_picking = True
    position = 1

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """For a QAP."""
        return None if problem.qap is None else cls()

    def build(self, problem: Warehouse) -> Cost:
        """The flows as they are stated."""
        flows, _ = _stated(problem)
        return Quadratic(problem, flows)


class Diagonal(Term):
    """Each item's flow to itself, times its slot's distance to itself."""

    is_picking = True
    position = 2

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """For a QAP in which both matrices have a diagonal."""
        if problem.qap is None:
            return None
        flows, own_distance = problem.qap
        return cls() if flows.diagonal().any() and own_distance.any() else None

    def build(self, problem: Warehouse) -> Cost:
        """The product of the two diagonals."""
        flows, own_distance = _stated(problem)
        return Linear(flows.diagonal(), own_distance)


def _stated(problem: Warehouse) -> tuple[Array, Array]:
    assert problem.qap is not None
    return problem.qap
