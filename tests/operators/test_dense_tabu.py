from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotopt.operators.improvements import new_log
from slotopt.operators.tabu import dense
from slotopt.operators.tabu.dense_model import DenseModel
from slotopt.problems.common.arrays import inverse
from slotopt.problems.io.generate import generated_qap
from slotopt.problems.io.readers.qaplib import problem_of_matrices
from tests.builders import random_warehouse


def check_table(problem, seed, tolerance):
    """After a walk, each entry is the true delta, or is penalised for a reason."""
    model = DenseModel.build(problem.objective)
    table, twist = model.new_search(np.random.default_rng(seed))
    dense.restart(table, twist, inverse(problem.start()))
    dense.run(table, twist, 3.0 * problem.size, 100, new_log(), 150)
    plan, kind = inverse(table.at), problem.rules.kind
    cost = problem.cost(plan)
    assert not problem.breaches(plan)
    assert table.counters[dense.COST] * model.unit + model.offset == pytest.approx(cost, rel=tolerance)
    held = {(i, j) for i, j, _ in table.held[: table.counters[dense.HELD]]}
    entries, allowed = {}, problem.rules.allowed_table()
    for i, j in combinations(range(problem.size), 2):
        swapped = plan.copy()
        swapped[table.at[[i, j]]] = j, i
        entry = entries[i, j] = int(table.delta[dense.cell.py_func(i, j)])
        if kind[table.at[i]] == kind[table.at[j]] or not allowed[np.arange(problem.size), swapped].all():
            assert entry > model.penalty // 2
        else:
            delta = (entry - model.penalty * ((i, j) in held)) * model.unit
            assert delta == pytest.approx(problem.cost(swapped) - cost, abs=tolerance * abs(cost))
    assert entries[tuple(table.counters[[dense.NEXT_I, dense.NEXT_J]])] == min(entries.values())
    return model


@pytest.mark.parametrize("size", [2, 3, 15, 16, 17, 33, 48, 65, 81])
def test_the_table_is_exact_at_every_tile_edge(size):
    assert check_table(generated_qap("uniform", size, 1), size, 1e-14).flow.dtype == np.int32


@pytest.mark.parametrize("size", [5, 26])
def test_two_asymmetric_matrices_with_diagonals(size):
    matrices = np.random.default_rng(size).integers(-5, 50, (2, size, size))
    assert check_table(problem_of_matrices("asymmetric", *matrices), 0, 1e-14).twist


def test_large_numbers_widen_to_64_bits():
    flows, distances = np.random.default_rng(0).integers(0, 10**6, (2, 20, 20))
    assert (
        check_table(problem_of_matrices("big", flows, distances + distances.T), 0, 1e-14).flow.dtype
        == np.int64
    )


@given(st.integers(0, 10**6))
def test_zones_pins_faces_and_blanks(seed):
    problem = random_warehouse(seed, objective="liu")
    problem.apart.clear()
    check_table(problem.with_settings(), seed, 1e-4)
