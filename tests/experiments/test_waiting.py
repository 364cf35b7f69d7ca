import sys

import polars as pl
import pytest

import slotopt
from slotopt.experiments.benchmarks.large_sites import write_site
from slotopt.experiments.cli import compiling_ahead as ahead
from slotopt.experiments.cli.rehearsal import rehearse
from slotopt.framework.aim import Aim
from slotopt.problems.jit import clock
from slotopt.problems.moves.cutting import jobs_to
from slotopt.problems.moves.job_rules import LayoutInProgress


@pytest.mark.parametrize("kind", ["quadratic", "route", "hours"])
def test_each_rehearsal_searches(kind, monkeypatch):
    searched = []
    monkeypatch.setattr(
        "slotopt.experiments.cli.rehearsal.solve", lambda *a, **k: searched.append(slotopt.solve(*a, **k))
    )
    rehearse(kind)
    assert searched
    assert all(result.iterations for result in searched)


def test_the_helper_runs_until_it_has_left_its_mark_and_never_outlives_the_run(tmp_path, monkeypatch):
    helpers = []

    def start(command):
        helpers.append(start_child([sys.executable, "-c", "import time; time.sleep(600)"]))
        command[-1].touch()
        return helpers[-1]

    start_child = ahead.start_child
    monkeypatch.setattr(ahead, "start_child", start)
    monkeypatch.setattr(ahead, "cores", lambda: 2)
    monkeypatch.setenv("SLOTOPT_CACHE", str(tmp_path))
    for switch, flags, started in (("0", {}, 0), ("1", {"cart_size": -1}, 0), ("1", {}, 1), ("1", {}, 1)):
        monkeypatch.setenv("SLOTOPT_COMPILE_AHEAD", switch)
        with ahead.compiling_ahead(None, flags):
            assert len(helpers) == started
    assert helpers[0].returncode is not None


def test_slow_set_up_leaves_the_whole_budget_to_the_search(tmp_path, monkeypatch):
    problem, surrogate, real_time = (
        slotopt.load_problem(**write_site(tmp_path, 100, 600)),
        Aim.surrogate,
        clock.time,
    )

    class Time:
        skipped = 0

        def perf_counter(self):
            return real_time.perf_counter() + self.skipped

    def slow_surrogate(aim, problem):
        clock.time.skipped += 1_000
        return surrogate(aim, problem)

    monkeypatch.setattr(clock, "time", Time())
    monkeypatch.setattr(Aim, "surrogate", slow_surrogate)
    result = slotopt.solve(problem, "anneal", slotopt.Budget(500, iterations=1_000))
    assert (result.iterations, result.stopped_by) == (1_000, "iterations")


def test_the_backtest_sets_a_peer_beside_this_release(cli, tmp_path):
    write_site(tmp_path, 100, 800)
    flags = ["--cuts", 1, "--time", 0.2, "--json"]
    cut, mean = cli("benchmark", "backtest", tmp_path, *flags, "--peer", sys.executable).json["rows"]
    assert list(mean) == ["cut", "abc_on_the_forecast", "this", "peer"]
    assert mean == cut | {"cut": "mean"}


def test_a_peer_that_is_no_python_is_refused(cli, data, tmp_path):
    flags = ["--instance", "nug12", "--solver", "tabu", "--time", 0.01, "--seeds", 1]
    ended = cli("benchmark", "quality", data / "qaplib", *flags, "--peer", tmp_path / "none")
    assert (ended.code, "Name the Python" in ended.err) == (2, True)


def test_a_job_far_from_all_rivals_does_not_check_the_whole_floor(tmp_path, monkeypatch):
    settings = write_site(tmp_path, 400, 300) | {"current": tmp_path / "current.csv"}
    pairs = pl.DataFrame(
        {"sku": [f"S{k:06d}" for k in range(100)], "other": [f"S{k:06d}" for k in range(100, 200)]}
    )
    problem = slotopt.load_problem(**settings, apart=pairs, apart_distance=1)
    final, checks = problem.units.contents(slotopt.solve(problem, "random").plan), []
    in_full = LayoutInProgress._breaches_in
    monkeypatch.setattr(LayoutInProgress, "_breaches_in", lambda *a: checks.append(1) or in_full(*a))
    quickly, quick_checks = jobs_to(problem, final), len(checks)
    monkeypatch.setattr(LayoutInProgress, "_stay_clear", lambda *_: False)
    assert jobs_to(problem, final) == quickly
    assert quick_checks < (len(checks) - quick_checks) / 3


def test_many_blocks_are_priced_by_pairs(tmp_path):
    for blocks, measure in ((5, "sketch"), (6, "pairs")):
        problem = slotopt.load_problem(**write_site(tmp_path, 100, 600, blocks))
        assert Aim().surrogate(problem).objective(problem.start()).name.startswith(measure)
