"""auto never delivers a plan that a simple rule beats, however short its budget."""

import numpy as np
import pytest

import slotopt
from slotopt import Budget, make_strategy, solve
from slotopt.problems.preparation.ranked import abc_plan
from tests.builders import skewed_orders, slot_names, warehouse

# Long aisles and short orders: crossing an aisle costs so much that the search's sketch misleads it.
LAYOUT = {"aisles": 20, "bays": 25, "levels": 4}


def site(orders, **settings):
    return warehouse(orders=skewed_orders(orders, 120, most_lines=2), layout=LAYOUT, **settings)


@pytest.mark.parametrize("orders", [300, 1_500])
@pytest.mark.parametrize(
    "budget", [Budget(0), Budget(0.02), *(Budget(iterations=n) for n in (0, 900, 30_000))]
)
def test_no_budget_is_too_short_to_match_abc(orders, budget):
    problem = site(orders)
    by_aisle = solve(problem, make_strategy("abc", {"order": "aisle"})).cost
    assert solve(problem, "auto", budget, threads=1).cost <= 1.01 * by_aisle


@pytest.mark.parametrize("orders", [300, 1_500])
def test_with_no_time_for_a_step_the_rule_is_delivered_and_the_result_says_so(orders):
    slots = np.random.default_rng(0).permutation(slot_names(**LAYOUT))
    problem = site(orders, current=[{"slot": slots[k], "sku": f"K{k}"} for k in range(120)])
    outcome = slotopt.run(problem, "auto", Budget(0))
    assert outcome.result.details["short_budget"]
    assert outcome.judgement.savings["today"].percent > 80


def test_a_search_with_no_step_says_so_in_the_terminal(cli):
    assert "budget was too short" in cli("run", "--strategy", "tabu", "--time", 0).out
    assert "budget was too short" not in cli("run", "--strategy", "tabu", "--iterations", 50).out


@pytest.mark.parametrize(
    "settings", [{}, {"routing": "return"}, {"level_seconds": "9,0,0,9", "cart_size": 3}]
)
def test_the_abc_strategy_is_the_abc_that_plans_are_judged_against(settings):
    problem = site(1_500, **settings)
    assert slotopt.run(problem, "abc").judgement.savings["abc"].percent == 0
    stated = [solve(problem, make_strategy("abc", {"order": order})).cost for order in ("distance", "aisle")]
    assert solve(problem, "abc").cost == pytest.approx(min(stated), rel=0.01)  # ties go another way


@pytest.mark.parametrize(
    ("judged", "final", "delivered", "note"),
    [
        ("search", "search", "abc", "chosen_late"),
        ("search", "abc", "abc", "chosen_late"),
        ("abc", "search", "search", "stand_in"),
    ],
)
def test_the_figures_are_of_what_auto_delivers(monkeypatch, judged, final, delivered, note):
    """The search is stood in for by a random plan, which ABC clearly beats on the holdout."""
    kinds = [judged, final]

    def deliver(search, *_):
        kind = kinds.pop(0)
        search.note(delivered=kind)
        search.deliver(search.random_plan() if kind == "search" else abc_plan(search.problem))

    monkeypatch.setattr("slotopt.framework.strategies.auto.search_with_validation", deliver)
    problem = site(1_500)
    outcome = slotopt.run(problem, "auto", Budget(iterations=1))
    assert outcome.result.details["delivered"] == delivered
    assert (outcome.result.cost == solve(problem, "abc").cost) == (delivered == "abc")
    assert outcome.judgement.savings["abc"].percent == 0
    assert getattr(outcome.judgement, note)


def test_the_judged_plan_is_validated_whenever_the_delivered_one_is():
    judgement = slotopt.run(site(520), "auto", Budget(iterations=200_000), threads=1).judgement
    assert (judgement.savings["abc"].percent, judgement.chosen_late) == (0, False)
