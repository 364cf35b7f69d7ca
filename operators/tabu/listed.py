"""Robust tabu search under any objective and rules, over all swaps or a candidate list."""

from math import inf

from slotopt.operators.proposals import Proposals, propose
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.random import below, uniform
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.swapping import State, apply_swap, may_swap, swap_delta

MEMORY = 1 << 16


class ListedTabu(Struct):
    candidates: int  # swaps a step
    drawn: bool  # whether they are a sample, rather than all
    stale: int  # steps after which an untried placement is forced
    banned: Array  # by a hash of kind and slot: the step until which it may not return
    cursor: Array  # the step; swaps seen in it; the last pair seen; the best pair so far
    lowest: Array  # that pair's delta
    best_plan: Array
    best_cost: Array
    stream: Array


@inline
def _key(state: State, unit: int, slot: int) -> int:
    return int((state.rules.kind[unit] * (len(state.plan) | 1) + slot) & (MEMORY - 1))


@inner
def _take(state: State, t: ListedTabu, u: int, v: int, span: float) -> None:
    for unit in (u, v):
        t.banned[_key(state, unit, state.plan[unit])] = t.cursor[0] + 1 + int(uniform(t.stream) ** 3 * span)
    apply_swap(state, u, v, t.lowest[0])
    if state.cost[0] < t.best_cost[0]:
        t.best_cost[0] = state.cost[0]
        for unit in range(len(state.plan)):
            t.best_plan[unit] = state.plan[unit]


@kernel
def run_listed(state: State, proposals: Proposals, t: ListedTabu, swaps: int, span: float) -> None:
    """Look at so many swaps. One step can take long, so this can stop and go on in mid-step."""
    plan, size, cursor = state.plan, len(state.plan), t.cursor
    for _ in range(swaps):
        if cursor[1] == 0:
            cursor[0], cursor[2], cursor[3], t.lowest[0] = cursor[0] + 1, 0, 0, inf
        u, v = cursor[2], cursor[3]
        if t.drawn:
            u, v = propose(state, proposals, t.stream)
        else:
            u, v = (u, v + 1) if v + 1 < size else (u + 1, u + 2)
        cursor[1], cursor[2], cursor[3] = (cursor[1] + 1) % t.candidates, u, v
        if v < size and may_swap(state, u, v):
            delta = swap_delta(state, u, v)
            # A sample always holds swaps that change nothing, and they would win every time.
            if delta < t.lowest[0] and (abs(delta) > 1e-12 or not t.drawn):
                until = min(t.banned[_key(state, u, plan[v])], t.banned[_key(state, v, plan[u])])
                if until < cursor[0] or state.cost[0] + delta < t.best_cost[0] - 1e-9:
                    cursor[4], cursor[5], t.lowest[0] = u, v, delta
        if cursor[1] == 0 and not t.drawn and state.cost[0] + t.lowest[0] >= t.best_cost[0]:
            u, v = below(t.stream, size), below(t.stream, size)
            if t.banned[_key(state, u, plan[v])] < cursor[0] - t.stale and may_swap(state, u, v):
                cursor[4], cursor[5], t.lowest[0] = u, v, swap_delta(state, u, v)
        if cursor[1] == 0 and t.lowest[0] < inf:
            _take(state, t, cursor[4], cursor[5], span)
