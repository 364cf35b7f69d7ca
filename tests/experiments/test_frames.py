"""Results as frames, against the CSV files that hold the same rows."""

import json
import pickle

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import slotopt
from slotopt import Budget
from slotopt.experiments.planning.records import ResultRecord
from slotopt.problems.io.tables.writing import read_stored


def assert_same_as_file(frame, path):
    """Check that a frame has rows, and the same columns and cells as a CSV file."""
    stored = pl.read_csv(path, schema_overrides=frame.schema)
    assert frame.height > 0
    assert_frame_equal(frame, stored)


@pytest.fixture(scope="module")
def outcome(example):
    return slotopt.run(slotopt.load_problem(example), "anneal", Budget(iterations=2_000))


def test_a_runs_frames_match_its_files(outcome, tmp_path):
    slotopt.write_results(outcome, tmp_path)
    assert_same_as_file(outcome.assignment_frame(), tmp_path / "assignment.csv")
    assert_same_as_file(outcome.moves_frame(), tmp_path / "moves.csv")
    trace = outcome.trace_frame()
    assert trace.schema == {"seconds": pl.Float64, "iterations": pl.Int64, "cost": pl.Float64}
    assert [list(row) for row in trace.rows()] == json.loads((tmp_path / "result.json").read_text())["trace"]


def test_without_todays_layout_the_moves_have_columns_and_no_rows(outcome):
    moves = slotopt.run(slotopt.load_problem("liu2004"), "liu").moves_frame()
    assert moves.is_empty()
    assert moves.schema == outcome.moves_frame().schema


def test_the_stored_result_leaves_out_no_field(outcome):
    record = outcome.as_dict()
    assert record.keys() <= ResultRecord.__annotations__.keys()
    assert outcome.result.as_dict().items() <= record.items()
    known = {name for name, value in vars(outcome.judgement).items() if value is not None}
    assert known - record["judgement"].keys() == {
        "hours_saved_a_tour",
        "hours_a_tour",
    }  # the payback and the money hold those
    assert record["intake"] == outcome.problem.read_log.as_dict()


def test_a_trade_offs_points_match_its_file(example, tmp_path):
    front = slotopt.tradeoff(slotopt.load_problem(example), Budget(iterations=300))
    slotopt.write_tradeoff(front, tmp_path)
    points = front.points_frame()
    assert_same_as_file(points, tmp_path / "tradeoff.csv")
    assert points["payback_days"].to_list() == [point["payback"]["days"] for point in front.points]
    assert points["best"].arg_true().to_list() == [front.best]


def test_a_comparisons_runs_match_its_file(tmp_path):
    problems = ["generated:grid:9:0", "liu2004"]
    compared = slotopt.compare(problems, ["random", "liu"], Budget(iterations=5), 2, out=tmp_path, workers=1)
    runs = compared.runs_frame()
    assert_same_as_file(runs, tmp_path / "runs.csv")
    assert set(runs["status"]) == {"done", "refused"}
    assert runs.to_dicts() == json.loads(json.dumps(compared))["runs"]
    assert_frame_equal(pickle.loads(pickle.dumps(compared)).runs_frame(), runs)


def test_a_campaigns_frames_hold_the_trials_and_runs_from_before_a_resume(tmp_path):
    def tune(trials):
        return slotopt.tune(
            ["generated:grid:9:0"], "tabu", Budget(iterations=20), trials, seeds=2, out=tmp_path, workers=1
        )

    first = tune(3)
    assert set(first.runs_frame()["run"]) == {path.stem for path in tmp_path.glob("runs/*.json")}
    resumed = tune(5)
    trials, runs = resumed.trials_frame(), resumed.runs_frame()
    assert_same_as_file(trials, tmp_path / "trials.csv")
    assert trials["number"].to_list() == [0, 1, 2, 3, 4]
    assert json.loads(json.dumps(resumed)) == read_stored(tmp_path / "summary.json")
    assert set(first.runs_frame().filter(pl.col("seed") < 2)["run"]) < set(runs["run"])

    last = runs.row(-1, named=True)
    again = slotopt.compare(
        ["generated:grid:9:0"], [last["strategy"]], Budget(iterations=20), 1, first_seed=last["seed"]
    )
    assert again.runs_frame().schema == runs.schema
    assert again.runs_frame().select("run", "cost").row(0) == (last["run"], last["cost"])
