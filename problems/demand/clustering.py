"""Single-linkage clustering of items by similarity."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from slotopt.problems.common.arrays import inverse
from slotopt.problems.demand.similarity import Similarity


@dataclass(frozen=True)
class Link:
    """The most similar pair across two groups, which merges them."""

    item: int
    other: int
    similarity: float


def single_linkage(similarity: Similarity) -> list[Link]:
    """The merges that join all items into one group, the most similar first. Ties go to lower items.

    Single linkage is Kruskal's algorithm, so the matrix stays sparse. SciPy's ``linkage`` would
    need it dense, and breaks ties otherwise.
    """
    size = len(similarity.start) - 1
    item = similarity.item
    upper = item < similarity.other
    item = item[upper]
    other = similarity.other[upper]
    value = similarity.value[upper]
    # Items with nothing in common join the first at similarity 0, after all others.
    present = value > 0
    strangers = np.setdiff1d(np.arange(1, size), other[present & (item == 0)]).astype(np.int32)
    item = np.concatenate((item[present], np.zeros_like(strangers)))
    other = np.concatenate((other[present], strangers))
    value = np.concatenate((value[present], np.zeros(len(strangers))))
    order = np.argsort(-value.round(12), kind="stable")
    # A pair weighs its place in that order, counted from 1 since a weight of 0 means no edge.
    turn = csr_array((inverse(order) + 1.0, (item, other)), shape=(size, size))
    chosen = order[np.sort(minimum_spanning_tree(turn).data).astype(np.int64) - 1]
    return [Link(int(item[k]), int(other[k]), float(value[k])) for k in chosen]
