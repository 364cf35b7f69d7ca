"""Boards from layouts that were made elsewhere: a run's plan, or a scenario of other data."""

from pathlib import Path

import numpy as np

from slotopt.experiments.planner.board import Board
from slotopt.experiments.planning.records import LastOrder
from slotopt.experiments.planning.running import last_order
from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.io.readers.earlier_results import stored_layout
from slotopt.problems.io.tables.writing import stored_in
from slotopt.problems.model.units import BLANK
from slotopt.problems.problem import Problem


def board_of_result(folder: Path, problem: Problem, plan: Plan) -> Board:
    """Return the board of a plan from a result folder. It notes if that knew orders after the problem's."""
    result = stored_in(folder, "result.json") or {}
    known: LastOrder = {"last_order": result.get("last_order"), "last_time": result.get("last_time")}
    own = last_order(problem)
    if known["last_time"] and (own_time := own.get("last_time")):
        is_beyond = known["last_time"] > own_time
    else:
        is_beyond = bool(own and known["last_order"]) and known["last_order"] not in problem.history().names
    return Board(problem.units.contents(plan), knows_beyond=known if is_beyond else None)


def carried_board(folder: Path, problem: Problem) -> tuple[Board, str]:
    """Return the board that is nearest to the assignment in a folder, and a sentence on how near it is."""
    stored = stored_layout(folder / "assignment.csv")
    contents = problem.known_contents(stored)
    if 2 * np.count_nonzero(contents != BLANK) < len(stored):
        raise InputError("That scenario is mostly about other slots or SKUs than the open data has.")
    board = board_of_result(folder, problem, problem.plan_like(contents))
    kept = int(np.count_nonzero((board.contents == contents) & (contents != BLANK)))
    said = f"The layout is copied, without pins and blocks: {kept:,} of its {counted(len(stored), 'face')}."
    if placed := problem.units.filled - kept:
        said += f" The nearest free slots went to {counted(placed, 'further face')}."
    return board, said
