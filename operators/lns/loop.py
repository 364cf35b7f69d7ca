"""The loop of adaptive large-neighbourhood search: destroy, repair, accept, and weigh the operators."""

from slotopt.operators.improvements import ROUNDING
from slotopt.operators.lns.acceptance import accepts
from slotopt.operators.lns.removal import keep, undo
from slotopt.operators.lns.selection import ACCEPTED, BEST, BETTER, REJECTED, Roulette, record, spin
from slotopt.operators.lns.workspace import Workspace
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, kernel
from slotopt.problems.jit.random import below
from slotopt.problems.jit.structs import Method, Struct, invoke, method_at

_LEAST_OUT = 2
_EFFORT_A_UNIT = 2  # taking a unit out and putting it in is about as much work as so many prices


class Loop(Struct):
    """One thread's search. Each operator is a method of the number of units to take out."""

    work: Workspace
    destroys: tuple[Method, ...]
    repairs: tuple[Method, ...]
    destroy_roulette: Roulette
    repair_roulette: Roulette
    most_out: int
    acceptance: int  # one of ``acceptance.RULES``
    best_cost: Array  # one number


@inline
def _outcome(loop: Loop, before: float) -> int:
    cost = loop.work.removal.state.cost[0]
    rounding = ROUNDING * abs(before)
    if cost < loop.best_cost[0] - rounding:
        return BEST
    if abs(cost - before) <= rounding:
        return REJECTED
    return BETTER if cost < before else ACCEPTED


@inline
def _destroy_and_repair(loop: Loop, temperature: float) -> int:
    """Make one iteration, and return its outcome."""
    work, removal, state = loop.work, loop.work.removal, loop.work.removal.state
    cost, moved, effort = state.cost[0], state.moved[0], removal.effort[0]
    least_out = min(_LEAST_OUT, loop.most_out)
    count = least_out + below(work.stream, loop.most_out - least_out + 1)
    destroy = spin(loop.destroy_roulette, work.stream)
    repair = spin(loop.repair_roulette, work.stream)
    invoke(method_at(loop.destroys, destroy), count)
    invoke(method_at(loop.repairs, repair), count)

    change = state.cost[0] - cost + work.move_price[0] * (state.moved[0] - moved)
    if accepts(loop.acceptance, change, temperature, work.stream):
        keep(removal)
    else:
        undo(removal)

    outcome = _outcome(loop, cost)
    removal.effort[0] += _EFFORT_A_UNIT * count
    record(loop.destroy_roulette, destroy, outcome, removal.effort[0] - effort)
    record(loop.repair_roulette, repair, outcome, removal.effort[0] - effort)
    return outcome


@kernel
def iterate(loop: Loop, temperature: float, steps: int, until_effort: int, stops_at_best: bool) -> int:
    """Make up to so many iterations, and return how many it made.

    It ends early once the tally of effort has got to ``until_effort``, or time is up. With
    ``stops_at_best``, it also ends on a plan that is the best so far.
    """
    work, removal = loop.work, loop.work.removal
    for step in range(1, steps + 1):
        is_best = _destroy_and_repair(loop, temperature) == BEST
        if is_best:
            loop.best_cost[0] = removal.state.cost[0]
        if removal.effort[0] >= until_effort or work.has_halted[0] or (is_best and stops_at_best):
            return step
    return steps
