"""Robust tabu search under any objective and rules, over all swaps or a candidate list."""

from math import inf

from slotopt.operators.improvements import ImprovementLog, log_cost
from slotopt.operators.proposals import Proposals, propose
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.random import below, uniform
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.swapping import State, apply_swap, may_swap, may_try_swap, swap_delta
from slotopt.problems.rules.checks import keeps_python_rules

MEMORY = 1 << 16
# What the cursor holds: the step, the swaps seen in it, the last pair seen, and the best pair so far.
_STEP, _SEEN, _LAST_U, _LAST_V, _BEST_U, _BEST_V = range(6)


class ListedTabu(Struct):
    """One thread's tabu memory, and where it stands within a step."""

    candidates: int  # swaps a step
    drawn: bool  # whether they are a sample, rather than all
    stale: int  # steps after which an untried placement is forced
    banned: Array  # by a hash of kind and slot: the step until which it may not return
    cursor: Array
    lowest: Array  # one number: the best pair's delta
    best_plan: Array
    best_cost: Array
    stream: Array


@inline
def _key(state: State, unit: int, slot: int) -> int:
    return int((state.rules.kind[unit] * (len(state.plan) | 1) + slot) & (MEMORY - 1))


@inline
def _choose(tabu: ListedTabu, u: int, v: int, delta: float) -> None:
    tabu.cursor[_BEST_U] = u
    tabu.cursor[_BEST_V] = v
    tabu.lowest[0] = delta


@inline
def _next_pair(state: State, proposals: Proposals, tabu: ListedTabu) -> tuple[int, int]:
    if tabu.drawn:
        return propose(state, proposals, tabu.stream)
    u, v = tabu.cursor[_LAST_U], tabu.cursor[_LAST_V]
    return (u, v + 1) if v + 1 < len(state.plan) else (u + 1, u + 2)


@inline
def _consider(state: State, tabu: ListedTabu, u: int, v: int) -> None:
    """Choose a swap if it is the best of this step, and is not tabu or else sets a record."""
    plan, delta = state.plan, swap_delta(state, u, v)
    # A sample always holds swaps that change nothing, and they would win every time.
    if delta < tabu.lowest[0] and (abs(delta) > 1e-12 or not tabu.drawn):
        until = min(tabu.banned[_key(state, u, plan[v])], tabu.banned[_key(state, v, plan[u])])
        is_record = state.cost[0] + delta < tabu.best_cost[0] - 1e-9
        if (until < tabu.cursor[_STEP] or is_record) and keeps_python_rules(state.rules, plan, u, v):
            _choose(tabu, u, v, delta)


@inner
def _end_step(state: State, tabu: ListedTabu, span: float) -> None:
    """Make the chosen swap, or a random one that is long untried, and ban its units from going back."""
    plan, step = state.plan, tabu.cursor[_STEP]
    if not tabu.drawn and state.cost[0] + tabu.lowest[0] >= tabu.best_cost[0]:
        u, v = below(tabu.stream, len(plan)), below(tabu.stream, len(plan))
        if tabu.banned[_key(state, u, plan[v])] < step - tabu.stale and may_swap(state, u, v):
            _choose(tabu, u, v, swap_delta(state, u, v))
    if tabu.lowest[0] == inf:
        return
    u, v = tabu.cursor[_BEST_U], tabu.cursor[_BEST_V]
    for unit in (u, v):
        tabu.banned[_key(state, unit, plan[unit])] = step + 1 + int(uniform(tabu.stream) ** 3 * span)
    apply_swap(state, u, v, tabu.lowest[0])
    if state.cost[0] < tabu.best_cost[0]:
        tabu.best_cost[0] = state.cost[0]
        for unit in range(len(plan)):
            tabu.best_plan[unit] = plan[unit]


@kernel
def run_listed(
    state: State,
    proposals: Proposals,
    tabu: ListedTabu,
    span: float,
    improvements: ImprovementLog,
    swaps: int,
) -> int:
    """Look at so many swaps. One step can take long, so this can stop and go on in mid-step.

    Returns how many it looked at: fewer only if ``improvements``, which counts in swaps too, says so.
    """
    cursor = tabu.cursor
    for seen in range(1, swaps + 1):
        if cursor[_SEEN] == 0:
            cursor[_STEP] += 1
            cursor[_LAST_U] = cursor[_LAST_V] = 0
            tabu.lowest[0] = inf
        u, v = _next_pair(state, proposals, tabu)
        cursor[_LAST_U], cursor[_LAST_V] = u, v
        if v < len(state.plan) and may_try_swap(state, u, v):
            _consider(state, tabu, u, v)
        cursor[_SEEN] += 1
        if cursor[_SEEN] == tabu.candidates:
            cursor[_SEEN] = 0
            _end_step(state, tabu, span)
            if log_cost(improvements, seen, tabu.best_cost[0]):
                return seen
    return swaps
