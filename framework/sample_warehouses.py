"""Small generated warehouses with every kind of item data, for the contracts of parts."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from slotopt.problems.floors.layout import Layout
from slotopt.problems.io.loading import load_problem
from slotopt.problems.problem import Problem

_SKUS = 14
_ORDERS = 40
_FLOORS: dict[str, dict[str, Any]] = {
    "one block": {"aisles": 3, "bays": 2, "levels": 3},
    "two blocks": {"aisles": 4, "bays": 2, "blocks": 2, "levels": 2},
    "a depot off the floor": {"aisles": 3, "bays": 3, "levels": 2, "depot": (4, -3), "end": (6, 5)},
}


def sample_warehouses() -> list[Problem]:
    """Under ``route`` on three floors, and under ``liu`` on one."""
    return [*(_warehouse(floor, "route") for floor in _FLOORS), _warehouse("one block", "liu")]


@cache
def _warehouse(floor: str, objective: str) -> Problem:
    rng = np.random.default_rng(0)
    skus = [f"S{number:02d}" for number in range(1, _SKUS + 1)]
    items = {
        "sku": skus,
        "slots": [2 if number % 5 == 0 else 1 for number in range(_SKUS)],
        "weight": rng.permutation(np.geomspace(0.1, 30, _SKUS)).round(1).tolist(),
        "volume": rng.permutation(np.geomspace(0.2, 60, _SKUS)).round(1).tolist(),
        "family": [f"F{number % 4}" for number in range(_SKUS)],
        "fragile": [int(number % 4 == 1) for number in range(_SKUS)],
    }
    share = 1 / np.arange(2, _SKUS + 2)
    orders = []
    for order in range(_ORDERS):
        day = str(np.datetime64("2024-01-01") + order // 8)
        for sku in rng.choice(skus, rng.integers(1, 6), replace=False, p=share / share.sum()).tolist():
            orders.append({"order": order + 1, "sku": sku, "quantity": int(rng.integers(1, 4)), "date": day})
    faces = np.repeat(skus, np.array(items["slots"])).tolist()
    slots = rng.permutation(Layout(**_FLOORS[floor]).slots().names).tolist()
    today = dict(zip(slots, faces, strict=False))
    problem = load_problem(
        orders=orders, items=items, layout=_FLOORS[floor], current=today, objective=objective
    )
    return replace(problem, name=f"{floor}, under {objective}")
