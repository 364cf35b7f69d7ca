"""The lns strategy, with its own operators and with users'."""

import re
import shlex
import shutil
import threading

import numpy as np
import pytest

from slotopt import Budget, InputError, Strategy, make_strategy, solve
from slotopt.operators.lns import destroys, repairs
from slotopt.problems.io.generate import generated_qap
from tests.builders import ROOT, brute_force, random_warehouse

EXAMPLE = ROOT / "docs/examples/own_operators.py"
FREE = generated_qap("grid", 20, 0)


def lns(**params):
    return make_strategy("lns", params)


def anywhere(partial, rng):
    """Puts half of the units in any slot that is allowed, and leaves the others out."""
    for unit in partial.out[::2]:
        partial.put(unit, rng.choice(partial.free_slots[np.isfinite(partial.prices(unit))]))


def nothing(partial, count, rng):
    pass


def test_operators_are_given_as_a_list_or_joined_by_plus():
    listed = lns(destroy=[destroys.worst, f"{EXAMPLE}:around_a_slot", "random"])
    assert listed.destroy == lns(destroy=f"worst+{EXAMPLE}:around_a_slot + random").destroy
    assert listed.destroy == f"worst+{EXAMPLE}:around_a_slot+random"
    assert [function.__name__ for function in listed.destroy.own_functions] == ["around_a_slot"]
    assert (
        lns(repair=[repairs.regret, anywhere]).model_dump(mode="json")["repair"] == "regret+python:anywhere"
    )


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"destroy": "random+wrost"}, "Did you mean 'worst'"),
        ({"destroy": []}, "give at least one destroy operator"),
        ({"repair": nothing}, r"Write it as def name\(partial, rng\)"),
        (
            {"destroy": lambda partial, count, rng: [1, 2]},
            r"returned \[1, 2\]. It must call partial.take_out",
        ),
        (
            {"repair": lambda partial, rng: partial.put(partial.out[0], 20)},
            r"python:<lambda> failed in \S+test_lns.py, line \d+: .*A slot is one whole number",
        ),
    ],
)
def test_a_wrong_operator_gets_a_message(params, message):
    with pytest.raises(InputError, match=message):
        solve(FREE, lns(**params), Budget(iterations=5))


@pytest.mark.parametrize("threads", [1, 2])
def test_the_details_count_each_use_and_an_idle_operator_loses_its_weight(threads):
    result = solve(FREE, lns(destroy=["random", nothing]), Budget(iterations=3_000), threads=threads)
    useful, idle = result.details["destroy"]
    assert idle["operator"] == "python:nothing"
    assert idle["best"] == idle["better"] == idle["accepted"] == 0
    assert idle["weight"] < 0.1 < 0.9 < useful["weight"]
    assert useful["best"] == len(result.trace) - 1
    for kind in ("destroy", "repair"):
        assert sum(record["uses"] for record in result.details[kind]) == 3_000


def test_on_threads_the_details_cover_them_all():
    result = solve(FREE, "lns", Budget(iterations=1_001), threads=3)
    assert sum(record["uses"] for record in result.details["repair"]) == result.iterations == 1_001
    assert sum(record["weight"] for record in result.details["repair"]) == pytest.approx(1)


def test_only_a_warm_search_goes_on_from_worse_plans():
    for accept, is_warm in (("anneal", True), ("threshold", True), ("better", False)):
        result = solve(FREE, lns(accept=accept, repair=anywhere), Budget(iterations=400))
        assert (result.details["repair"][0]["accepted"] > 0) == is_warm


@pytest.mark.parametrize("stated", [{"max_moves": 9}, {"objective": "hours"}])
def test_a_repair_that_leaves_units_out_keeps_the_rules_and_repeats(stated):
    problem, budget = random_warehouse(2, **stated), Budget(iterations=150)
    result, again = (solve(problem, lns(repair=anywhere), budget, threads=2) for _ in range(2))
    assert result.cost < problem.cost(problem.start())
    assert "claimed_cost" not in result.details
    assert np.array_equal(result.plan, again.plan)


def test_a_stop_within_an_iteration_ends_the_run_there():
    stop, problem = threading.Event(), generated_qap("uniform", 300, 0)

    def everything(partial, count, rng):
        partial.take_out(np.arange(300))
        stop.set()

    result = solve(problem, lns(destroy=everything, repair="greedy"), Budget(iterations=99), stop=stop)
    assert (result.iterations, result.stopped_by) == (1, "interrupt")
    assert (result.plan != problem.start()).sum() < 40


def test_stagnation_ends_a_run():
    result = solve(FREE, lns(noise=0), Budget(iterations=10**6, stagnation=50), threads=1)
    assert result.stopped_by == "stagnation"


def test_the_guide_runs_as_it_is_printed(cli, tmp_path):
    shutil.copy(EXAMPLE, tmp_path)
    guide = (ROOT / "docs/operators.md").read_text("utf-8")
    commands = re.findall(r"^slotopt (run .*)", guide.replace("\\\n", ""), re.MULTILINE)
    assert len(commands) == 2
    for command in commands:
        result = cli(*shlex.split(command), "--iterations", 60, "--json").json
        assert sum("own_operators.py:" in str(value) for value in result["params"].values()) == 2
        assert result["trace"][-1][-1] < result["trace"][0][-1]

    names = {}
    for code in re.findall(r"```python\n(.*?)```", guide, re.DOTALL):
        exec(code, names)
    (own,) = (each for each in names.values() if isinstance(each, type) and issubclass(each, Strategy))
    problem = generated_qap("uniform", 6, 2)
    assert solve(problem, own(), Budget(iterations=1_000)).cost == brute_force(problem)
