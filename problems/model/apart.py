"""Pairs of items that must be stored apart."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations

from slotopt.problems.common import limits
from slotopt.problems.model.items import Items


@dataclass(frozen=True)
class Apart:
    """Two items, by their numbers, and the least metres of walking between them."""

    item: int
    other: int
    metres: float


def apart_by_group(items: Items, metres: float) -> list[Apart]:
    """A pair for each two items that share a ``keep_apart`` group."""
    members = defaultdict(list)
    for item, groups in enumerate(items.apart_groups):
        for group in groups:
            members[group].append(item)
    pairs = sum(len(group) ** 2 for group in members.values()) // 2
    limits.refuse_past(2_000_000, pairs, "pairs", "keep_apart", "Use zones for large groups.")
    return [Apart(*pair, metres) for group in members.values() for pair in combinations(group, 2)]
