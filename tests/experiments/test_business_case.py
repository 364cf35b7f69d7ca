"""The business case counts all the work, and only real savings."""

import json
from dataclasses import replace

import fastexcel
import numpy as np
import pytest

import slotopt
from slotopt.experiments.planning.judging import advise
from tests.builders import as_flags, lines, read_table, skewed_orders, slot_names, warehouse

LAYOUT = {"aisles": 3, "bays": 6}
SLOTS = slot_names(**LAYOUT)
QUICK = ("--iterations", 5_000)


def told(folder):
    """All the text of a report and of its workbook's summary."""
    sheet = fastexcel.read_excel(folder / "plan.xlsx").load_sheet("Summary", header_row=None).to_polars()
    return (folder / "report.html").read_text("utf-8").replace("&#39;", "'"), sheet.write_csv()


def far_from_the_depot(skus):
    return [{"slot": slot, "sku": f"K{k}"} for k, slot in zip(skus, SLOTS[::-1], strict=False)]


def test_moves_to_and_from_reserve_are_work(cli, tmp_path):
    today = far_from_the_depot([0, 0, 0, *range(1, 12)])
    items = "sku,slots\nK0,1\nK1,4\n"
    flags = as_flags(tmp_path, orders=skewed_orders(600, 14), layout=LAYOUT, current=today, items=items)
    shown = cli("run", *flags, "--max-moves", 0, *QUICK, "--out", "o").out
    result = json.loads((tmp_path / "o/result.json").read_text())
    assert len(read_table(tmp_path / "o/moves.csv")) == 7
    assert (result["moves"], result["moves_from_reserve"], result["moves_to_reserve"]) == (0, 5, 2)
    assert result["payback"]["moving_hours"] == pytest.approx(7 * 5 / 60)
    for text in (shown, *told(tmp_path / "o")):
        assert "Moving 7 pick faces (7 to or from reserve) takes 0.6 hours" in text

    for point in cli("tradeoff", *flags, *QUICK, "--out", "t", "--json").json["points"]:
        steps = read_table(tmp_path / f"t/tradeoff/moves-{point['moves']}.csv")
        moves = sum(step["to"] != "STAGING" for step in steps)
        assert point["payback"]["moving_hours"] == pytest.approx(moves * 5 / 60)
    review = cli("review", *flags, "--max-moves", 0, *QUICK, "--json").json["policies"]
    assert (review["never"]["moving_hours"], review["limited"]["moving_hours"]) == (
        0,
        pytest.approx(7 * 5 / 60),
    )


def test_a_face_from_reserve_is_no_move_whichever_face_it_is():
    problem = warehouse(
        orders=lines("A", "A"),
        items="sku,slots\nA,2\n",
        current="slot,sku\nA01-01-1R,A\n",
        layout=LAYOUT,
        move_cost=100,
    )
    figures = slotopt.evaluate(problem, problem.plan_of({"A01-01-1L": "A", "A01-01-1R": "A"}))
    assert (figures["cost"], figures["moves"]) == (3, 0)


def test_no_saving_is_claimed_for_skus_that_have_no_slot_today(cli, tmp_path):
    """Only the SKUs without a slot can move. Where slotopt would first put them is no baseline."""
    orders, today = skewed_orders(600, 30), far_from_the_depot(range(10, 30))
    flags = as_flags(tmp_path, orders=orders, layout=LAYOUT, current=today)
    result = cli("run", *flags, "--max-moves", 0, *QUICK, "--out", "o", "--json").json
    judgement = result["judgement"]
    assert judgement["savings"]["today"] == {"percent": 0, "low": 0, "high": 0}
    assert judgement["unplaced_lines"] == sum(
        row["order"] >= 480 and int(row["sku"][1:]) < 10 for row in orders
    )
    assert result["today_mean_tour"] == result["same_lines_mean_tour"]
    assert (result["payback"]["hours_a_year"], result["payback"]["days"]) == (0, None)
    assert {float(row["saving_so_far"]) for row in read_table(tmp_path / "o/moves.csv")} == {0}
    assert all("No saving is claimed for SKUs that have no slot" in text for text in told(tmp_path / "o"))

    assert cli("simulate", "o", "--json").json["results"][1]["minutes_saved"]["mean"] == 0
    assert cli("tradeoff", *flags, *QUICK, "--json").json["points"][0]["saving_percent"] == 0
    review = cli("review", *flags, "--max-moves", 0, *QUICK, "--json").json["policies"]
    assert review["limited"]["net_hours"] == pytest.approx(-10 * 5 / 60)


def test_orders_that_cannot_be_judged_save_nothing():
    orders = [{"order": k, "sku": "AN"[k % 2], "date": "2024-01-01"} for k in range(600)]
    problem = warehouse(orders=orders, layout={"aisles": 1, "bays": 6}, current="slot,sku\nA01-06-1L,A\n")
    pay = slotopt.run(problem, "abc").as_dict()["payback"]
    assert pay["days"] == pytest.approx(2 * 5 * 60 / (300 * 10))


@pytest.fixture
def high_up(tmp_path):
    """One SKU, picked ten times a day. It walks 3 m either way, and reaching its level takes 30 s."""
    orders = [
        {"order": k, "sku": "A", "date": str(np.datetime64("2024-01-01") + k // 10)} for k in range(600)
    ]
    layout, today = {"aisles": 1, "bays": 1, "levels": 2}, "slot,sku\nA01-01-2L,A\n"
    return [*as_flags(tmp_path, orders=orders, layout=layout, current=today), "--level-seconds", "0,30"]


def test_level_time_pays_back(cli, high_up, tmp_path):
    shown = cli("run", *high_up, *QUICK, "--out", "o").out
    result = json.loads((tmp_path / "o/result.json").read_text())
    assert (result["cost"], result["payback"]["days"]) == pytest.approx((3, 1))
    assert result["judgement"]["walking_savings"]["today"]["percent"] == 0
    for text in (shown, *told(tmp_path / "o")):
        assert "Walking and reaching take 90.9% less time than today" in text
    best = cli("tradeoff", *high_up, *QUICK, "--json").json["best"]
    assert (best["moves"], best["payback"]["days"]) == (1, pytest.approx(1))
    full = cli("review", *high_up, *QUICK, "--json").json["policies"]["full"]
    assert (full["net_hours"] * 3600, full["paid"]) == (pytest.approx(300 * 30 - 300), 1)


def test_comparisons_and_campaigns_count_level_time_on_the_holdout(cli, high_up, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from slotopt import Strategy, param\n"
        "class Lower(Strategy):\n"
        "    act: bool = param(False)\n"
        "    def run(self, search):\n"
        "        if self.act: search.deliver(search.problem.plan_of({'A01-01-1L': 'A'}))\n"
    )
    named = ["--strategy", "mine.py:Lower", "--strategy", "mine.py:Lower:act=true"]
    summary = cli("compare", *high_up, *named, "--seeds", 1, "--workers", 1, "--json").json
    rows = [
        (row["holdout_mean_tour"], row["holdout_cost"], row["holdout_rank"]) for row in summary["standings"]
    ]
    assert rows == [pytest.approx((3, 3, 1)), pytest.approx((3, 33, 2))]
    command = ["tune", *high_up, *named[:2], "--trials", 6, "--seeds", 1, "--workers", 1, "--json"]
    assert cli(*command).json["best"]["gap"] == pytest.approx(100 * (3 - 33) / 33)


def test_a_review_keeps_the_problems_limit():
    problem = warehouse(
        orders=skewed_orders(600, 30), layout=LAYOUT, current=far_from_the_depot(range(30)), max_moves=7
    )
    review = slotopt.review(problem, budget=slotopt.Budget(iterations=5_000))
    assert review["max_moves"] == 7
    assert 2 < review["periods"][0]["limited"]["moves"] <= 7


def test_a_plan_that_does_not_beat_today_is_advised_against(cli, tmp_path):
    near = [{"slot": slot, "sku": f"K{k}"} for k, slot in enumerate(SLOTS[:30])]
    flags = as_flags(tmp_path, orders=skewed_orders(600, 30), layout=LAYOUT, current=near)
    shown = cli("run", *flags, "--strategy", "random", "--out", "o").out
    assert all("Advice: keep today's layout." in text for text in (shown, *told(tmp_path / "o")))
    far = as_flags(tmp_path, current=far_from_the_depot(range(30)))
    assert cli("run", *flags[:4], *far, *QUICK, "--json").json["advice"] == "reslot"
    assert cli("run", *flags[:4], "--strategy", "random", "--json").json["advice"] == "abc"


@pytest.mark.parametrize("objective", ["liu", "route"])
@pytest.mark.parametrize("items", ["sku,zone\nA,cold\nB,\n", "sku,zone\nA,cold\n"])
def test_choosing_none_of_the_ordered_skus_names_the_zone(cli, tmp_path, objective, items):
    flags = as_flags(tmp_path, orders=lines("A"), items=items, layout=LAYOUT)
    ended = cli("run", *flags, "--choose-skus", "--objective", objective)
    assert (ended.code, "no slot is in the zone 'cold'" in ended.err) == (2, True)


def test_with_no_ordered_sku_on_the_floor_the_payback_is_not_known(cli, tmp_path):
    flags = as_flags(tmp_path, orders=lines("AB", "A"), layout=LAYOUT, current=far_from_the_depot([1]))
    shown = cli("run", *flags, *QUICK, "--out", "o").out
    assert all("the payback is not known" in text for text in (shown, *told(tmp_path / "o")))


def test_abc_is_not_advised_in_place_of_itself():
    problem = warehouse(orders=skewed_orders(600, 30), layout=LAYOUT)
    outcome = slotopt.run(problem, "random")
    delivered_abc = replace(outcome.result, details={"delivered": "abc"})
    assert [advise(problem, outcome.judgement, each) for each in (outcome.result, delivered_abc)] == [
        "abc",
        "reslot",
    ]
