"""The built-in destroy operators, compiled. Each takes about ``count`` units out, and returns 0."""

import numpy as np

from slotopt.operators.lns.removal import take_out
from slotopt.operators.lns.workspace import Workspace, price_below
from slotopt.operators.proposals import near_rank, propose
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.random import below
from slotopt.problems.rules.homes import is_away

_DRAWS_A_UNIT = 3  # a draw may hit a unit that is out already
_SWAPS_SAMPLED = 4  # for each pair that ``worst`` takes out


@inner
def _take(work: Workspace, unit: int) -> None:
    """Take a unit out. Where moves count, free its slot of today too, so that it can go back."""
    state, home = work.removal.state, work.proposals.home
    take_out(work.removal, unit)
    if len(home) and home[unit] >= 0 and is_away(state.rules.homes, unit, state.plan[unit]):
        take_out(work.removal, state.unit_at[home[unit]])


@inline
def _any_face(work: Workspace) -> int:
    pool = work.proposals.pool
    return int(pool[below(work.stream, len(pool))])


@inline
def _wants_more(work: Workspace, wanted: int) -> bool:
    return bool(work.removal.out_count[0] < wanted and len(work.proposals.pool))


@kernel
def take_random(work: Workspace, count: int) -> float:
    """Any units. Half are drawn among the faces, so that a floor with many blanks is no waste of time."""
    peers, wanted = work.proposals.peers, work.removal.out_count[0] + count
    for draw in range(_DRAWS_A_UNIT * count):
        if _wants_more(work, wanted):
            _take(work, _any_face(work) if draw % 2 == 0 else peers[below(work.stream, len(peers))])
    return 0.0


@kernel
def take_related(work: Workspace, count: int) -> float:
    """One face, and units that are about as popular."""
    proposals, wanted = work.proposals, work.removal.out_count[0] + count
    if not _wants_more(work, wanted):
        return 0.0
    first = _any_face(work)
    _take(work, first)
    for _ in range(_DRAWS_A_UNIT * count):
        if _wants_more(work, wanted):
            rank = near_rank(work.stream, proposals.peer_rank[first], len(proposals.peers))
            _take(work, proposals.peers[rank])
    return 0.0


@inner
def _take_stretch(work: Workspace, unit: int, length: int) -> None:
    state, slots = work.removal.state, work.proposals.slots
    first = max(work.proposals.slot_rank[state.plan[unit]] - below(work.stream, length), 0)
    for slot in slots[first : first + length]:
        take_out(work.removal, state.unit_at[slot])


@kernel
def take_stretches(work: Workspace, count: int) -> float:
    """Two stretches of neighbouring slots, around two units that might do well to swap."""
    if len(work.proposals.pool):
        u, v = propose(work.removal.state, work.proposals, work.stream)
        _take_stretch(work, u, (count + 1) // 2)
        _take_stretch(work, v, max(count // 2, 1))
    return 0.0


@inner
def _best_in_sample(work: Workspace) -> tuple[int, int]:
    """The units of the cheapest of a few swaps. They are the same if none is allowed."""
    least, best = np.inf, (0, 0)
    for _ in range(_SWAPS_SAMPLED):
        u, v = propose(work.removal.state, work.proposals, work.stream)
        price = price_below(work, u, v, least)
        if price < least:
            least, best = price, (u, v)
    return best


@kernel
def take_worst(work: Workspace, count: int) -> float:
    """Units that are badly placed: again and again, the two of the best swap in a small sample."""
    wanted = work.removal.out_count[0] + count
    for _ in range(count):
        if not _wants_more(work, wanted):
            break
        u, v = _best_in_sample(work)
        if u != v:
            _take(work, u)
            _take(work, v)
    return 0.0
