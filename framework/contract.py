"""The contract that every strategy keeps, as a test suite that any strategy can run.

    from slotopt.framework.contract import StrategyContract

    class TestMine(StrategyContract):
        strategy = "path/to/mine.py:Mine"

pytest collects the subclass. A problem that the strategy refuses with a reason is skipped.
The contracts of terms, constraints, routings and batchings are offered here too.
"""

import threading
import unittest
from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np

from slotopt.framework.budget import Budget
from slotopt.framework.contract_cases import small_warehouse, small_warehouses
from slotopt.framework.part_contracts import BatchingContract as BatchingContract
from slotopt.framework.part_contracts import ConstraintContract as ConstraintContract
from slotopt.framework.part_contracts import RoutingContract as RoutingContract
from slotopt.framework.part_contracts import TermContract as TermContract
from slotopt.framework.registry import make_strategy
from slotopt.framework.result import Result
from slotopt.framework.solve import solve
from slotopt.framework.strategy import Strategy
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.generate import generated_qap
from slotopt.problems.io.readers.qaplib import problem_of_matrices
from slotopt.problems.problem import Problem

_ENDLESS = 10**7  # iterations: more than a strategy makes before it sees a request to stop


def _contents_of(problem: Problem) -> bytes:
    """Return all that later runs on the same problem rely on, to compare before and after a run."""
    start = problem.start()
    arrays = (
        problem.items.faces,
        problem.throughput,
        problem.floor.depot_distance,
        problem.rules.allowed,
        start,
        problem.objective.costs(start[None]),
    )
    return b"".join(array.tobytes() for array in arrays)


def _require(holds: object, promise: str) -> None:
    if not holds:
        raise AssertionError(f"A strategy must {promise}.")


class StrategyContract:
    """Tests that any strategy must pass. Subclass this under a name that pytest collects.

    Attributes:
        strategy: The strategy to test: an object, a class, a name or ``file.py:Name``.
        iterations: The budget of each run. Raise it if the strategy needs more to get going.
    """

    strategy: ClassVar[Strategy | type[Strategy] | str]
    iterations: ClassVar[int] = 30

    def _strategy(self) -> Strategy:
        named = self.strategy
        if isinstance(named, str):
            return make_strategy(named)
        if isinstance(named, type):
            return named()
        return named

    def _accepted(self, problems: Iterable[Problem]) -> list[Problem]:
        """Return the problems that the strategy takes, and skip the test if there are none."""
        accepted = []
        reason = ""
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
        return self._accepted(small_warehouses(*cases))

    def _solve(self, problem: Problem, budget: Budget | None = None, **options: Any) -> Result:
        """``solve`` itself fails a plan that breaks a rule, which is all that two of the checks need."""
        before = _contents_of(problem)
        result = solve(problem, self._strategy(), budget or Budget(iterations=self.iterations), **options)
        if _contents_of(problem) != before:
            small_warehouse.cache_clear()  # the other checks need it whole
            _require(False, "leave the problem as it found it")
        return result

    def test_one_two_and_three_items(self) -> None:
        """The smallest problems, which may allow no swap at all, are solved at their true cost."""
        tiny = [generated_qap("uniform", size, 0) for size in (1, 2, 3)]
        cases = small_warehouses("one item", "two items", "three items")
        for problem in self._accepted(cases + tiny):
            _require("claimed_cost" not in self._solve(problem).details, "offer each plan with its true cost")

    def test_keeps_faces_zones_pins_and_distances(self) -> None:
        """Plans keep the rules on single items, and keep rivals apart."""
        for problem in self._warehouses("faces and blanks", "zones and pins", "kept apart"):
            for seed in range(3):
                self._solve(problem, seed=seed)

    def test_keeps_a_limit_on_moves(self) -> None:
        """Plans move no more faces from today's layout than ``max_moves`` allows."""
        for problem in self._warehouses("few moves"):
            for seed in range(3):
                self._solve(problem, seed=seed)

    def test_repeats_from_a_seed_also_where_costs_tie(self) -> None:
        """Two runs on two threads, with the same seed and iterations, give the same plan."""
        ties = problem_of_matrices("ties", np.ones((7, 7)), np.ones((7, 7)))
        cases = small_warehouses("faces and blanks")
        for problem in self._accepted([*cases, ties, generated_qap("grid", 7, 0)]):
            first = self._solve(problem, seed=7, threads=2)
            second = self._solve(problem, seed=7, threads=2)
            _require(np.array_equal(first.plan, second.plan), "draw all random numbers from search.rng")

    def test_keeps_its_iteration_budget(self) -> None:
        """No more iterations are counted than the budget allows, even if that is none."""
        for problem in self._warehouses("faces and blanks"):
            for limit in (0, 5):
                spent = self._solve(problem, Budget(iterations=limit)).iterations
                _require(spent <= limit, "stop when search.running is false")

    def test_stops_when_asked(self) -> None:
        """Setting ``stop`` ends a run long before its budget does."""
        for problem in self._warehouses("faces and blanks"):
            stop = threading.Event()
            budget = Budget(iterations=_ENDLESS)
            result = self._solve(problem, budget, stop=stop, on_progress=lambda _, stop=stop: stop.set())
            _require(result.iterations < _ENDLESS, "stop when search.running is false")

    def test_offers_true_costs(self) -> None:
        """The cost that was offered with the best plan is that plan's full cost."""
        for problem in self._warehouses("faces and blanks"):
            _require("claimed_cost" not in self._solve(problem).details, "offer each plan with its true cost")

    def test_defaults_lie_in_their_ranges(self) -> None:
        """Each parameter's default is between its ``low`` and its ``high``."""
        for parameter in self._strategy().parameters():
            promise = f"have a default for {parameter.name} in its range"
            _require(parameter.low is None or parameter.low <= parameter.default, promise)
            _require(parameter.high is None or parameter.default <= parameter.high, promise)
