"""Plans in labour hours: their cost, their search, their judging and their wording."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slotopt
from slotopt.experiments.planning import wording
from slotopt.experiments.reslotting import review_tables
from slotopt.problems.demand.fading import learn_fade
from slotopt.problems.objectives.state import apply_swap, swap_delta
from tests.builders import as_flags, brute_force, read_table, skewed_orders, slot_names

LAYOUT = {"aisles": 3, "bays": 4}
SLOTS = slot_names(**LAYOUT)
QUICK = slotopt.Budget(iterations=20_000)


def two_days(**settings):
    """Tea has faces in bays 1 and 2 of the only aisle, and milk is upstairs in bay 2."""
    given = {
        "orders": "order,sku,quantity,date\n1,tea,30,2025-03-01\n1,milk,7,2025-03-01\n2,tea,10,2025-03-02\n",
        "items": {"sku": ["tea", "milk"], "volume": [0.7, 9], "slots": [2, 1]},
        "slots": {"slot": ["A01-01-1L", "A01-02-1L", "A01-02-2L"], "capacity": [10, 20, 10]},
        "current": {"A01-01-1L": "tea", "A01-01-1R": "milk"},
        "layout": {"aisles": 1, "bays": 2, "levels": 2},
    }
    header, *rows = (line.split(",") for line in given["orders"].splitlines())
    given["orders"] = [dict(zip(header, row, strict=True)) for row in rows]
    problem = slotopt.load_problem(**given | {"objective": "hours", "level_seconds": "0,6"} | settings)
    return problem, problem.plan_of({"A01-01-1L": "tea", "A01-02-1L": "tea", "A01-02-2L": "milk"})


def site(seed=0, orders=700, skus=14, **settings):
    """The busiest SKUs are bulky, and lie in small bins at the far end. The first aisle has large slots."""
    rng = np.random.default_rng(seed)
    lines = [line | {"quantity": int(rng.integers(1, 9))} for line in skewed_orders(orders, skus, seed)]
    tables = {
        "orders": lines,
        "items": [{"sku": f"K{k}", "volume": 4 if k % 3 == 0 else 0.05} for k in range(skus)],
        "slots": [{"slot": slot, "capacity": 400 if slot < "A02" else 40} for slot in SLOTS],
        "current": [
            {"slot": slot, "sku": f"K{k}"} for k, slot in zip(range(skus), SLOTS[::-1], strict=False)
        ],
        "layout": LAYOUT,
    }
    return tables | settings


def restock_hours(tables, assignment, lines):
    volume = {item["sku"]: item["volume"] for item in tables["items"]}
    capacity = {slot["slot"]: slot["capacity"] for slot in tables["slots"]}
    held = {sku: math.floor(0.8 * capacity[slot] / volume[sku] + 1e-6) for slot, sku in assignment.items()}
    return sum(line["quantity"] / held[line["sku"]] for line in lines) * 3 / 60


def test_the_parts_worked_by_hand():
    problem, plan = two_days(walking_speed=0.5)
    parts = slotopt.evaluate(problem, plan)["parts"]
    # Two days stand for 90. The tours go to bay 2 and back, 5 m each. Milk's one pick takes 6 s more.
    # Tea's faces hold 11 and 22, and milk's holds one although 80% of it is too small.
    # Milk changes slot, and tea gets a face from reserve.
    assert parts == pytest.approx(
        {
            "walking": 45 * 10 / 0.5 / 3600,
            "reaching": 45 * 6 / 3600,
            "restocking": 45 * (20 / 11 + 20 / 22 + 7 / 1) * 3 / 60,
            "moving": 2 * 5 / 60,
        }
    )
    pooled, _ = two_days(restock_by="item", fill=1, restock_minutes=2, horizon_days=4)
    assert pooled.objective.parts(plan)["restocking"] == pytest.approx(2 * (40 / (14 + 28) + 7) * 2 / 60)


def test_with_no_layout_for_today_moves_are_free_and_all_parts_are_named():
    problem, plan = two_days(current=None, level_seconds=None)
    parts = problem.objective.parts(plan)
    assert (list(parts), parts["moving"]) == (["walking", "reaching", "restocking", "moving"], 0)


@given(st.integers(0, 10**6), st.sampled_from(["face", "item"]))
def test_deltas_are_differences_of_full_costs(seed, restock_by):
    problem, _ = two_days(restock_by=restock_by, family_weight=0, move_cost=3)
    rng = np.random.default_rng(seed)
    state = problem.objective.state(rng.permutation(problem.size))
    for u, v in rng.integers(problem.size, size=(12, 2)).tolist():
        if u != v:
            apply_swap(state, u, v, swap_delta(state, u, v))
            assert state.cost[0] == pytest.approx(problem.cost(state.plan))


@pytest.mark.parametrize("strategy", ["auto", "anneal", "tabu"])
@pytest.mark.parametrize("settings", [{}, {"horizon_days": 0.1}, {"restock_by": "item"}, {"max_moves": 0}])
def test_searches_find_the_optimum(strategy, settings):
    problem, _ = two_days(**settings)
    budget = slotopt.Budget(iterations=200 if strategy == "tabu" else 4_000)
    assert slotopt.solve(problem, strategy, budget).cost == pytest.approx(brute_force(problem))


@pytest.mark.parametrize("threads", [1, 2])
def test_only_moves_that_pay_are_made(threads):
    moves = {}
    for minutes in (0.5, 30, 10_000):
        problem = slotopt.load_problem(**site(objective="hours", move_minutes=minutes))
        outcome = slotopt.run(problem, budget=QUICK, threads=threads)
        again = slotopt.solve(problem, budget=QUICK, threads=threads)
        assert np.array_equal(outcome.result.plan, again.plan)
        assert (np.diff([0, *(group.saving_so_far for group in outcome.moves)]) > 0).all()
        moves[minutes] = outcome.as_dict()["moves"]
    assert moves[0.5] > moves[30] > moves[10_000] == 0


def test_the_judged_hours_are_those_of_the_later_orders():
    tables = site(objective="hours", horizon_days=10)
    problem = slotopt.load_problem(**tables)
    outcome = slotopt.run(problem, budget=QUICK)
    record = outcome.as_dict()
    hours = record["judgement"]["hours"]
    later = [line for line in tables["orders"] if line["order"] >= 560]
    today = {row["slot"]: row["sku"] for row in tables["current"]}
    assert hours["measured"]["today"]["restocking"] == pytest.approx(restock_hours(tables, today, later))
    # The 14 later days stand for 10, and moves are paid in full.
    for name, parts in hours["layouts"].items():
        measured = hours["measured"][name]
        assert parts["walking"] == pytest.approx(measured["walking"] * 10 / 14)
        assert parts["moving"] == pytest.approx(hours["moves"][name] * 5 / 60)
    assert {"today", "abc", "coi", "plan"} <= set(hours["layouts"])
    before, after = (sum(hours["layouts"][name].values()) for name in ("today", "plan"))
    net = hours["net"]["today"]
    assert (net["hours"], net["money"]) == pytest.approx((before - after, 20 * (before - after)))
    assert 0 < net["low"] < net["hours"] < net["high"]
    assert record["judgement"]["savings"]["today"]["percent"] == pytest.approx(100 * (1 - after / before))
    assert record["payback"]["moving_hours"] == pytest.approx(record["parts"]["moving"])


def test_in_sample_hours_are_the_cost():
    problem = slotopt.load_problem(**site(objective="hours", holdout=0, level_seconds="3"))
    record = slotopt.run(problem, budget=QUICK).as_dict()
    assert record["judgement"]["hours"]["layouts"]["plan"] == pytest.approx(record["parts"])
    assert "in-sample" in wording.headline(record)


def test_the_summary_and_the_report_lead_with_hours_and_money(cli, tmp_path):
    flags = as_flags(tmp_path, **site())
    shown = cli("run", *flags, "--objective", "hours", "--wage", 30, "--iterations", 20_000, "--out", "o").out
    net = json.loads((tmp_path / "o/result.json").read_text())["judgement"]["hours"]["net"]["today"]
    lead = f"Over 90 days, the plan saves {net['hours']:,.0f} hours and {30 * net['hours']:,.0f} in wages"
    assert shown.startswith(lead)
    page = (tmp_path / "o/report.html").read_text("utf-8")
    assert f'<p class="lead">{lead}' in page
    assert "Cube per order" in shown
    assert "Cube per order" in page
    assert read_table(tmp_path / "o/moves.csv")[0]["reason"].startswith(
        "Restocks less, as 80 units fit, not 8"
    )


def test_under_route_the_payback_holds_the_change_in_restocking():
    """Here the large slots are the far ones, so a plan for walking alone moves bulky items out of them."""
    tables = site(holdout=0)
    for slot in tables["slots"]:
        slot["capacity"] = 40 if slot["slot"] < "A02" else 400
    problem = slotopt.load_problem(**tables)
    outcome = slotopt.run(problem, budget=QUICK)
    record = outcome.as_dict()
    today = {row["slot"]: row["sku"] for row in tables["current"]}
    before = restock_hours(tables, today, tables["orders"])
    after = restock_hours(tables, problem.assignment(outcome.result.plan), tables["orders"])
    metres = record["today_mean_tour"] - record["mean_tour"]
    a_year = 365.25 / 70
    assert record["judgement"]["savings"]["today"]["low"] > 0
    assert record["payback"]["restocking_hours_a_year"] == pytest.approx((before - after) * a_year)
    assert record["payback"]["hours_a_year"] == pytest.approx((before - after + metres * 700 / 3600) * a_year)
    assert (record["payback"]["days"], record["advice"]) == (None, "unclear" if after < before else "keep")
    assert "--objective hours" in wording.advice(record)
    assert slotopt.tradeoff(problem, slotopt.Budget(iterations=3_000)).points[-1]["net_money"] < 0


def test_a_review_counts_restocking_and_the_moves_that_pay():
    tables = site()
    totals = slotopt.review(slotopt.load_problem(**tables), budget=slotopt.Budget(iterations=5_000))[
        "policies"
    ]
    today = {row["slot"]: row["sku"] for row in tables["current"]}
    later = [line for line in tables["orders"] if line["order"] >= 300]
    assert totals["never"]["restocking_hours"] == pytest.approx(restock_hours(tables, today, later))
    assert max(totals, key=lambda name: totals[name]["net_hours"]) == "paying"
    assert 0 < totals["paying"]["moves"] < totals["full"]["moves"]


def test_picks_from_reserve_are_work_under_every_layout():
    """Thirty SKUs compete for 24 slots, and today the six slowest have none."""
    tables = site(skus=30, objective="hours", choose_skus=True, reserve_pick_minutes=4, holdout=0)
    record = slotopt.run(slotopt.load_problem(**tables), budget=QUICK).as_dict()
    hours = record["judgement"]["hours"]["measured"]
    for layout, in_reserve in (("today", {f"K{k}" for k in range(24, 30)}), ("plan", record["reserve"])):
        lines = sum(line["sku"] in in_reserve for line in tables["orders"])
        assert hours[layout]["reserve_picking"] == pytest.approx(lines * 4 / 60)
    assert record["judgement"]["hours"]["layouts"]["plan"] == pytest.approx(record["parts"])


def test_moves_that_any_plan_needs_do_not_turn_the_advice():
    tables = site(skus=22, objective="hours", move_minutes=120, horizon_days=30)
    tables["current"] = tables["current"][:14]
    record = slotopt.run(slotopt.load_problem(**tables), budget=QUICK).as_dict()
    hours = record["judgement"]["hours"]
    assert hours["needed_moves"] == 8
    assert -8 * 2 < hours["net"]["today"]["low"] < hours["net"]["today"]["high"] < 0
    assert record["advice"] == "reslot"


def test_undated_orders_are_one_horizon_in_every_part_of_them():
    tables = site(objective="hours")
    tables["orders"] = [{key: line[key] for key in ("order", "sku", "quantity")} for line in tables["orders"]]
    problem = slotopt.load_problem(**tables)
    assert "no dates" in " ".join(problem.read_log.warnings)
    outcome = slotopt.run(problem, budget=QUICK)
    hours = outcome.judgement.hours
    assert hours["horizon_tours"] == 700
    assert outcome.held_out.cost == pytest.approx(sum(hours["layouts"]["plan"].values()), rel=0.05)


@pytest.mark.parametrize("settings", [{}, {"choose_faces": True, "choose_skus": True}])
def test_a_trade_off_in_hours_starts_from_today_and_counts_every_part(settings):
    tables = site(objective="hours", holdout=0, **settings)
    front = slotopt.tradeoff(slotopt.load_problem(**tables), slotopt.Budget(iterations=6_000))
    today = front.problem.cost(front.problem.start())
    assert (front.points[0]["moves"], front.points[0]["reserve_moves"]) == (0, 0)
    for point, plan in zip(front.points, front.plans, strict=True):
        parts = front.problem.objective.parts(plan)
        assert point["net_money"] == pytest.approx(20 * (today - sum(parts.values())), abs=1e-9)
        recurring = sum(parts.values()) - parts["moving"]
        assert point["saving_percent"] == pytest.approx(100 * (1 - recurring / today), abs=1e-9)


def test_a_review_takes_a_strategy_that_cannot_plan_in_hours():
    orders = skewed_orders(80, 4, most_lines=2)
    problem = slotopt.load_problem(orders=orders, layout={"aisles": 1, "bays": 2}, objective="liu")
    review = slotopt.review(problem, "exact", slotopt.Budget(iterations=200), period_days=4)
    assert list(review["policies"]) == ["never", "full", "limited", "paying"]


def test_faces_cannot_be_chosen_once_a_problem_is_read():
    with pytest.raises(slotopt.InputError, match="load_problem"):
        two_days()[0].with_settings(choose_faces=True)


def test_no_saving_is_claimed_for_a_plan_that_moves_nothing():
    """The earlier orders want the bulky SKUs moved. Then the demand all but stops, and no move pays."""
    tables = site(objective="hours", move_minutes=60)
    for line in tables["orders"]:
        if line["order"] >= 560:
            line["date"] = str(np.datetime64("2024-03-01") + 40 * (line["order"] - 560))
    record = slotopt.run(slotopt.load_problem(**tables), budget=QUICK).as_dict()
    assert (record["moves"], record["judgement"]["hours"]["net"]["today"]["hours"]) == (0, 0)


def test_a_short_review_says_so():
    review = slotopt.review(slotopt.load_problem(**site(orders=900)), budget=slotopt.Budget(iterations=10))
    assert "too short" in review_tables.advice(review)


def test_a_pick_list_names_what_comes_from_reserve():
    tables = site(skus=30, choose_skus=True)
    problem = slotopt.load_problem(**tables)
    orders = {line["order"] for line in tables["orders"] if line["sku"] == "K0"}
    order = next(
        line["order"]
        for line in tables["orders"]
        if line["sku"] in problem.reserve and line["order"] in orders
    )
    tour = slotopt.pick_list(problem, problem.start(), str(order))
    listed = {pick["sku"]: pick["quantity"] for pick in tour["picks"]} | tour["from_reserve"]
    assert listed == {line["sku"]: line["quantity"] for line in tables["orders"] if line["order"] == order}


def drifting_orders(half_life, seed, **settings):
    """A year in which each SKU's popularity is drawn anew at random times, half of them in ``half_life``."""
    rng, skus, lines = np.random.default_rng(seed), 300, []
    popularity = rng.lognormal(0, 1, skus)
    for day in range(360):
        changed = rng.random(skus) < math.log(2) / half_life
        popularity[changed] = rng.lognormal(0, 1, changed.sum())
        lines += [(day, sku) for sku in rng.choice(skus, 100, p=popularity / popularity.sum())]
    day, sku = np.array(lines).T
    date = (np.datetime64("2024-01-01") + day).astype(str)
    orders = {"order": np.arange(len(day)), "sku": sku, "date": date}
    return slotopt.load_problem(orders=orders, layout={"aisles": 10, "bays": 15}, **settings)


@pytest.mark.parametrize("half_life", [45, 120, math.inf])
def test_the_rate_at_which_gains_fade_is_learnt(half_life):
    problem = drifting_orders(half_life, seed=1)
    fade = learn_fade(problem.history(), len(problem.items), 360)
    assert fade.rate == pytest.approx(math.log(2) / half_life, rel=0.4, abs=0.001)
    days = np.linspace(0, 90, 10_000)
    assert fade.lasting_share(90) == pytest.approx(np.exp(-fade.rate * days).mean(), rel=1e-3)
    assert problem.outlook.paying_tours == pytest.approx(90 * 100 * fade.lasting_share(90))


def test_a_gain_is_faded_over_a_horizon_that_outlasts_the_judged_days():
    today = dict(zip(slot_names(aisles=10, bays=15), map(str, range(300)), strict=True))
    problem = drifting_orders(60, seed=2, current=today, objective="hours", horizon_days=360, move_minutes=1)
    hours = slotopt.run(problem, budget=QUICK).as_dict()["judgement"]["hours"]
    lasting = np.exp2(-np.linspace(0, 360, 36_000) / hours["half_life_days"])
    gain = hours["measured"]["today"]["walking"] - hours["measured"]["plan"]["walking"]
    expected = gain * lasting.sum() / lasting[:7_200].sum() - hours["moves"]["plan"] / 60
    assert hours["net"]["today"]["hours"] == pytest.approx(expected, rel=1e-3)
    assert hours["lasting_share"] < 0.6


def test_a_few_days_are_scaled_with_a_warning():
    assert "span only 2 days" in " ".join(two_days()[0].read_log.warnings)
    assert slotopt.load_problem(**site(objective="hours")).read_log.warnings == []


def test_hours_need_orders(cli):
    ended = cli("run", "--objective", "hours")
    assert (ended.code, "needs an order history" in ended.err) == (2, True)
