import numpy as np
import pytest

import slotopt
from slotopt import Budget
from slotopt.problems.objectives.picking import Placement, tour_metres
from slotopt.problems.preparation.picked_tours import PickedTours
from slotopt.problems.preparation.ranked import abc_plan
from slotopt.problems.surrogate.reach_model import ReachCost
from slotopt.problems.surrogate.surrogate import Surrogate
from tests.batching.helpers import shop
from tests.builders import random_warehouse

CARTS = "--cart-size", 4, "--wave-orders", 40


def test_the_four_figures_are_what_batch_gives_on_the_held_out_orders(example, tmp_path):
    problem = slotopt.load_problem(example, cart_size=4, wave_orders=40, batching="savings")
    outcome = slotopt.run(problem, "abc")
    figures = outcome.as_dict()["judgement"]["batching"]
    later = problem.with_orders(problem.orders.take(slice(-figures["orders"], None)))
    today = slotopt.batch(later)
    assert figures["fcfs"]["today"] * figures["orders"] == pytest.approx(today.fcfs_metres)
    assert figures["batched"]["today"] * figures["orders"] == pytest.approx(today.metres)
    assert figures["batched"]["plan"] < figures["fcfs"]["plan"]
    saving = 100 * (1 - figures["batched"]["plan"] / figures["batched"]["today"])
    assert outcome.judgement.savings["today"].percent == pytest.approx(saving)
    slotopt.write_results(outcome, tmp_path)
    report = (tmp_path / "report.html").read_text("utf-8")
    assert all(f"{metres:,.1f}" in report for way in ("fcfs", "batched") for metres in figures[way].values())


def test_a_site_that_picks_first_come_is_shown_what_search_would_add(cli, example):
    shown = cli("run", example, "--strategy", "abc", "--since", "2025-10-01", *CARTS).out
    assert "By search batching" in shown
    assert "--batching search" in shown
    assert "batching" not in cli("run", example, "--strategy", "abc", "--json").json["judgement"]


def test_evaluate_route_simulate_and_batch_agree(cli, example):
    flags = example, *CARTS, "--batching", "savings"
    formed, priced = (cli(command, *flags, "--json").json for command in ("batch", "evaluate"))
    for key in ("metres", "fcfs_metres", "tours"):
        assert priced[key] == pytest.approx(formed[key])
    assert priced["cost"] == pytest.approx(formed["metres"] / formed["fcfs_tours"])
    problem = slotopt.load_problem(example, cart_size=4, wave_orders=40, batching="savings")
    carts = slotopt.batch(problem).batches_frame()
    on_last_cart = carts.filter(batch=carts["batch"][-1])["order"].to_list()
    assert cli("route", *flags, "--json").json["orders"] == on_last_cart
    simulated = slotopt.simulate(problem, {"today": problem.start()}, replications=2)
    metres = simulated["results"][0]["metres_per_tour"]["mean"]
    assert metres == pytest.approx(formed["metres"] / formed["tours"])


def test_a_review_walks_less_with_batching(example):
    def hours(batching):
        problem = slotopt.load_problem(example, cart_size=4, wave_orders=40, batching=batching)
        return slotopt.review(problem, "abc", period_days=120)["policies"]["never"]["walking_hours"]

    assert hours("savings") < 0.95 * hours("fcfs")


def test_a_comparison_ranks_by_formed_tours():
    problem = shop(0, 40, cart_size=4, batching="savings")
    budget = Budget(iterations=0)
    (cost,) = slotopt.compare([problem], ["abc"], budget, 1, workers=1).runs_frame()["cost"]
    plan = abc_plan(problem)
    assert cost == pytest.approx(slotopt.evaluate(problem, plan)["cost"])
    assert cost < problem.cost(plan)


def test_a_cart_pays_less_for_a_busy_aisle_than_a_single_order_does():
    """Nine orders in ten enter the first aisle, and one in ten the second."""
    skus = ["tea"] * 9 + ["jam"]
    today = {"A01-01-1L": "tea", "A02-01-1L": "jam"}
    lines = {"order": list(range(100)), "sku": skus * 10}
    problem = slotopt.load_problem(orders=lines, layout={"aisles": 2, "bays": 1}, current=today, cart_size=4)
    plan = problem.start()
    sketch = ReachCost(problem, [plan], problem.orders, np.full(100, 0.01))
    busy, rare = (problem.floor.index[name] for name in ("A01-01-1R", "A02-01-1R"))
    by_order, on_carts = sketch.mean_detour(plan), sketch.on_carts(plan, 4).mean_detour(plan)
    assert on_carts[busy] / on_carts[rare] < 0.5 * by_order[busy] / by_order[rare]


def test_judging_by_search_repeats_on_any_number_of_threads():
    problem = shop(0, 60, cart_units=15, wave_orders=20, batching="search:steps=5")
    layout = Placement.today(problem)
    tours = [PickedTours.of(problem, layout, problem.orders, threads).tour_of_order for threads in (1, 8)]
    assert np.array_equal(*tours)


@pytest.mark.parametrize("objective", ["route", "hours"])
@pytest.mark.parametrize("threads", [1, 2])
def test_plans_for_formed_tours_keep_the_rules_and_repeat(objective, threads):
    problem = random_warehouse(1, objective=objective, cart_size=3, cart_kg=40, batching="search:steps=50")
    first, again = (slotopt.run(problem, "auto", Budget(iterations=2_000), threads=threads) for _ in range(2))
    assert not problem.breaches(first.result.plan)
    assert np.array_equal(first.result.plan, again.result.plan)
    assert first.judgement.batching == again.judgement.batching


def test_the_surrogate_does_not_see_which_orders_shared_a_cart(example):
    problem = slotopt.load_problem(example, cart_size=4)
    on_carts, by_order = (Surrogate(each, 0, 0, "tours") for each in (problem, problem.order_by_order))
    plans = [problem.start(), abc_plan(problem), on_carts.ranked]
    ratios = [on_carts.objective(plan).cost(plan) / by_order.objective(plan).cost(plan) for plan in plans]
    assert ratios == pytest.approx([ratios[0]] * 3)


@pytest.mark.parametrize("routing", ["s-shape", "return"])
def test_a_plan_for_carts_beats_abc_on_later_orders_as_one_for_single_orders_does(data, routing):
    folder = data / "online-retail"
    problem = slotopt.load_problem(
        orders=folder / "orders.csv.gz", layout=folder / "layout.toml", routing=routing, cart_size=4
    )
    earlier, later = problem.orders.split(0.2)
    planning, carts = problem.with_orders(earlier), problem.tours(later.seen_in(earlier, len(problem.items)))
    for_carts, for_singles = (
        tour_metres(planning, slotopt.solve(each, "auto", Budget(iterations=1_000_000)).plan, carts).sum()
        for each in (planning, planning.order_by_order)
    )
    assert for_carts <= for_singles < 0.9 * tour_metres(planning, abc_plan(planning), carts).sum()
