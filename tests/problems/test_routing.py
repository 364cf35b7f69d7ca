from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import floyd_warshall

from slotopt.problems.floors.from_slots import aisle_floor
from slotopt.problems.floors.layout import Layout
from slotopt.problems.routing.routing import router_for
from tests.builders import lines, read_table, warehouse

RULES = ("s-shape", "return", "midpoint", "largest-gap", "sequence")


def floor_of(**values):
    layout = Layout(**values)
    return aisle_floor(layout.slots(), layout, layout.cross_aisles, "test")


def slots_at(floor, picks):
    return np.array([floor.index[f"A{aisle:02d}-{bay:02d}-1L"] for aisle, bay in picks])


def length(floor, routing, slots):
    return router_for(floor, routing).lengths(np.array([0, len(slots)]), np.asarray(slots))[0]


def shortest_by_trying_all(floor, slots):
    """Shortest paths on the walkways as a graph, then every order of the picks."""
    g = floor.geometry
    stops = [(g.x[p], g.y[p]) for p in (-2, *floor.point[slots], -1)]
    nodes = list({*stops, *((x, y) for x in g.aisle_x for y in g.cross_y)})
    edges = np.full((len(nodes), len(nodes)), np.inf)
    for (i, a), (j, b) in permutations(enumerate(nodes), 2):
        if (a[0] == b[0] and a[0] in g.aisle_x) or (a[1] == b[1] and a[1] in g.cross_y):
            edges[i, j] = abs(a[0] - b[0]) + abs(a[1] - b[1])
    metres, (depot, *picks, end) = floyd_warshall(edges), [nodes.index(stop) for stop in stops]
    return min(metres[[depot, *order], [*order, end]].sum() for order in permutations(picks))


@st.composite
def floors_and_picks(draw, most=6):
    blocks, aisles = draw(st.integers(1, 5)), draw(st.integers(1, 5))
    terminal = st.tuples(st.sampled_from([0, 3, 4.5, 6, 14, -2]), st.integers(0, blocks).map(lambda b: 6 * b))
    floor = floor_of(
        aisles=aisles, bays=4, blocks=blocks, depot=draw(terminal), end=draw(st.none() | terminal)
    )
    return floor, np.array(draw(st.lists(st.integers(0, len(floor) - 1), min_size=1, max_size=most)))


# Three aisles 3 m apart and 12 m long; bay b is at y = b + 0.5.
@pytest.mark.parametrize(
    ("routing", "picks", "metres"),
    [
        ("s-shape", [(2, 4)], 6 + 9),
        ("s-shape", [(1, 1), (3, 2)], 12 + 24),
        ("s-shape", [(1, 1), (2, 9), (3, 2), (3, 7)], 12 + 24 + 15),
        ("return", [(1, 1), (2, 9), (3, 2), (3, 7)], 12 + 3 + 19 + 15),
        ("midpoint", [(1, 1), (2, 5), (2, 6), (3, 2)], 12 + 24 + 11 + 11),
        ("largest-gap", [(1, 1), (2, 5), (2, 6), (3, 2)], 12 + 24 + 13),
        ("largest-gap", [(1, 1), (2, 1), (2, 10), (3, 2)], 12 + 24 + 6),
        ("sequence", [(2, 1), (1, 10), (1, 2)], 10.5 + 15 + 4.5),
    ],
)
def test_one_block_by_hand(routing, picks, metres):
    floor = floor_of(aisles=3, bays=10)
    assert length(floor, routing, slots_at(floor, picks)) == pytest.approx(metres)


def test_s_shape_serves_the_farthest_block_first():
    floor = floor_of(aisles=3, bays=4, blocks=2)
    walk = router_for(floor, "s-shape").walk(slots_at(floor, [(2, 1), (3, 6), (2, 8), (1, 2)]))
    assert walk.order.tolist() == [3, 2, 1, 0]
    assert walk.metres == 6 + 3 + 6 + 3 + 6 + 3 + 6 + 3


@given(floors_and_picks())
def test_optimal_is_the_shortest_of_all_orders(case):
    floor, slots = case
    assert length(floor, "optimal", slots) == pytest.approx(shortest_by_trying_all(floor, slots))


@given(floors_and_picks(most=14), st.sampled_from((*RULES, "optimal")))
def test_every_walk_keeps_to_the_walkways_and_passes_every_pick(case, routing):
    floor, slots = case
    g, walk = floor.geometry, router_for(floor, routing).walk(slots)
    assert walk.metres == pytest.approx(length(floor, routing, slots))
    assert walk.corners[[0, -1]].tolist() == [[g.x[-2], g.y[-2]], [g.x[-1], g.y[-1]]]
    legs = list(zip(walk.corners, walk.corners[1:], strict=False))
    for a, b in legs:
        assert (a[0] == b[0] and a[0] in g.aisle_x) or (a[1] == b[1] and a[1] in g.cross_y)
    assert sum(abs(a - b).sum() for a, b in legs) == pytest.approx(walk.metres)
    for point in floor.point[slots]:
        assert any(
            a[0] == b[0] == g.x[point] and min(a[1], b[1]) <= g.y[point] <= max(a[1], b[1]) for a, b in legs
        )


@given(floors_and_picks(most=40), st.sampled_from(RULES))
def test_no_rule_beats_optimal(case, routing):
    assert length(case[0], routing, case[1]) >= length(case[0], "optimal", case[1]) - 1e-9


def test_the_heuristic_for_long_lists_is_near_the_optimum():
    exact, many_blocks = floor_of(aisles=8, bays=6, blocks=3), floor_of(aisles=8, bays=6, blocks=4)
    rng, ratios = np.random.default_rng(0), []
    for _ in range(30):
        picks = list(zip(rng.integers(1, 9, 25), rng.integers(1, 19, 25), strict=True))
        ratios.append(np.divide(*(length(f, "optimal", slots_at(f, picks)) for f in (many_blocks, exact))))
    assert min(ratios) >= 1 - 1e-9
    assert np.mean(ratios) < 1.005
    assert "heuristic" in router_for(many_blocks, "optimal").caveat


def test_the_published_optima(data, monkeypatch):
    monkeypatch.setattr("slotopt.problems.floors.geometry._TABULATE_UP_TO", 300)  # most floors have few tours
    routers, rows = {}, read_table(data / "picker-routing/tours.csv")
    for row in rows:
        picks = [tuple(map(int, pick.split(":"))) for pick in row["picks"].split()]
        for blocks, column in ((1, "one_block"), (2, "two_blocks")):
            bays = int(row["bays"]) // blocks
            depot = (3 * (int(row["depot_aisle"]) - 1), (row["depot_side"] != "front") * blocks * (bays + 1))
            key = (row["aisles"], bays, blocks, depot)
            if key not in routers:
                floor = floor_of(
                    aisles=row["aisles"], bays=bays, blocks=blocks, cross_aisle_width=1, depot=depot
                )
                routers[key] = router_for(floor, "optimal")
            slots = slots_at(routers[key].floor, picks)
            assert routers[key].lengths(np.array([0, len(slots)]), slots)[0] == float(row[column])
    assert len(rows) == 1_200


def test_orders_share_tours_by_cart_or_batch():
    orders, layout = lines("AB", "BC", "A"), {"aisles": 1, "bays": 2}
    carts = warehouse(orders=orders, layout=layout, cart_size=2).pick_lists
    assert (carts.sizes.tolist(), carts.quantity.tolist()) == ([3, 1], [1, 2, 1, 1])
    batched = [line | {"batch": "x" * (line["order"] != 2)} for line in orders]
    assert warehouse(orders=batched, layout=layout).pick_lists.item.tolist() == [0, 1, 1, 2]
