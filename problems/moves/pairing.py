"""Which face goes where. An item's faces are alike, so any that leaves may take any of its new slots."""

from collections import Counter

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.move import OFF_FLOOR, Move
from slotopt.problems.moves.short_cycles import short_cycles
from slotopt.problems.preparation.ranked import ENOUGH_ORDERS, RECENT_HALF_LIFE, recency_weights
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
    for item, faces in surplus.items():
        slots += [OFF_FLOOR] * abs(faces)
        taking += [item] * faces + [BLANK] * -faces
        leaving += [BLANK] * faces + [item] * -faces
    moves = [Move(BLANK, slot, OFF_FLOOR) for slot in problem.leaving]
    for cycle in short_cycles(taking, leaving):
        for edge, following in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            if leaving[edge] != BLANK:
                moves.append(Move(leaving[edge], slots[edge], slots[following]))
    gains = rough_gains(problem, moves)
    return [moves[index] for index in np.argsort(-gains, kind="stable")]


def rough_gains(problem: Problem, moves: list[Move]) -> Array:
    """About the metres a tour that each move between slots saves."""
    picks = problem.picks_a_tour
    if problem.orders is not None and len(problem.orders) >= ENOUGH_ORDERS:
        picks = problem.pick_lists.picks(
            len(problem.items), recency_weights(problem.pick_lists, RECENT_HALF_LIFE)
        )
    item, source, target = np.array(moves, np.int64).reshape(-1, 3).T
    # In a long tour, most of the way to a slot is walked anyway.
    lines_a_tour = max(problem.picks_a_tour.sum(), 1)
    effort = 2 * problem.floor.depot_distance / np.sqrt(lines_a_tour) + problem.level_cost
    gain = picks[item] / problem.items.faces[item] * (effort[source] - effort[target])
    is_between_slots = (source != OFF_FLOOR) & (target != OFF_FLOOR)
    if problem.objective_name == "hours" and problem.sizes.are_known:
        settings = problem.settings
        before, after = problem.sizes.units_held(item.clip(0), np.array([source, target]).clip(0))
        restocks = problem.quantity_a_tour[item] / problem.items.faces[item] * (1 / before - 1 / after)
        gain += restocks * 60 * settings.restock_minutes * settings.walking_speed
    return np.where(is_between_slots, gain, 0.0)


def is_needed(problem: Problem, move: Move) -> bool:
    """Whether every plan must take this face to or from reserve. Under ``--choose-faces``, few must."""
    if move.source != OFF_FLOOR and move.target != OFF_FLOOR:
        return False
    if move.item == BLANK or not problem.settings.choose_faces:
        return True
    return move.source == OFF_FLOOR and not problem.faces_today[move.item]
