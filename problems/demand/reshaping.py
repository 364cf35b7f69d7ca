"""Orders that hold the picks of a user's forecast, and keep the history's way of ordering items together.

First whole orders are repeated or dropped, by how much their items rise or fall. What is still amiss is
mended line by line: an item with too many lines gives some to an item with too few.
"""

from dataclasses import replace

import numpy as np

from slotopt.problems.common.arrays import Array, group_by, starts
from slotopt.problems.demand.stated import StatedForecast
from slotopt.problems.model.orders import Orders

_MOST_STRETCHES = 4  # each is fitted on its own, so that recent orders match the forecast as old ones do
_LEAST_STRETCH = 500  # orders
_RAKING_ROUNDS = 15
_MOST_COPIES = 12  # of one order
_LEAST_GROWTH = 1e-3  # keeps weights above 0
_TRADES = 12  # rounds


def reshaped(orders: Orders, forecast: StatedForecast) -> Orders:
    """As many orders, with the same names, times and batches. The result is always the same."""
    rng = np.random.default_rng(0)
    count = int(np.clip(len(orders) // _LEAST_STRETCH, 1, _MOST_STRETCHES))
    phase = rng.random(len(forecast.picks))
    stretches = []
    for number, chosen in enumerate(np.array_split(np.arange(len(orders)), count)):
        stretch = orders.take(chosen)
        wanted = _wanted_lines(stretch, forecast)
        stretch = stretch.take(_drawn(_raked_weights(stretch, wanted), rng))
        # A rare item's fraction of a line is rounded up in each stretch in turn.
        lines = _whole_lines(wanted, stretch, (phase + number / count) % 1)
        stretches.append(_with_lines(stretch, lines, forecast, rng))
    return replace(
        orders,
        start=starts(np.concatenate([stretch.sizes for stretch in stretches])),
        item=np.concatenate([stretch.item for stretch in stretches]),
        quantity=np.concatenate([stretch.quantity for stretch in stretches]),
    )


def _wanted_lines(orders: Orders, forecast: StatedForecast) -> Array:
    """By item: the lines that these orders should have. An item that is not listed keeps its own weight."""
    own = orders.picks(len(forecast.picks))
    wanted = forecast.over(own, forecast.picks * len(orders) / forecast.usual_orders)
    return np.asarray(wanted * own.sum() / wanted.sum()) if wanted.any() else own


def _raked_weights(orders: Orders, wanted: Array) -> Array:
    """By order: how often to take it, so that the items' lines come near the ``wanted`` ones."""
    # Small orders are the easiest to fit, and would take over. So each size gets only what its items gain.
    size_class = np.unique(np.ceil(np.log2(orders.sizes)), return_inverse=True)[1]
    own = orders.picks(len(wanted))
    growth = np.minimum(wanted / np.maximum(own, 1), _MOST_COPIES)[orders.item]
    class_of_line = np.repeat(size_class, orders.sizes)
    class_weight = (
        np.bincount(size_class)
        * np.bincount(class_of_line, growth + _LEAST_GROWTH)
        / np.bincount(class_of_line)
    )
    weight = np.ones(len(orders))
    for _ in range(_RAKING_ROUNDS):
        held = orders.picks(len(wanted), weight)
        # One line more on either side keeps rare items from deciding an order's weight.
        lacking = np.log((wanted * held.sum() / wanted.sum() + 1) / (held + 1))
        weight *= np.exp(np.bincount(orders.order_of_line, lacking[orders.item]) / orders.sizes)
        weight *= (class_weight / np.bincount(size_class, weight))[size_class]
        weight = np.minimum(weight / weight.mean(), _MOST_COPIES)
    return weight


def _drawn(weight: Array, rng: np.random.Generator) -> Array:
    """The order that takes each place. Copies take the places of dropped orders, and the others stay."""
    marks = np.floor(np.cumsum(weight) * len(weight) / weight.sum() + 0.5).astype(np.int64)
    copies = np.diff(marks, prepend=0)
    chosen = np.arange(len(weight))
    chosen[copies == 0] = rng.permutation(np.repeat(chosen, np.maximum(copies - 1, 0)))
    return chosen


def _whole_lines(wanted: Array, orders: Orders, phase: Array) -> Array:
    """By item: its whole share of the orders' lines, in proportion to the ``wanted`` ones."""
    exact = wanted * len(orders.item) / wanted.sum()
    lines = np.floor(exact).astype(np.int64)
    claim = np.where(exact > lines, exact - lines - phase, -np.inf)
    lines[np.argsort(-claim, kind="stable")[: len(orders.item) - lines.sum()]] += 1
    return np.asarray(lines)


def _with_lines(orders: Orders, lines: Array, forecast: StatedForecast, rng: np.random.Generator) -> Orders:
    """The orders with so many lines of each item, unless that would put an item twice in one order."""
    shuffled = rng.permutation(len(orders.item))
    start, member = group_by(orders.item[shuffled], len(lines))
    by_item, held = shuffled[member], np.diff(start)
    rank = np.arange(len(by_item)) - start[orders.item[by_item]]
    given_up = by_item[rank >= lines[orders.item[by_item]]]
    lacking = np.repeat(np.arange(len(lines)), np.maximum(lines - held, 0))

    # An item's further lines go to orders of the sizes that it is ordered in, or else of any size.
    own_line = start[lacking] + (rng.random(len(lacking)) * held[lacking]).astype(np.int64)
    example = by_item[np.where(held[lacking] > 0, own_line, rng.integers(len(by_item), size=len(lacking)))]
    size = np.repeat(orders.sizes, orders.sizes)
    given_up = given_up[np.lexsort((rng.random(len(given_up)), size[given_up]))]
    item = orders.item.copy()
    item[given_up] = lacking[np.lexsort((rng.random(len(lacking)), size[example]))]
    is_kept = _without_repeats(orders, item, given_up, rng)

    has_own_quantity = (item == orders.item) & ~forecast.is_listed[item]
    quantity = np.where(has_own_quantity, orders.quantity, forecast.quantity_a_pick[item])
    return replace(
        orders, start=starts(is_kept)[orders.start], item=item[is_kept], quantity=quantity[is_kept]
    )


def _without_repeats(orders: Orders, item: Array, given_up: Array, rng: np.random.Generator) -> Array:
    """Trade the items of ``given_up`` lines where an order has one twice. Returns the lines to keep."""
    own_first = np.argsort(np.isin(np.arange(len(item)), given_up), kind="stable")
    first_key = orders.order_of_line * (item.max() + 1)
    for turn in range(_TRADES + 1):
        is_kept = np.zeros(len(item), bool)
        is_kept[own_first[np.unique((first_key + item)[own_first], return_index=True)[1]]] = True
        repeats = np.flatnonzero(~is_kept[given_up])
        if turn == _TRADES or not len(repeats):
            break
        reach = 1 + len(given_up) * (turn + 1) ** 2 // _TRADES**2  # orders of a like size are tried first
        partners = (repeats + rng.integers(-reach, reach + 1, len(repeats))).clip(0, len(given_up) - 1)
        is_first = np.zeros(2 * len(repeats), bool)  # no line is in two trades
        is_first[np.unique(np.append(repeats, partners), return_index=True)[1]] = True
        can_trade = is_first[len(repeats) :]
        one, other = given_up[repeats[can_trade]], given_up[partners[can_trade]]
        item[one], item[other] = item[other], item[one]
    return is_kept
