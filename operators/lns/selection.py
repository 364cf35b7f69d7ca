"""Choosing operators by roulette, with weights that follow their success, after Ropke and Pisinger (2006).

Their weights follow the score for each use. Here one operator can take ten times the work of another, so
each gets a share of the work that follows its score for the work. Work is counted in prices and not in
seconds, so that a seed repeats a run.
"""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner
from slotopt.problems.jit.random import uniform
from slotopt.problems.jit.structs import Struct

#: What came of an iteration. A plan that is accepted at the same cost counts as rejected.
BEST, BETTER, ACCEPTED, REJECTED = range(4)
_SCORES = (33.0, 9.0, 1.0, 0.0)  # by outcome
_SEGMENT = 100  # iterations between two changes of the weights
_LEAST_SHARE = 0.05  # of an even share, so that no operator is given up for good


class Roulette(Struct):
    """The weights of some operators, and their record. Each array is by operator."""

    weight: Array  # they sum to 1
    outcomes: Array  # and by outcome: how often it came, in the whole search
    score: Array  # in this segment
    effort: Array  # in this segment
    uses: Array  # in this segment
    spins: Array  # one number
    reaction: float  # the share of each weight that a segment renews


def new_roulette(operators: int, reaction: float) -> Roulette:
    """Return even weights for so many operators."""
    return Roulette(
        weight=np.full(operators, 1 / operators),
        outcomes=np.zeros((operators, len(_SCORES)), np.int64),
        score=np.zeros(operators),
        effort=np.zeros(operators),
        uses=np.zeros(operators),
        spins=np.zeros(1, np.int64),
        reaction=float(reaction),
    )


@inner
def spin(roulette: Roulette, stream: Array) -> int:
    """Draw an operator's number, with the probability of its weight."""
    left = uniform(stream)
    for operator in range(len(roulette.weight) - 1):
        left -= roulette.weight[operator]
        if left < 0:
            return operator
    return len(roulette.weight) - 1


@inline
def _merit(roulette: Roulette, operator: int) -> float:
    """The uses that an operator has earned in this segment, in proportion to the others'."""
    score_for_effort = roulette.score[operator] / roulette.effort[operator]
    effort_a_use = roulette.effort[operator] / roulette.uses[operator]
    # Without the square, an operator that does half as well would still get a third of the work.
    return float(score_for_effort**2 / effort_a_use)


@inner
def _renew_weights(roulette: Roulette) -> None:
    """Move the weights of the operators that were used toward their merits, and start a new segment."""
    weight, operators = roulette.weight, len(roulette.weight)
    at_stake = total_merit = total_weight = 0.0
    for operator in range(operators):
        if roulette.uses[operator]:
            at_stake += weight[operator]
            total_merit += _merit(roulette, operator)
    for operator in range(operators):
        if roulette.uses[operator] and total_merit:
            earned = at_stake * _merit(roulette, operator) / total_merit
            weight[operator] += roulette.reaction * (earned - weight[operator])
        weight[operator] = max(weight[operator], _LEAST_SHARE / operators)
        total_weight += weight[operator]
        roulette.score[operator] = roulette.effort[operator] = roulette.uses[operator] = 0.0
    for operator in range(operators):
        weight[operator] /= total_weight


@inner
def record(roulette: Roulette, operator: int, outcome: int, effort: int) -> None:
    """Note what came of an operator's use, and its ``effort``, which is above 0."""
    roulette.outcomes[operator, outcome] += 1
    roulette.score[operator] += _SCORES[outcome]
    roulette.effort[operator] += effort
    roulette.spins[0] += 1
    roulette.uses[operator] += 1
    if roulette.spins[0] % _SEGMENT == 0:
        _renew_weights(roulette)
