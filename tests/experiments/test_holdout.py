"""Orders that are called unseen were seen by nothing that shaped the plan."""

import shutil

import numpy as np
import pytest

import slotopt
from slotopt import Budget
from tests.builders import as_flags, read_table, skewed_orders, slot_names, warehouse

LAYOUT = {"aisles": 8, "bays": 20}
SLOTS = slot_names(**LAYOUT)
FED_BACK = ("--max-moves", 10, "--iterations", 5_000)


@pytest.fixture
def site(tmp_path):
    return as_flags(tmp_path, orders=skewed_orders(700, 300), layout=LAYOUT)


def test_an_earlier_plan_may_know_the_judged_orders_under_any_name(cli, site, tmp_path):
    assert not cli("run", *site, "--iterations", 400_000, "--out", "o", "--json").json["judgement"][
        "in_sample"
    ]
    shutil.copy("o/assignment.csv", "today.csv")
    for current, reason in (
        ("o/assignment.csv", "is a plan that slotopt made"),
        ("today.csv", "suspiciously"),
    ):
        judgement = cli("run", *site, "--current", current, *FED_BACK, "--json").json["judgement"]
        assert (judgement["in_sample"], reason in judgement["hindsight"]) == (True, True)
        for command in ("run", "tradeoff", "review"):
            shown = " ".join(cli(command, *site, "--current", current, *FED_BACK).out.split())
            assert "may know the judged orders" in shown
            assert not any(claim in shown for claim in ("did not see", "on later orders", "no plan had seen"))

    cli("tradeoff", *site, "--current", "today.csv", *FED_BACK, "--out", "t")
    cli("run", *site, "--current", "o/assignment.csv", "--until", "2024-02-20", *FED_BACK, "--out", "u")
    for second_hand in ("t/tradeoff/assignment-0.csv", "u/assignment.csv"):
        assert cli("run", *site, "--current", second_hand, *FED_BACK, "--json").json["judgement"]["in_sample"]

    cli("run", *site, "--current", "o/assignment.csv", *FED_BACK, "--out", "o")
    assert "slotopt made" in cli("run", "o", *FED_BACK, "--json").json["judgement"]["hindsight"]


def test_a_plan_from_before_the_judged_orders_is_a_fair_start(cli, site):
    cli("run", *site, "--until", "2024-02-25", "--iterations", 400_000, "--out", "o")
    shutil.copy("o/assignment.csv", "today.csv")
    for current in ("o/assignment.csv", "today.csv"):
        judgement = cli("run", *site, "--current", current, *FED_BACK, "--json").json["judgement"]
        assert (judgement["in_sample"], judgement["hindsight"]) == (False, None)


def test_a_layout_of_a_few_skus_is_not_suspect_for_being_near_the_depot():
    few = [{"slot": slot, "sku": f"K{k}"} for slot, k in zip(SLOTS, range(40, 10, -1), strict=False)]
    problem = warehouse(orders=skewed_orders(2_000, 300), current=few, layout=LAYOUT)
    assert slotopt.run(problem, "abc").judgement.hindsight is None


def test_a_layout_from_the_pick_history_knows_the_orders_up_to_its_last_pick():
    picks = [row | {"location": SLOTS[-1 - int(row["sku"][1:])]} for row in skewed_orders(700, 40)]
    for known, hindsight in ((picks, "comes from the pick history"), (picks[:900], None)):
        problem = warehouse(orders=picks, current=known, layout=LAYOUT)
        assert slotopt.run(problem, "abc").judgement.hindsight == hindsight


def with_other_holdout(rows):
    """The same first 80% of the orders, and a rush on what was slow in the rest."""
    rush = [
        row | {"sku": f"K{29 - int(row['sku'][1:])}", "quantity": 40} for row in rows if row["order"] >= 480
    ]
    return [row for row in rows if row["order"] < 480] + rush


def twins(**settings):
    rows = [row | {"quantity": 1} for row in skewed_orders(600, 30)]
    return [warehouse(orders=orders, **settings) for orders in (rows, with_other_holdout(rows))]


SIZED = {
    "items": [{"sku": f"K{k}", "volume": 1} for k in range(30)],
    "slots": [{"slot": slot, "capacity": 20} for slot in SLOTS],
    "layout": LAYOUT,
    "days_of_supply": 20,
}
CROWDED = {"layout": {"aisles": 2, "bays": 4}, "choose_skus": True}


class Watcher(slotopt.Strategy):
    def run(self, search):
        items = search.problem.items
        SEEN.append(dict(zip(items.skus, items.faces.tolist(), strict=True)))


SEEN = []


@pytest.mark.parametrize("settings", [SIZED, CROWDED], ids=["days_of_supply", "choose_skus"])
def test_faces_and_skus_are_chosen_without_the_holdout(settings):
    SEEN.clear()
    for problem in twins(**settings):
        slotopt.run(problem, Watcher())
    judged, delivered, other_judged, other_delivered = SEEN
    assert judged == other_judged
    assert delivered != other_delivered

    SEEN.clear()
    for problem in twins(**settings):
        slotopt.review(problem, Watcher(), period_days=24)
    assert SEEN[:6] == SEEN[6:]


def test_the_holdout_does_not_choose_a_trade_offs_points():
    slots = np.random.default_rng(0).permutation(SLOTS)
    problems = twins(layout=LAYOUT, current=[{"slot": slots[k], "sku": f"K{k}"} for k in range(30)])
    first, second = (slotopt.tradeoff(problem, Budget(iterations=30_000)) for problem in problems)
    assert len(first.plans) > 5
    assert np.array_equal(first.plans, second.plans)


@pytest.mark.parametrize("settings", [SIZED, CROWDED], ids=["days_of_supply", "choose_skus"])
def test_a_trade_offs_plans_are_for_the_faces_that_all_orders_call_for(settings, tmp_path):
    slots = slot_names(**settings["layout"])[::-1]
    problem = twins(**settings, current=[{"slot": slots[k], "sku": f"K{k}"} for k in range(16)], max_moves=6)[
        1
    ]
    front = slotopt.tradeoff(problem, Budget(iterations=10_000))
    slotopt.write_tradeoff(front, tmp_path)
    for point, plan in zip(front.points, front.plans, strict=True):
        assert not problem.breaches(plan)
        steps = read_table(tmp_path / f"tradeoff/moves-{point['moves']}.csv")
        assert point["moves"] + point["reserve_moves"] == sum(step["to"] != "STAGING" for step in steps)
