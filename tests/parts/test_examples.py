"""The worked examples against independent answers, and the guide's code as it is printed."""

import re
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slotopt
from slotopt.problems.routing.routing import router_for
from tests.builders import ROOT, lines, warehouse
from tests.parts import own


def test_congestion_by_hand():
    problem = warehouse(
        orders=lines("AB", "A"),
        layout={"aisles": 2, "bays": 1},
        term=f"{own.CONGESTION}:pickers=3,delay=9",
        walking_speed=2,
    )
    together = problem.plan_of({"A01-01-1L": "A", "A01-01-1R": "B"})
    apart = problem.plan_of({"A01-01-1L": "A", "A02-01-1R": "B"})
    # A has 1 pick a tour and B a half. Each of two others is in A's aisle two thirds of the time.
    seconds = 9 * (1 * (1 - (1 / 3) ** 2) + 0.5 * (1 - (2 / 3) ** 2))
    assert slotopt.evaluate(problem, together)["parts"] == pytest.approx(
        {"walking": 3, "congestion": 2 * 9 * 1.5}
    )
    assert slotopt.evaluate(problem, apart)["parts"]["congestion"] == pytest.approx(2 * seconds)


def test_heavy_goods_go_low_however_busy_the_others_are():
    items = [{"sku": "anvil", "weight": 50}, {"sku": "A", "weight": 1}, {"sku": "B", "weight": 1}]
    stated = {"orders": lines("AB", "AB", ["anvil"]), "items": items, "level_seconds": (0, 9)}
    stated["layout"] = {"aisles": 1, "bays": 1, "levels": 2}
    for constraint, level in (([], "2"), (own.HEAVY_LOW, "1")):
        problem = warehouse(**stated, constraint=constraint)
        plan = slotopt.solve(problem, "auto", slotopt.Budget(iterations=500)).plan
        assert {sku: slot[-2] for slot, sku in problem.assignment(plan).items()}["anvil"] == level


def best_of_all_choices(floor, slots):
    """Every way to leave each aisle of one block, written out."""
    length, aisles = floor.cross_aisles[1], sorted(set(floor.x[slots]))
    best = np.inf
    for leaves_at_back in product((False, True), repeat=len(aisles) - 1):
        metres, at_back = 2 * aisles[-1], False
        for x, leaves in zip(aisles, [*leaves_at_back, False], strict=True):
            y = floor.y[slots][floor.x[slots] == x]
            metres += length if leaves != at_back else 2 * (length - y.min() if at_back else y.max())
            at_back = leaves
        best = min(best, metres)
    return best


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_combined_is_the_best_of_its_kind_and_lies_between_optimal_and_s_shape(seed, blocks):
    floor = warehouse(orders=lines("A"), layout={"aisles": 6, "bays": 5, "blocks": blocks}).floor
    rng = np.random.default_rng(seed)
    slots = rng.choice(len(floor), rng.integers(1, 12), replace=False)
    optimal, combined, s_shape = (
        router_for(floor, r).length(slots) for r in ("optimal", own.COMBINED, "s-shape")
    )
    assert optimal <= combined + 1e-9
    if blocks == 1:
        assert combined == pytest.approx(best_of_all_choices(floor, slots))
        assert combined <= s_shape + 1e-9


def test_each_part_in_the_guide_keeps_its_contract(tmp_path):
    from slotopt.framework import contract

    text = (ROOT / "docs/parts.md").read_text("utf-8")
    blocks = [code for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL) if "(slotopt." in code]
    (tmp_path / "guide.py").write_text("import numpy as np\nimport slotopt\n" + "\n".join(blocks))
    parts = re.findall(r"class (\w+)\(slotopt\.(\w+)\)", "".join(blocks))
    assert {kind for _, kind in parts} == {"Term", "Constraint", "Routing", "Batching"}
    for name, kind in parts:
        base = getattr(contract, f"{kind}Contract")
        suite = type("Suite", (base,), {kind.lower(): f"{tmp_path / 'guide.py'}:{name}"})()
        for check in (each for each in dir(suite) if each.startswith("test_")):
            getattr(suite, check)()
