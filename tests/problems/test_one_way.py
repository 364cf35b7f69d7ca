"""Optimal routing where aisles are one-way, against an exact solver and against the other routings."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from slotopt.problems.routing.router import Router
from tests.builders import lines, warehouse
from tests.problems.test_routing import RULES, floor_of, length


def one_way_floor(aisles, bays, blocks, two_way_every=0):
    """Aisles run up and down in turn. Pickers pass an aisle's left side, and later its right side."""
    edges, slots, depth = [], [], blocks * (bays + 1)
    for aisle in range(aisles):
        one_way = not (two_way_every and aisle % two_way_every == 0)
        path = [f"{aisle}/{y}" for y in range(depth + 1)][:: -1 if aisle % 2 else 1]
        edges += [(a, b, 1, int(one_way)) for a, b in zip(path, path[1:], strict=False)]
        picked = [node for y, node in enumerate(path) if y % (bays + 1)]
        slots += [(f"{node}{side}", node) for side in "LR" for node in picked]
        if aisle:
            edges += [(f"{aisle - 1}/{y}", f"{aisle}/{y}", 3, 0) for y in range(0, depth + 1, bays + 1)]
    return warehouse(
        orders=lines("A"),
        graph=[dict(zip(("from", "to", "length", "one_way"), edge, strict=True)) for edge in edges],
        slots=[{"slot": slot, "node": node, "sequence": n} for n, (slot, node) in enumerate(slots)],
        depot_node="0/0",
    ).floor


def shortest_by_integer_programme(floor, slots):
    """An assignment of successors, with a cut for each subtour that turns up."""
    points = np.unique(floor.point[slots])
    metres = floor.geometry.matrix[np.ix_([floor.depot, *points], [floor.depot + 1, *points])]
    size, eye = len(metres), np.eye(len(metres))
    rows = [LinearConstraint(np.kron(*each), 1, 1) for each in ((eye, np.ones(size)), (np.ones(size), eye))]
    while True:
        found = milp(metres.ravel(), constraints=rows, integrality=1, bounds=(0, 1 - eye.ravel()))
        pieces, piece = connected_components(found.x.reshape(size, size).round())
        if pieces == 1:
            return found.fun
        rows += [LinearConstraint(np.outer(piece == p, piece != p).ravel(), 1) for p in range(pieces)]


@pytest.mark.parametrize("shape", [(4, 20, 1), (12, 15, 1), (10, 6, 3), (8, 10, 2, 3)])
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
        walk = Router(floor, "optimal").walk(slots)
        assert (walk.metres, sorted(walk.order)) == (pytest.approx(optimal), list(range(stops)))
