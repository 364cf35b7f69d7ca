"""Taking units out and putting them back, against full costs, breaches and brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotopt import InputError, PartialPlan
from slotopt.operators.lns import acceptance, destroys, repairs, selection
from slotopt.operators.repair import shuffled
from slotopt.problems.io.generate import generated_qap
from slotopt.problems.io.readers.qaplib import problem_of_matrices
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.jit.random import new_stream
from slotopt.problems.objectives.costs.linear import Table
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.term import Line
from tests.builders import random_warehouse
from tests.parts import own
from tests.problems.test_faces_together import planted, small

SEEDS = st.integers(0, 10**6)
PROBLEMS = {
    "asymmetric": lambda seed: problem_of_matrices(
        "a", *np.random.default_rng(seed).integers(0, 9, (2, 9, 9))
    ),
    "liu": lambda seed: random_warehouse(seed, objective="liu", max_moves=9, from_reserve=seed % 3),
    "route": lambda seed: random_warehouse(
        seed, routing="optimal", move_cost=2, family_weight=0.5, fragile_weight=3, balance_weight=7
    ),
    "python": lambda seed: random_warehouse(
        seed, False, term=[own.BusiestAisle, own.Crosswise], constraint=own.AisleWeight
    ),
    "hours": lambda seed: random_warehouse(seed, objective="hours"),
    "together": lambda seed: planted(seed, spare=0.3, rules=True, today=True, sizes=(1, 2, 3), max_moves=30),
    "together in python": lambda seed: random_warehouse(
        seed, False, faces_together=True, constraint=own.AisleWeight
    ),
}


def partial_of(problem, rng):
    return PartialPlan(problem, problem.objective, shuffled(problem.rules, problem.start(), rng))


def assert_true(partial):
    assert partial.problem.breaches(partial.plan) == []
    assert partial.cost == pytest.approx(partial.problem.cost(partial.plan))


@pytest.mark.parametrize("kind", PROBLEMS)
@settings(max_examples=4)
@given(seed=SEEDS)
def test_prices_are_changes_in_the_full_cost_and_infinite_where_a_rule_forbids(kind, seed):
    problem, rng = PROBLEMS[kind](seed), np.random.default_rng(seed)
    partial = partial_of(problem, rng)
    for end in (partial.keep, partial.undo, partial.undo):
        first = partial.plan
        partial.take_out(rng.choice(problem.size, 9))
        staying = np.setdiff1d(np.arange(problem.size), partial.out)
        for unit in rng.permutation(partial.out)[:-1]:
            plan, slots, prices = partial.plan, partial.free_slots, partial.prices(unit)
            assert np.array_equal(partial.plan, plan)
            for slot, price in zip(slots, prices, strict=True):
                swapped = plan.copy()
                swapped[[unit, np.flatnonzero(plan == slot)[0]]] = slot, plan[unit]
                if not problem.breaches(swapped):
                    is_pinned = unit in problem.rules.pinned_units or slot in problem.rules.pinned_slots
                    change = problem.cost(swapped) - problem.cost(plan)
                    assert price == pytest.approx(change, abs=1e-7) or (is_pinned and price == np.inf)
                elif problem.rules.runs is None:
                    assert price == np.inf
            chosen = rng.choice(np.flatnonzero(np.isfinite(prices)))
            partial.put(unit, slots[chosen])
            assert problem.cost(partial.plan) - problem.cost(plan) == pytest.approx(prices[chosen], abs=1e-7)
            assert partial.plan[unit] == slots[chosen]
            assert np.array_equal(partial.plan[staying], plan[staying])
            staying = np.append(staying, unit)
            assert_true(partial)
        last = partial.plan
        end()
        assert np.array_equal(partial.plan, last if end == partial.keep else first)
        assert len(partial.out) == len(partial.free_slots) == 0
        assert_true(partial)


def test_putting_units_in_reaches_every_arrangement():
    problem = generated_qap("uniform", 7, 0)
    partial, units = PartialPlan(problem, problem.objective, np.arange(7)), [5, 0, 3, 6]
    for slots in itertools.permutations(units):
        partial.take_out(units)
        paid = 0
        for unit, slot in zip(units, slots, strict=True):
            paid += partial.prices(unit)[partial.free_slots == slot].item()
            partial.put(unit, slot)
        assert partial.plan[units].tolist() == list(slots)
        assert paid == problem.cost(partial.plan) - problem.cost(np.arange(7))
        partial.undo()


def test_an_item_whose_faces_stay_together_comes_out_and_moves_whole():
    problem = small({"A": 2, "B": 1})
    plan = problem.plan_of({"A02-04-1L": "A", "A02-04-1R": "A", "A02-01-1L": "B"})
    partial, near = PartialPlan(problem, problem.objective, plan), problem.floor.index["A01-01-1L"]
    partial.take_out([0, *partial.units_in([near])])
    assert partial.out[:2].tolist() == [0, 1]
    assert partial.prices(0)[partial.free_slots == near] == np.inf  # no room for its other face
    partial.take_out(partial.units_in([problem.floor.index["A01-01-1R"]]))
    partial.put(0, near)
    assert problem.assignment(partial.plan) == {"A01-01-1L": "A", "A01-01-1R": "A", "A02-01-1L": "B"}


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda partial: partial.take_out([24]), "Units must be whole numbers from 0 to 23"),
        (lambda partial: partial.units_in([-1]), "Slots must be whole numbers"),
        (lambda partial: partial.prices(9), "Unit 9 is not out"),
        (lambda partial: partial.prices(-1), "A unit is one whole number from 0 to 23, not -1"),
        (lambda partial: partial.put(0, 0.5), "A slot is one whole number"),
        (lambda partial: partial.put(0, partial.plan[9]), "is not free"),
        (lambda partial: partial.put(2, partial.plan[0]), "breaks a rule"),  # unit 2 must stay cold
        (lambda partial: destroys.worst(partial, 0, np.random.default_rng()), "from 1 up, not 0"),
    ],
)
def test_a_mistake_is_refused_and_changes_nothing(mistake, message):
    problem = random_warehouse(0)
    partial = PartialPlan(problem, problem.objective, problem.start())
    partial.take_out([0, 2])
    with pytest.raises(InputError, match=message):
        mistake(partial)
    assert np.array_equal(partial.plan, problem.start())
    assert partial.out.tolist() == [0, 2]


# The built-in operators


@pytest.mark.parametrize("kind", PROBLEMS)
@settings(max_examples=2)
@given(seed=SEEDS)
def test_each_pair_of_operators_keeps_the_rules_and_without_noise_never_loses(kind, seed):
    problem, rng = PROBLEMS[kind](seed), np.random.default_rng(seed)
    partial = partial_of(problem, rng)
    first = partial.cost
    for destroy, repair in itertools.product(destroys.DESTROYS.values(), repairs.REPAIRS.values()):
        before = partial.cost
        destroy(partial, 8, rng)
        repair(partial, rng)
        assert (problem.units.item[partial.out] == -1).all()
        partial.keep()
        assert_true(partial)
        assert partial.cost <= before + 1e-9
    assert partial.cost < first


def with_table(table):
    problem = generated_qap("uniform", len(table), 0)
    objective = Objective("table", (Line("table", Table(table)),), problem.rules, problem.popularity)
    return PartialPlan(problem, objective, np.arange(len(table)))


@given(SEEDS)
def test_under_a_linear_cost_the_assignment_is_the_best_of_all_arrangements(seed):
    rng = np.random.default_rng(seed)
    table, units = rng.random((8, 8)), rng.permutation(8)[:6]
    partial = with_table(table)
    partial.take_out(units)
    repairs.assignment(partial, rng)
    best = min(itertools.permutations(units), key=lambda slots: table[units, slots].sum())
    assert partial.plan[units].tolist() == list(best)


def test_an_assignment_of_more_units_than_a_table_holds_is_made_in_turns():
    rng = np.random.default_rng(0)
    partial = with_table(rng.random((130, 130)))
    partial.take_out(np.arange(130))
    repairs.assignment(partial, rng)
    assert sorted(partial.plan[100:]) == list(range(100, 130)) != partial.plan[100:].tolist()
    assert partial.cost < 10


def test_regret_serves_first_the_unit_with_most_to_lose():
    # Units 0 and 1 both want slot 2. Unit 0 comes first and gains 1 there, where unit 1 would gain 9.
    table = [[1, 9, 0], [9, 9, 0], [0, 0, 0]]
    for repair, cost in ((repairs.greedy, 9), (repairs.regret, 1)):
        partial = with_table(table)
        partial.take_out([0, 1, 2])
        repair(partial, np.random.default_rng(0))
        assert partial.cost == cost


def test_each_destroy_operator_takes_what_it_says():
    orders = [[f"K{k}" for k in range(most)] for most in range(1, 201)]
    problem = small({f"K{k}": 1 for k in range(200)}, {"aisles": 5, "bays": 20}, orders, objective="liu")
    rng, along_path = np.random.default_rng(0), np.argsort(problem.floor.along_path)
    partial = partial_of(problem, rng)
    spread, gain = {}, {}
    for name, destroy in destroys.DESTROYS.items():
        spread[name] = gain[name] = 0
        for _ in range(100):
            destroy(partial, 6, rng)
            assert 1 < len(partial.out) <= 7
            if name == "stretches":
                assert (np.diff(np.sort(along_path[partial.free_slots])) > 1).sum() <= 1
            spread[name] += np.std(problem.popularity[partial.out])
            gain[name] -= partial.prices(partial.out[0])[partial.free_slots == partial.plan[partial.out[1]]][
                0
            ]
            partial.undo()
    assert spread["related"] < 0.8 * spread["random"]
    assert gain["worst"] > 0 > gain["random"]


def test_a_repair_that_is_out_of_time_stops_within_its_iteration():
    problem, looks = generated_qap("uniform", 300, 0), []
    for repair in repairs.REPAIRS.values():
        looks.clear()
        partial = PartialPlan(
            problem, problem.objective, problem.start(), lambda: looks.append(1) or len(looks) > 1
        )
        partial.take_out(np.arange(300))
        repair(partial, np.random.default_rng(0))
        assert len(partial.out) > 150
        assert_true(partial)


# Accepting and selecting


@kernel
def share_accepted(rule, change, temperature, stream):
    accepted = 0
    for _ in range(20_000):
        accepted += acceptance.accepts(rule, change, temperature, stream)
    return accepted / 20_000


@pytest.mark.parametrize(
    ("rule", "shares"),
    [("anneal", [1, np.exp(-0.5), np.exp(-2)]), ("threshold", [1, 1, 0]), ("better", [1, 0, 0])],
)
def test_the_rules_of_acceptance(rule, shares):
    stream = new_stream(np.random.default_rng(0))
    seen = [share_accepted(acceptance.RULES[rule], change, 2.0, stream) for change in (0.0, 1.0, 4.0)]
    assert seen == pytest.approx(shares, abs=0.015)


@kernel
def play(roulette, outcomes, efforts, stream):
    for _ in range(20_000):
        operator = selection.spin(roulette, stream)
        selection.record(roulette, operator, outcomes[operator], efforts[operator])


def test_each_operator_gets_work_by_the_square_of_its_score_for_the_work():
    outcomes = np.array([selection.BEST, selection.BETTER, selection.BEST, selection.REJECTED])
    efforts = np.array([10, 10, 20, 10])
    adaptive, fixed = selection.new_roulette(4, 0.1), selection.new_roulette(4, 0)
    for roulette in (adaptive, fixed):
        play(roulette, outcomes, efforts, new_stream(np.random.default_rng(0)))
    work = adaptive.weight * efforts
    assert work[:3] / work[0] == pytest.approx([1, (9 / 33) ** 2, 1 / 4], rel=0.05)
    assert 0 < adaptive.weight[3] < 0.02
    assert fixed.outcomes.sum(axis=1) == pytest.approx([5_000] * 4, rel=0.05)
