import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.population import Population
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem

from slotopt import InputError
from slotopt.operators.crossovers import CROSSOVERS, random_span
from slotopt.operators.exact.bounds import gilmore_lawler
from slotopt.operators.mutations import MUTATIONS
from slotopt.operators.pymoo_adapter import (
    PlanCrossover,
    PlanMutation,
    PlanProblem,
    PlanRepair,
    PlanSampling,
    SamePlans,
)
from slotopt.operators.repair import repair, shuffled
from slotopt.problems.common.arrays import inverse
from slotopt.problems.io.generate import generated_qap
from tests.builders import all_plans, brute_force, lines, random_warehouse, slot_names, warehouse

SEEDS = st.integers(0, 10**6)
FREE = generated_qap("grid", 16, 0)


@given(SEEDS, st.sampled_from([None, 9]))
def test_every_operator_keeps_every_rule(seed, max_moves):
    problem, rng = random_warehouse(seed, max_moves=max_moves), np.random.default_rng(seed)
    a, b = (shuffled(problem.rules, problem.start(), rng) for _ in range(2))
    children = [cross(problem.rules, a, b, rng) for cross in CROSSOVERS.values()]
    for child in children + [mutate(problem.rules, a, rng) for mutate in MUTATIONS.values()]:
        assert sorted(child) == list(range(problem.size))
        assert not problem.breaches(child)


@given(SEEDS, st.sampled_from(["pmx", "cycle", "uniform", "cohesive"]))
def test_what_both_parents_share_is_kept(seed, name):
    problem, rng = random_warehouse(seed, rules=False), np.random.default_rng(seed)
    a, b = rng.permutation(problem.size), rng.permutation(problem.size)
    first, second, child = map(problem.units.contents, (a, b, CROSSOVERS[name](problem.rules, a, b, rng)))
    assert (child == first)[first == second].all()
    assert name != "cycle" or ((child == first) | (child == second)).all()


@given(SEEDS)
def test_order_crossover_keeps_a_stretch_and_the_others_order(seed):
    first, second = np.random.default_rng(seed).permuted([range(16)] * 2, axis=1)
    child = inverse(
        CROSSOVERS["order"](FREE.rules, inverse(first), inverse(second), np.random.default_rng(seed))
    )
    span = random_span(16, np.random.default_rng(seed))
    assert (child[span] == first[span]).all()
    rest = [unit for unit in np.roll(second, -span.stop) if unit not in first[span]]
    assert np.roll(child, -span.stop)[: len(rest)].tolist() == rest


@pytest.mark.parametrize("name", MUTATIONS)
def test_mutations_change_a_plan(name):
    rng = np.random.default_rng(0)
    changed = [(MUTATIONS[name](FREE.rules, np.arange(16), rng) != np.arange(16)).sum() for _ in range(40)]
    assert set(changed) == {2} if name == "swap" else np.mean(changed) > 2


def test_exchanging_an_items_faces_or_blanks_makes_a_duplicate():
    problem = random_warehouse(0, rules=False)
    plans = np.array([problem.start()] * 4)
    for row, units in ((1, [0, 1]), (2, [22, 23]), (3, [0, 2])):
        plans[row, units] = plans[row, units[::-1]]
    assert SamePlans(problem.rules).do(Population.new(X=plans)).get("X").tolist() == plans[[0, 3]].tolist()


def test_the_operators_plug_into_plain_pymoo():
    first = np.random.default_rng(0).permuted([range(16)] * 20, axis=1)
    crossover, mutation = (
        PlanCrossover(FREE.rules, CROSSOVERS["pmx"]),
        PlanMutation(FREE.rules, MUTATIONS["swap"]),
    )
    algorithm = GA(
        20, first, crossover=crossover, mutation=mutation, eliminate_duplicates=SamePlans(FREE.rules)
    )
    result = minimize(FunctionalProblem(16, FREE.cost), algorithm, ("n_gen", 20), seed=1)
    assert result.F[0] == FREE.cost(result.X) < FREE.objective.costs(first).min()


def permutation_ga(**options):
    return GA(
        30, PermutationRandomSampling(), crossover=OrderCrossover(), mutation=InversionMutation(), **options
    )


STOCK = {
    "permutation GA": permutation_ga,
    "default GA": lambda **options: GA(30, **options),
    "DE": lambda **options: DE(30, **options),
    "PSO": lambda **options: PSO(30, sampling=PlanSampling(), **options),
}


@pytest.fixture(scope="module")
def ruled():
    """Six slots, with a zone, a pin on one of two faces, a pair kept apart and a limit on moves."""
    layout = {"aisles": 3, "bays": 1}
    slots = slot_names(**layout)
    return warehouse(
        orders=lines("AB", "AB", "CD", "CD", "CD", "AD", "B", "D"),
        layout=layout,
        slots=[{"slot": slot, "zone": "cold"} for slot in (slots[0], slots[5])],
        exclusive_zones=False,
        items=[
            {"sku": "A", "slots": 2, "pinned_slot": slots[4]},
            {"sku": "B", "keep_apart": "x"},
            {"sku": "C", "keep_apart": "x"},
            {"sku": "D", "zone": "cold"},
        ],
        current=[{"slot": slot, "sku": sku} for slot, sku in zip(slots[1:], "BCAAD", strict=True)],
        apart_distance=1,
        max_moves=3,
    )


@pytest.mark.parametrize("name", STOCK)
def test_stock_algorithms_find_what_brute_force_finds(ruled, name):
    for problem in (generated_qap("uniform", 5, 2), ruled):
        plan_problem = PlanProblem(problem)
        result = minimize(plan_problem, STOCK[name](), ("n_gen", 15), seed=1)
        plan = plan_problem.plan(result.X)
        assert not problem.breaches(plan)
        assert result.F[0] == problem.cost(plan) == pytest.approx(brute_force(problem))
        assert result.F[0] < problem.cost(problem.start())


@pytest.mark.parametrize("name", STOCK)
def test_with_repair_every_x_is_a_valid_plan(name):
    problem = random_warehouse(1, max_moves=9)
    result = minimize(PlanProblem(problem), STOCK[name](repair=PlanRepair()), ("n_gen", 4), seed=1)
    for x, cost in [(result.X, result.F), *zip(*result.pop.get("X", "F"), strict=True)]:
        assert not problem.breaches(x)
        assert cost[0] == problem.cost(x)


def test_valid_plans_decode_to_themselves_and_all_others_to_valid_ones(ruled):
    plan_problem = PlanProblem(ruled)
    plans = np.array(list(all_plans(ruled)))
    beyond_repair = 0
    for plan, cost in zip(plans, plan_problem.evaluate(plans)[:, 0], strict=True):
        decoded = plan_problem.plan(plan)
        assert not ruled.breaches(decoded)
        assert cost == ruled.cost(decoded)
        if not ruled.breaches(plan):
            assert np.array_equal(decoded, plan)
            beyond_repair += not np.array_equal(repair(ruled.rules, ruled.start(), plan), plan)
    assert beyond_repair


def test_real_numbers_are_read_as_random_keys():
    plan_problem = PlanProblem(generated_qap("uniform", 4, 0))
    assert plan_problem.plan([0.7, -2.0, 9.5, 0.7]).tolist() == [1, 0, 3, 2]


@pytest.mark.parametrize("x", [None, "plan", [0, 1, 2], [[0, 1, 2, 3]], [0, 1, 2, np.nan]])
def test_what_is_not_an_x_is_refused(x):
    with pytest.raises(InputError, match="finite number for each of the 4 units"):
        PlanProblem(generated_qap("uniform", 4, 0)).plan(x)


def test_the_wrong_kind_of_problem_is_refused():
    with pytest.raises(InputError, match="load_problem"):
        PlanProblem("problem.toml")
    for algorithm in (GA(4, PlanSampling()), permutation_ga(repair=PlanRepair())):
        with pytest.raises(InputError, match="not a FunctionalProblem"):
            minimize(FunctionalProblem(16, FREE.cost), algorithm, ("n_gen", 1))


def test_slotopts_operators_keep_the_rules_through_history_and_pickling():
    problem = random_warehouse(2, max_moves=9)
    algorithm = GA(
        10,
        PlanSampling(include_start=True),
        crossover=PlanCrossover(problem.rules, CROSSOVERS["cycle"]),
        mutation=PlanMutation(problem.rules, MUTATIONS["swap"]),
        eliminate_duplicates=SamePlans(problem.rules),
    )
    result = minimize(PlanProblem(problem), algorithm, ("n_gen", 8), seed=1, save_history=True)
    assert problem.start().tolist() in result.history[0].pop.get("X").tolist()
    for generation in result.history:
        assert generation.problem.problem is problem
        assert generation.mating.crossover.rules is problem.rules
        assert not any(problem.breaches(x) for x in generation.pop.get("X"))
    assert result.F[0] == problem.cost(result.X) < problem.cost(problem.start())

    restored = pickle.loads(pickle.dumps(result.problem))
    assert np.array_equal(minimize(restored, algorithm, ("n_gen", 8), seed=1).X, result.X)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["default GA", "DE"])
def test_a_problem_of_one_slot(name):
    plan_problem = PlanProblem(generated_qap("uniform", 1, 0))
    result = minimize(plan_problem, STOCK[name](), ("n_gen", 3), seed=1)
    assert plan_problem.plan(result.X).tolist() == [0]


@pytest.mark.parametrize("kind", ["uniform", "grid", "clustered"])
def test_the_bound_is_below_the_optimum(kind):
    problem = generated_qap(kind, 6, 3)
    assert 0.3 * brute_force(problem) < gilmore_lawler(problem.objective) <= brute_force(problem)
