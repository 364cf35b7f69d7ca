"""Discontinued SKUs, the open moves of an earlier plan, and the audit."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slotopt
from slotopt.experiments.folders.runs import write_plan
from tests.builders import (
    as_flags,
    carry_out,
    lines,
    random_warehouse,
    read_table,
    skewed_orders,
    slot_names,
    todays,
    warehouse,
    write_table,
)

AISLE = {"aisles": 1, "bays": 3}
SLOTS = slot_names(**AISLE)  # a tour to each bay takes 3, 5 and 7 m
QUICK = slotopt.Budget(iterations=2_000)


def stocked(skus):
    return {slot: sku for slot, sku in zip(SLOTS, skus, strict=False) if sku != "."}


def as_rows(floor):
    return [{"slot": slot, "sku": sku} for slot, sku in floor.items()]


def steps_of(groups):
    return [(step.sku, step.source, step.target) for group in groups for step in group.steps]


def after(problem, groups):
    floor, staged = todays(problem), []
    for step in steps_of(groups):
        carry_out(floor, staged, *step)
    return floor


# Discontinued SKUs


@pytest.mark.parametrize(
    "marked",
    [
        {"items": [{"sku": "A", "status": "End of life", "pinned_slot": SLOTS[0]}, {"sku": "B"}]},
        {"items": [{"sku": "A", "discontinued": "yes"}, {"sku": "B", "discontinued": "no"}]},
        {"discontinued": {"sku": ["A", "never heard of"]}, "apart": [{"sku": "A", "other": "B"}]},
    ],
)
@pytest.mark.parametrize(
    "objective", [{}, {"objective": "hours"}, {"choose_skus": True}, {"choose_faces": True}]
)
def test_a_discontinued_sku_is_cleared_and_stays_away(marked, objective):
    stated = {"orders": lines("A", "AB", "A", "C"), "layout": AISLE, **marked, **objective}
    problem = slotopt.load_problem(current=stocked("AB...A"), **stated)
    outcome = slotopt.run(problem, "anneal", QUICK)
    cleared = [step for step in steps_of(outcome.moves) if step[0] == "A"]
    assert sorted(cleared) == [("A", SLOTS[0], "RESERVE"), ("A", SLOTS[5], "RESERVE")]
    figures = outcome.as_dict()
    assert (figures["discontinued"], figures["moves_to_reserve"]) == (["A"], 2)
    next_week = slotopt.load_problem(current=after(problem, outcome.moves), **stated)
    assert "A" not in next_week.items.index
    assert not next_week.leaving


def test_a_week_may_have_no_discontinued_skus():
    assert warehouse(orders=lines("A"), layout=AISLE, discontinued="sku\n").discontinued == ()


def test_a_status_that_only_looks_final_keeps_the_slot_with_a_warning():
    items = [{"sku": "A", "status": "To be discontinued"}]
    problem = slotopt.load_problem(orders=lines("A"), layout=AISLE, items=items)
    assert problem.items.skus.tolist() == ["A"]
    assert "keep their slots" in problem.read_log.warnings[0]


def test_a_sku_that_the_next_export_drops_stays_discontinued_until_its_status_changes(cli, tmp_path):
    def run(out, orders, *more, **files):
        flags = as_flags(tmp_path, orders=lines(*orders), layout=AISLE, **files)
        return cli("run", *flags, *more, "--iterations", 200, "--out", out, "--json").json

    run("one", ["AB", "B"], current=as_rows(stocked("AB")), items=[{"sku": "A", "status": "obsolete"}])
    now = as_rows(stocked(".B"))
    second = run("two", ["AB", "B", "B"], "--previous", "one", current=now)
    assert (second["discontinued"], second["moves_from_reserve"]) == (["A"], 0)
    assert cli("evaluate", "two", "--json").json["warnings"] == []
    assert run("two", ["AB", "B", "A"], "--previous", "two", current=now)["moves_from_reserve"] == 0
    again = run("two", ["AB"], "--previous", "two", current=now, items=[{"sku": "A", "status": "active"}])
    assert again["moves_from_reserve"] == 1
    assert "get a slot again" in again["intake"]["warnings"][0]


# --previous


@pytest.fixture(scope="module")
def half_done(tmp_path_factory):
    """A result, the layout once half of its groups are done, and the moves that are left."""
    layout = {"aisles": 4, "bays": 6, "levels": 2}
    slots = np.random.default_rng(0).permutation(slot_names(**layout))
    stated = {"orders": skewed_orders(600, 90), "layout": layout}
    problem = slotopt.load_problem(current={slot: f"K{k}" for k, slot in enumerate(slots[:90])}, **stated)
    outcome = slotopt.run(problem, "anneal", slotopt.Budget(iterations=40_000))
    folder = tmp_path_factory.mktemp("previous")
    write_plan(outcome, folder)
    half = len(outcome.moves) // 2
    left = {(sku, target) for sku, _, target in steps_of(outcome.moves[half:]) if target != "STAGING"}
    return stated | {"current": after(problem, outcome.moves[:half]), "previous": folder}, left


def kept_of(problem, left, strategy="anneal"):
    result = slotopt.solve(problem, strategy, slotopt.Budget(iterations=20_000), seed=1)
    return {(sku, slot) for slot, sku in problem.assignment(result.plan).items()} & left, result


@pytest.mark.parametrize("strategy", ["auto", "abc"])
def test_open_moves_come_back_on_the_same_orders(half_done, strategy):
    stated, left = half_done
    kept, result = kept_of(slotopt.load_problem(**stated), left, strategy)
    afresh, _ = kept_of(slotopt.load_problem(**stated | {"previous": None}), left, strategy)
    assert len(kept) >= 0.9 * len(left) > 2 * len(afresh)
    assert result.details["previous"]["open"] == len(left)


def test_a_lower_limit_keeps_some_of_the_open_moves(half_done):
    stated, left = half_done
    problem = slotopt.load_problem(**stated, max_moves=12)
    kept, result = kept_of(problem, left)
    assert 0 < len(kept) <= slotopt.evaluate(problem, result.plan)["moves"] <= 12


def test_only_orders_since_the_previous_plan_judge_the_next(half_done):
    stated, _ = half_done
    problem = slotopt.load_problem(**stated | {"orders": skewed_orders(760, 90)})
    judgement = slotopt.run(problem, "abc").judgement
    assert (judgement.judged_orders, judgement.in_sample) == (80, False)
    assert slotopt.run(slotopt.load_problem(**stated), "abc").judgement.hindsight == "follows an earlier plan"


@pytest.mark.parametrize(
    ("orders", "now", "kept"),
    [("AAB", "B....A", 1), ("BBB", "B....A", 0), ("AAB", "BC...A", 0)],
    ids=["as it was", "A has stopped selling", "its slot was taken"],
)
def test_an_open_move_is_dropped_when_it_cannot_be_made_or_does_not_pay(tmp_path, orders, now, kept):
    first = slotopt.load_problem(orders=lines(*"AAB"), layout=AISLE, current=stocked("B....A"))
    outcome = slotopt.run(first, "anneal", QUICK)
    assert steps_of(outcome.moves) == [("A", SLOTS[5], SLOTS[1])]
    write_plan(outcome, tmp_path)
    problem = slotopt.load_problem(
        orders=lines(*orders), layout=AISLE, current=stocked(now), previous=tmp_path
    )
    assert slotopt.solve(problem, "anneal", QUICK).details["previous"] == {"open": 1, "kept": kept}


@settings(max_examples=12)
@given(
    st.integers(0, 10**6), st.sampled_from(["route", "hours"]), st.sampled_from([None, 9]), st.integers(1, 2)
)
def test_kept_moves_keep_every_rule_when_demand_has_changed(
    tmp_path_factory, seed, objective, limit, threads
):
    folder = tmp_path_factory.mktemp("previous")
    stated = {"from_reserve": 1, "objective": objective, "move_minutes": 0.01}
    write_plan(slotopt.run(random_warehouse(seed, **stated), "anneal", QUICK), folder)
    problem = random_warehouse(seed + seed % 2, **stated, max_moves=limit, previous=folder)
    one, other = (slotopt.solve(problem, "anneal", QUICK, threads=threads) for _ in range(2))
    assert not problem.breaches(one.plan)
    assert np.array_equal(one.plan, other.plan)


def test_a_plan_of_another_warehouse_is_refused(half_done):
    with pytest.raises(slotopt.InputError, match="mostly about other slots or SKUs"):
        slotopt.load_problem(
            orders=lines("A"), layout=AISLE, current=stocked("A"), previous=half_done[0]["previous"]
        )


def test_previous_needs_a_result_and_a_layout(cli, tmp_path):
    flags = as_flags(tmp_path, orders=lines("A"), layout=AISLE, current=as_rows(stocked("A")))
    assert "is no result" in cli("run", *flags, "--previous", "nowhere").err
    assert "Give --current" in cli("run", *flags[:4], "--previous", ".").err


# The audit


def dated(skus, day):
    return [{"order": f"{day}-{k}", "sku": sku, "date": f"2024-01-{day:02d}"} for k, sku in enumerate(skus)]


@pytest.fixture
def planned(cli, tmp_path):
    """A full floor, on which A and B swap with E and F. The run's filter hides the later orders."""
    orders = dated("AAAABBBCCD", 1) + dated("AAAB", 5) + dated(["new", "new"], 6)
    flags = as_flags(tmp_path, orders=orders, layout=AISLE, current=as_rows(stocked("EFCDAB")))
    cli("run", *flags, "--until", "2024-01-01", "--iterations", 500, "--out", "plan")
    (tmp_path / "current.csv").unlink()  # next week's export takes its place
    return read_table(tmp_path / "plan/moves.csv")


def test_an_audit_by_hand(cli, tmp_path, planned):
    floor, staged = stocked("EFCDAB"), []
    for row in planned[:3]:
        carry_out(floor, staged, row["sku"], row["from"], row["to"])
    audit = cli(
        "audit", "plan", "--current", write_table(tmp_path / "now.csv", as_rows(floor)), "--json"
    ).json
    assert audit["promised_percent"] == pytest.approx(100 * 7 * 4 / (7 * 7 + 3 * 5))
    assert audit["achieved_percent"] == pytest.approx(100 * 3 * 4 / (4 * 7))
    assert audit["whole_plan_percent"] == pytest.approx(100 * 4 / 7)
    assert (audit["orders"], audit["new_skus"], audit["new_sku_lines"]) == (6, 1, 2)
    assert (audit["moves_done"], audit["moves_open"], audit["in_sample"]) == (2, 2, False)
    assert [(move["from"], move["now"]) for move in audit["open"] if move["sku"] == "B"] == [(SLOTS[5],) * 2]
    assert audit["hours"]["net"] == pytest.approx(12 / 3600 - 10 / 60)

    shown = cli("audit", "plan", "--current", "now.csv", "--out", "plan")
    assert "Achieved 42.9% on 6 later orders, with 2 of 4 moves done" in shown.out
    assert [row["state"] for row in read_table(tmp_path / "plan/audit.csv")] == [
        "done",
        "done",
        "open",
        "open",
    ]


def test_an_audit_says_what_it_assumes(cli, planned):
    audit = slotopt.audit("plan", until="2024-01-01")
    assert (audit["assumed_done"], audit["in_sample"], audit["moves_open"]) == (True, True, 0)
    assert audit["achieved_percent"] == pytest.approx(audit["promised_percent"])
    assert "Give --current" in cli("audit", "plan").out
    assert "Check that --orders" in cli("audit", "plan", "--since", "2024-01-06").err


def test_an_audit_in_hours_is_over_the_horizon_and_net_of_moving(cli, tmp_path):
    flags = as_flags(tmp_path, orders=dated("AAB", 1), layout=AISLE, current=as_rows(stocked("B....A")))
    cli(
        "run",
        *flags,
        "--objective",
        "hours",
        "--horizon-days",
        30,
        "--move-minutes",
        1,
        "--out",
        "o",
        "--iterations",
        99,
    )
    audit = slotopt.audit("o", orders=dated("AA", 2) + dated("AB", 3))
    assert audit["achieved_percent"] == pytest.approx(100 * (15 * 3 * 4 - 60) / (15 * (3 * 7 + 3)))


def test_a_temporary_move_is_done_once_its_face_has_gone_on(cli, tmp_path):
    orders = lines(*(sku for k, sku in enumerate("ABCDEF") for _ in range(6 - k)))
    flags = as_flags(tmp_path, orders=orders, layout=AISLE, current=as_rows(stocked("FABCDE")))
    cli("run", *flags, "--strategy", "abc", "--max-group", 4, "--out", "o")
    floor, staged, done = stocked("FABCDE"), [], 0
    rows = read_table(tmp_path / "o/moves.csv")
    for row in rows:
        carry_out(floor, staged, row["sku"], row["from"], row["to"])
        done += row["to"] != "STAGING"
        if not staged:
            assert slotopt.audit("o", current=floor)["moves_done"] == done
    assert done == 6 + json.loads((tmp_path / "o/result.json").read_text())["moves_temporary"] > 6


def test_new_skus_do_not_stop_evaluate_on_a_full_floor(cli, tmp_path, planned):
    write_table(tmp_path / "before.csv", as_rows(stocked("EFCDAB")))
    later = ("--since", "2024-01-02", "--until", "2024-02-01", "--current", "before.csv", "--json")
    figures = cli("evaluate", "plan", *later).json
    assert (figures["mean_tour"], figures["new_skus"], figures["new_sku_lines"]) == (3, 1, 2)
    today = cli("evaluate", "--orders", "orders.csv", "--layout", "layout.toml", *later).json
    assert (today["mean_tour"], today["new_skus"]) == (7, 1)
