import re
from collections import Counter

import numpy as np
import pytest

import slotopt
from slotopt.experiments.planning.payback import payback
from slotopt.experiments.planning.savings import saving_with_interval
from slotopt.problems.objectives.picking import tour_metres
from tests.builders import carry_out, lines, read_table, slot_names, todays, warehouse


def test_a_cost_for_each_move_is_part_of_the_search(example):
    def moves(cost):
        problem = slotopt.load_problem(example, move_cost=cost)
        return slotopt.evaluate(
            problem, slotopt.solve(problem, "anneal", slotopt.Budget(iterations=60_000)).plan
        )["moves"]

    assert moves(0) > 2 * moves(300) > moves(10**6) == 0


def test_payback_by_hand():
    orders = [{"order": k, "sku": "A", "date": f"2024-01-{1 + k // 100:02d}"} for k in range(1_000)]
    problem = warehouse(
        orders=orders, layout={"aisles": 1, "bays": 1}, walking_speed=0.5, wage=30, move_minutes=6
    )
    pay = payback(problem, {"walking": 36 / 3600}, moves=50)  # an hour a day, for five hours of moving
    assert (pay.days, pay.tours, pay.moving_money, pay.money_a_year) == pytest.approx(
        (5, 500, 150, 365.25 * 30)
    )


def test_the_interval_covers_the_true_saving_about_95_times_in_100():
    rng, covered = np.random.default_rng(0), Counter()
    for _ in range(200):
        before = rng.gamma(4, 25, 400)
        saving = saving_with_interval(before, 0.9 * before + rng.normal(0, 10, 400))
        covered[saving.low < 10 < saving.high] += 1
    assert 178 <= covered[True] <= 198


def test_the_trade_off_rises_and_its_move_lists_lead_to_its_plans(cli, example, tmp_path):
    minutes = ("--move-minutes", 0.3, "--restock-minutes", 0)
    front = cli("tradeoff", example, "--iterations", 120_000, *minutes, "--out", "t", "--json").json
    moves, savings = ([point[name] for point in front["points"]] for name in ("moves", "saving_percent"))
    assert len(moves) > 4
    assert (moves, moves[0], savings[0]) == (sorted(set(moves)), 0, 0)
    assert savings[-1] > 10
    # The best point again, from its files: the metres saved on the latest 300 orders, and its steps.
    problem = slotopt.load_problem(example)
    later, tours_in_horizon = problem.orders.split(0.2)[1], 90 * 1_500 / problem.orders.days
    later, gains = later.seen_in(problem.orders.split(0.2)[0], 120), []
    for count in moves:
        plan = slotopt.read_plan(problem, tmp_path / f"t/tradeoff/assignment-{count}.csv")
        saved = (tour_metres(problem, problem.start(), later) - tour_metres(problem, plan, later)).sum() / 300
        steps = [
            row for row in read_table(tmp_path / f"t/tradeoff/moves-{count}.csv") if row["to"] != "STAGING"
        ]
        gains.append(20 * (saved * tours_in_horizon / 3600 - len(steps) * 0.3 / 60))
    assert front["best"]["moves"] == moves[np.argmax(gains)]
    assert [point["net_money"] for point in front["points"]] == pytest.approx(gains)
    floor, staged = todays(slotopt.load_problem(example)), []
    for row in read_table(tmp_path / f"t/tradeoff/moves-{moves[3]}.csv"):
        carry_out(floor, staged, row["sku"], row["from"], row["to"])
    assert floor == {
        row["slot"]: row["sku"] for row in read_table(tmp_path / f"t/tradeoff/assignment-{moves[3]}.csv")
    }


def test_a_review_plans_only_from_the_past(cli, tmp_path):
    """Demand jumps from A to D in the second month, and only the third can profit from it."""
    picks = {1: "AAAABBC", 2: "D" * 9, 3: "D" * 9}
    rows = "".join(
        f"{month}-{k},{sku},2024-0{month}-05\n" for month, skus in picks.items() for k, sku in enumerate(skus)
    )
    (tmp_path / "o.csv").write_text("order,sku,date\n" + rows)
    (tmp_path / "l.toml").write_text("aisles = 1\nbays = 2\n")
    flags = ["--orders", "o.csv", "--layout", "l.toml", "--max-moves", 2, "--move-minutes", 0.01]
    review = cli("review", *flags, "--iterations", 2_000, "--out", "r", "--json").json
    tours = [
        [period[policy]["mean_tour"] for policy in ("never", "full", "limited")]
        for period in review["periods"]
    ]
    assert tours == [[5, 5, 5], [5, 3, 3]]
    assert [period["drift_percent"] for period in review["periods"]] == [100, 0]
    assert review["policies"]["limited"]["net_hours"] * 3600 == pytest.approx(9 * 2 - 2 * 0.6)
    page = (tmp_path / "r/review.html").read_text("utf-8")
    moves = page.partition("Moves at the start of each period")[2].partition("</table>")[0]
    shown = [
        period[policy]["moves"] for period in review["periods"] for policy in ("full", "limited", "paying")
    ]
    assert list(map(int, re.findall(r">(\d+) \(", moves))) == shown
    assert "<svg" in page


@pytest.mark.parametrize("orders", [300, 900])
def test_dead_stock_moves_only_to_make_room(orders):
    rng, layout = np.random.default_rng(0), {"aisles": 4, "bays": 10}
    skus = [f"K{k}" for k in range(50)]
    today = [
        {"slot": slot, "sku": sku}
        for slot, sku in zip(rng.permutation(slot_names(**layout)), skus, strict=False)
    ]
    problem = warehouse(
        orders=lines(*(rng.choice(skus[:15], 3, replace=False) for _ in range(orders))),
        current=today,
        layout=layout,
    )
    placed = problem.assignment(slotopt.solve(problem, budget=slotopt.Budget(iterations=60_000)).plan)
    for row in today[15:]:
        assert placed.get(row["slot"]) in (row["sku"], *skus[:15])
