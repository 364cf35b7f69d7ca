"""No public call crashes the interpreter, or prices what is not a plan."""

import gc

import numba
import numpy as np
import pytest
from pymoo.core.population import Population

import slotopt
from slotopt.operators import crossovers, mutations
from slotopt.operators.pymoo_adapter import SamePlans
from slotopt.problems.objectives.state import apply_swap, may_swap, swap_delta
from tests.builders import random_warehouse


@pytest.fixture(scope="module")
def search():
    handed = []

    class Keeper(slotopt.Strategy):
        def run(self, search):
            handed.append(search)

    slotopt.solve(random_warehouse(0), Keeper(), slotopt.Budget(iterations=1))
    return handed[0]


def calls_that_take_a_plan(search):
    problem, good, rng = search.problem, search.start(), search.rng
    rules = problem.rules
    yield from (problem.cost, problem.breaches, problem.assignment)
    yield from (search.nearest_valid, search.offer, search.deliver, search.swaps, search.objective.cost)
    yield lambda plan: search.objective.costs([good, plan])
    yield lambda plan: search.offer(plan, -1.0)
    yield lambda plan: slotopt.evaluate(problem, plan)
    yield lambda plan: slotopt.pick_list(problem, plan)
    yield lambda plan: slotopt.simulate(problem, {"plan": plan}, replications=1)
    yield lambda plan: SamePlans(rules).do(Population.new(X=[plan]))
    for cross in crossovers.CROSSOVERS.values():
        yield lambda plan, cross=cross: cross(rules, plan, good, rng)
        yield lambda plan, cross=cross: cross(rules, good, plan, rng)
    for mutate in mutations.MUTATIONS.values():
        yield lambda plan, mutate=mutate: mutate(rules, plan, rng)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda plan: plan + 1,
        lambda plan: plan - 1,
        lambda plan: plan * 10**15,
        lambda plan: plan + 0.5,
        lambda plan: plan * np.nan,
        lambda plan: plan[:-3],
        lambda plan: np.append(plan, 0),
        lambda plan: plan[:, None],
        lambda plan: plan.astype(str),
        np.zeros_like,
    ],
)
def test_what_is_not_a_plan_is_refused_everywhere(search, spoil):
    for call in calls_that_take_a_plan(search):
        with pytest.raises(slotopt.InputError, match="permutation of the 24 slots"):
            call(spoil(search.start()))


@pytest.mark.parametrize("form", [list, np.float64, np.int32, lambda plan: np.repeat(plan, 2)[::2]])
def test_a_plan_may_come_in_any_form(search, form):
    plan = form(search.start())
    assert search.problem.cost(plan) == search.objective.cost(plan) == search.objective.cost(search.start())
    for call in calls_that_take_a_plan(search):
        call(plan)


@pytest.mark.parametrize("unit", [-1, 24, 10**12])
def test_units_out_of_range_are_refused_in_python_and_in_numba(search, unit):
    swaps = search.swaps(search.start())
    for call in (
        lambda: swaps.delta(0, unit),
        lambda: swaps.apply(unit, 0),
        lambda: may_swap(swaps.state, 0, unit),
        lambda: swap_delta(swaps.state, unit, 0),
        lambda: apply_swap(swaps.state, 0, unit, 0.0),
        lambda: descend(swaps.state, unit),
    ):
        with pytest.raises(IndexError):
            call()
    with pytest.raises(slotopt.InputError, match="Units"):
        search.nearest_valid(search.start(), [unit])
    assert np.array_equal(swaps.plan, search.start())


@numba.njit
def descend(state, u):
    for v in range(len(state.plan)):
        if may_swap(state, u, v) and swap_delta(state, u, v) < 0:
            apply_swap(state, u, v, swap_delta(state, u, v))
    return state.plan


def test_a_users_numba_function_may_return_the_plan(search):
    swaps = search.swaps(search.start())
    for unit in range(8):
        plan = descend(swaps.state, unit)
    cost = swaps.cost
    del swaps
    gc.collect()
    _litter = [np.full(24, -1) for _ in range(1_000)]  # takes over any memory that was freed
    assert search.problem.cost(plan) == pytest.approx(cost)
    assert cost < search.problem.cost(search.start())
