"""The small warehouses on which the contract suite tries a strategy. All have the same eight slots."""

import tempfile
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from slotopt.problems.io.loading import load_problem
from slotopt.problems.io.tables.writing import write_csv, write_toml
from slotopt.problems.problem import Problem

_LAYOUT = {"aisles": 2, "bays": 2}
_ORDERS = 30
_ZONES_AND_BLOCKS = [("A02-02-1L", "cold", 0), ("A02-02-1R", "cold", 0), ("A01-01-1L", "", 1)]
_TODAY = [  # the busiest items are the farthest from the depot
    ("A02-02-1R", "A"),
    ("A02-02-1L", "B"),
    ("A02-01-1R", "C"),
    ("A02-01-1L", "D"),
    ("A01-02-1R", "E"),
    ("A01-02-1L", "E"),
]


@dataclass(frozen=True)
class _Case:
    skus: str  # one letter each
    item_columns: dict[str, list[object]] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)


_CASES = {
    "one item": _Case("A"),
    "two items": _Case("AB"),
    "three items": _Case("ABC"),
    "faces and blanks": _Case("ABCD", item_columns={"slots": [2, 1, 3, 1]}),
    "zones and pins": _Case(
        "ABCDE",
        item_columns={"zone": ["cold", "", "cold", "", ""], "pinned_slot": ["", "A02-01-1R", "", "", ""]},
        settings={"slots": "slots.csv"},
    ),
    "kept apart": _Case(
        "ABCDE", item_columns={"keep_apart": ["x", "x", "", "", ""]}, settings={"apart_distance": 4}
    ),
    "few moves": _Case("ABCDE", settings={"current": "current.csv", "max_moves": 2}),
}


def small_warehouses(*names: str) -> list[Problem]:
    """Return each named case twice: under the liu objective, and under route."""
    problems = []
    for name in names:
        problems.append(small_warehouse(name, "liu"))
        problems.append(small_warehouse(name, "route"))
    return problems


@cache
def small_warehouse(name: str, objective: str) -> Problem:
    """Return the case of that ``name`` under an ``objective``. Later calls return the same object."""
    case = _CASES[name]
    volumes = range(len(case.skus), 0, -1)
    items = {"sku": case.skus, "volume": volumes, **case.item_columns}
    files = {"orders": "orders.csv", "items": "items.csv", "layout": "layout.toml"}
    settings = files | case.settings | {"name": name, "objective": objective}
    with tempfile.TemporaryDirectory() as folder:
        write_csv(Path(folder, "orders.csv"), ("order", "sku"), _order_lines(case.skus))
        write_csv(Path(folder, "items.csv"), list(items), zip(*items.values(), strict=True))
        write_csv(Path(folder, "slots.csv"), ("slot", "zone", "blocked"), _ZONES_AND_BLOCKS)
        write_csv(Path(folder, "current.csv"), ("slot", "sku"), _TODAY)
        write_toml(Path(folder, "layout.toml"), _LAYOUT)
        write_toml(Path(folder, "problem.toml"), settings)
        return load_problem(folder)


def _order_lines(skus: str) -> list[tuple[int, str]]:
    """Return (order, SKU) pairs. The first SKU is in four orders of five, and each later one in fewer."""
    rng = np.random.default_rng(len(skus))
    lines = []
    for order in range(_ORDERS):
        for rank, sku in enumerate(skus):
            if rng.random() < 0.8 / (1 + rank / 2):
                lines.append((order, sku))
    return lines
