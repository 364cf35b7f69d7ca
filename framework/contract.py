"""The contract that every strategy keeps, as a test suite that any strategy can run.

    from slotopt.framework.contract import StrategyContract

    class TestMine(StrategyContract):
        strategy = "path/to/mine.py:Mine"

pytest collects the subclass. A problem that the strategy refuses with a reason is skipped.
"""

import tempfile
import threading
import unittest
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from slotopt.framework.budget import Budget
from slotopt.framework.registry import make_strategy
from slotopt.framework.result import Result
from slotopt.framework.solve import solve
from slotopt.framework.strategy import Strategy
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.generate import generated_qap
from slotopt.problems.io.loading import load_problem
from slotopt.problems.io.readers.qaplib import qap_problem
from slotopt.problems.io.tables.writing import write_csv, write_toml
from slotopt.problems.problem import Problem

_SLOTS = [f"A0{aisle}-0{bay}-1{side}" for aisle in (1, 2) for bay in (1, 2) for side in "LR"]
_TABLES: dict[str, tuple[Sequence[str], Iterable[Sequence[object]]]] = {
    "slots": (
        ("slot", "zone", "blocked"),
        [(_SLOTS[6], "cold", 0), (_SLOTS[7], "cold", 0), (_SLOTS[0], "", 1)],
    ),
    "current": (("slot", "sku"), list(zip(_SLOTS[7:1:-1], "ABCDEE", strict=True))),
}
_CASES: dict[str, tuple[int, dict[str, list[object]], dict[str, Any]]] = {
    "one item": (1, {}, {}),
    "two items": (2, {}, {}),
    "three items": (3, {}, {}),
    "faces and blanks": (4, {"slots": [2, 1, 3, 1]}, {}),
    "zones and pins": (
        5,
        {"zone": ["cold", "", "cold", "", ""], "pinned_slot": ["", _SLOTS[5], "", "", ""]},
        {"slots": "slots.csv"},
    ),
    "kept apart": (5, {"keep_apart": ["x", "x", "", "", ""]}, {"apart_distance": 4}),
    "few moves": (5, {}, {"current": "current.csv", "max_moves": 2}),
}


@cache
def _warehouse(case: str, objective: str) -> Problem:
    count, columns, settings = _CASES[case]
    skus, rng = "ABCDE"[:count], np.random.default_rng(count)
    lines = [
        (order, sku)
        for order in range(30)
        for rank, sku in enumerate(skus)
        if rng.random() < 0.8 / (1 + rank / 2)
    ]
    tables = _TABLES | {
        "orders": (("order", "sku"), lines),
        "items": (
            ("sku", "volume", *columns),
            zip(skus, range(count, 0, -1), *columns.values(), strict=True),
        ),
    }
    with tempfile.TemporaryDirectory() as name:
        for table, (header, rows) in tables.items():
            write_csv(Path(name, f"{table}.csv"), header, rows)
        write_toml(Path(name, "layout.toml"), {"aisles": 2, "bays": 2})
        files = {"orders": "orders.csv", "items": "items.csv", "layout": "layout.toml"}
        write_toml(Path(name, "problem.toml"), files | settings | {"name": case, "objective": objective})
        return load_problem(name)


def _contents_of(problem: Problem) -> bytes:
    """All that later runs on the same problem rely on."""
    objective, start = problem.objective, problem.start()
    shared = (problem.items.faces, problem.throughput, problem.floor.depot_distance, problem.rules.allowed)
    return b"".join(array.tobytes() for array in (*shared, start, objective.costs(start[None])))


def _require(holds: object, promise: str) -> None:
    if not holds:
        raise AssertionError(f"A strategy must {promise}.")


class StrategyContract:
    strategy: ClassVar[Strategy | type[Strategy] | str]
    iterations: ClassVar[int] = 30

    def _strategy(self) -> Strategy:
        named = self.strategy
        return (
            make_strategy(named) if isinstance(named, str) else named() if isinstance(named, type) else named
        )

    def _accepted(self, problems: Iterable[Problem]) -> list[Problem]:
        accepted, reason = [], ""
        for problem in problems:
            try:
                self._strategy().check(problem)
                accepted.append(problem)
            except InputError as refusal:
                reason = str(refusal)
        if not accepted:
            raise unittest.SkipTest(reason)
        return accepted

    def _warehouses(self, *cases: str) -> list[Problem]:
        return self._accepted(_warehouse(case, objective) for case in cases for objective in ("liu", "route"))

    def _solve(self, problem: Problem, budget: Budget | None = None, **options: Any) -> Result:
        """``solve`` itself fails a plan that breaks a rule, which is all that two of the checks need."""
        before = _contents_of(problem)
        result = solve(problem, self._strategy(), budget or Budget(iterations=self.iterations), **options)
        if _contents_of(problem) != before:
            _warehouse.cache_clear()  # the other checks need it whole
            _require(False, "leave the problem as it found it")
        return result

    def test_one_two_and_three_items(self) -> None:
        tiny = [generated_qap("uniform", size, 0) for size in (1, 2, 3)]
        cases = [_warehouse(c, o) for c in ("one item", "two items", "three items") for o in ("liu", "route")]
        for problem in self._accepted(cases + tiny):
            _require("claimed_cost" not in self._solve(problem).details, "offer each plan with its true cost")

    def test_keeps_faces_zones_pins_and_distances(self) -> None:
        for problem in self._warehouses("faces and blanks", "zones and pins", "kept apart"):
            for seed in range(3):
                self._solve(problem, seed=seed)

    def test_keeps_a_limit_on_moves(self) -> None:
        for problem in self._warehouses("few moves"):
            for seed in range(3):
                self._solve(problem, seed=seed)

    def test_repeats_from_a_seed_also_where_costs_tie(self) -> None:
        ties = qap_problem("ties", np.ones((7, 7)), np.ones((7, 7)))
        cases = [_warehouse("faces and blanks", objective) for objective in ("liu", "route")]
        for problem in self._accepted([*cases, ties, generated_qap("grid", 7, 0)]):
            first, second = (self._solve(problem, seed=7, threads=2) for _ in range(2))
            _require(np.array_equal(first.plan, second.plan), "draw all chance from search.rng")

    def test_keeps_its_iteration_budget(self) -> None:
        for problem in self._warehouses("faces and blanks"):
            for limit in (0, 5):
                spent = self._solve(problem, Budget(iterations=limit)).iterations
                _require(spent <= limit, "stop when search.running is false")

    def test_stops_when_asked(self) -> None:
        for problem in self._warehouses("faces and blanks"):
            stop, budget = threading.Event(), Budget(iterations=10**7)
            result = self._solve(problem, budget, stop=stop, on_progress=lambda _, stop=stop: stop.set())
            _require(result.iterations < 10**7, "stop when search.running is false")

    def test_offers_true_costs(self) -> None:
        for problem in self._warehouses("faces and blanks"):
            _require("claimed_cost" not in self._solve(problem).details, "offer each plan with its true cost")

    def test_defaults_lie_in_their_ranges(self) -> None:
        for p in self._strategy().parameters():
            _require(p.low is None or p.low <= p.default, f"have a default for {p.name} in its range")
            _require(p.high is None or p.default <= p.high, f"have a default for {p.name} in its range")
