import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotopt import Budget, solve
from slotopt.framework.aim import Aim
from slotopt.operators.sections.market import Market, suits
from slotopt.operators.sections.tours import added_metres, clear_way, mark_way
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.objectives.picking import tour_metres
from slotopt.problems.preparation.ranked import abc_plan
from tests.builders import lines, slot_names, warehouse

LAYOUT = {"aisles": 6, "bays": 10}
SKUS = [f"S{number:03d}" for number in range(108)]
EFFORT = Budget(iterations=20_000)


def in_groups(seed=0, orders=700):
    """Each order is from one of six groups of SKUs, which are equally popular and each fit an aisle."""
    rng = np.random.default_rng(seed)
    return lines(*(rng.choice(SKUS[rng.integers(6) :: 6], 4, replace=False) for _ in range(orders)))


@kernel
def metres_of(tours, unit, section, block, metres):
    mark_way(tours, section, 1)
    mark_way(tours, block, 1)
    added_metres(tours, unit, metres)
    clear_way(tours)


@given(st.integers(0, 10**6), st.sampled_from([1, 3]), st.sampled_from(["[0, 0]", "[6, 0]"]))
@settings(max_examples=8)
def test_what_a_face_adds_is_the_stretches_that_no_other_line_needs(seed, blocks, depot):
    layout = {"aisles": 4, "bays": 18, "blocks": blocks, "depot": depot}
    problem, rng = (
        warehouse(orders=in_groups(seed, 40), layout=layout, routing="return"),
        np.random.default_rng(seed),
    )
    objective = Aim().surrogate(problem).objective(problem.start())
    market = Market(problem, objective, problem.start(), rng)
    market.cool(0, 0)
    market.run(3 * market.choosers)
    choices, reaches = market._choices, objective.lines[0].cost.reaches
    tours = choices.tours

    def way(shelf):
        stretches = set()
        for stretch in (choices.section[shelf], choices.block[shelf]):
            while stretch:
                stretches.add(stretch)
                stretch = tours.parent[stretch]
        return stretches

    def total(shelves):
        walked = [set() for _ in reaches.weight]
        for unit, shelf in enumerate(shelves):
            for tour in reaches.unit_tour[reaches.unit_start[unit] : reaches.unit_start[unit + 1]]:
                walked[tour] |= way(shelf)
        return reaches.weight @ [tours.length[list(each)].sum() for each in walked]

    unit, metres = rng.choice(choices.turns), np.zeros_like(choices.walking)
    own = choices.shelf[unit]
    metres_of(tours, unit, choices.section[own], choices.block[own], metres)
    by_shelf = metres[choices.section] + metres[choices.block]
    for shelf in rng.integers(len(by_shelf), size=4):
        moved = np.where(np.arange(problem.size) == unit, shelf, choices.shelf)
        assert by_shelf[shelf] - by_shelf[own] == pytest.approx(total(moved) - total(choices.shelf), abs=1e-4)


@pytest.mark.parametrize("threads", [1, 2])
def test_groups_that_are_ordered_together_get_an_aisle_each_and_the_plan_repeats(threads):
    problem = warehouse(orders=in_groups(), layout=LAYOUT)
    first, again = (solve(problem, "auto", Budget(iterations=60_000), threads=threads) for _ in range(2))
    assert first.details["method"].startswith("sections")
    assert first.plan.tolist() == again.plan.tolist()
    aisles = problem.floor.aisle_number[first.plan[: len(SKUS)]].reshape(-1, 6)
    assert sum(np.bincount(of_group).max() for of_group in aisles.T) >= 0.9 * len(SKUS)


SLOTS = slot_names(**LAYOUT)
TODAY = [{"slot": slot, "sku": sku} for slot, sku in zip(SLOTS, SKUS, strict=False)]
CASES = {
    "zones": {
        "items": [{"sku": sku, "zone": "cold"} for sku in SKUS[:9]],
        "slots": [
            {"slot": slot, "zone": "cold" * (k % 12 == 0), "blocked": int(k == 1)}
            for k, slot in enumerate(SLOTS)
        ],
        "exclusive_zones": True,
    },
    "pins": {
        "items": [{"sku": sku, "pinned_slot": slot} for sku, slot in zip(SKUS[:5], SLOTS[::20], strict=False)]
    },
    "rivals": {"items": [{"sku": sku, "keep_apart": "x"} for sku in SKUS[:18:6]]},
    "faces": {"items": [{"sku": sku, "slots": 3} for sku in SKUS[:6]]},
    "levels": {"layout": {"aisles": 6, "bays": 5, "levels": 2}, "level_seconds": (0, 3)},
    "today": {"current": TODAY},
    "carts": {"cart_size": 2},
    "blocks": {"layout": {"aisles": 3, "bays": 10, "blocks": 2}},
    "hours": {"objective": "hours"},
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("threads", [1, 2])
def test_sections_keep_each_rule_and_beat_abc_on_other_orders(case, threads):
    problem = warehouse(**{"orders": in_groups(), "layout": LAYOUT} | CASES[case])
    result = solve(problem, "auto", EFFORT, threads=threads)  # which refuses a plan that breaks a rule
    assert result.details["method"].startswith("sections")
    later = problem.tours(warehouse(orders=in_groups(seed=1), layout=LAYOUT).orders)
    assert (
        tour_metres(problem, result.plan, later).sum()
        < 0.9 * tour_metres(problem, abc_plan(problem), later).sum()
    )


@pytest.mark.parametrize("flags", [{"max_moves": 5}, {"move_cost": 1}, {"balance_weight": 1}])
def test_what_the_market_cannot_price_is_left_to_annealing(flags):
    problem = warehouse(orders=in_groups(), layout=LAYOUT, current=TODAY, **flags)
    assert not suits(Aim().surrogate(problem).objective(problem.start()))


def test_stock_that_is_never_picked_stays_where_it_is_if_its_slot_is_not_wanted():
    layout = {"aisles": 9, "bays": 10}
    dead = [{"slot": slot, "sku": f"DEAD{k}"} for k, slot in enumerate(slot_names(**layout)[-15:])]
    problem = warehouse(orders=in_groups(), layout=layout, current=TODAY + dead)
    assignment = problem.assignment(solve(problem, "auto", EFFORT).plan)
    assert all(assignment[row["slot"]] == row["sku"] for row in dead)
