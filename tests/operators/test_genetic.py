import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem

from slotopt.operators.crossovers import CROSSOVERS, random_span
from slotopt.operators.exact.bounds import gilmore_lawler
from slotopt.operators.mutations import MUTATIONS
from slotopt.operators.pymoo_adapter import PlanCrossover, PlanMutation, SamePlans
from slotopt.operators.repair import shuffled
from slotopt.problems.common.arrays import inverse
from slotopt.problems.io.generate import generated_qap
from tests.builders import brute_force, random_warehouse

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


@pytest.mark.parametrize("kind", ["uniform", "grid", "clustered"])
def test_the_bound_is_below_the_optimum(kind):
    problem = generated_qap(kind, 6, 3)
    assert (
        0.3 * brute_force(problem)
        < gilmore_lawler(problem.objective, problem.start())
        <= brute_force(problem)
    )
