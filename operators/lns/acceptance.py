"""The rules by which a search goes on from a repaired plan, or returns to the one before."""

from math import log

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline
from slotopt.problems.jit.random import uniform

ANNEAL, THRESHOLD, BETTER = range(3)
RULES = {"anneal": ANNEAL, "threshold": THRESHOLD, "better": BETTER}


@inline
def accepts(rule: int, change: float, temperature: float, stream: Array) -> bool:
    """Whether to go on from a plan that costs ``change`` more. One that costs no more always passes."""
    if change <= 0:
        return True
    if rule == ANNEAL:
        return change < -temperature * log(1 - uniform(stream))
    return rule == THRESHOLD and change < temperature
