"""Optimal routing where aisles are one-way, against an exact solver and against the other routings."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotopt.experiments.benchmarks.one_way import SHAPES, one_way_floor, shortest_by_integer_programme
from slotopt.problems.routing.routing import router_for
from tests.builders import lines, warehouse
from tests.problems.test_routing import RULES, floor_of, length


@pytest.mark.parametrize("shape", SHAPES)
def test_within_one_percent_of_the_optimum_up_to_20_stops(shape):
    floor, rng = one_way_floor(*shape), np.random.default_rng(0)
    for stops in (8, 11, 14, 17, 19, 20, 20):
        slots = rng.choice(len(floor), stops, replace=False)
        optimum = shortest_by_integer_programme(floor, slots)
        assert optimum - 1e-6 <= length(floor, "optimal", slots) <= 1.01 * optimum


@pytest.fixture(scope="module")
def floors():
    rng, labels = np.random.default_rng(0), ["depot", *(f"n{k}" for k in range(14))]
    rows = [",".join(map(str, [label, *rng.integers(1, 99, 15) ** 2])) for label in labels]
    # Here the way through a third point is often shorter than the direct one.
    matrix = "\n".join([",".join(["m", *labels]), *rows])
    slots = [{"slot": f"s{k}", "node": labels[1 + k % 14]} for k in range(70)]
    return [
        one_way_floor(6, 12, 1),
        one_way_floor(6, 5, 3, two_way_every=4),
        warehouse(orders=lines("A"), distances=matrix, slots=slots).floor,
        floor_of(aisles=9, bays=5, blocks=4),
        floor_of(aisles=7, bays=3, blocks=6, depot=(9, 10), end=(0, 30)),
    ]


@given(seed=st.integers(0, 10**6), stops=st.integers(1, 70))
def test_no_other_routing_is_shorter_and_the_walk_has_that_length(floors, seed, stops):
    for floor in floors:
        slots = np.random.default_rng(seed).choice(len(floor), stops, replace=False)
        optimal = length(floor, "optimal", slots)
        for routing in RULES if floor.has_aisles else ["sequence"]:
            assert optimal <= length(floor, routing, slots) + 1e-9
        walk = router_for(floor, "optimal").walk(slots)
        assert (walk.metres, sorted(walk.order)) == (pytest.approx(optimal), list(range(stops)))
