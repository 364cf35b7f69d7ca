"""A move, a job of moves, and the rows that a job takes in a move list."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from slotopt.problems.common.errors import InputError
from slotopt.problems.model.settings import ProblemSettings
from slotopt.problems.model.units import BLANK
from slotopt.problems.warehouse import Warehouse

OFF_FLOOR = -1  # in place of a slot: reserve
STAGED = -2  # in place of a slot: staging
#: Temporary moves should add no more than this share to the others.
MOST_TEMPORARY = 0.15


class Move(NamedTuple):
    """A face that leaves one slot and takes another."""

    item: int  # BLANK for a SKU that leaves the floor, and so the problem
    source: int
    target: int


@dataclass(frozen=True)
class Job:
    """Moves that are made together. No rule is broken by them once all are made."""

    moves: list[Move]
    mends: tuple[str, ...] = ()  # the rules whose breaches it lessens
    forced_by: tuple[str, ...] = ()  # the rules that make it longer than the limit


def sku_of(problem: Warehouse, move: Move) -> str:
    """The SKU that a move takes."""
    return problem.leaving[move.source] if move.item == BLANK else str(problem.items.skus[move.item])


class JobSize(NamedTuple):
    """The most that a job may hold."""

    rows: float
    moves: float

    @classmethod
    def of(cls, settings: ProblemSettings) -> "JobSize":
        """The size that ``--max-group`` allows, and that fits in a shift."""
        if settings.shift_minutes is None or not settings.move_minutes:
            return cls(settings.max_group, settings.max_group)
        in_a_shift = math.floor(round(settings.shift_minutes / settings.move_minutes, 9))
        if in_a_shift < 2:
            raise InputError(
                f"--shift-minutes {settings.shift_minutes:g} is too short for one swap, at "
                f"{settings.move_minutes:g} minutes a move. Give {2 * settings.move_minutes:g} or more."
            )
        return cls(settings.max_group, min(in_a_shift, settings.max_group))

    @property
    def longest_cycle(self) -> int:
        """The moves of the longest cycle that fits. It takes one row more, for staging."""
        return int(min(self.rows - 1, self.moves))

    @property
    def cuts_are_cheap(self) -> bool:
        """Whether a cycle can be cut into jobs of this size within ``MOST_TEMPORARY``."""
        return (self.longest_cycle - 1) * MOST_TEMPORARY >= 1

    def holds(self, moves: Sequence[Move]) -> bool:
        """Whether these moves fit in one job."""
        if len(moves) > self.moves:
            return False
        most_rows = 1.5 * len(moves)  # if all are swaps, which take three rows for two moves
        return most_rows <= self.rows or len(in_working_order(moves)) <= self.rows


def chains_and_cycles(moves: Iterable[Move]) -> list[list[Move]]:
    """The moves in sequences. In each, a move takes the slot that the one before it leaves.

    A chain begins with a move into a free slot. A cycle's first move takes the slot that its last one leaves.
    """
    moves = list(moves)
    wanting = {move.target: move for move in moves if move.target != OFF_FLOOR}
    sources = {move.source for move in moves} - {OFF_FLOOR}

    def followed(first: Move) -> list[Move]:
        wanting.pop(first.target, None)
        sequence = [first]
        while follower := wanting.pop(sequence[-1].source, None):
            sequence.append(follower)
        return sequence

    sequences = [followed(move) for move in moves if move.target not in sources]
    return sequences + [followed(move) for move in moves if move.target in wanting]


def is_cycle(sequence: Sequence[Move]) -> bool:
    """Whether a sequence from ``chains_and_cycles`` has no free slot to begin with."""
    return sequence[0].target == sequence[-1].source != OFF_FLOOR


def in_working_order(moves: Sequence[Move]) -> list[Move]:
    """A job's rows. Each target is free when its turn comes, and each cycle has one face wait in staging."""
    rows = []
    for sequence in chains_and_cycles(_with_cycles_merged(moves)):
        if is_cycle(sequence):
            waiting, *others = sequence
            rows += [waiting._replace(target=STAGED), *others, waiting._replace(source=STAGED)]
        else:
            rows += sequence
    return rows


def _with_cycles_merged(moves: Sequence[Move]) -> Sequence[Move]:
    """Two faces of one item can trade targets. That joins their sequences, and spares a use of staging."""
    if len({move.item for move in moves}) == len(moves):
        return moves
    merged: list[Move] = []
    position: dict[int, int] = {}  # by item: where one of its moves between slots is in ``merged``
    for sequence in chains_and_cycles(moves):
        shared = [index for index, move in enumerate(sequence) if move.item in position]
        if shared and is_cycle(sequence):
            own = sequence[shared[0]]
            other = merged[position[own.item]]
            sequence[shared[0]] = own._replace(target=other.target)
            merged[position[own.item]] = other._replace(target=own.target)
        for move in sequence:
            if OFF_FLOOR not in (move.source, move.target):
                position[move.item] = len(merged)
            merged.append(move)
    return merged
