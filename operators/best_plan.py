"""The best plan of a walk, kept current without copying the whole plan at each improvement."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.swapping import State

_MOST_CHANGES = 512


class BestPlan(Struct):
    """A copy of the cheapest plan that a state has held. With an empty ``plan``, none is kept."""

    plan: Array
    cost: Array  # one number
    changed: Array  # the units that have moved since the copy was made
    changes: Array  # one number: how many. Beyond the room in ``changed``, any unit may have moved.


def best_plan_of(state: State, is_kept: bool) -> BestPlan:
    """Return the best plan of a walk that starts at ``state``, or one that never changes."""
    return BestPlan(
        plan=state.plan.copy() if is_kept else np.zeros(0, np.int64),
        cost=state.cost.copy() if is_kept else np.full(1, -np.inf),
        changed=np.zeros(_MOST_CHANGES, np.int64),
        changes=np.zeros(1, np.int64),
    )


@inline
def note_swap(best: BestPlan, u: int, v: int) -> None:
    """Record that two units have moved."""
    if best.changes[0] < len(best.changed):
        best.changed[best.changes[0]] = u
        best.changed[best.changes[0] + 1] = v
    best.changes[0] += 2


@inline
def note_any_change(best: BestPlan) -> None:
    """Record that any unit may have moved."""
    best.changes[0] = len(best.changed) + 2


@inline
def keep_if_best(state: State, best: BestPlan) -> bool:
    """Copy the state's plan if it is the cheapest so far. Returns whether it is."""
    if not state.cost[0] < best.cost[0]:
        return False
    best.cost[0] = state.cost[0]
    if best.changes[0] > len(best.changed):
        for unit in range(len(best.plan)):
            best.plan[unit] = state.plan[unit]
    else:
        for index in range(best.changes[0]):
            best.plan[best.changed[index]] = state.plan[best.changed[index]]
    best.changes[0] = 0
    return True
