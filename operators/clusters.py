"""Moves of whole clusters, for quadratic problems whose units and slots both come in groups.

A cluster is some units with much the same flows, or some slots with much the same distances. Single swaps
must tear a cluster apart to move it, and so never do.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import pdist

from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import Struct

# Small clusters pair only with those of their size. Larger ones may differ by one, and by one in twelve.
_EQUAL_UP_TO, _MEMBERS_FOR_LEEWAY = 4, 12
_LARGE = 6  # members, from which a cluster is large
_MOST_SMALL_PAIRS, _MOST_LARGE_PAIRS = 150, 40
_MOST_DISTINCT = 4  # times as far from the rest as its members are from each other; twins are no more so
_DISTINCT = 1.2
_NO_PART = 0
_COVERED = 0.5  # the share of the elements that must be in distinct large clusters


class Pairs(Struct):
    """Pairs of clusters of about one size, which may trade places member by member."""

    own: Array  # the matrix between the members' sort of element, such as flows
    other: Array  # the other matrix
    members: Array  # by pair, cluster and rank
    size: Array  # by pair: the members that trade places
    weight: Array  # by pair: how often to try it


class _Dendrogram(NamedTuple):
    members: list[list[int]]  # by cluster. The smaller half comes first, so that alike clusters line up.
    holds: Array  # by cluster and element
    distinctness: Array  # by cluster: the height at which it is merged, over its own


def _dendrogram(matrix: Array) -> _Dendrogram:
    size = len(matrix)
    merges = linkage(pdist(matrix), "average")
    members = [[element] for element in range(size)]
    merged_at = np.zeros(2 * size - 1)
    for first, second, height, _ in merges:
        smaller, larger = sorted((members[int(first)], members[int(second)]), key=len)
        members.append(smaller + larger)
        merged_at[[int(first), int(second)]] = height
    holds = np.zeros((size - 1, size), bool)
    for number, cluster in enumerate(members[size:]):
        holds[number, cluster] = True
    distinctness = merged_at[size:] / np.maximum(merges[:, 2], 1e-12)
    return _Dendrogram(members[size:], holds, np.clip(distinctness, 1, _MOST_DISTINCT))


def _weighed_pairs(tree: _Dendrogram) -> tuple[Array, Array, Array]:
    """Both clusters of each pair, and its weight: high if they are distinct, and close kin."""
    sizes = tree.holds.sum(axis=1)
    shared = tree.holds.astype(float) @ tree.holds.T
    smaller = np.minimum(sizes[:, None], sizes)
    leeway = np.where(smaller > _EQUAL_UP_TO, 1 + smaller // _MEMBERS_FOR_LEEWAY, 0)
    are_alike = np.abs(sizes[:, None] - sizes) <= leeway
    first, second = np.nonzero(np.triu(are_alike & (shared == 0)))
    common_ancestor = (
        (shared[first] == sizes[first, None]) & (shared[second] == sizes[second, None])
    ).argmax(1)
    stability = np.log(tree.distinctness)
    weight = stability[first] * stability[second] * smaller[first, second] / sizes[common_ancestor]
    return first, second, weight + 1e-12


def _small_and_large(own: Array, other: Array, tree: _Dendrogram) -> tuple[Pairs, Pairs]:
    first, second, weight = _weighed_pairs(tree)
    sizes = tree.holds.sum(axis=1)
    size = np.minimum(sizes[first], sizes[second])

    def best(among: Array, most: int) -> Pairs:
        chosen = np.flatnonzero(among)[np.argsort(-weight[among], kind="stable")[:most]]
        members = np.zeros((len(chosen), 2, len(own)), np.int64)
        for number, pair in enumerate(chosen):
            for side, cluster in enumerate((first[pair], second[pair])):
                members[number, side, : size[pair]] = tree.members[cluster][: size[pair]]
        return Pairs(own, other, members, size[chosen], weight[chosen])

    return best(size < _LARGE, _MOST_SMALL_PAIRS), best(size >= _LARGE, _MOST_LARGE_PAIRS)


def _distinct_sizes(tree: _Dendrogram) -> Array:
    """By number of members: how many elements are in distinct large clusters of that size."""
    sizes = tree.holds.sum(axis=1)
    count = len(sizes) + 1
    is_distinct = (tree.distinctness >= _DISTINCT) & (sizes >= _LARGE) & (sizes <= count / 4)
    return np.bincount(sizes[is_distinct], minlength=count) * np.arange(count)


def _parts(tree: _Dendrogram) -> Array:
    """By element: its part, from 1. The parts are the most traded large clusters that do not overlap."""
    sizes = tree.holds.sum(axis=1)
    part = np.full(len(sizes) + 1, _NO_PART)
    first, second, weight = _weighed_pairs(tree)
    weight = np.bincount(first, weight, len(sizes)) + np.bincount(second, weight, len(sizes))
    for cluster in np.argsort(-weight, kind="stable"):
        if _LARGE <= sizes[cluster] <= len(part) / 4 and (part[tree.holds[cluster]] == _NO_PART).all():
            part[tree.holds[cluster]] = part.max() + 1
    return part


@dataclass(frozen=True)
class ClusterMoves:
    """The pairs of small clusters and of large ones, each among the units and among the slots."""

    small: tuple[Pairs, Pairs]
    large: tuple[Pairs, Pairs]
    part_of_unit: Array  # its large cluster, or _NO_PART
    part_of_slot: Array

    @classmethod
    def of(cls, flow: Array, distance: Array) -> "ClusterMoves | None":
        """None unless most units are in distinct clusters, and as many slots are in ones of those sizes."""
        flow, distance = (np.ascontiguousarray(matrix + matrix.T, float) for matrix in (flow, distance))
        of_units, of_slots = _dendrogram(flow), _dendrogram(distance)
        if np.minimum(_distinct_sizes(of_units), _distinct_sizes(of_slots)).sum() < _COVERED * len(flow):
            return None
        sides = _small_and_large(flow, distance, of_units), _small_and_large(distance, flow, of_slots)
        small, large = zip(*sides, strict=True)
        return cls(small, large, _parts(of_units), _parts(of_slots))

    def gathered(self, plan: Plan) -> Plan:
        """A copy of a plan with each cluster of units in the cluster of slots that has most of it."""
        of_unit, of_slot = self.part_of_unit, self.part_of_slot
        overlap = np.zeros((of_unit.max() + 1, of_slot.max() + 1))
        np.add.at(overlap, (of_unit, of_slot[plan]), 1)
        plan = plan.copy()
        for units, slots in zip(*linear_sum_assignment(overlap[1:, 1:], maximize=True), strict=True):
            belongs, is_there = of_unit == 1 + units, of_slot[plan] == 1 + slots
            strays, guests = np.flatnonzero(belongs & ~is_there), np.flatnonzero(is_there & ~belongs)
            strays, guests = strays[: len(guests)], guests[: len(strays)]
            plan[strays], plan[guests] = plan[guests], plan[strays]
        return plan


def traded(sides: tuple[Pairs, Pairs], plan: Plan, among: Array, rng: np.random.Generator) -> Plan:
    """A copy of a plan in which two clusters have traded places, and then the two that gain most by it.

    ``among`` marks the units to choose from. The plan may break rules.
    """
    side = int(rng.integers(2))
    place = inverse(plan) if side else plan.copy()
    _trade_twice(sides[side], place, among[place] if side else among, rng.random())
    return inverse(place) if side else place


@inner
def _trade(pairs: Pairs, pair: int, place: Array, is_priced: bool) -> float:
    """Let a pair's members trade places, and return about how much that costs. Twice is as never."""
    change = 0.0
    for rank in range(pairs.size[pair]):
        u, v = pairs.members[pair, 0, rank], pairs.members[pair, 1, rank]
        here, there = place[u], place[v]
        for w in range(len(place) if is_priced else 0):
            change += (pairs.own[u, w] - pairs.own[v, w]) * (
                pairs.other[there, place[w]] - pairs.other[here, place[w]]
            )
        change += 2 * pairs.own[u, v] * pairs.other[here, there]
        place[u], place[v] = there, here
    return change


@kernel
def _trade_twice(pairs: Pairs, place: Array, among: Array, draw: float) -> None:
    """One cluster's move often parts it from another, which the second trade then brings after it."""
    total = 0.0
    for pair in range(len(pairs.size)):
        total += pairs.weight[pair] * among[pairs.members[pair, 0, 0]]
    first, left = -1, draw * total
    for pair in range(len(pairs.size)):
        if left >= 0 and among[pairs.members[pair, 0, 0]]:
            first, left = pair, left - pairs.weight[pair]
    if first < 0:
        return
    _trade(pairs, first, place, False)
    second, least = -1, 0.0
    for pair in range(len(pairs.size)):
        if pair != first and among[pairs.members[pair, 0, 0]]:
            change = _trade(pairs, pair, place, True)
            _trade(pairs, pair, place, False)
            if change < least:
                second, least = pair, change
    if second >= 0:
        _trade(pairs, second, place, False)
