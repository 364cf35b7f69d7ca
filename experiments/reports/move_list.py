"""The move list of ``report.json``, read into rows, groups and shifts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from slotopt.problems.common.names import STAGING


class MoveRow(NamedTuple):
    """One step, in the order of the columns of moves.csv. Release 0.1.0 stored only the first eight."""

    step: int
    sku: str
    source: str
    target: str
    group: int
    saving: float  # of the whole group
    saving_so_far: float
    reason: str
    description: str = ""
    quantity: float | None = None
    minutes: float | None = None
    shift: int | None = None


@dataclass(frozen=True)
class Shift:
    """The groups of one shift. A list without shifts is a single one, whose ``number`` is None."""

    number: int | None
    groups: list[list[MoveRow]]

    @property
    def rows(self) -> list[MoveRow]:
        """The rows of all its groups."""
        return [row for group in self.groups for row in group]

    @property
    def moves(self) -> int:
        """How many faces are moved. A face that waits in staging has two rows, and counts once."""
        return sum(row.source != STAGING for row in self.rows)

    @property
    def minutes(self) -> float:
        """The minutes of all its rows, or 0 if they are not known."""
        return sum(row.minutes or 0 for row in self.rows)


class MoveList:
    """The rows that ``report.json`` holds under ``moves``.

    Attributes:
        rows: All steps, in order.
        shifts: The same rows, by shift and group.
        known: Which of "description", "quantity", "minutes" and "shift" any row has.
    """

    def __init__(self, stored: Iterable[Sequence[Any]]) -> None:
        self.rows = [MoveRow(*cells) for cells in stored]
        self.shifts = [
            Shift(number, _in_groups(rows)) for number, rows in groupby(self.rows, lambda row: row.shift)
        ]
        self.known = {
            name
            for name in ("description", "quantity", "minutes", "shift")
            if any(getattr(row, name) not in (None, "") for row in self.rows)
        }

    @property
    def is_from_first_release(self) -> bool:
        """Whether 0.1.0 wrote the rows. It gave one reason to a whole group, and priced each group alone."""
        return "minutes" not in self.known

    def end_of_group_at(self, step: int) -> int:
        """Return the last step of the group that has this step, or of the list if that is shorter."""
        group = self.rows[:step][-1].group
        return max(row.step for row in self.rows if row.group == group)


def _in_groups(rows: Iterable[MoveRow]) -> list[list[MoveRow]]:
    return [list(group) for _, group in groupby(rows, lambda row: row.group)]
