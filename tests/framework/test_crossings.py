"""Every rule and cost with every path: large floors, threads, sampled neighbourhoods and SIMD."""

import os

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import slotopt
from tests.builders import random_warehouse

# Lowered, these send a floor of 24 slots and 25 orders down the paths of a large one.
THRESHOLDS = {
    "regions for threads": (
        "framework.strategies.anneal.DENSE_UP_TO",
        "framework.strategies.rounds.DENSE_UP_TO",
    ),
    "no SIMD": ("operators.tabu.dense_model.DENSE_UP_TO",),
    "sampled swaps": (
        "operators.tabu.walks.WHOLE_NEIGHBOURHOOD_UP_TO",
        "framework.strategies.auto.WHOLE_NEIGHBOURHOOD_UP_TO",
    ),
    "long history": (
        "framework.aim.ENOUGH_ORDERS",
        "problems.preparation.splitting.ENOUGH_ORDERS",
    ),
    "no distance table": ("problems.floors.geometry._TABULATE_UP_TO",),
    "sparse flows": ("problems.objectives.costs.pairs._MASS_CELLS",),
}
OPTIONAL = {
    "move_cost": 2,
    "max_moves": 9,
    "level_seconds": (0, 4),
    "family_weight": 0.5,
    "fragile_weight": 3,
    "balance_weight": 7,
    "cart_size": 2,
    "depot": (3, -4),
    "restock_by": "item",
    "move_minutes": 0.2,
}
ITERATIONS = {
    "auto": 2_000,
    "anneal": 2_000,
    "tabu": 60,
    "ils": 300,
    "memetic": 300,
    "ga": 5,
    "lns": 80,
    "liu": 9,
}


@settings(max_examples=30 if os.environ.get("NUMBA_BOUNDSCHECK") else 80)
@given(
    seed=st.integers(0, 10**6),
    lowered=st.sets(st.sampled_from(list(THRESHOLDS))),
    options=st.sets(st.sampled_from(list(OPTIONAL)), max_size=3),
    rules=st.sampled_from([False, "single items", True]),
    from_reserve=st.sampled_from([0, 0, 2, 5]),
    objective=st.sampled_from(["liu", "route", "hours"]),
    routing=st.sampled_from(["s-shape", "optimal", "sequence"]),
    strategy=st.sampled_from(["auto", "anneal", *ITERATIONS]),
    threads=st.integers(1, 3),
)
@example(0, {"regions for threads"}, {"move_cost"}, False, 0, "route", "s-shape", "anneal", 2)
@example(0, set(), {"move_cost"}, "single items", 5, "liu", "s-shape", "tabu", 2)
@example(0, {"no distance table"}, set(), False, 0, "liu", "s-shape", "anneal", 1)
@example(
    1, {"regions for threads", "long history"}, {"move_minutes"}, False, 5, "hours", "s-shape", "auto", 2
)
@example(0, {"regions for threads", "long history"}, set(), "single items", 2, "hours", "s-shape", "lns", 2)
@example(0, set(), {"max_moves"}, True, 2, "route", "optimal", "lns", 3)
def test_a_run_keeps_the_rules_prices_truly_and_repeats(
    seed, lowered, options, rules, from_reserve, objective, routing, strategy, threads
):
    with pytest.MonkeyPatch.context() as patch:
        for name in (name for path in lowered for name in THRESHOLDS[path]):
            patch.setattr(f"slotopt.{name}", 4)
        stated = {name: OPTIONAL[name] for name in options} | {"objective": objective, "routing": routing}
        problem = random_warehouse(seed, rules, from_reserve=from_reserve, **stated)
        budget = slotopt.Budget(iterations=ITERATIONS[strategy])
        outcome = slotopt.run(problem, strategy, budget, seed, threads=threads)
        again = slotopt.solve(problem, strategy, budget, seed, threads=threads)
        figures = outcome.as_dict()
        steps = [step for group in outcome.moves for step in group.steps if step.target != "STAGING"]

    assert "claimed_cost" not in figures["details"]
    assert np.array_equal(outcome.result.plan, again.plan)
    assert figures["payback"]["moving_hours"] == pytest.approx(
        len(steps) * stated.get("move_minutes", 5) / 60
    )
    between_slots = [step for step in steps if "RESERVE" not in (step.source, step.target)]
    assert len(between_slots) == figures["moves"] <= stated.get("max_moves", 24)
    if objective == "hours":
        assert figures["parts"]["moving"] == pytest.approx(figures["payback"]["moving_hours"])
    elif "move_cost" in options:
        tours = figures["tours"] if objective == "route" else 1
        assert figures["parts"]["moves"] == pytest.approx(2 * len(between_slots) / tours)
