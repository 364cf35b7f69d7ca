"""A program that searches tiny problems, only so that their kernels get into the cache.

A kernel is the same for problems of any size. Each rehearsal passes over those that a real run needs first,
since that run compiles them itself.
"""

import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from slotopt.framework.budget import Budget
from slotopt.framework.solve import solve
from slotopt.operators.blocks import LONGEST, block_moves
from slotopt.operators.repair import repair
from slotopt.problems.io.generate import case_like_the_papers
from slotopt.problems.io.loading import load_problem
from slotopt.problems.jit.random import new_stream
from slotopt.problems.problem import Problem

_SKUS, _ORDERS = 12, 600


def _search(problem: Problem, strategy: str) -> None:
    solve(problem, strategy, Budget(iterations=100), threads=1)


def _warehouse(**settings: Any) -> Problem:
    """Each item has two faces side by side, so today's layout keeps every rule."""
    rng = np.random.default_rng(0)
    orders = pl.DataFrame(
        {"order": np.arange(3 * _ORDERS) // 3, "sku": rng.integers(_SKUS, size=3 * _ORDERS)}
    )
    items = pl.DataFrame({"sku": range(_SKUS), "slots": 2})
    problem = load_problem(orders=orders, items=items, layout={"aisles": 2, "bays": 8})
    today = problem.units.contents(np.arange(problem.size))
    return replace(problem, today=today).with_settings(**settings)


def rehearse(kind: str) -> None:
    """Search as ``auto`` does on a problem of this kind: "quadratic", "route" or "hours"."""
    if kind == "quadratic":
        problem = case_like_the_papers(4, 8, 0)
        state, stream = problem.objective.state(problem.start()), new_stream(np.random.default_rng(0))
        block_moves(state, problem.floor.along_path, stream, 0, False, np.zeros((3, LONGEST), np.int64))
        _search(problem, "anneal")
    elif kind == "route":
        problem = case_like_the_papers(8, 8, 0)
        _search(problem, "anneal")
        repair(problem.rules, problem.start(), problem.start())
        _search(_warehouse(), "anneal")
        _search(_warehouse(), "auto")
    else:
        _search(_warehouse(objective="liu", faces_together=True), "anneal")
        _search(_warehouse(objective="hours"), "auto")


if __name__ == "__main__":
    with suppress(OSError):
        rehearse(sys.argv[1])
        Path(sys.argv[2]).touch()
