"""Taking a scenario's layout over to other data, such as next week's export."""

from pathlib import Path

import numpy as np

from slotopt.experiments.planner.board import Board
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.io.readers.earlier_results import stored_layout
from slotopt.problems.model.units import BLANK
from slotopt.problems.problem import Problem


def carried_board(folder: Path, problem: Problem) -> tuple[Board, str]:
    """Return the board that is nearest to the assignment in a folder, and a sentence on how near it is."""
    stored = stored_layout(folder / "assignment.csv")
    contents = np.full(problem.size, BLANK)
    for slot, sku in stored.items():
        if slot in problem.floor.index:
            contents[problem.floor.index[slot]] = problem.items.index.get(sku, BLANK)
    if 2 * np.count_nonzero(contents != BLANK) < len(stored):
        raise InputError("That scenario is mostly about other slots or SKUs than the open data has.")
    board = Board(problem.units.contents(problem.plan_like(contents)))
    kept = int(np.count_nonzero((board.contents == contents) & (contents != BLANK)))
    said = f"The layout is copied, without pins and blocks: {kept:,} of its {counted(len(stored), 'face')}."
    if placed := problem.units.filled - kept:
        said += f" The nearest free slots went to {counted(placed, 'further face')}."
    return board, said
