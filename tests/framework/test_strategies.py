import threading

import numpy as np
import polars as pl
import pytest

from slotopt import Budget, InputError, Strategy, load_problem, make_strategy, solve, write_example
from slotopt.framework import registry
from slotopt.problems.io.generate import case_like_the_papers, generated_qap
from slotopt.problems.io.readers.qaplib import problem_of_matrices
from slotopt.problems.objectives.picking import tour_metres
from tests.builders import THRESHOLD, as_route, brute_force, lines, slot_names, warehouse

LAYOUT = {"aisles": 3, "bays": 1}
SLOTS = slot_names(**LAYOUT)
ORDERS = lines("AB", "AB", "CD", "CD", "CD", "AD", "B")


def small_problems():
    today = [{"slot": slot, "sku": sku} for slot, sku in zip(SLOTS[::-1], "CADB", strict=False)]
    items = [
        {"sku": "A", "slots": 2, "pinned_slot": SLOTS[4]},
        {"sku": "B", "keep_apart": "x"},
        {"sku": "C", "keep_apart": "x"},
    ]
    return [
        problem_of_matrices("asymmetric", *np.random.default_rng(1).integers(0, 9, (2, 6, 6))),
        generated_qap("uniform", 6, 2),
        case_like_the_papers(4, 6, 0),
        warehouse(orders=ORDERS, layout=LAYOUT, items=items, objective="liu"),
        warehouse(orders=ORDERS, layout=LAYOUT, current=today, max_moves=2, objective="liu"),
        warehouse(orders=ORDERS, layout=LAYOUT, items=items, routing="optimal"),
    ]


@pytest.fixture(scope="module")
def optima():
    return [(problem, brute_force(problem)) for problem in small_problems()]


@pytest.mark.parametrize(
    ("name", "iterations"),
    [
        ("auto", 20_000),
        ("tabu", 2_000),
        ("anneal", 20_000),
        ("ils", 2_000),
        ("memetic", 3_000),
        ("ga", 300),
        ("lns", 2_000),
    ],
)
def test_searches_find_what_brute_force_finds(optima, name, iterations):
    for problem, optimum in optima:
        assert solve(problem, name, Budget(iterations=iterations)).cost == pytest.approx(optimum)


@pytest.mark.parametrize("method", ["auto", "tree", "highs"])
def test_exact_proves_the_optimum_even_from_a_poor_start(optima, monkeypatch, method):
    monkeypatch.setattr("slotopt.framework.strategies.tabu.Tabu.run", lambda *_: None)
    for problem, optimum in optima[:-1]:
        result = solve(problem, make_strategy("exact", {"method": method}), Budget(iterations=10**6))
        assert result.details["optimal"]
        assert result.cost == pytest.approx(optimum)


def test_exact_out_of_budget_gives_its_bound():
    result = solve(generated_qap("uniform", 24, 0), "exact", Budget(0.2))
    assert not result.details["optimal"]
    assert 0 < result.details["bound"] < result.cost


@pytest.mark.parametrize(
    ("name", "problem", "message"),
    [
        ("exact", 5, "quadratic cost"),
        ("liu", 0, "needs throughputs"),
        ("coi", 4, "needs sizes"),
        ("tabuu", 0, "mean 'tabu'"),
    ],
)
def test_refusals_give_the_reason(optima, name, problem, message):
    with pytest.raises(InputError, match=message):
        solve(optima[problem][0], name)


def test_exact_refuses_large_problems():
    with pytest.raises(InputError, match="17 x 52"):
        solve(load_problem(), make_strategy("exact", {"method": "highs"}))
    with pytest.raises(InputError, match="64 slots"):
        solve(generated_qap("grid", 65, 0), "exact")


def test_simple_rules():
    layout, items = {"aisles": 2, "bays": 5}, "sku,volume\nA,100\nB,1\n"
    problem = warehouse(orders=lines("ABCDEFGHIJ", "AB", "A"), items=items, layout=layout)

    def placed(name, **params):
        return {
            sku: slot
            for slot, sku in problem.assignment(solve(problem, make_strategy(name, params)).plan).items()
        }

    assert placed("abc")["A"] == placed("coi")["B"] == "A01-01-1L"
    assert placed("abc", order="distance")["J"] == "A02-01-1R"
    assert placed("abc")["J"] == placed("abc", order="aisle")["J"] == "A01-05-1R"


def test_busy_items_land_at_the_easy_height():
    layout = {"aisles": 1, "bays": 1, "levels": 3}
    problem = warehouse(orders=lines("ABCDEF", "AB", "AB"), layout=layout, level_seconds="5,0,9")
    placed = problem.assignment(solve(problem, budget=Budget(iterations=3_000)).plan)
    assert {placed["A01-01-2L"], placed["A01-01-2R"]} == {"A", "B"}


def test_budgets_and_progress():
    problem, seen = generated_qap("grid", 12, 0), []
    result = solve(problem, "tabu", Budget(iterations=777), on_progress=seen.append)
    assert (result.iterations, result.stopped_by, seen[-1].fraction, seen[-1].cost) == (
        777,
        "iterations",
        1,
        result.cost,
    )
    assert solve(problem, "tabu", Budget(iterations=10**9, stagnation=500)).stopped_by == "stagnation"
    assert solve(problem, "tabu", Budget(0.05)).stopped_by == "time"
    (stop := threading.Event()).set()
    assert solve(problem, "auto", stop=stop).stopped_by == "interrupt"


def test_an_error_in_one_thread_ends_the_others():
    class Faulty(Strategy):
        def run(self, search):
            def endless(thread):
                while thread.running:
                    pass

            search.each([endless, lambda _: 1 / 0])

    with pytest.raises(ZeroDivisionError):
        solve(load_problem(), Faulty(), Budget(iterations=10))


def test_a_tie_between_threads_goes_to_the_first_even_if_it_reports_last():
    class Racing(Strategy):
        def run(self, search):
            second_is_in = threading.Event()

            def first(thread):
                second_is_in.wait(60)
                thread.offer(np.roll(search.start(), 1), 0)

            def second(thread):
                thread.offer(np.roll(search.start(), 2), 0)
                second_is_in.set()

            search.stage().each([first, second])

    problem = generated_qap("uniform", 6, 0)
    assert np.array_equal(solve(problem, Racing()).plan, np.roll(problem.start(), 1))


def test_strategies_by_entry_point(tmp_path, monkeypatch):
    (tmp_path / "plug.py").write_text(
        "from slotopt import *\nclass Idle(Strategy):\n    def run(self, search): pass\n"
    )
    (tmp_path / "plug-1.dist-info").mkdir()
    (tmp_path / "plug-1.dist-info/METADATA").write_text("Name: plug\nVersion: 1\n")
    (tmp_path / "plug-1.dist-info/entry_points.txt").write_text("[slotopt.strategies]\nidle = plug:Idle\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "idle" in registry.strategy_names()
    assert round(solve(load_problem(), "idle").cost, 2) == 58_344.09


def test_the_worked_example_improves_on_its_start():
    problem = generated_qap("grid", 20, 0)
    assert solve(problem, THRESHOLD, Budget(iterations=500)).cost < 0.9 * problem.cost(problem.start())


def test_auto_beats_abc_on_later_orders_and_repeats_on_two_threads(tmp_path):
    whole = load_problem(as_route(write_example(tmp_path, skus=800, orders=4_000)))
    earlier, later = whole.orders.split(0.2)
    problem = whole.with_orders(earlier)
    first, second = (solve(problem, budget=Budget(iterations=500_000)) for _ in range(2))
    assert np.array_equal(first.plan, second.plan)
    assert len(first.details["validation"]["trials"]) == 4
    abc = solve(problem, make_strategy("abc", {"order": "aisle"})).plan
    assert tour_metres(problem, first.plan, later).mean() < 0.98 * tour_metres(problem, abc, later).mean()


def test_auto_falls_back_where_search_cannot_beat_the_rule():
    skus = [sku for sku, picks in zip("ABCDEF", (32, 16, 8, 4, 2, 1), strict=True) for _ in range(picks)]
    problem = warehouse(orders=lines(*skus * 10), layout={"aisles": 1, "bays": 3})
    assert "did not beat" in solve(problem, budget=Budget(iterations=5_000)).details["method"]


def test_exact_can_be_stopped_inside_its_first_lp():
    stop = threading.Event()
    threading.Timer(1.5, stop.set).start()
    on_highs = make_strategy("exact", {"method": "highs"})
    result = solve(generated_qap("uniform", 16, 0), on_highs, Budget(iterations=10**6), stop=stop)
    assert (result.stopped_by, result.iterations, result.details["optimal"]) == ("interrupt", 0, False)


def test_notes_become_plain_values():
    class Noting(Strategy):
        def run(self, search):
            search.note(count=np.int64(3), row=np.arange(2), limit=np.inf)

    assert solve(load_problem(), Noting()).details == {"count": 3, "row": [0, 1], "limit": "Infinity"}


def test_the_trace_comes_as_a_frame():
    result = solve(generated_qap("grid", 12, 0), "ga", Budget(iterations=50))
    frame = result.trace_frame()
    assert frame.schema == {"seconds": pl.Float64, "iterations": pl.Int64, "cost": pl.Float64}
    assert frame.rows() == result.trace
    assert frame["cost"][0] > frame["cost"][-1] == result.cost


def test_threads_share_the_iterations_and_an_uncounted_stage_has_its_own():
    def spend(search):
        while search.running:
            search.count()
        search.tally(spent=search.iterations)
        return search.iterations

    class Dividing(Strategy):
        def run(self, search):
            search.note(aside=search.stage(counted=False, iterations=50).parallel(spend))
            search.note(half=spend(search.stage(0.5)))
            search.note(rest=search.parallel(spend))

    result = solve(load_problem(), Dividing(), Budget(iterations=20), threads=3)
    assert result.details == {"aside": [17, 17, 16], "half": 10, "rest": [4, 3, 3], "spent": 70}
    assert result.iterations == 20


def test_plans_are_passed_up_only_from_shared_threads_and_stages_on_the_same_problem():
    problem = generated_qap("grid", 12, 0)
    better = solve(problem, "tabu", Budget(iterations=200))

    class Apart(Strategy):
        def run(self, search):
            assert search.stage(problem=problem).offer(better.plan)
            assert search.each([lambda thread: thread.offer(better.plan)], shared=False) == [True]
            assert search.best_cost == problem.cost(problem.start())
            search.stage().offer(better.plan)

    assert solve(problem, Apart()).cost == better.cost
