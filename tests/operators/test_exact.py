import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from slotopt import Budget, load_problem, make_strategy, qap_problem, solve
from slotopt.operators.exact.assignment import least_cost, new_assignment
from slotopt.operators.exact.branching import symmetries
from slotopt.operators.exact.tables import tables_of
from slotopt.problems.io.generate import case_like_the_papers, generated_qap
from slotopt.problems.jit.compiled import kernel
from tests.builders import brute_force, lines, slot_names, warehouse

SEEDS = st.integers(0, 10**6)
ALL_NODES = Budget(iterations=10**8)
TREE = make_strategy("exact", {"method": "tree"})


@pytest.fixture(autouse=True)
def poor_start(monkeypatch):
    """From the optimum, a tree that dropped too much would still seem right."""
    monkeypatch.setattr("slotopt.framework.strategies.tabu.Tabu.run", lambda *_: None)


def grid(rows, columns):
    cells = np.array(list(itertools.product(range(rows), range(columns))))
    return np.abs(cells[:, None] - cells).sum(axis=2)


def of_every_permutation(problem):
    return problem.objective.costs(np.array(list(itertools.permutations(range(problem.size))))).min()


@kernel
def assign(problem, size):
    return least_cost(problem, size, np.inf)


@given(SEEDS, st.integers(1, 7))
def test_the_assignment_is_scipys(seed, size):
    rng, problem = np.random.default_rng(seed), new_assignment(size)
    problem.cost[:] = np.where(rng.random((size, size)) < 0.3, np.inf, rng.integers(-5, 9, (size, size)))
    problem.column_dual[:] = rng.normal(size=size)
    finite = np.minimum(problem.cost, 1e6)
    assert assign(problem, size) == pytest.approx(problem.cost[linear_sum_assignment(finite)].sum())


@given(
    SEEDS,
    st.sampled_from(["any", "grid", "ring", "twins"]),
    st.sampled_from(["any", "grid", "ring", "twins"]),
)
@settings(max_examples=60)
def test_the_tree_finds_the_optimum_under_every_mix_of_symmetries(seed, of_flows, of_distances):
    rng = np.random.default_rng(seed)

    def matrix(kind):
        if kind == "any":
            return rng.integers(-2, 9, (8, 8)) / rng.choice([1, 3])
        if kind == "twins":
            twin = rng.integers(4, size=8)
            return rng.integers(0, 9, (4, 4))[np.ix_(twin, twin)]
        steps = grid(2, 4) if kind == "grid" else (np.arange(8)[:, None] - np.arange(8)) % 8
        order = rng.permutation(8)
        return rng.integers(0, 9, 8)[steps][np.ix_(order, order)]

    problem = qap_problem(matrix(of_flows), matrix(of_distances))
    result = solve(problem, TREE, ALL_NODES, threads=1 + seed % 3)
    assert result.details["optimal"]
    assert result.cost == pytest.approx(of_every_permutation(problem))


@given(SEEDS, st.sampled_from([None, 0, 2, 3]), st.booleans())
@settings(max_examples=12)
def test_the_tree_keeps_zones_pins_rivals_and_a_limit_on_moves(seed, max_moves, rivals):
    rng, layout = np.random.default_rng(seed), {"aisles": 1, "bays": 3}
    slots = slot_names(**layout)
    items = [{"sku": "A", "slots": 2}, {"sku": "B", "zone": "cold"}, {"sku": "C"}, {"sku": "D"}]
    if rivals:
        items[1]["keep_apart"] = items[3]["keep_apart"] = "x"
    else:
        items[2]["pinned_slot"] = slots[3]
    problem = warehouse(
        orders=lines("ABCD", *(rng.choice(list("ABCD"), 2, replace=False) for _ in range(6))),
        items=items,
        layout=layout,
        slots=[{"slot": slot, "zone": "cold" * (k % 2 == 0)} for k, slot in enumerate(slots)],
        current=[{"slot": slots[k], "sku": sku} for k, sku in zip((5, 2, 4, 3, 0), "AABCD", strict=True)],
        objective="liu",
        apart_distance=2,
        max_moves=max_moves,
    )
    result = solve(problem, TREE, ALL_NODES, threads=2)
    assert result.details["optimal"]
    assert result.cost == pytest.approx(brute_force(problem))


@given(SEEDS, st.integers(1, 8))
@settings(max_examples=12)
def test_the_pick_line_agrees_with_the_tree(seed, items):
    problem = case_like_the_papers(items, 11, seed)
    along_the_line, by_tree = (solve(problem, strategy, ALL_NODES) for strategy in ("exact", TREE))
    assert along_the_line.details["optimal"]
    assert "pick line" in along_the_line.details.get(
        "method", "pick line"
    )  # none if the bound closes at once
    assert along_the_line.cost == pytest.approx(by_tree.cost)


@pytest.mark.parametrize("nodes", [1, 30, 1_000])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_tree_that_is_cut_short_gives_a_true_bound_and_repeats(nodes, threads):
    problem = generated_qap("uniform", 11, 3)
    first, again = (solve(problem, TREE, Budget(iterations=nodes), threads=threads) for _ in range(2))
    assert not first.details["optimal"]
    assert 0 < first.details["bound"] <= solve(problem, TREE, ALL_NODES).cost <= first.cost
    assert (first.plan.tolist(), first.details) == (again.plan.tolist(), again.details)


def test_the_symmetries_of_a_grid_and_of_faces_are_found():
    flows = generated_qap("uniform", 9, 0).qap[0]
    units, slots = symmetries(tables_of(qap_problem(flows, grid(3, 3)).objective))
    assert (len(units.maps), len(slots.maps)) == (1, 8)
    problem = case_like_the_papers(3, 8, 0)
    units, _ = symmetries(tables_of(problem.objective))
    assert units.twin_class.tolist() == problem.units.siblings[:, 0].tolist()


def test_blanks_and_the_slots_of_a_bay_are_searched_once():
    floor = warehouse(orders=lines("A"), layout={"aisles": 2, "bays": 3, "levels": 3}).floor
    problem = replace(case_like_the_papers(6, 8, 0), floor=floor)
    assert solve(problem, TREE, Budget(iterations=20_000)).details["optimal"]


@pytest.mark.parametrize(
    ("name", "cost"), [("nug12", 578), ("had12", 1652), ("chr12a", 9552), ("tai10b", 1183760)]
)
def test_published_optima_are_proven(data, name, cost):
    result = solve(load_problem(data / f"qaplib/{name}.dat"), "exact", ALL_NODES)
    assert (result.cost, result.details["optimal"]) == (cost, True)


@given(SEEDS, st.sampled_from(["forbidden ways", "tiny flows", "tiny distances"]))
@settings(max_examples=15)
def test_proofs_hold_at_any_scale(seed, oddity):
    rng = np.random.default_rng(seed)
    flows, distances = rng.integers(0, 9, (2, 7, 7)).astype(float)
    if oddity == "forbidden ways":
        flows *= rng.random((7, 7)) < 0.4
        distances[rng.random((7, 7)) < 0.1] = 1e10
    problem = qap_problem(flows * (1e-14 if oddity == "tiny flows" else 1), distances)
    if oddity == "tiny distances":
        problem = qap_problem(flows * 1e10, distances * 1e-11)
    result = solve(problem, "exact", ALL_NODES)
    assert result.details["optimal"]
    assert result.cost == pytest.approx(of_every_permutation(problem), rel=1e-7, abs=0)


def test_auto_proves_a_ring_on_a_grid():
    ring = np.roll(np.eye(36), 1, axis=1)
    order = np.random.default_rng(0).permutation(36)
    problem = qap_problem((ring + ring.T)[np.ix_(order, order)], grid(6, 6))
    result = solve(problem, "auto", Budget(iterations=100))
    assert (result.cost, result.details["optimal"]) == (72, True)
