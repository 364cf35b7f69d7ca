"""Liu's equation 3: half of t_i * s_ik * d_jl over all pairs of faces, plus t_i * r_j over faces."""

from typing import Self

from scipy.sparse import diags_array, eye_array

from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.costs.quadratic import Quadratic
from slotopt.problems.objectives.term import Term
from slotopt.problems.warehouse import Warehouse


class BetweenSlots(Term):
    """The way between the faces of similar items, and between an item's own faces."""

    is_picking = True
    position = 1

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Under ``liu``."""
        return cls() if problem.objective_name == "liu" else None

    def build(self, problem: Warehouse) -> Cost:
        """Flows of half an item's ratio times its similarity to each item, which to itself is 1."""
        similarity = problem.similarity.as_matrix() + eye_array(len(problem.items))
        return Quadratic(problem, diags_array(problem.ratio / 2) @ similarity)


class FromDepot(Term):
    """The way from the depot to each face."""

    is_picking = True
    position = 2

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Under ``liu``."""
        return cls() if problem.objective_name == "liu" else None

    def build(self, problem: Warehouse) -> Cost:
        """Each face's ratio times its distance from the depot."""
        return Linear(problem.units.spread(problem.ratio), problem.floor.depot_distance)
