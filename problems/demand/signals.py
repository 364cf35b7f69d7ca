"""What a history says about each item's coming picks, as the columns of a regression.

An item's own picks are often too few to show a trend. So it also gets the trend of the items that it is
ordered with, of its family, and of the items whose descriptions share its words.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from slotopt.problems.common.arrays import Array, encode, starts
from slotopt.problems.jit.clock import importing
from slotopt.problems.model.items import Items
from slotopt.problems.model.orders import Orders

#: The columns with the log of the picks under the middle half-life, and under the longest.
MIDDLE_COUNT, LONGEST_COUNT = 1, 2
#: Added to every count, which shrinks rare items toward the rest.
PRIOR_PICKS = 0.3
_HALF_LIVES = (0.015, 0.06, 0.24)  # shares of the history
_LEAST_AGE = 0.01  # this and the next keep logarithms finite
_LEAST_IDLE = 0.005
_PRIOR_ORDERS = 1  # with average companions, which every item is taken to have had
_PRIOR_KIN = 3  # likewise, average items in every family and for every word
_PICKS_FOR_HALF_A_SAY = 3  # among its kin
_WORD = re.compile(r"[^\W\d_]{3,}")


class Signals(NamedTuple):
    """By item: its row of the regression, and whether it was picked at all."""

    rows: Array
    is_seen: Array


def leverage(orders: Orders) -> Array:
    """For each order, how much one line's slot matters to its tour. Long tours pass most slots anyway."""
    return np.asarray(orders.sizes**-0.5)


def incidence(start: Array, member: Array, columns: int) -> Any:
    """A sparse matrix of ones: row r has the columns ``member[start[r] : start[r + 1]]``."""
    with importing():
        from scipy.sparse import csr_array

    member = member[: start[-1]]
    return csr_array((np.ones(len(member)), member, start), shape=(len(start) - 1, columns))


def signals_after(orders: Orders, count: int, items: Items) -> Signals:
    """The signals in the first ``count`` orders. Ages are shares of all the ``orders``."""
    lines = incidence(orders.start[: count + 1], orders.item, len(items))
    sizes = orders.sizes[:count]
    age = np.arange(count)[::-1] / len(orders)
    weight = leverage(orders)[:count]
    weight = weight / np.average(weight, weights=sizes)
    recency = [weight * np.exp2(-age / life) for life in _HALF_LIVES]
    picks = (lines.T @ np.column_stack((*recency, np.ones(count)))).T
    shortest, middle, longest, ever = np.log(picks + PRIOR_PICKS)

    first, last = np.full(len(items), count - 1), np.zeros(len(items), np.int64)
    order_of_line = np.repeat(np.arange(count), sizes)
    np.minimum.at(first, lines.indices, order_of_line)
    np.maximum.at(last, lines.indices, order_of_line)
    item_age, idle = np.log(age[first] + _LEAST_AGE), np.log(age[last] + _LEAST_IDLE)

    trend, spurt = middle - longest, shortest - middle
    columns = [shortest, middle, longest, ever, item_age, idle, np.ones(len(items))]
    # A new item's long-run picks are low only because it is new, so its trend means something else.
    columns += [item_age * item_age / 4, item_age * trend / 2, item_age * spurt / 2]
    traits = np.column_stack((trend, spurt, middle))
    columns += list(_of_companions(lines, sizes, recency[LONGEST_COUNT], traits).T)
    is_seen = picks[-1] > 0
    say = is_seen * np.exp(middle) / (np.exp(middle) + _PICKS_FOR_HALF_A_SAY)
    for labels in _labellings(items):
        columns += list(_of_kin(labels, say, traits).T)
    return Signals(np.column_stack(columns), is_seen)


def _of_companions(lines: Any, sizes: Array, weight: Array, traits: Array) -> Array:
    """By item and trait: how far the other items of its orders are above the mean, by the orders' weight."""
    item_weight, own_share = (lines.T @ np.column_stack((weight, weight / sizes))).T
    traits = traits - np.average(traits, axis=0, weights=item_weight)
    with_itself = lines.T @ (lines @ traits * (weight / sizes)[:, None])
    return np.asarray((with_itself - own_share[:, None] * traits) / (item_weight + _PRIOR_ORDERS)[:, None])


def _of_kin(labels: Any, say: Array, traits: Array) -> Array:
    """By item and trait: how far the other items with its labels are above the mean."""
    voiced = say[:, None] * (traits - np.average(traits, axis=0, weights=say))
    label_count = np.diff(labels.indptr)
    item, label = np.repeat(np.arange(len(say)), label_count), labels.indices
    others = (labels.T @ say)[label] - say[item] + _PRIOR_KIN
    means = ((labels.T @ voiced)[label] - voiced[item]) / others[:, None]
    summed = np.column_stack([np.bincount(item, mean, len(say)) for mean in means.T])
    return np.asarray(summed / np.sqrt(np.maximum(label_count, 1))[:, None])


@lru_cache(maxsize=1)
def _labellings(items: Items) -> list[Any]:
    """Matrices by item and label: one of the families and one of the words, where the items have any."""
    families = ([family] if family else [] for family in items.family)
    words = (list(dict.fromkeys(_WORD.findall(text.casefold()))) for text in items.description)
    return [matrix for labels in (families, words) if (matrix := _labelled(labels)) is not None]


def _labelled(labels_by_item: Iterable[list[str]]) -> Any:
    labels = list(labels_by_item)
    number = encode(label for own in labels for label in own)
    if not len(number):
        return None
    return incidence(starts(np.array([len(own) for own in labels])), number, number.max() + 1)
