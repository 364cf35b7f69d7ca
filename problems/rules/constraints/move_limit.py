"""A limit on moves, from ``--max-moves``."""

from collections.abc import Iterator
from typing import Self

from slotopt.problems.common.arrays import Array
from slotopt.problems.parts.parameters import param
from slotopt.problems.rules.constraint import Breach, Constraint
from slotopt.problems.rules.homes import faces_moved
from slotopt.problems.rules.shapes import MoveLimit, Rule
from slotopt.problems.warehouse import Warehouse


class MaxMoves(Constraint):
    """At most so many faces end up in another slot. Those to and from reserve do not count."""

    position = 20

    moves: int = param(0, "The most faces that may change slot.", low=0)

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """With ``--max-moves`` and a layout for today."""
        moves = problem.settings.max_moves
        return None if moves is None or problem.today is None else cls(moves=moves)

    def build(self, problem: Warehouse) -> Rule:
        """A limit that searches steer by, as well as keep."""
        return MoveLimit(self.moves)

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """One, if there are too many moves."""
        moved = faces_moved(problem.todays_layout("A limit on moves"), contents)
        if moved > self.moves:
            yield Breach(f"{moved} faces move, and the limit is {self.moves}")
