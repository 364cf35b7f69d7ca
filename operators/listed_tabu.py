"""Robust tabu search under any objective and rules, over all swaps or a candidate list."""

from math import inf

from slotopt.operators.chance import uniform
from slotopt.operators.proposals import Proposals, propose
from slotopt.problems.arrays import Array
from slotopt.problems.compiled import inline, kernel
from slotopt.problems.objectives.state import State, apply_swap, may_swap, swap_delta
from slotopt.problems.structs import Struct

MEMORY = 1 << 16


class ListedTabu(Struct):
    candidates: int  # swaps drawn for each step; 0 for all of them
    banned: Array  # by a hash of kind and slot: the step until which it may not return
    step: Array
    best_plan: Array
    best_cost: Array
    stream: Array


@inline
def _key(state: State, unit: int, slot: int) -> int:
    return int((state.rules.kind[unit] * (len(state.plan) | 1) + slot) & (MEMORY - 1))


@kernel
def run_listed(
    state: State, proposals: Proposals, t: ListedTabu, steps: int, shortest: float, span: float
) -> None:
    plan, size = state.plan, len(state.plan)
    for _ in range(steps):
        t.step[0] += 1
        r, s, lowest, u, v = -1, -1, inf, 0, 0
        for _candidate in range(t.candidates or size * (size - 1) // 2):
            if t.candidates:
                u, v = propose(state, proposals, t.stream)
            else:
                u, v = (u, v + 1) if v + 1 < size else (u + 1, u + 2)
            if not may_swap(state, u, v):
                continue
            delta = swap_delta(state, u, v)
            # A sample always holds swaps that change nothing, and they would win every time.
            if delta < lowest and (abs(delta) > 1e-12 or not t.candidates):
                until = min(t.banned[_key(state, u, plan[v])], t.banned[_key(state, v, plan[u])])
                if until < t.step[0] or state.cost[0] + delta < t.best_cost[0] - 1e-9:
                    r, s, lowest = u, v, delta
        if r < 0:
            continue
        for unit in (r, s):
            tenure = int(shortest + uniform(t.stream) ** 3 * span)
            t.banned[_key(state, unit, plan[unit])] = t.step[0] + tenure
        apply_swap(state, r, s, lowest)
        if state.cost[0] < t.best_cost[0]:
            t.best_cost[0] = state.cost[0]
            for unit in range(size):
                t.best_plan[unit] = plan[unit]
