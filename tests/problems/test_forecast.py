import numpy as np
import pytest

from slotopt.problems.demand.forecast import forecast_shares
from slotopt.problems.surrogate.coming_demand import coming_demand
from tests.builders import lines, warehouse

LAYOUT = {"aisles": 5, "bays": 25}
GROUPS = np.arange(240) // 12
NAMES = np.array([f"S{number:03d}" for number in range(240)])
WORDS = [letter * 3 for letter in "abcdefghijklmnopqrst"]


def seasons(together, seed=0):
    """Rare SKUs, whose groups each rise and fall. Returns the orders, and the true shares after them."""
    rng = np.random.default_rng(seed)
    peak = rng.uniform(0, 2 * np.pi, 20)

    def shares(time):
        rate = np.exp(1.5 * np.cos(4 * time - peak))[GROUPS]
        return rate / rate.sum()

    orders = []
    for time in np.linspace(0, 1, 900):
        first = rng.choice(240, p=shares(time))
        others = rng.choice(np.flatnonzero(GROUPS[first] == GROUPS), 2 * together)
        orders.append(NAMES[[first, *others]])
    return lines(*orders), shares(1.1)


def error(problem, truth):
    """The share of the coming picks that the forecast gives to the wrong SKUs."""
    shares = forecast_shares(problem.orders, problem.items, drifting=True)
    return np.abs(shares - truth).sum() / 2


@pytest.mark.parametrize("column", ["family", "description"])
def test_kin_sharpen_the_forecast_of_rare_items_and_false_kin_do_little_harm(column):
    orders, truth = seasons(together=False)

    def labelled(groups):
        items = [
            {"sku": sku, column: f"{WORDS[group]} thing"} for sku, group in zip(NAMES, groups, strict=True)
        ]
        return error(warehouse(orders=orders, items=items, layout=LAYOUT), truth)

    alone = labelled(np.zeros(240, int))
    assert labelled(GROUPS) < 0.95 * alone
    assert labelled(np.random.default_rng(0).permutation(GROUPS)) < 1.05 * alone


def test_companions_sharpen_the_forecast(monkeypatch):
    orders, truth = seasons(together=True)
    items = [{"sku": sku} for sku in NAMES]
    with_companions = error(warehouse(orders=orders, items=items, layout=LAYOUT), truth)
    monkeypatch.setattr("slotopt.problems.demand.signals._of_companions", lambda *_: np.zeros((240, 1)))
    assert with_companions < 0.97 * error(warehouse(orders=orders, items=items, layout=LAYOUT), truth)


def test_tours_are_weighed_toward_the_forecast():
    problem = warehouse(orders=seasons(together=True)[0], layout=LAYOUT)
    demand = coming_demand(problem, half_life=1, shrinkage=0)

    def misfit(weight):
        picks = demand.recent.picks(len(problem.items), weight)
        return np.abs(picks / picks.sum() - demand.shares).sum()

    assert demand.recent_weight.sum() == pytest.approx(1)
    assert misfit(demand.recent_weight) < 0.7 * misfit(np.exp2(np.linspace(-1, 0, len(demand.recent))))
