"""Every strategy and every search path honours a user's parts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slotopt
from slotopt import Budget, InputError
from slotopt.operators.tabu.dense_model import DenseModel
from slotopt.problems.surrogate.surrogate import Surrogate
from tests.builders import brute_force, lines, random_warehouse, skewed_orders, slot_names, warehouse
from tests.framework.test_crossings import ITERATIONS, THRESHOLDS
from tests.parts import own

TERMS = [own.CONGESTION, own.BusiestAisle, own.FarIsGood, own.Lifting, own.Neighbours]
CONSTRAINTS = [f"{own.HEAVY_LOW}:kg=6", own.AisleWeight, own.Parted, own.OddInOdd]


def tiny(**parts):
    items = [{"sku": sku, "weight": weight} for sku, weight in zip("ABCD", (9, 8, 1, 7), strict=True)]
    orders = lines("AB", "AB", "AC", "A", "BD", "ABC")
    return warehouse(orders=orders, items=items, layout={"aisles": 2, "bays": 1, "levels": 2}, **parts)


@pytest.mark.parametrize("objective", ["liu", "route"])
@pytest.mark.parametrize(
    "parts",
    [
        *({"term": term} for term in TERMS),
        *({"constraint": rule} for rule in CONSTRAINTS),
        {"routing": own.TopDown},
    ],
)
def test_searches_reach_the_optimum_of_the_composed_problem(objective, parts):
    problem = tiny(objective=objective, **parts)
    optimum = brute_force(problem)
    hot = slotopt.make_strategy("anneal", {"hot": 2})  # hot enough to get round forbidden plans
    for strategy, iterations in (
        ("auto", 20_000),
        (hot, 3_000),
        ("tabu", 60),
        ("ils", 200),
        ("memetic", 200),
        (slotopt.make_strategy("lns", {"hot": 5}), 200),
    ):
        costs = (
            slotopt.solve(problem, strategy, Budget(iterations=iterations), seed).cost for seed in range(8)
        )
        assert any(cost == pytest.approx(optimum) for cost in costs), strategy


def test_declared_shapes_keep_the_fast_paths_and_others_are_refused_there():
    declared = tiny(
        objective="liu", term=[own.FarIsGood, own.Lifting, own.Neighbours], constraint=own.HEAVY_LOW
    )
    assert DenseModel.suits(declared.objective)
    result = slotopt.solve(declared, "exact", Budget(iterations=1_000))
    assert result.details["optimal"]
    assert slotopt.lower_bound(declared) <= result.cost == pytest.approx(brute_force(declared))
    for parts, name in (
        ({"term": own.BusiestAisle}, "busiest_aisle"),
        ({"constraint": own.Parted}, "parted"),
    ):
        general = tiny(objective="liu", **parts)
        assert not DenseModel.suits(general.objective)
        with pytest.raises(InputError, match=f"no model of {name}"):
            slotopt.solve(general, "exact")
    with pytest.raises(InputError, match="never negative"):
        slotopt.lower_bound(tiny(objective="liu", term=own.BusiestAisle))
    congested = tiny(objective="liu", term=own.CONGESTION)
    assert slotopt.lower_bound(congested) <= brute_force(congested)


@pytest.mark.parametrize("strategy", ["auto", "anneal", "tabu", "ils", "memetic", "ga", "lns"])
def test_a_term_counts_while_aiming_at_later_orders(strategy):
    stated = {"orders": skewed_orders(700, 12), "layout": {"aisles": 3, "bays": 3}}
    budget = Budget(iterations={"auto": 4_000, "anneal": 4_000, "ga": 60}.get(strategy, 60))
    with_term = warehouse(**stated, term=own.FarIsGood)
    heeding, ignoring = (slotopt.solve(p, strategy, budget) for p in (with_term, warehouse(**stated)))
    assert "recent tours" in heeding.details["measure"]
    assert heeding.cost < with_term.cost(ignoring.plan) - 10


def test_a_surrogate_builds_terms_on_the_forecast():
    orders = lines(*(["steady", "fading" if k < 500 else "rising"] for k in range(700)))
    problem = warehouse(orders=orders, layout={"aisles": 1, "bays": 9}, term=own.FarIsGood)
    slots = slot_names(aisles=1, bays=9)
    fading_far = problem.plan_of({slots[0]: "steady", slots[1]: "rising", slots[-1]: "fading"})
    rising_far = problem.plan_of({slots[0]: "steady", slots[1]: "fading", slots[-1]: "rising"})
    coming = Surrogate(problem, 0.2, 0.1, "sketch").objective(fading_far)
    assert (
        problem.objective.parts(fading_far)["far_is_good"]
        < problem.objective.parts(rising_far)["far_is_good"]
    )
    assert coming.parts(fading_far)["far_is_good"] > coming.parts(rising_far)["far_is_good"]


@settings(max_examples=36)
@given(
    seed=st.integers(0, 10**6),
    lowered=st.sets(st.sampled_from(list(THRESHOLDS))),
    terms=st.lists(st.sampled_from(TERMS), max_size=2, unique=True),
    constraint=st.sampled_from([[], *CONSTRAINTS]),
    routing=st.sampled_from([None, None, own.COMBINED]),
    batching=st.sampled_from([None, own.SinglesTogether]),
    options=st.sampled_from([{}, {"max_moves": 11}, {"move_cost": 2, "level_seconds": (0, 4)}]),
    rules=st.booleans(),
    objective=st.sampled_from(["liu", "route", "hours"]),
    strategy=st.sampled_from([*ITERATIONS, "abc", "random"]),
    threads=st.integers(1, 3),
)
def test_parts_crossed_with_rules_paths_and_threads(
    seed, lowered, terms, constraint, routing, batching, options, rules, objective, strategy, threads
):
    with pytest.MonkeyPatch.context() as patch:
        for name in (name for path in lowered for name in THRESHOLDS[path]):
            patch.setattr(f"slotopt.{name}", 4)
        parts = {"term": terms, "constraint": constraint, "routing": routing, "batching": batching}
        problem = random_warehouse(seed, rules, objective=objective, **parts, **options)
        budget = Budget(iterations=ITERATIONS.get(strategy, 1) // 10 + 1)
        outcome = slotopt.run(problem, strategy, budget, seed, threads=threads)
        again = slotopt.solve(problem, strategy, budget, seed, threads=threads)
        groups = outcome.moves

    assert "claimed_cost" not in outcome.result.details
    assert np.array_equal(outcome.result.plan, again.plan)
    floor = problem.by_name(problem.today)
    broken = {breach.split(":")[0] for breach in problem.layout_breaches(problem.today)}
    for group in groups:
        for step in group.steps:
            floor[step.target] = floor.pop(step.source)
        before, broken = broken, {breach.split(":")[0] for breach in problem.breaches(problem.plan_of(floor))}
        assert broken <= before
    assert floor == problem.assignment(outcome.result.plan)


def test_a_large_floor_is_mended_from_its_breaches_alone(example):
    problem = slotopt.load_problem(example, constraint=own.AisleWeight(share=1.02))
    assert problem.layout_breaches(problem.today)
    assert not problem.breaches(problem.start())
    with pytest.raises(InputError, match="no plan that keeps the rule aisle_weight: aisle"):
        slotopt.load_problem(example, constraint=own.AisleWeight(share=0.9))


def test_a_stock_pymoo_algorithm_honours_parts():
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.optimize import minimize

    from slotopt.operators.pymoo_adapter import PlanProblem

    problem = tiny(term=own.BusiestAisle, constraint=own.AisleWeight)
    stock = PlanProblem(problem)
    result = minimize(stock, GA(pop_size=30), ("n_gen", 10), seed=1, save_history=True)
    assert not problem.breaches(stock.plan(result.X))
    assert result.F[0] == pytest.approx(brute_force(problem))


def test_a_qap_takes_parts():
    class FirstStays(slotopt.Constraint):
        def breaches(self, problem, contents):
            if contents[3] != 0:
                yield slotopt.Breach("item 1 is not in slot 4", [3, *np.flatnonzero(contents == 0)])

    flows, distances = np.random.default_rng(0).integers(9, size=(2, 5, 5))
    problem = slotopt.qap_problem(flows, distances, term=own.Neighbours, constraint=FirstStays)
    result = slotopt.solve(problem, "auto", Budget(iterations=2_000))
    assert (result.plan[0], result.cost) == (3, brute_force(problem))


class PairsApart(slotopt.Constraint):
    """Items 0 and 1 may not share an aisle, and likewise 2 and 3, and 4 and 5."""

    def breaches(self, problem, contents):
        aisle = problem.floor.aisle_number
        for first in (0, 2, 4):
            slots = np.flatnonzero((contents == first) | (contents == first + 1))
            if len(slots) == 2 and aisle[slots[0]] == aisle[slots[1]]:
                yield slotopt.Breach(f"items {first} and {first + 1} share an aisle", slots)


@pytest.mark.parametrize("skus", [12, 21])
def test_mending_keeps_within_the_least_limit_on_moves(skus):
    layout, names = {"aisles": 3, "bays": 4}, [f"K{k}" for k in range(skus)]
    stated = {"orders": lines(names), "layout": layout, "constraint": PairsApart}
    stated["current"] = [
        {"slot": slot, "sku": sku} for slot, sku in zip(slot_names(**layout), names, strict=False)
    ]
    problem = warehouse(**stated, max_moves=3)
    assert not problem.breaches(problem.start())
    with pytest.raises(InputError, match="takes 3 moves"):
        warehouse(**stated, max_moves=2)


def test_flows_of_any_type_cost_the_same():
    class Kin(slotopt.Term):
        dtype: str

        def build(self, problem):
            return slotopt.Quadratic(problem, np.ones((4, 4), self.dtype))

    problems = [tiny(term=Kin(dtype=dtype)) for dtype in ("bool", "float")]
    plan = np.arange(8)[[0, 1, 4, 5, 2, 3, 6, 7]]
    assert [p.objective.parts(plan)["kin"] for p in problems] == [
        8 * 6,
        8 * 6,
    ]  # 8 ways of 6 m between aisles


def test_a_rule_with_no_table_for_this_problem_is_checked_in_full():
    class Sometimes(own.OddInOdd):
        def eligible(self, problem):
            return None

    problem = tiny(constraint=Sometimes)
    assert slotopt.solve(problem, "tabu", Budget(iterations=60)).cost == brute_force(problem)


def test_a_plan_from_earlier_orders_keeps_a_rule_that_depends_on_demand():
    class BusyLow(slotopt.Constraint):
        def breaches(self, problem, contents):
            is_busy = np.append(problem.picks_a_tour > 0.1, False)[contents]
            for slot in np.flatnonzero(is_busy & (problem.floor.slots.level > 1)):
                yield slotopt.Breach("a busy item is high up", slot)

    orders = lines(*(["A", "B"] if k < 480 else ["A", "late"] for k in range(600)))
    current = [
        {"slot": slot, "sku": sku}
        for slot, sku in (("A01-02-1L", "A"), ("A01-02-1R", "B"), ("A01-01-2L", "late"))
    ]
    problem = warehouse(
        orders=orders, current=current, layout={"aisles": 1, "bays": 2, "levels": 2}, constraint=BusyLow
    )
    front = slotopt.tradeoff(problem, Budget(iterations=2_000))
    assert [problem.breaches(plan) for plan in front.plans] == [[]] * len(front.plans)
