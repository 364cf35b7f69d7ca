"""Running the branch and bound within a budget: for ``exact``, and for ``auto``'s try at the lower bound."""

import math
from functools import partial

from slotopt.framework.search import Search
from slotopt.operators.exact.bounds import gilmore_lawler
from slotopt.operators.exact.branching import Branching, common_divisor
from slotopt.operators.exact.symmetry import Symmetry, no_symmetry
from slotopt.operators.exact.tables import Tables, tables_of

_WORK_BETWEEN_LOOKS = 6_000_000  # at the clock. A node takes up to slots cubed.
_NEAR_THE_BOUND = 0.01
_NODES_A_SLOT = 30
_SHARE_OF_A_TRY = 0.1


def branch_and_bound(
    search: Search, tables: Tables, symmetry: tuple[Symmetry, Symmetry], cost: float
) -> float:
    """Seek plans that cost less than ``cost``, on all threads, and offer them.

    Returns the least that a plan which was not reached can cost. That is infinite if none is left.
    """
    # Threads that tell each other of their plans prune more, but not repeatably.
    whole = search if math.isinf(search.iterations_left) else None
    shares = [Branching(tables, symmetry, cost, thread, search.threads) for thread in range(search.threads)]
    search.each([partial(_explore, share, whole) for share in shares])
    return min(share.bound() for share in shares)


def _explore(share: Branching, whole: Search | None, search: Search) -> None:
    nodes = 1 + _WORK_BETWEEN_LOOKS // search.problem.size**3
    while search.running and not share.is_done:
        search.count(share.run(int(min(nodes, search.iterations_left))))
        if (plan := share.found()) is not None:
            search.offer(plan)
        if whole is not None:
            share.beat(whole.best_cost)


def reach_the_bound(search: Search) -> bool:
    """Look briefly for a plan that costs about the lower bound. Returns whether the best is proven.

    Where each unit has only a few partners, there may be a plan that gives them all the shortest ways. No
    swap leads toward it, but a tree that allows so little slack is small.
    """
    bound = gilmore_lawler(search.objective)
    tables = tables_of(search.objective)
    near = bound + _NEAR_THE_BOUND * abs(bound) + common_divisor(tables)
    stage = search.stage(
        _SHARE_OF_A_TRY, counted=False, iterations=_NODES_A_SLOT * search.problem.size, threads=1
    )
    none = no_symmetry(search.problem.size)
    left = branch_and_bound(stage, tables, (none, none), near)
    return search.best_cost < near and left >= search.best_cost
