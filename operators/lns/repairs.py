"""Repair operators: each puts the units that are out of a ``PartialPlan`` back in.

Blanks may be left out, and so keep the slots that no face took. Within ``lns``, these operators add its
noise to each price.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from slotopt.operators.lns.assignment import put_by_assignment
from slotopt.operators.lns.partial_plan import PartialPlan
from slotopt.operators.lns.repair_kernels import put_by_regret, put_greedily
from slotopt.operators.lns.workspace import seeded
from slotopt.problems.jit.structs import Method

Repair: TypeAlias = Callable[[PartialPlan, np.random.Generator], None]


def greedy(partial: PartialPlan, rng: np.random.Generator) -> None:
    """Put each face in its cheapest free slot, in the order that they were taken out."""
    put_greedily(seeded(partial.workspace, rng), 0)


def regret(partial: PartialPlan, rng: np.random.Generator) -> None:
    """Put first the face that would lose most if it had to take its second cheapest slot."""
    put_by_regret(seeded(partial.workspace, rng), 0)


def assignment(partial: PartialPlan, rng: np.random.Generator) -> None:
    """Put all units in at once, by an assignment problem. It finds gains that take three moves or more."""
    seeded(partial.workspace, rng)
    put_by_assignment(partial.assignment, 0)


REPAIRS: dict[str, Repair] = {"greedy": greedy, "regret": regret, "assignment": assignment}


def compiled_repair(name: str, partial: PartialPlan) -> Method:
    """Return a built-in operator as a method that the compiled loop can call."""
    if name == "assignment":
        return Method(put_by_assignment, (0,), partial.assignment)
    return Method({"greedy": put_greedily, "regret": put_by_regret}[name], (0,), partial.workspace)
