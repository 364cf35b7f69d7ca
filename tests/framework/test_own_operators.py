"""Users' crossovers and mutations, and how any operator is named."""

import copy
import pickle
import sys
from functools import partial
from pathlib import Path

import cloudpickle
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotopt import Budget, InputError, make_strategy, solve
from slotopt.framework.operator_choice import OperatorChoice, with_files
from slotopt.framework.strategies.breeding import keeping_rules
from slotopt.operators import crossovers, mutations
from slotopt.operators.repair import shuffled
from slotopt.problems.io.generate import generated_qap
from tests.builders import random_warehouse

FREE = generated_qap("grid", 12, 0)
FILE = """\
def second(rules, a, b, rng):
    return b


def fails(rules, a, b, rng):
    half = len(a) // 2
    return a[half] / None


def repeats(rules, a, b, rng):
    return [0] * len(a)


def forgets(rules, a, b, rng):
    pass
"""


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "ops.py"
    path.write_text(FILE)
    return path


def any_permutation(rules, a, b, rng):
    return rng.permutation(len(a)).tolist()


def reverses_in_place(rules, plan, rng):
    plan[:] = plan[::-1].copy()
    return plan


def test_built_in_functions_count_as_their_names():
    given_so = make_strategy("ga", {"crossover": crossovers.partially_mapped, "mutation": mutations.block})
    assert given_so == make_strategy("ga", {"crossover": "pmx", "mutation": "block"})
    assert given_so.crossover.own_functions == ()
    assert keeping_rules(given_so.crossover, FREE) is crossovers.partially_mapped


@pytest.mark.parametrize(("name", "iterations"), [("ga", 30), ("memetic", 2_000)])
def test_a_users_operator_that_calls_a_built_in_one_gives_its_plans(name, iterations):
    problem, budget, calls = random_warehouse(3, max_moves=9), Budget(iterations=iterations), []

    def crossover(*arguments):
        calls.append("crossover")
        return crossovers.order(*arguments)

    def mutation(*arguments):
        calls.append("mutation")
        return mutations.scramble(*arguments)

    own, built_in = (
        solve(problem, make_strategy(name, {"crossover": one, "mutation": other, "population": 4}), budget)
        for one, other in ((crossover, mutation), ("order", "scramble"))
    )
    assert set(calls) == {"crossover", "mutation"}
    assert np.array_equal(own.plan, built_in.plan)
    assert own.params["crossover"] == "python:crossover"
    assert type(own.params["crossover"]) is str


@given(st.integers(0, 10**6), st.sampled_from([None, 9]))
def test_any_child_is_repaired_and_the_parents_are_safe(seed, max_moves):
    problem, rng = random_warehouse(seed, max_moves=max_moves), np.random.default_rng(seed)
    ga = make_strategy("ga", {"crossover": any_permutation, "mutation": reverses_in_place})
    a, b = (shuffled(problem.rules, problem.start(), rng) for _ in range(2))
    before = a.copy()
    assert not problem.breaches(keeping_rules(ga.crossover, problem)(problem.rules, a, b, rng))
    assert not problem.breaches(keeping_rules(ga.mutation, problem)(problem.rules, a, rng))
    assert np.array_equal(a, before)


def test_a_child_that_keeps_the_rules_is_left_as_it_is(file):
    problem, rng = random_warehouse(1, max_moves=9), np.random.default_rng(0)
    second = keeping_rules(make_strategy("ga", {"crossover": f"{file}:second"}).crossover, problem)
    for _ in range(20):
        a, b = (shuffled(problem.rules, problem.start(), rng) for _ in range(2))
        child = second(problem.rules, a, b, rng)
        assert np.array_equal(problem.units.contents(child), problem.units.contents(b))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("fails", r"crossover \S+ops.py:fails failed in \S+ops.py, line 7: TypeError"),
        ("repeats", r"ops.py, line 10\) must return a plan, and returned \[0, 0.* a slot to several units"),
        ("forgets", r"ops.py, line 14\) must return a plan, and returned None"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(file, function, message):
    with pytest.raises(InputError, match=message):
        solve(FREE, make_strategy("ga", {"crossover": f"{file}:{function}"}), Budget(iterations=5))


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ("cycel", "Did you mean 'cycle'.* FILE.py:function.$"),
        ("{file}", "name one of the file's functions, as in .*ops.py:second.$"),
        ("{file}:secnod", "Did you mean 'second'"),
        ("missing.py:f", "Check the crossover's path.$"),
        ("python:mine", "given as a Python object, so it cannot be loaded again"),
        (mutations.swap, r"Write it as def name\(rules, a, b, rng\)"),
        (["order", "cycle"], "give one crossover, and not 2"),
        (3, "give a function, FILE.py:function, or one of order"),
    ],
)
def test_what_is_no_crossover_is_refused(file, stated, message):
    stated = stated.format(file=file) if isinstance(stated, str) else stated
    with pytest.raises(InputError, match=message):
        make_strategy("ga", {"crossover": stated})


def test_a_choice_keeps_its_function_without_its_file(file):
    ga = make_strategy(
        "ga", {"crossover": file.with_name("ops.py:second"), "mutation": partial(lambda *_: 7)}
    )
    packed = cloudpickle.dumps(ga)
    file.unlink()
    del sys.modules[ga.crossover.own_functions[0].__module__]
    for again in (copy.deepcopy(ga), make_strategy("ga", ga.model_dump()), pickle.loads(packed)):
        assert isinstance(again.crossover, OperatorChoice)
        assert (again.crossover, again.mutation) == (f"{file}:second", "python:<lambda>")
        assert again.crossover.own_functions[0](None, "a", "b", None) == "b"
        assert again.mutation.own_functions[0]() == 7
    assert ga.crossover.with_files(lambda path: path.name) == "ops.py:second"


@pytest.mark.parametrize(
    ("text", "moved"),
    [
        ("cycle", "cycle"),
        ("random+ops.py:f+python:g+other.py:h", "random+<ops.py>:f+python:g+<other.py>:h"),
        ("/a+b/ops.py:f+c++/ops.py:g", "</a+b/ops.py>:f+<c++/ops.py>:g"),
    ],
)
def test_the_files_in_a_text_can_be_moved(text, moved):
    assert with_files(text, lambda path: f"<{Path(path).as_posix()}>") == moved
