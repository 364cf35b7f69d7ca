"""Which swaps are worth trying when there are too many to try them all."""

from math import exp, log

import numpy as np

from slotopt.operators.screening import Screen, screen_of
from slotopt.problems.common.arrays import Array, inverse
from slotopt.problems.jit.compiled import inline
from slotopt.problems.jit.random import below, uniform
from slotopt.problems.jit.structs import Struct
from slotopt.problems.model.units import BLANK
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.swapping import State
from slotopt.problems.rules.homes import NO_HOME, Homes, is_away


class Proposals(Struct):
    """Units and slots are listed class by class, so that most proposals keep the rules."""

    pool: Array  # units to draw from, the more important ones several times
    peers: Array  # units by popularity
    peer_rank: Array
    slots: Array  # slots along the pick path
    slot_rank: Array
    home: Array  # by unit: one of ``slots`` that its item has today, or -1. Empty if moves are free.
    screen: Screen


def build_proposals(objective: Objective, plan: Array, path: Array, region: Array | None = None) -> Proposals:
    """Proposals for a search from ``plan``. ``path`` lists the slots, and ``region`` marks those to use."""
    rules, size = objective.rules, objective.size
    takes_items = rules.allowed[: rules.blank_class].max(axis=0)
    usable = takes_items[rules.slot_class]
    if region is not None:
        usable &= region
    slots = path[usable[path]]
    slots = slots[np.argsort(rules.slot_class[slots], kind="stable")]
    peers = inverse(plan)[slots]
    peers = peers[np.lexsort((objective.popularity[peers], rules.slot_class[slots]))]
    pool = peers[rules.unit_class[peers] != rules.blank_class]
    home = np.zeros(0, np.int64)
    if len(pool) and objective.minds_moves:
        # Few units may move, and it is the busy ones that pay.
        busy = objective.popularity[pool] / (objective.popularity[pool].mean() or 1)
        pool = np.repeat(pool, np.clip(np.ceil(2 * busy), 1, 8).astype(int))
        home = _a_home_among(rules.homes, slots)
    peer_rank, slot_rank = np.zeros((2, size), np.int64)
    peer_rank[peers] = np.arange(len(peers))
    slot_rank[slots] = np.arange(len(slots))
    return Proposals(pool, peers, peer_rank, slots, slot_rank, home, screen_of(objective))


def _a_home_among(homes: Homes, slots: Array) -> Array:
    """By unit: one of these slots that its item has today, or -1."""
    filled = slots[homes.today[slots] != BLANK]
    slot_of_item = np.full(len(homes.today), -1)
    slot_of_item[homes.today[filled]] = filled
    has_home = homes.item != NO_HOME
    home = np.full(len(homes.item), -1)
    home[has_home] = slot_of_item[homes.item[has_home]]
    return home


@inline
def near_rank(stream: Array, rank: int, count: int) -> int:
    """Another rank, with every scale of distance equally likely."""
    step = int(exp(uniform(stream) * log(count)))
    other = rank + step if uniform(stream) < 0.5 else rank - step
    return other if 0 <= other < count else below(stream, count)


@inline
def propose(state: State, proposals: Proposals, stream: Array) -> tuple[int, int]:
    """Two units. The swap may still be idle or break a rule: ask ``may_swap``."""
    if len(proposals.pool) == 0:
        return 0, 0
    u, count = proposals.pool[below(stream, len(proposals.pool))], len(proposals.slots)
    choice = uniform(stream)
    if len(proposals.home):
        if choice < 0.3:  # look for a unit that has moved already, and now and then send it home
            for _ in range(20):
                if is_away(state.rules.homes, u, state.plan[u]):
                    if choice < 0.1 and proposals.home[u] >= 0:
                        return u, state.unit_at[proposals.home[u]]
                    break
                u = proposals.pool[below(stream, len(proposals.pool))]
        choice = uniform(stream) * 2
    if choice < 0.55:  # a unit that is about as popular
        return u, proposals.peers[near_rank(stream, proposals.peer_rank[u], count)]
    if choice < 0.9:  # a slot nearby
        rank = near_rank(stream, proposals.slot_rank[state.plan[u]], count)
        return u, state.unit_at[proposals.slots[rank]]
    return u, proposals.peers[below(stream, count)]
