"""The base of the built-in terms that ``--objective hours`` adds to picking."""

from typing import Self

from slotopt.problems.objectives.term import Term
from slotopt.problems.warehouse import Warehouse


class HoursTerm(Term):
    """A kind of labour, in seconds a tour. It follows from the objective, so ``--term`` cannot name it."""

    unit = "seconds"

    @classmethod
    def can_be_named(cls) -> bool:
        """Never."""
        return False

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Under ``hours``."""
        return cls() if problem.objective_name == "hours" else None
