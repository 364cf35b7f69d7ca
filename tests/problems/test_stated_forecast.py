"""--forecast: a user's own figures, with the history's way of ordering items together."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slotopt
from slotopt import Budget, InputError, load_problem
from tests.builders import as_flags, lines, random_warehouse, skewed_orders, warehouse

AISLE = {"aisles": 1, "bays": 3}
FLOOR = {"aisles": 5, "bays": 6}


def by_sku(problem, values):
    return dict(zip(problem.items.skus, np.round(values, 6).tolist(), strict=True))


def test_what_is_not_stated_comes_from_the_history():
    orders = [
        {"order": k, "sku": sku, "quantity": 2 + 2 * (sku == "B"), "date": f"2024-01-{1 + k:02d}"}
        for k, sku in enumerate("AABBCCCDDD")
    ]
    forecast = "sku,picks,units\nA,4,\nA,6,\nB,,40\nC,5,50\nnew,3,\nnever,0,\nD,,\n"
    problem = warehouse(orders=orders, layout=AISLE, forecast=forecast, horizon_days=20, objective="hours")
    assert by_sku(problem, problem.throughput) == {"A": 10, "B": 10, "C": 5, "D": 6, "new": 3}
    units = problem.quantity_a_tour * problem.tours_in_horizon
    assert by_sku(problem, units) | {"D": 12} == {"A": 20, "B": 40, "C": 50, "D": 12, "new": 6}
    assert problem.tours_in_horizon == pytest.approx(34)


def test_hours_by_hand_on_the_forecast():
    problem = warehouse(
        orders=lines(*"AAAAAAAABB"),
        layout={"aisles": 1, "bays": 1},
        items=[{"sku": "A", "volume": 1}, {"sku": "B", "volume": 2}],
        slots=[{"slot": "A01-01-1L", "capacity": 10}, {"slot": "A01-01-1R", "capacity": 100}],
        forecast=[{"sku": "A", "picks": 100, "units": 100}, {"sku": "B", "picks": 400, "units": 1000}],
        objective="hours",
        fill=1,
    )
    outcome = slotopt.run(problem, "anneal", Budget(iterations=200))
    expected = {"walking": 500 * 3 / 3600, "restocking": (100 / 10 + 1000 / 50) * 3 / 60}
    judged = outcome.judgement.hours["layouts"]["plan"]
    for parts in (outcome.as_dict()["parts"], judged):
        assert {name: parts[name] for name in expected} == pytest.approx(expected)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([30, 1_100]), st.sampled_from([1, 5, 40]), st.integers(1, 5))
def test_the_orders_take_on_the_forecast(seed, count, listed, most_lines):
    rng = np.random.default_rng(seed)
    forecast = [{"sku": f"K{k}", "picks": rng.integers(1, 60)} for k in rng.choice(44, listed, replace=False)]
    problem = warehouse(orders=skewed_orders(count, 40, seed, most_lines), layout=FLOOR, forecast=forecast)
    demand, history = problem.demand, problem.orders
    assert np.array_equal(demand.names, history.names)
    assert demand.sizes.min() >= 1
    assert len({*zip(demand.order_of_line, demand.item, strict=True)}) == len(demand.item)
    picks = demand.picks(len(problem.items))
    wanted = problem.forecast.picks * picks.sum() / problem.forecast.picks.sum()
    assert np.abs(picks - wanted).max() <= 3 + 0.05 * wanted.max()


def test_what_was_ordered_together_still_is():
    orders = lines(*["AB"] * 20, *["CD"] * 80, *["E"] * 100)
    forecast = [
        {"sku": sku, "picks": picks} for sku, picks in zip("ABCDE", [90, 90, 10, 10, 100], strict=True)
    ]
    problem = warehouse(orders=orders, layout=AISLE, forecast=forecast)
    demand = problem.demand
    held = ["".join(sorted(problem.items.skus[demand.take([k]).item])) for k in range(len(demand))]
    assert held.count("AB") >= 85


@pytest.mark.parametrize("objective", ["route", "hours"])
def test_a_promotion_comes_to_the_front_and_the_saving_is_labelled(cli, tmp_path, objective):
    flags = as_flags(tmp_path, orders=skewed_orders(600, 50), layout=FLOOR, forecast="sku,picks\nK49,900\n")
    ran = cli("run", *flags, "--objective", objective, "--iterations", 20_000, "--out", "o")
    assert "If the forecast holds" in ran.out
    problem = load_problem(tmp_path / "o")
    slot = slotopt.read_plan(problem, tmp_path / "o")[problem.items.index["K49"]]
    assert problem.floor.depot_distance[slot] == problem.floor.depot_distance.min()
    on_real_orders = cli("evaluate", "o", "--orders", "orders.csv", "--json").json
    assert on_real_orders["mean_tour"] > cli("evaluate", "o", "--json").json["mean_tour"]
    assert "is not used here" in on_real_orders["warnings"][-1]


def test_a_forecast_of_nearly_all_skus_ends_the_slow_ones_that_it_omits():
    listed = [{"sku": f"K{k}", "picks": 20} for k in range(60) if k not in (6, 59)]
    problem = warehouse(orders=skewed_orders(1_000, 60), layout=FLOOR, forecast=listed)
    picks = by_sku(problem, problem.throughput)
    assert picks["K59"] == 0 < picks["K6"]
    assert "No picks are expected of 'K59'" in problem.read_log.warnings[0]


@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    st.sampled_from(
        [{}, {"objective": "liu"}, {"objective": "hours"}, {"objective": "hours", "choose_skus": True}]
    ),
    st.sampled_from([{}, {"cart_size": 3}, {"holdout": 0.3}, {"family_weight": 1}]),
    st.integers(1, 2),
)
def test_a_forecast_goes_with_every_rule(seed, objective, more, threads):
    forecast = [{"sku": "S1", "picks": 0}, {"sku": "S4", "units": 30}, {"sku": "fresh", "picks": 9}]
    problem = random_warehouse(seed, forecast=forecast, **objective, **more)
    outcome, again = (
        slotopt.run(problem, "anneal", Budget(iterations=1_000), threads=threads) for _ in range(2)
    )
    assert outcome.as_dict()["judgement"] == again.as_dict()["judgement"]
    assert outcome.judgement.in_sample
    assert "claimed_cost" not in outcome.result.details
    assert "fresh" in [step.sku for group in outcome.moves for step in group.steps]


@pytest.mark.parametrize(
    ("forecast", "message"),
    [
        ("sku,forecast\nA,3\n", "--column picks=HEADER"),
        ("sku,picks\nA,-3\n", "row 2: picks '-3' is below 0"),
        ("sku,picks,units\nA,0,3\n", "row 2: picks '0' leaves no pick"),
        ("sku,picks,units\nA,1,3\nA,1,\n", "row 3: sku 'A' has units on other rows only"),
        ("sku,picks\nA,\n", "no row is left"),
        ("sku,picks\nA,0\n", "no picks at all"),
    ],
)
def test_a_wrong_forecast_is_refused(forecast, message):
    with pytest.raises(InputError, match=message):
        warehouse(orders=lines("A"), layout=AISLE, forecast=forecast)


def test_a_forecast_for_another_span_gets_a_warning():
    problem = warehouse(orders=lines("A"), layout=AISLE, forecast="sku,picks\nA,9\n")
    assert "Check that --horizon-days is its span" in problem.read_log.warnings[0]
