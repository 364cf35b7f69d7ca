import numpy as np
import pytest

from slotopt import Budget, load_problem, qap_problem, solve
from slotopt.operators.clusters import ClusterMoves, traded
from slotopt.problems.io.generate import generated_qap

GROUP = np.arange(32) // 8


def in_clusters(rng):
    """Four groups of eight in random order, with large values between them and small ones within."""
    between, within = rng.integers(20, 99, (4, 4)), rng.integers(0, 4, (32, 32))
    matrix = np.triu(np.where(GROUP[:, None] == GROUP, within, between[np.ix_(GROUP, GROUP)]), 1)
    order = rng.permutation(32)
    return (matrix + matrix.T)[np.ix_(order, order)], GROUP[order]


def test_clusters_are_found_traded_whole_and_gathered():
    rng = np.random.default_rng(0)
    (flow, of_unit), (distance, of_slot) = in_clusters(rng), in_clusters(rng)
    moves = ClusterMoves.of(flow, distance)
    plan = moves.gathered(rng.permutation(32))
    changed = 0
    for _ in range(20):
        assert sorted(plan) == list(range(32))
        before, plan = plan, traded(moves.large, plan, np.ones(32, bool), rng)
        changed += (before != plan).any()
        plan = moves.gathered(plan)
        assert len(set(zip(of_unit, of_slot[plan], strict=True))) == 4
    assert changed > 10


@pytest.mark.parametrize("kind", ["uniform", "grid", "clustered"])
def test_other_problems_have_no_cluster_moves(kind):
    problem = generated_qap(kind, 40, 0)
    assert ClusterMoves.of(problem.qap[0], problem.floor.geometry.matrix[:40, :40]) is None


@pytest.mark.parametrize("threads", [1, 2])
def test_the_search_by_clusters_repeats_and_keeps_up_with_tabu(threads):
    rng = np.random.default_rng(1)
    problem = qap_problem(in_clusters(rng)[0], in_clusters(rng)[0])
    first, again, tabu = (
        solve(problem, name, Budget(iterations=20_000), threads=threads) for name in ("auto", "auto", "tabu")
    )
    assert "clusters" in first.details["method"]
    assert first.plan.tolist() == again.plan.tolist()
    assert first.cost <= 1.0001 * tabu.cost


def test_a_hidden_chain_of_shortest_ways_is_found_and_proven():
    rng, size = np.random.default_rng(0), 40
    flows = np.diag(rng.integers(1, 9, size - 1), 1)
    distances = np.triu(np.where(flows > 0, 1, rng.integers(2, 9, (size, size))), 1)
    order = rng.permutation(size)
    problem = qap_problem(flows + flows.T, (distances + distances.T)[np.ix_(order, order)])
    result = solve(problem, "auto", Budget(iterations=100))
    assert (result.cost, result.details["optimal"]) == (2 * flows.sum(), True)
    assert "short_budget" not in result.details


@pytest.mark.parametrize(("name", "iterations"), [("dre90", 100), ("tai75e01", 300_000)])
def test_published_costs_are_reached(data, name, iterations):
    problem = load_problem(data / f"qaplib/harder/{name}.dat")
    assert solve(problem, "auto", Budget(iterations=iterations), threads=1).cost == problem.best_known
