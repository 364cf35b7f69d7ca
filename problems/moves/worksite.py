"""A floor on its way to a final layout: where each face that must still move is, and where it must go."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.job_rules import LayoutInProgress, SlotRules
from slotopt.problems.moves.move import OFF_FLOOR, Job, Move
from slotopt.problems.moves.pairing import is_needed, moves_to
from slotopt.problems.moves.rough_gains import RoughGains
from slotopt.problems.problem import Problem

#: A job in the making: by face, the slot that it is to take.
Draft: TypeAlias = dict[int, int]


class Worksite:
    """Faces are numbered by urgency: those that must move in any case, and then by their rough gain."""

    def __init__(self, problem: Problem, final: Array) -> None:
        self.problem = problem
        self.final = final
        self.slot_rules = SlotRules(problem)
        self.layout = LayoutInProgress(problem, final)
        self.jobs: list[Job] = []
        in_breach = set(self.layout.breaches.slots)

        def must_move(move: Move) -> bool:
            mends = move.source in in_breach or bool(self.slot_rules.mended_by(move))
            return mends or is_needed(problem, move)

        moves = moves_to(problem, final)
        needs = [must_move(move) for move in moves]
        #: The faces below this number must move in any case.
        self.needed_faces = sum(needs)
        needed_first = np.argsort(np.logical_not(needs), kind="stable")
        #: By face: the move that it still has to make.
        self.open = {face: moves[index] for face, index in enumerate(needed_first)}
        #: By face: about what its move saves.
        self.gains: list[float] = RoughGains(problem).of(list(self.open.values())).tolist()
        self._holding = {move.source: face for face, move in self.open.items() if move.source != OFF_FLOOR}
        self._wanting = {move.target: face for face, move in self.open.items() if move.target != OFF_FLOOR}
        self._faces_of: dict[int, list[int]] = defaultdict(list)
        for face, move in self.open.items():
            self._faces_of[move.item].append(face)
        self._is_spare = (final == BLANK) & (self.layout.contents == BLANK)
        self._is_spare[list(problem.leaving)] = False

    def bundle(self, face: int) -> list[int]:
        """The open faces that must go with this one, to keep their item together. It is among them."""
        item = self.open[face].item
        if item not in self.slot_rules.bound_items:
            return [face]
        return [each for each in self._faces_of[item] if each in self.open]

    def holding(self, slot: int) -> int | None:
        """The open face that is in a slot."""
        return self._holding.get(slot)

    def in_the_way(self, face: int) -> int | None:
        """The face that is in this one's final slot."""
        return self._holding.get(self.open[face].target)

    def followers(self, faces: Iterable[int]) -> list[int]:
        """The faces that wait for the slots which these are in."""
        waiting = (self._wanting.get(self.open[face].source) for face in faces)
        return [face for face in waiting if face is not None]

    def spare_slots(self) -> Array:
        """The slots that are empty now, and in the final layout."""
        return np.flatnonzero(self._is_spare)

    def moves(self, draft: Draft) -> list[Move]:
        """The moves that a draft stands for."""
        return [self.open[face]._replace(target=slot) for face, slot in draft.items()]

    def temporary(self, draft: Draft) -> int:
        """How many of a draft's faces would have to move again."""
        return sum(is_temporary(move, self.final) for move in self.moves(draft))

    def carry_out(self, draft: Draft, forced_by: tuple[str, ...] = ()) -> None:
        """Make a draft's moves, and add them to ``jobs``."""
        moves = self.moves(draft)
        mends = [name for move in moves for name in self.slot_rules.mended_by(move)]
        mends += self.layout.carry_out(moves)
        self.jobs.append(Job(moves, tuple(dict.fromkeys(mends)), forced_by))
        for move in moves:
            if move.source != OFF_FLOOR:
                del self._holding[move.source]
                self._is_spare[move.source] = self.final[move.source] == BLANK
        for face, slot in draft.items():
            self._arrive(face, slot)

    def _arrive(self, face: int, slot: int) -> None:
        move = self.open[face]
        if is_temporary(move._replace(target=slot), self.final):
            self.open[face] = move._replace(source=slot)
            self._holding[slot] = face
            self._is_spare[slot] = False
            return
        del self.open[face]
        heir = self._wanting.pop(slot, face)
        if heir != face:  # it has taken another face's slot of the same item, which now gets this one's
            self.open[heir] = self.open[heir]._replace(target=move.target)
            if move.target != OFF_FLOOR:
                self._wanting[move.target] = heir


def is_temporary(move: Move, final: Array) -> bool:
    """Whether a move takes a face to a slot that it must leave again."""
    return move.target >= 0 and int(final[move.target]) != move.item
