"""A user's parts in the holdout, the move list, result folders, workers and the planner."""

import pickle
import shutil
import subprocess
import sys
import urllib.error
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import slotopt
from slotopt import Budget, InputError
from slotopt.experiments.planner.board import Board
from tests.builders import ROOT, lines, skewed_orders, slot_names, warehouse
from tests.parts import own
from tests.release.surface import planner

LAYOUT = {"aisles": 3, "bays": 2, "levels": 2}
SITE = {
    "orders": skewed_orders(600, 12),
    "items": [{"sku": f"K{k}", "weight": 12 - k} for k in range(12)],
    "layout": LAYOUT,
    "current": dict(zip(slot_names(**LAYOUT)[::-1], (f"K{k}" for k in range(12)), strict=False)),
}
QUICK = Budget(iterations=3_000)


def test_the_holdout_and_the_payback_count_a_term_that_is_work():
    problem = slotopt.load_problem(**SITE, term=[own.Lifting, own.Neighbours], walking_speed=2)
    outcome = slotopt.run(problem, "anneal", QUICK)
    judgement, figures = outcome.judgement, outcome.as_dict()

    later = [line for line in SITE["orders"] if line["order"] >= 480]
    low_today = {sku for slot, sku in SITE["current"].items() if slot[-2] == "1"}
    seconds = sum(12 - int(line["sku"][1:]) for line in later if line["sku"] in low_today) / 120
    assert judgement.mean_terms["today"]["lifting"] == pytest.approx(2 * seconds)
    assert judgement.work_terms == ("lifting",)

    work = {
        name: metres + judgement.mean_terms[name]["lifting"] for name, metres in judgement.mean_tour.items()
    }
    cost = {name: work[name] + judgement.mean_terms[name]["neighbours"] for name in work}
    assert judgement.savings["today"].percent == pytest.approx(100 - 100 * work["plan"] / work["today"])
    assert judgement.cost_savings["abc"].percent == pytest.approx(100 - 100 * cost["plan"] / cost["abc"])
    assert outcome.held_out.cost == pytest.approx(cost["plan"])
    hours_a_tour = (work["today"] - work["plan"]) / 2 / 3600
    assert figures["payback"]["hours_a_year"] == pytest.approx(hours_a_tour * 10 * 365.25)


def test_the_tradeoff_and_the_review_count_it_too():
    plain, lifting = (slotopt.load_problem(**SITE, term=term) for term in ([], own.Lifting))
    point = slotopt.tradeoff(lifting, QUICK).points[0]
    assert point["moves"] == 0
    assert point["mean_other_work"] == pytest.approx(
        slotopt.run(lifting, "abc").judgement.mean_terms["today"]["lifting"]
    )
    never = slotopt.review(lifting, "abc")["policies"]["never"]
    low_today = {sku for slot, sku in SITE["current"].items() if slot[-2] == "1"}
    seconds = sum(
        12 - int(row["sku"][1:]) for row in SITE["orders"] if row["order"] >= 300 and row["sku"] in low_today
    )
    assert never["other_hours"] == pytest.approx(seconds / 3600)
    assert slotopt.review(plain, "abc")["policies"]["never"]["other_hours"] == 0


def test_the_move_list_prices_and_names_a_term():
    stated = {"orders": lines("A", "A"), "layout": {"aisles": 1, "bays": 3}}
    problem = warehouse(**stated, current=[{"slot": "A01-01-1L", "sku": "A"}], term=own.FarIsGood)
    (group,) = slotopt.run(problem, "anneal", QUICK).moves
    assert group.saving == pytest.approx(5 * 2 - 2 * 2)  # 2 m farther: the term gains 10, and walking loses 4
    assert "far is good" in group.reason


def test_a_batching_makes_the_tours_everywhere():
    stated = {"orders": lines("A", "BC", "B", "A", "C"), "layout": {"aisles": 1, "bays": 2}}
    problem = warehouse(**stated, batching=own.SinglesTogether)
    assert slotopt.evaluate(problem, problem.start())["tours"] == 3
    assert slotopt.pick_list(problem, problem.start(), "3")["orders"] == ["1", "3", "4"]
    simulated = slotopt.simulate(problem, {"plan": problem.start()})["results"][0]
    assert simulated["metres_per_tour"]["mean"] == pytest.approx(problem.cost(problem.start()))
    in_batches = [line | {"batch": "one"} for line in stated["orders"]]
    for batching, tours in ((None, 1), ("stated", 1), ("fcfs", 5)):
        assert len(warehouse(**stated | {"orders": in_batches}, batching=batching).pick_lists) == tours


def test_from_flags_to_a_folder_that_opens_again_elsewhere(cli, tmp_path, example):
    shutil.copytree(example.parent, "site")
    for name in ("congestion", "heavy_low", "combined"):
        shutil.copy(ROOT / f"docs/examples/{name}.py", "site")
    flags = ["--term", "site/congestion.py:Congestion:pickers=9", "--term", "families"]
    flags += ["--constraint", "site/heavy_low.py", "--routing", "site/combined.py:Combined"]
    result = cli("run", "site", *flags, "--iterations", 2_000, "--out", "site/plan", "--json").json
    assert list(result["parts"]) == ["walking", "congestion", "families"]
    assert (result["routing"], result["breaches"]) == ("combined", [])
    report = Path("site/plan/report.html").read_text("utf-8")
    for words in (
        "Walking and congestion take",
        "Congestion (m)",
        "Families (penalty)",
        "congestion (pickers=9",
    ):
        assert words in report

    Path("site").rename("moved")
    again = cli("evaluate", "moved/plan", "--json")
    assert again.json["parts"] == pytest.approx(result["parts"])
    assert "changed since" not in again.out + again.err
    assert cli("simulate", "moved/plan", "--pickers", 3, "--aisle-capacity", 1, "--replications", 1).code == 0
    with Path("moved/heavy_low.py").open("a") as file:
        file.write("# edited\n")
    edited = cli("evaluate", "moved/plan")
    assert "heavy_low.py has changed since" in edited.out + edited.err


def test_a_result_from_memory_opens_again(tmp_path):
    problem = slotopt.load_problem(**SITE, term=own.BusiestAisle(weight=2))
    outcome = slotopt.run(problem, "abc")
    slotopt.write_results(outcome, tmp_path)
    reopened = slotopt.load_problem(tmp_path)
    assert not [warning for warning in reopened.read_log.warnings if "changed" in warning]
    assert reopened.cost(slotopt.read_plan(reopened, tmp_path)) == outcome.result.cost
    assert problem.assignment_frame(outcome.result.plan).equals(pl.read_csv(tmp_path / "assignment.csv"))

    qap = slotopt.qap_problem(*np.random.default_rng(0).random((2, 5, 5)))
    outcome = slotopt.run(qap, "tabu", Budget(iterations=50))
    slotopt.write_results(outcome, tmp_path / "qap")
    reopened = slotopt.load_problem(tmp_path / "qap")
    assert (reopened.cost(outcome.result.plan), reopened.read_log.warnings) == (outcome.result.cost, [])


def test_a_folder_says_so_if_its_part_was_only_an_object(tmp_path):
    class Local(own.FarIsGood):
        pass

    outcome = slotopt.run(slotopt.load_problem(**SITE, term=Local), "abc")
    slotopt.write_results(outcome, tmp_path)
    with pytest.raises(InputError, match="Local was given as a Python object"):
        slotopt.load_problem(tmp_path)
    assert slotopt.load_problem(tmp_path, term=Local()).cost(outcome.result.plan) == outcome.result.cost
    assert slotopt.write_report(tmp_path)


def test_workers_get_parts_from_files_modules_and_objects(tmp_path):
    class Local(own.BusiestAisle):
        pass

    file = Path(shutil.copy(ROOT / "docs/examples/heavy_low.py", tmp_path))
    problem = slotopt.load_problem(
        **SITE, term=[Local(weight=3), own.FarIsGood], constraint=f"{file}:HeavyLow:kg=9"
    )
    file.unlink()
    budget = Budget(iterations=300)
    runs = slotopt.compare(
        [problem], ["anneal", "abc"], budget, 1, out=tmp_path / "c", workers=2
    ).runs_frame()
    for row in runs.iter_rows(named=True):
        here = slotopt.run(problem, row["strategy"], budget, row["seed"], threads=1)
        assert (row["cost"], row["holdout_cost"]) == pytest.approx((here.result.cost, here.held_out.cost))
    with pytest.raises(InputError, match="a different experiment"):
        other = problem.with_settings(term=[Local(weight=4), own.FarIsGood])
        slotopt.compare([other], ["anneal", "abc"], budget, 1, out=tmp_path / "c")


def test_a_script_tunes_with_its_own_class_which_has_one_identity_in_every_process(tmp_path):
    problem = (
        "import slotopt\n"
        "class Fixed(slotopt.Term):\n"
        "    def cost(self, problem, plan):\n"
        "        return 1e6\n"
        "problem = slotopt.load_problem(term=Fixed())\n"
        "print(problem.settings.term[0].identity)\n"
    )
    tuning = (
        "tuned = slotopt.tune([problem], 'anneal', slotopt.Budget(iterations=50), 1, out='t', workers=1)\n"
        "assert tuned.runs_frame()['cost'].min() > 1e6\n"
    )
    printed = []
    for script in (problem + tuning, problem):
        (tmp_path / "script.py").write_text(script)
        printed.append(subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True))
    assert "sha256" in printed[0]
    assert printed[0] == printed[1]


def test_a_problem_with_a_part_from_a_file_pickles():
    problem = slotopt.load_problem(**SITE, term=own.CONGESTION)
    assert pickle.loads(pickle.dumps(problem)).cost(problem.start()) == problem.cost(problem.start())


def test_the_planner_prices_and_refuses_by_parts_and_runs_no_file_of_a_page(tmp_path):
    (tmp_path / "orders.csv").write_text("order,sku\n1,anvil\n1,tea\n2,tea\n")
    (tmp_path / "items.csv").write_text("sku,weight\nanvil,50\ntea,1\n")
    (tmp_path / "layout.toml").write_text("aisles = 2\nbays = 1\nlevels = 2\n")
    (tmp_path / "trap.py").write_text("open('ran', 'w')\n")
    files = {
        name: tmp_path / f"{name}.{'toml' if name == 'layout' else 'csv'}"
        for name in ("orders", "items", "layout")
    }
    parts = {"term": own.CONGESTION, "constraint": own.HEAVY_LOW}
    problem = slotopt.load_problem(**files, **parts)
    with planner(*(f"--{name}={value}" for name, value in (files | parts).items()), folder=tmp_path) as ask:
        project = ask("/api/project")
        assert project["terms"] == ["congestion"]
        scene = {"project": project["id"], "scenario": project["first"], "revision": 1, "action": "move"}
        anvil, slot = int(problem.start()[0]), problem.floor.index
        with pytest.raises(urllib.error.HTTPError) as refusal:
            ask("/api/edit", scene | {"slots": [anvil, slot["A02-01-2L"]]})
        assert "heavy_low: anvil weighs 50 kg" in refusal.value.read().decode()
        view = ask("/api/edit", scene | {"slots": [anvil, slot["A02-01-1L"]]})
        assert view["cost"] == pytest.approx(problem.cost(problem.units.plan_of(np.array(view["contents"]))))
        for stated in ({"term": "trap.py"}, {"routing": {"part": "trap.py:Trap"}}):
            with pytest.raises(urllib.error.HTTPError) as refusal:
                ask("/api/columns", {"tickets": {}, "settings": stated})
            assert "may name no file" in refusal.value.read().decode()
    assert not (tmp_path / "ran").exists()


def test_assignment_frames_agree():
    outcome = slotopt.run(slotopt.load_problem(**SITE), "abc")
    assert outcome.assignment_frame().rows() == list(outcome.problem.assignment(outcome.result.plan).items())


def test_the_planner_allows_a_move_that_lessens_a_breach():
    problem = slotopt.load_problem(**SITE, constraint=own.AisleWeight)
    board, slot = Board(problem.today), problem.floor.index
    assert problem.layout_breaches(problem.today)
    assert problem.layout_breaches(board.swapped(problem, slot["A03-01-1L"], slot["A01-01-1L"]).contents)
    with pytest.raises(InputError, match="aisle 3 bears"):
        board.swapped(problem, slot["A03-01-1L"], slot["A02-02-2R"]).swapped(
            problem, slot["A03-01-1L"], slot["A02-02-2R"]
        )
