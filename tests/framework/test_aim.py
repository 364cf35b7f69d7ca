"""The aim, the start and the tidying belong to the run, so every search gets the same."""

import numpy as np
import pytest

import slotopt
from slotopt import Budget, InputError, Strategy, load_problem, make_strategy, solve
from slotopt.operators.repair import repair
from tests.builders import THRESHOLD

NO_STEP = Budget(iterations=0)


class Borrowed(Strategy):
    """A plain strategy that makes the very steps of anneal."""

    def run(self, search):
        make_strategy("anneal").run(search)


@pytest.fixture(scope="module")
def site(example):
    return load_problem(example)


@pytest.mark.parametrize("aim", [{}, {"model": "cost"}, {"half_life": 1, "model": "pairs"}])
@pytest.mark.parametrize("settings", [{}, {"current": None}, {"objective": "hours"}, {"max_moves": 15}])
def test_the_same_steps_give_the_same_plan_built_in_or_not(site, aim, settings):
    stated = {"orders": site.settings.orders, "layout": site.settings.layout, "objective": "route"}
    stated |= {"items": site.settings.items, "current": site.settings.current} | settings
    problem = load_problem(**{name: value for name, value in stated.items() if value is not None})
    budget = Budget(iterations=3_000)
    own, built_in = (solve(problem, each, budget) for each in (Borrowed(**aim), make_strategy("anneal", aim)))
    assert np.array_equal(own.plan, built_in.plan)
    assert own.details == built_in.details
    assert ("measured" in own.details) == (aim != {"model": "cost"})
    assert own.params == aim


def test_every_search_starts_alike(site):
    problem = load_problem(orders=site.settings.orders, layout=site.settings.layout)
    starts = [solve(problem, name, NO_STEP) for name in ("tabu", "anneal", "ils", "ga", "memetic", THRESHOLD)]
    assert len({(start.plan.tobytes(), start.details["measured"]) for start in starts}) == 1
    assert not np.array_equal(starts[0].plan, problem.start())


@pytest.mark.parametrize("name", ["auto", THRESHOLD])
def test_the_aim_is_turned_off_by_the_same_parameter(cli, example, name):
    command = ["run", example, "--strategy", name, "--iterations", 300, "--json"]
    sign = "validation" if name == "auto" else "measured"
    assert sign in cli(*command).json["details"]
    plain = cli(*command, "--param", "model=cost").json
    assert (plain["params"]["model"], sign in plain["details"]) == ("cost", False)
    refused = cli(*command, "--param", "model=costs")
    assert (refused.code, "model = 'costs'" in refused.err) == (2, True)


def test_auto_tries_only_what_was_left_open(site):
    auto = make_strategy("auto", {"half_life": 0.7, "model": "pairs"})
    trials = solve(site, auto, Budget(iterations=20_000)).details["validation"]["trials"]
    tried = [(trial["half_life"], trial["shrinkage"], trial["model"]) for trial in trials]
    assert tried == [(0.7, 0.15, "pairs"), (0.7, 0.5, "pairs"), (0.7, 0.1, "pairs")]


def test_a_parameter_of_ones_own_is_not_taken_for_the_aim(site):
    class Learning(Strategy):
        model: str = "forest"
        half_life: int = 30

        def run(self, search):
            search.count()

    measured = solve(site, Learning(model="cost"), Budget(iterations=1)).details["measured"]
    assert measured == solve(site, "tabu", NO_STEP).details["measured"]
    assert "measured" not in solve(site, Learning(aim_model="cost"), Budget(iterations=1)).details
    with pytest.raises(InputError, match="model"):
        make_strategy("random", {"model": "cost"})


@pytest.mark.parametrize("iterations", [0, 1])
def test_idle_moves_are_taken_back_after_a_search_but_a_rules_plan_stays(site, iterations):
    shuffled = site.start()
    points = site.floor.point[shuffled[: site.units.filled]]
    same_bay = np.flatnonzero(points == points[0])
    order = np.arange(site.size)
    order[same_bay] = np.roll(same_bay, 1)
    shuffled = repair(site.rules, shuffled, shuffled[order])

    class Restless(Strategy):
        def run(self, search):
            search.count(iterations)
            search.deliver(shuffled)

    assert site.assignment(shuffled) != site.assignment(site.start())
    expected = site.start() if iterations else shuffled
    assert site.assignment(solve(site, Restless()).plan) == site.assignment(expected)


def test_a_strategy_that_states_the_problems_own_cost_still_gets_somewhere(site):
    class Climbing(Strategy):
        def run(self, search):
            swaps = search.swaps(search.start())
            while search.running:
                ((u, v),) = swaps.propose(1)
                if swaps.delta(u, v) < 0:
                    swaps.apply(u, v)
                    search.offer(swaps.plan, search.problem.cost(swaps.plan) if true_cost else swaps.cost)
                search.count()

    results = []
    for true_cost in (True, False):
        results.append(slotopt.solve(site, Climbing(), Budget(iterations=300)))
        assert results[-1].details.get("ignored_the_aim", False) == true_cost
    assert np.array_equal(results[0].plan, results[1].plan)
    assert results[0].cost < site.cost(site.start())


def test_a_strategy_that_sets_the_problems_cost_against_the_best_still_gets_somewhere(site):
    class Gated(Strategy):
        def run(self, search):
            while search.running:
                search.count()
                swaps = search.swaps(search.best)
                ((u, v),) = swaps.propose(1)
                if swaps.delta(u, v) < np.inf:
                    swaps.apply(u, v)
                    if (cost := search.problem.cost(swaps.plan)) < search.best_cost:
                        search.offer(swaps.plan, cost)

    problem = load_problem(orders=site.settings.orders, layout=site.settings.layout)
    start = solve(problem, "tabu", NO_STEP)
    assert start.details["measured"] < 0.99 * start.cost  # so no plan would seem to beat the best
    result = solve(problem, Gated(), Budget(iterations=200))
    assert result.details["ignored_the_aim"] and "claimed_cost" not in result.details
    assert result.cost < start.cost
