"""The edits that a person makes by hand, each with a sentence on what it did."""

from collections.abc import Callable, Sequence

import numpy as np

from slotopt.experiments.planner.board import Board
from slotopt.problems.common.errors import InputError
from slotopt.problems.model.units import BLANK
from slotopt.problems.problem import Problem


def _move(problem: Problem, board: Board, source: int, target: int) -> tuple[Board, str]:
    names, skus = problem.floor.names, problem.items.skus
    if board.contents[source] == board.contents[target]:
        return board, f"{names[source]} and {names[target]} hold the same, so nothing has changed."
    sentences = [
        f"{skus[board.contents[start]]} went from {names[start]} to {names[end]}."
        for start, end in ((source, target), (target, source))
        if board.contents[start] != BLANK
    ]
    return board.swapped(problem, source, target), " ".join(sentences)


def _pin(problem: Problem, board: Board, slot: int) -> tuple[Board, str]:
    after = board.with_pin_toggled(problem, slot)
    state = "is pinned to" if slot in after.pinned else "is free to leave"
    return after, f"{problem.items.skus[board.contents[slot]]} {state} {problem.floor.names[slot]}."


def _block(problem: Problem, board: Board, slot: int) -> tuple[Board, str]:
    after, names = board.with_block_toggled(problem, slot), problem.floor.names
    sentence = f"{names[slot]} is {'blocked' if slot in after.blocked else 'open again'}."
    for target in np.flatnonzero((after.contents != board.contents) & (after.contents != BLANK)):
        sku = problem.items.skus[after.contents[target]]
        sentence += f" {sku} went to {names[target]}, the nearest free slot that it may take."
    return after, sentence


#: By name: how many slots an edit is given, and what makes it.
_EDITS: dict[str, tuple[int, Callable[..., tuple[Board, str]]]] = {
    "move": (2, _move),
    "pin": (1, _pin),
    "block": (1, _block),
}


def edited(problem: Problem, board: Board, action: str, slots: Sequence[int]) -> tuple[Board, str]:
    """Return the board after a move, a pin or a block, and what was done. A refusal is an InputError."""
    wanted, edit = _EDITS[action]
    are_different = len(set(slots)) == len(slots)
    are_on_the_floor = all(0 <= slot < problem.size for slot in slots)
    if len(slots) != wanted or not are_different or not are_on_the_floor:
        raise InputError(
            f"To {action}, name {'two different slots' if wanted > 1 else 'a slot'} of this floor."
        )
    return edit(problem, board, *slots)
