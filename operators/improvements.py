"""Where a compiled loop writes down each better cost, and the step that reached it."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline
from slotopt.problems.jit.structs import Struct

_ENTRIES = 4_096
ROUNDING = 1e-12  # a cost that is lower by less than this share is no better


class ImprovementLog(Struct):
    """The improvements of one call of a loop. The caller reads and empties it between calls."""

    steps: Array  # by entry: the steps that the call had made
    costs: Array
    length: Array  # one number: the entries in use
    to_beat: Array  # one number: the best cost so far
    target: Array  # one number: the loop returns as soon as it reaches this cost


def new_log() -> ImprovementLog:
    """Return an empty log, with no cost to beat and no target."""
    return ImprovementLog(
        steps=np.zeros(_ENTRIES, np.int64),
        costs=np.zeros(_ENTRIES),
        length=np.zeros(1, np.int64),
        to_beat=np.full(1, np.finfo(float).max),
        target=np.full(1, -np.inf),
    )


@inline
def log_cost(log: ImprovementLog, steps: int, cost: float) -> bool:
    """Write a cost down if it is the best so far. Returns whether the loop must return now.

    It must at the target, and when the log is full.
    """
    if not cost < log.to_beat[0] - ROUNDING * abs(log.to_beat[0]):
        return False
    log.to_beat[0] = cost
    log.steps[log.length[0]] = steps
    log.costs[log.length[0]] = cost
    log.length[0] += 1
    return bool(cost <= log.target[0] or log.length[0] == len(log.steps))
