"""What users stored with a release opens whole."""

import json

import fastexcel
import pytest

from slotopt import param
from slotopt.framework import registry
from tests.builders import read_table
from tests.release.record import CAMPAIGNS, COMPARISONS, SEEDS, SITE, TRIALS
from tests.release.surface import planner


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.json")}


def test_a_result_with_its_trade_off_and_simulation(cli, stored):
    result = json.loads((stored / "plan/result.json").read_text())
    evaluated = cli("evaluate", "plan", "--json").json
    assert (evaluated["cost"], evaluated["warnings"]) == (pytest.approx(result["cost"]), [])

    moves = fastexcel.read_excel(stored / "plan/plan.xlsx").load_sheet("Moves").to_polars()
    for name in ("report.html", "plan.xlsx"):
        (stored / "plan" / name).unlink()
    assert cli("report", "plan").code == 0
    page = (stored / "plan/report.html").read_text("utf-8")
    saving = result["judgement"]["savings"]["today"]["percent"]
    for text in (f"{saving:.1f}%", "Saving against moves", "<h2>Simulation", "The move list"):
        assert text in page
    again = fastexcel.read_excel(stored / "plan/plan.xlsx").load_sheet("Moves").to_polars()
    assert again["sku", "from", "to"].equals(moves["sku", "from", "to"])

    for point in json.loads((stored / "plan/tradeoff.json").read_text())["points"]:
        assignment = f"plan/tradeoff/assignment-{point['moves']}.csv"
        assert cli("evaluate", SITE, "--assignment", assignment, "--json").json["moves"] == point["moves"]


def test_a_stored_result_can_be_audited_and_followed_up(cli, stored):
    moves = sum(row["to"] != "STAGING" for row in read_table(stored / "plan/moves.csv"))
    audit = cli("audit", "plan", "--current", "plan/before.csv", "--json").json
    assert (audit["achieved_percent"], audit["moves_open"], audit["in_sample"]) == (0, moves, True)
    assert cli("run", "plan", "--previous", "plan", "--iterations", 0, "--json").json["details"]["previous"][
        "kept"
    ]


def test_a_new_study_joins_a_stored_result(cli, stored):
    cli("simulate", "plan", "--order-count", 20, "--pickers", 7, "--out", "plan")
    page = (stored / "plan/report.html").read_text("utf-8")
    assert "Pickers: 7" in page
    assert "Saving against moves" in page


def test_scenarios_keep_their_edits_and_their_undo(stored):
    (main,) = stored.glob("planner/*/01-main")
    state = json.loads((main / "planner.json").read_text())
    with planner(SITE, "--out", "planner", folder=stored) as ask:
        place = {"project": ask("/api/project")["id"], "scenario": main.name}
        view = ask("/api/scenario?project={project}&scenario={scenario}".format(**place))
        assert [scenario["name"] for scenario in view["scenarios"]] == ["Main", "Second thoughts"]
        assert (view["contents"], view["pinned"], view["blocked"]) == (state["contents"], [9], [3])
        redone = ask("/api/edit", place | {"revision": view["revision"], "action": "redo"})
        assert redone["contents"][1] == state["contents"][20]


@pytest.mark.parametrize("folder", COMPARISONS)
def test_a_comparison_goes_on(cli, stored, folder):
    earlier, runs = read_table(stored / folder / "runs.csv"), contents(stored / folder / "runs")
    assert cli(*COMPARISONS[folder], "--seeds", SEEDS + 1, "--out", folder, "--json").json["finished"]
    now = read_table(stored / folder / "runs.csv")
    assert [{name: row[name] for name in earlier[0]} for row in now if int(row["seed"]) < SEEDS] == earlier
    assert len(now) == len(earlier) // SEEDS * (SEEDS + 1)
    assert runs.items() <= contents(stored / folder / "runs").items()


def test_a_comparison_takes_a_new_strategy_and_an_old_one_stays_without_the_aim(cli, stored):
    runs = contents(stored / "comparison/runs")
    added = ["--strategy", "mine.py:Threshold:batch=21", "--workers", 1, "--out", "comparison"]
    command = [*COMPARISONS["comparison"], *added]
    assert "mine.py:Threshold goes on without that aim" in cli(*command, "--seeds", SEEDS).out
    assert len(contents(stored / "comparison/runs").items() - runs.items()) == 2 * SEEDS

    summary = cli(*command, "--seeds", SEEDS + 1, "--json").json
    assert any("The runs are by slotopt 0.1.0 and" in remark for remark in summary["remarks"])
    rows = summary["runs"]
    costs = {row["strategy"]: row["cost"] for row in rows if (row["problem"], row["seed"]) == ("site", SEEDS)}
    alone = ["run", SITE, "--strategy", "mine.py:Threshold", "--iterations", 20, "--seed", SEEDS, "--json"]
    assert costs["mine.py:Threshold"] == cli(*alone, "--param", "model=cost").json["cost"]
    assert costs["mine.py:Threshold:batch=21"] == cli(*alone, "--param", "batch=21").json["cost"]


@pytest.mark.parametrize("folder", CAMPAIGNS)
def test_a_campaign_opens_without_a_run_and_goes_on(cli, stored, folder):
    earlier, runs = read_table(stored / folder / "trials.csv"), contents(stored / folder / "runs")
    summary = json.loads((stored / folder / "summary.json").read_text())
    command = [*CAMPAIGNS[folder], "--seeds", 1, "--workers", 1, "--out", folder, "--json"]
    opened = cli(*command, "--trials", TRIALS).json
    assert (opened["best"], opened["tests"].keys()) == (summary["best"], summary["tests"].keys())
    for name, test in summary["tests"].items():
        assert {key: opened["tests"][name][key] for key in test} == test
    assert contents(stored / folder / "runs") == runs

    cli(*command, "--trials", TRIALS + 1)
    assert read_table(stored / folder / "trials.csv")[:-1] == earlier
    problem = CAMPAIGNS[folder][1] if "site" in CAMPAIGNS[folder][1] else "liu2004"
    tuned = cli("run", problem, "--config", f"{folder}/best.toml", "--iterations", 5, "--json").json
    assert cli(*command, "--trials", TRIALS + 1).json["best"]["params"].items() <= tuned["params"].items()


@pytest.fixture
def later_strategies(monkeypatch):
    """The built-in searches of a later release: each has one more parameter, and another default."""
    changed = {"tabu": "aspiration", "anneal": "shrinkage", "ga": "half_life", "auto": "validation"}
    later, find = {}, registry.find_strategy
    for name, parameter in changed.items():
        fields = {"novelty": param(1.0, low=0, high=2), parameter: param(0.5, low=0, high=200)}
        annotations = {"__annotations__": dict.fromkeys(fields, float), "__module__": __name__}
        later[name] = type(name, (find(name),), fields | annotations)
    monkeypatch.setattr(registry, "find_strategy", lambda spec: later.get(spec) or find(spec))


def test_a_new_parameter_and_a_changed_default_lock_nothing_out(cli, stored, later_strategies):
    runs = {folder: contents(stored / folder / "runs") for folder in ("comparison", *CAMPAIGNS)}
    assert cli(*COMPARISONS["comparison"], "--seeds", SEEDS, "--out", "comparison").code == 0
    for folder, command in CAMPAIGNS.items():
        assert cli(*command, "--seeds", 1, "--trials", TRIALS, "--out", folder).code == 0
    assert {folder: contents(stored / folder / "runs") for folder in runs} == runs
    # The winner was found under the old default, so its file must now state that.
    assert "half_life = 0.2" in (stored / "campaign-ga/best.toml").read_text()


@pytest.mark.parametrize(
    ("folder", "change"),
    [
        ("campaign-anneal", lambda command: command[:-2]),
        ("campaign-ga", lambda command: [*command, "--param", "population=9"]),
        ("campaign-tabu", lambda command: [*command, "--param", "novelty=2"]),
        ("campaign-tabu", lambda command: [*command[:-1], "ils"]),
    ],
)
def test_other_stated_values_are_still_another_experiment(cli, stored, later_strategies, folder, change):
    ended = cli(*change(CAMPAIGNS[folder]), "--seeds", 1, "--trials", TRIALS, "--out", folder)
    assert (ended.code, "holds a different experiment" in ended.err) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "goes_on"),
    [
        ("    batch: int", "    fresh: bool = param(False)\n    batch: int", True),
        ("param(0.2,", "param(0.3,", True),
        ("propose(200)", "propose(100)", False),
    ],
)
def test_a_users_file_may_change_with_its_parameters(cli, stored, old, new, goes_on):
    runs = contents(stored / "campaign-mine/runs")
    (stored / "mine.py").write_text((stored / "mine.py").read_text().replace(old, new))
    for _ in range(2):
        ended = cli(*CAMPAIGNS["campaign-mine"], "--seeds", 1, "--trials", TRIALS, "--out", "campaign-mine")
        assert (ended.code, contents(stored / "campaign-mine/runs")) == (0 if goes_on else 2, runs)


def test_runs_whose_figures_were_corrected_open_but_get_no_new_neighbours(cli, stored, monkeypatch):
    monkeypatch.setattr("slotopt.problems.routing.router.Router.caveat", "as on a floor of one-way aisles")
    command = [*COMPARISONS["comparison-levels"], "--out", "comparison-levels"]
    assert "has been corrected since" in cli(*command, "--seeds", SEEDS + 1).err
    assert "goes on scoring walking alone" in cli(*command, "--seeds", SEEDS).out
    command = [*CAMPAIGNS["campaign-anneal"], "--seeds", 1, "--out", "campaign-anneal"]
    assert "has been corrected since" in cli(*command, "--trials", TRIALS + 1).err
    assert cli(*command, "--trials", TRIALS).code == 0


def test_an_open_workbook_does_not_stop_the_planner(stored):
    (main,) = stored.glob("planner/*/01-main")
    (main / "~$plan.xlsx").touch()
    with planner(SITE, "--out", "planner", folder=stored) as ask:
        assert ask("/api/project")["first"] == "01-main"
