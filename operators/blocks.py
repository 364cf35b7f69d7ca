"""Block moves, for items with several faces. Single swaps must tear an item apart to move it."""

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.random import below, uniform
from slotopt.problems.objectives.swapping import State, apply_swap, swap_delta
from slotopt.problems.rules.checks import keeps_rules

LONGEST = 64
_MOST_RUNS = 6


@inline
def _run_end(state: State, path: Array, rank: int) -> int:
    kind, end = state.rules.kind[state.unit_at[path[rank]]], rank + 1
    while end < len(path) and state.rules.kind[state.unit_at[path[end]]] == kind:
        end += 1
    return end


@inner
def _swap(state: State, u: int, v: int) -> None:
    apply_swap(state, u, v, swap_delta(state, u, v))


@kernel
def block_moves(state: State, path: Array, stream: Array, tries: int, forced: bool, room: Array) -> None:
    """Take a run of one item along ``path``, and move it past a few runs or exchange it with one.

    A move is kept if it lowers the cost, or with ``forced`` if it keeps the rules.
    ``room`` has three rows of LONGEST entries.
    """
    at, kind, wanted = state.unit_at, state.rules.kind, room[0]
    for _ in range(tries):
        first = below(stream, len(path))
        while first and kind[at[path[first - 1]]] == kind[at[path[first]]]:
            first -= 1
        second = last = stop = _run_end(state, path, first)
        for _run in range(1 + below(stream, _MOST_RUNS)):
            if stop < len(path):
                last, stop = stop, _run_end(state, path, stop)
        if stop == second or stop - first > LONGEST:
            continue
        choice = uniform(stream)
        if choice < 1 / 3:
            last = second
        elif choice < 2 / 3:
            second = last
        length = 0
        for begin, end in ((last, stop), (second, last), (first, second)):
            for rank in range(begin, end):
                wanted[length] = at[path[rank]]
                length += 1
        before, swaps, valid = state.cost[0], 0, True
        for offset in range(length):
            u, v = wanted[offset], at[path[first + offset]]
            if u != v:
                valid = keeps_rules(state.rules, state.plan, state.moved[0], u, v)
                if not valid:
                    break
                room[1, swaps], room[2, swaps] = u, v
                swaps += 1
                _swap(state, u, v)
        if not valid or not (forced or state.cost[0] < before - 1e-9 * abs(before)):
            for undo in range(swaps - 1, -1, -1):
                _swap(state, room[1, undo], room[2, undo])
            state.cost[0] = before
