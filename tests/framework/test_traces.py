"""Each improvement is traced at the very iteration that made it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotopt import Budget, load_problem, solve
from slotopt.framework import trace
from slotopt.operators.annealing import metropolis
from slotopt.operators.best_plan import best_plan_of
from slotopt.operators.improvements import new_log
from slotopt.operators.proposals import build_proposals
from slotopt.problems.io.generate import generated_qap
from slotopt.problems.jit.random import new_stream
from tests.builders import THRESHOLD, random_warehouse

PROBLEMS = {
    "whole numbers": lambda: generated_qap("uniform", 20, 0),
    "rounded in the kernel": load_problem,
    "tours and rules": lambda: random_warehouse(3, True, objective="route"),
}


# With several faces an item, tabu ends on block moves, which a longer run would make later.
@pytest.mark.parametrize(
    ("kind", "strategy"),
    [("whole numbers", "tabu"), ("whole numbers", "ga"), *((kind, "ils") for kind in PROBLEMS)],
)
def test_the_trace_is_what_shorter_runs_reach(kind, strategy):
    problem, most = PROBLEMS[kind](), 15 if strategy == "ga" else 40
    points = solve(problem, strategy, Budget(iterations=most), threads=1).trace
    assert len(points) > 2
    for iterations in range(most + 1):
        reached = solve(problem, strategy, Budget(iterations=iterations), threads=1).cost
        traced = min(point.cost for point in points if point.iterations <= iterations)
        assert traced == pytest.approx(reached, rel=1e-6)


@pytest.mark.parametrize("kind", PROBLEMS)
@pytest.mark.parametrize("strategy", ["tabu", "anneal", "memetic", "lns", "large anneal", THRESHOLD])
def test_a_run_ends_at_the_iteration_that_meets_its_target(kind, strategy, monkeypatch):
    if strategy == "large anneal":
        monkeypatch.setattr("slotopt.framework.strategies.anneal.DENSE_UP_TO", 4)
    problem, strategy = PROBLEMS[kind](), strategy.removeprefix("large ")
    points = solve(problem, strategy, Budget(iterations=1_500), threads=1).trace
    wanted = points[len(points) // 2]
    result = solve(problem, strategy, Budget(iterations=1_500, target=round(wanted.cost + 0.01, 2)))
    assert (result.stopped_by, result.iterations) == ("target", wanted.iterations)
    assert result.trace[-1][1:] == pytest.approx(wanted[1:], rel=1e-6)


def test_a_full_log_loses_nothing(monkeypatch):
    problem, budget = generated_qap("grid", 30, 0), Budget(iterations=20_000)
    roomy = solve(problem, "anneal", budget, threads=1).trace
    monkeypatch.setattr("slotopt.operators.improvements._ENTRIES", 1)
    assert [point[1:] for point in solve(problem, "anneal", budget, threads=1).trace] == [
        p[1:] for p in roomy
    ]


def test_on_threads_the_trace_runs_forward_and_down():
    result = solve(generated_qap("grid", 30, 0), "anneal", Budget(iterations=50_000), threads=3)
    seconds, iterations, costs = np.array(result.trace).T
    assert (np.diff(seconds) >= 0).all() and (np.diff(iterations) >= 0).all() and (np.diff(costs) < 0).all()
    assert seconds[-1] <= result.search_seconds and iterations[-1] <= result.iterations
    assert costs[-1] == result.cost


@given(seed=st.integers(0, 10**6), temperature=st.sampled_from([0.0, 30.0, 300.0]))
def test_the_log_and_the_best_plan_are_those_of_single_steps(seed, temperature):
    problem = generated_qap("grid", 9, seed % 3)
    proposals = build_proposals(problem.objective, problem.start(), problem.floor.along_path)

    def walk(pieces):
        state, stream = problem.objective.state(problem.start()), new_stream(np.random.default_rng(seed))
        best, log, visited = best_plan_of(state, is_kept=True), new_log(), [problem.cost(state.plan)]
        for steps in pieces:
            metropolis(state, proposals, stream, (temperature, 0.0), best, np.zeros(1, int), log, steps)
            visited.append(problem.cost(state.plan))
        return best, log, np.minimum.accumulate(visited)

    records = walk([1] * 400)[2]
    best, log, _ = walk([400])
    improved = np.flatnonzero(np.diff(records) < 0) + 1
    assert log.steps[: log.length[0]].tolist() == improved.tolist()
    assert log.costs[: log.length[0]] == pytest.approx(records[improved])
    assert problem.cost(best.plan) == pytest.approx(records[-1])


def test_a_very_long_trace_keeps_the_time_to_any_cost():
    steps = np.arange(300_000)
    points = np.column_stack((steps / 1e3, steps, 1e6 / np.sqrt(steps + 1)))
    long = trace.Trace()
    for piece in np.array_split(points, 50):
        long.add_logged(piece)
    kept = np.array(long.ending_at(points[-1, 2], trace.Moment(400.0, 400_000)))
    assert len(kept) <= trace.MOST_POINTS
    assert kept[[0, -1]].tolist() == points[[0, -1]].tolist()
    best_kept = kept[np.searchsorted(kept[:, 1], steps, "right") - 1, 2]
    assert (best_kept - points[:, 2]).max() < 1.1 * np.ptp(points[:, 2]) / trace.MOST_POINTS
