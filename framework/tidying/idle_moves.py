"""Taking back the moves of a plan that gain nothing."""

import numpy as np

from slotopt.framework.search import Search
from slotopt.framework.tidying.short_cycles import shorten_cycles
from slotopt.operators.swaps import undo_idle_moves
from slotopt.operators.whole_items import item_moves, undo_idle_item_moves
from slotopt.problems.common.arrays import Array, group_by

_MOST_PASSES = 8  # over whole items: one item's return can make another's cheap


def keep_what_need_not_move(search: Search, anywhere: Array | None = None) -> None:
    """Deliver the best plan without the moves that gain nothing, and with the others in short cycles.

    A search shuffles idle items, and the slots of one bay, freely. On the floor, that is work.
    Only the units marked ``anywhere`` may go back to another bay: by default, all that are quick to price.
    """
    problem, objective = search.problem, search.objective
    state = objective.state(search.best)
    tolerance = 1e-12 * abs(state.cost[0])
    if objective is not problem.objective:
        # A forecast is not exact enough to order a move for a fiftieth of the usual gain.
        tolerance += 0.02 * max(objective.cost(problem.start()) - state.cost[0], 0) / max(state.moved[0], 1)
    if anywhere is None:
        busiest = np.quantile(objective.popularity, 0.3) if objective.is_slow else np.inf
        anywhere = objective.popularity <= busiest
    start, slots = group_by(problem.todays_layout() + 1, len(problem.items) + 1)
    undo_idle_moves(state, start[1:].copy(), slots, anywhere, float(tolerance))
    if (runs := objective.rules.runs) is not None:
        moves = item_moves(objective, runs)
        for _ in range(_MOST_PASSES):
            moved = state.moved[0]
            undo_idle_item_moves(state, moves, anywhere, float(tolerance))
            if state.moved[0] == moved:
                break
            undo_idle_moves(state, start[1:].copy(), slots, anywhere, float(tolerance))
    shorten_cycles(problem, objective, state, float(tolerance))
    search.deliver(state.plan)
