"""Which face goes where. An item's faces are alike, so any that leaves may take any of its new slots."""

from collections import Counter

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.move import OFF_FLOOR, Move
from slotopt.problems.moves.rough_gains import RoughGains
from slotopt.problems.moves.short_cycles import short_cycles
from slotopt.problems.problem import Problem


def moves_to(problem: Problem, final: Array) -> list[Move]:
    """The moves from today's layout to the ``final`` one, paired so that cycles are short.

    Those that seem to gain most come first.
    """
    today = problem.todays_layout("A move list")
    slots = np.flatnonzero(today != final).tolist()
    # Each slot is an edge, from the item that takes it to the item that leaves it.
    taking, leaving = final[slots].tolist(), today[slots].tolist()
    surplus = Counter(leaving)
    surplus.subtract(taking)
    del surplus[BLANK]
    for item, faces in surplus.items():  # reserve takes a surplus of faces, and makes up a lack
        taker, giver = (item, BLANK) if faces > 0 else (BLANK, item)
        slots += [OFF_FLOOR] * abs(faces)
        taking += [taker] * abs(faces)
        leaving += [giver] * abs(faces)
    moves = [Move(BLANK, slot, OFF_FLOOR) for slot in problem.leaving]
    for cycle in short_cycles(taking, leaving):
        for edge, following in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            if leaving[edge] != BLANK:
                moves.append(Move(leaving[edge], slots[edge], slots[following]))
    gains = RoughGains(problem).of(moves)
    return [moves[index] for index in np.argsort(-gains, kind="stable")]


def is_needed(problem: Problem, move: Move) -> bool:
    """Whether every plan must take this face to or from reserve. Under ``--choose-faces``, few must."""
    if move.source != OFF_FLOOR and move.target != OFF_FLOOR:
        return False
    if move.item == BLANK or not problem.settings.choose_faces:
        return True
    return move.source == OFF_FLOOR and not problem.faces_today[move.item]
