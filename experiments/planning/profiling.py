"""What ``slotopt check`` shows: the counts after cleaning, and a profile of demand."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np

from slotopt.problems.common.arrays import Array, spans
from slotopt.problems.demand.similarity import co_occurrence
from slotopt.problems.io.loading import load_problem
from slotopt.problems.io.readers.orders import read_orders
from slotopt.problems.io.readers.warehouse import warn_of_look_alikes
from slotopt.problems.io.sources import resolve
from slotopt.problems.io.tables.table import TableReader
from slotopt.problems.model.orders import Orders
from slotopt.problems.problem import Problem

_PAIRS_AMONG = 1_000  # the busiest SKUs


def _strongest_pairs(orders: Orders, skus: Sequence[str] | Array, picks: Array) -> list[dict[str, Any]]:
    busiest = np.argsort(-picks, kind="stable")[:_PAIRS_AMONG]
    number = np.full(len(picks), -1)
    number[busiest] = np.arange(len(busiest))
    busy = orders.renumbered(number)
    shared, _ = co_occurrence(busy, len(busiest), np.ones(len(busy)))
    upper = shared.item < shared.other
    a, b, both = busiest[shared.item[upper]], busiest[shared.other[upper]], shared.value[upper]
    return [
        {"sku": skus[a[k]], "other": skus[b[k]], "orders": int(both[k])}
        | {"jaccard": float(both[k] / (picks[a[k]] + picks[b[k]] - both[k]))}
        for k in np.argsort(-both, kind="stable")[:8]
    ]


def ordered_with(orders: Orders, item: int, most: int = 8) -> list[tuple[int, int]]:
    """The items that share most orders with one item, and how many."""
    holding = orders.order_of_line[orders.item == item]
    shared = np.bincount(orders.item[spans(orders.start[holding], orders.sizes[holding])])
    ranked = (other for other in np.argsort(-shared, kind="stable")[: most + 1] if other != item)
    return [(int(other), int(shared[other])) for other in ranked if shared[other]][:most]


def demand_profile(orders: Orders, skus: Sequence[str] | Array) -> dict[str, Any]:
    picks, quantity = orders.picks(len(skus)), float(orders.quantity.sum())
    curve = np.cumsum(np.sort(picks[picks > 0])[::-1]) / picks.sum()
    days = [None, None] if orders.time is None else orders.time[[0, -1]].astype("M8[D]").astype(str).tolist()
    return {
        "orders": len(orders),
        "lines": len(orders.item),
        "skus": len(curve),
        "quantity": int(quantity) if quantity.is_integer() else round(quantity, 6),
        "first_date": days[0],
        "last_date": days[1],
        "abc_curve": {
            str(percent): float(100 * curve[int(np.ceil(len(curve) * percent / 100)) - 1])
            for percent in (1, 5, 10, 20, 50, 80)
        },
        "lines_an_order": {
            "mean": float(orders.sizes.mean()),
            "median": float(np.median(orders.sizes)),
            "most": int(orders.sizes.max()),
            "single_line_percent": float(100 * np.mean(orders.sizes == 1)),
        },
        "strongest_pairs": _strongest_pairs(orders, skus, picks),
    }


def describe(problem: Problem) -> dict[str, Any]:
    geometry = problem.floor.geometry
    values: dict[str, Any] = {"problem": problem.name, "skus": len(problem.items)}
    if problem.orders is not None:
        values |= demand_profile(problem.orders, problem.items.skus) | {"tours": len(problem.pick_lists)}
    values |= {"items": len(problem.items), "faces": problem.units.filled, "slots": problem.size}
    values |= {"aisles": len(geometry.aisle_x), "blocks": max(len(geometry.cross_y) - 1, 0)}
    return values | {"reserve": list(problem.reserve), **problem.read_log.as_dict()}


def check(source: str | PathLike[str] | None = None, **settings: Any) -> dict[str, Any]:
    """What was understood of a problem. Orders can be checked before there is a floor."""
    name, instance, stated = resolve(source, settings)
    if instance or not stated.orders or stated.layout or stated.slots or stated.distances:
        return describe(load_problem(source, **settings))
    reader = TableReader(stated)
    history = read_orders(reader, stated.orders)
    if stated.items or stated.current:
        reader.read_log.warnings.append("There is no floor yet, so only the orders were read.")
    else:
        reader.refuse_unused_columns()
    warn_of_look_alikes(reader.read_log, history.skus)
    return {"problem": name, **demand_profile(history.orders, history.skus), **reader.read_log.as_dict()}
