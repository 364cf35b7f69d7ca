"""A scenario: a named board with its history, which planner.json keeps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from slotopt.experiments.planner.board import Board
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.writing import read_stored, write_json
from slotopt.problems.model.units import BLANK
from slotopt.problems.problem import Problem

Change: TypeAlias = Mapping[str, Any]  # as Board.change_to gives it
STATE = "planner.json"
DELETED = ".deleted"  # ends the folder's name of a scenario that can only be brought back
_FEWEST_UNDOS = 5
_MOST_UNDOS = 200
_MOST_STORED_SLOTS = 60_000


@dataclass(frozen=True, eq=False)
class Scenario:
    """One revision of a scenario. Each change is stored, and then returned as the next revision."""

    name: str
    folder: Path
    board: Board
    revision: int = 0
    undo: list[Change] = field(default_factory=list)
    redo: list[Change] = field(default_factory=list)

    @classmethod
    def open(cls, folder: Path, problem: Problem) -> "Scenario":
        """Read the scenario that a folder holds for this problem. If it is damaged, raise an InputError."""
        try:
            state = read_stored(folder / STATE)
            board = Board.with_marks(np.array(state["contents"]), state)
            scenario = cls(state["name"], folder, board, state["revision"], state["undo"], state["redo"])
            is_sound = isinstance(scenario.name, str) and isinstance(scenario.revision, int)
            is_sound = is_sound and all(_fits(each, problem) for each in scenario.boards())
        except (KeyError, IndexError, TypeError, ValueError, OverflowError):
            is_sound = False
        if not is_sound:
            raise InputError(
                f"Its {STATE} is damaged, of a later release, or not for this floor and these SKUs."
            )
        return scenario

    def boards(self) -> Iterator[Board]:
        """Yield its board, and then each that undo and redo can lead to."""
        yield self.board
        for changes in (self.undo, self.redo):
            board = self.board
            for change in reversed(changes):
                yield (board := board.changed(change))

    def saved(self) -> "Scenario":
        """Store this as the next revision. The oldest undo steps may be dropped."""
        undo = self.undo[-_MOST_UNDOS:]
        while len(undo) > _FEWEST_UNDOS and sum(len(change["slots"]) for change in undo) > _MOST_STORED_SLOTS:
            undo = undo[1:]
        state = {"name": self.name, "revision": self.revision + 1, "contents": self.board.contents.tolist()}
        write_json(
            self.folder / STATE, state | self.board.marks() | {"undo": undo, "redo": self.redo}, indent=None
        )
        return replace(self, revision=self.revision + 1, undo=undo)

    def with_board(self, board: Board) -> "Scenario":
        """Replace the board, as a step that can be undone."""
        return replace(self, board=board, undo=[*self.undo, board.change_to(self.board)], redo=[]).saved()

    def undone(self) -> "Scenario":
        """Take back the last edit. Raises InputError if there is none."""
        if not self.undo:
            raise InputError("There is nothing to undo.")
        board = self.board.changed(self.undo[-1])
        redo = [*self.redo, board.change_to(self.board)]
        return replace(self, board=board, undo=self.undo[:-1], redo=redo).saved()

    def redone(self) -> "Scenario":
        """Make the edit again that was last taken back. Raises InputError if there is none."""
        if not self.redo:
            raise InputError("There is nothing to redo.")
        board = self.board.changed(self.redo[-1])
        undo = [*self.undo, board.change_to(self.board)]
        return replace(self, board=board, undo=undo, redo=self.redo[:-1]).saved()


def _fits(board: Board, problem: Problem) -> bool:
    contents = board.contents
    if contents.shape != (problem.size,) or contents.dtype.kind != "i":
        return False
    if contents.min() < BLANK or contents.max() >= len(problem.items):
        return False
    are_slots = all(
        isinstance(slot, int) and 0 <= slot < problem.size for slot in board.pinned | board.blocked
    )
    return are_slots and np.array_equal(problem.faces_held(contents), problem.items.faces)


def scenario_folders(folder: Path, deleted: bool = False) -> list[Path]:
    """Return the folders of a data set's scenarios, or of its ``deleted`` ones, the oldest first."""
    found = {path.parent for name in (STATE, "assignment.csv") for path in folder.glob(f"*/{name}")}
    return sorted(each for each in found if (each.suffix == DELETED) == deleted)
