"""Walking: the main cost under ``--objective route``."""

from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.term import Term
from slotopt.problems.warehouse import Warehouse
from slotopt.problems.common.arrays import Array, encode, group_by, inverse
from slotopt.problems.common.errors import InputError
from slotopt.problems.common import limits
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.general import Compiled
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.costs.quadratic import Quadratic
from slotopt.problems.parts.parameters import param
from typing import Self
import numpy as np
from slotopt.problems.objectives.costs.tours import TourLengths


class Walking(Term):
    """The metres of a tour under the routing, as a mean over the pick lists."""

    unit = "metres"
    is_picking = True
    position = 1

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Under ``route``."""
        return cls() if problem.objective_name == "route" else None

    def build(self, problem: Warehouse) -> Cost:
        """The exact length of each tour."""
        return TourLengths(problem)
