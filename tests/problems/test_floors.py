import numpy as np
import pytest

from slotopt import InputError, evaluate, load_problem, pick_list, simulate
from slotopt.problems.floors.layout import Layout
from tests.builders import lines, warehouse

ORDERS, LAYOUT = lines("AB", "BC", "CAB"), {"aisles": 3, "bays": 4}
SLOTS = Layout(**LAYOUT).slots()
PLACED = {"A01-04-1L": "A", "A02-01-1R": "B", "A03-03-1L": "C"}
GRAPH = "from,to,length\ndepot,a,2\na,b,3\nb,c,4\nc,depot,20\nc,out,1\n"
NODES = "slot,node\nS1,a\nS2,b\nS3,c\n"


def mean_tour(placed=PLACED, **settings):
    problem = warehouse(orders=ORDERS, **settings)
    return evaluate(problem, problem.plan_of(placed))["mean_tour"]


def listed(**columns):
    return [{"Location": name} | {k: v[n] for k, v in columns.items()} for n, name in enumerate(SLOTS.names)]


@pytest.mark.parametrize(
    "floor",
    [
        {"slots": listed(aisle=SLOTS.aisle, bay=SLOTS.bay.astype(int))},
        {"slots": listed(), "mask": "AAA-BB-LS"},
        {"slots": listed(x=SLOTS.x, y=SLOTS.y), "cross_aisles": "0,6"},
        {"slots": listed(aisle=SLOTS.aisle, x=SLOTS.x + np.where(SLOTS.side == "L", -1, 1), y=SLOTS.y)},
    ],
)
def test_a_location_list_walks_as_its_layout_does(floor):
    assert mean_tour(**floor) == mean_tour(layout=LAYOUT) == (18 + 24 + 31) / 3


def test_uneven_aisles():
    slots = "slot,aisle,x,y\nS1,1,0,2\nS2,2,4,9\nS3,3,11,3\n"
    metres = mean_tour({"S1": "A", "S2": "B", "S3": "C"}, slots=slots, cross_aisles="0,10", routing="return")
    assert metres == ((8 + 22) + (22 + 24) + (22 + 28)) / 3


def test_a_graph_and_its_matrix_agree_and_tours_may_end_elsewhere():
    placed = {"S1": "A", "S2": "B", "S3": "C"}
    matrix = "m,depot,S1,S2,S3\ndepot,0,2,5,9\nS1,,0,3,7\nS2,,,0,4\nS3,,,,0\n"
    assert (
        mean_tour(placed, slots=NODES, graph=GRAPH)
        == mean_tour(placed, distances=matrix)
        == (10 + 18 + 18) / 3
    )
    assert mean_tour(placed, slots=NODES, graph=GRAPH, end_node="out") == 10


@pytest.mark.parametrize(
    ("floor", "message"),
    [
        ({"layout": LAYOUT | {"depot": [0, 1]}}, "not on a cross aisle"),
        ({"layout": LAYOUT | {"isles": 2}}, "Did you mean 'aisles'"),
        ({"layout": {"aisles": 1, "bays": 1}}, "3 pick faces.*only 2"),
        ({"layout": LAYOUT, "slots": "slot,zone\na01-01-1l,x\n"}, "row 2.*there is 'A01-01-1L'"),
        ({"slots": "slot\nS1\nS2\nS3\n"}, "nothing says where"),
        ({"slots": "slot,aisle,x,y\nS1,1,0,1\nS2,2,n/a,1\n"}, "row 3: x 'n/a' does not place"),
        ({"slots": "slot,x,y\nSTAGING,1,1\n"}, "Rename"),
        ({"slots": "slot\n01-01\n0102\n", "mask": "AA-BB"}, "row 3.*does not fit"),
        ({"slots": NODES, "graph": "from,to,length\ndepot,a,1\nb,c,1\n"}, "no walkway"),
        ({"slots": NODES, "graph": GRAPH, "routing": "s-shape"}, "needs parallel aisles"),
    ],
)
def test_floors_that_cannot_be_walked(floor, message):
    with pytest.raises(InputError, match=message):
        warehouse(orders=ORDERS, **floor)


def test_today_is_where_the_history_last_picked_each_sku():
    picks = "order,sku,location,date\n2,A,A02-01-1L,2024-02-01\n"
    picks += "1,A,A01-01-1L,2024-01-01\n1,B,A03-01-1L,2024-01-01\n"
    problem = warehouse(orders=picks, current=picks, layout=LAYOUT)
    assert problem.assignment(problem.start()) == {"A02-01-1L": "A", "A03-01-1L": "B"}


def test_a_real_pick_history_states_its_own_floor(data):
    picks = data / "picking-route/df_lines.csv"
    problem = load_problem(orders=picks, slots=picks, current=picks, cross_aisles=(5.5, 50), depot=(0, 5.5))
    slot = problem.floor.index["A1119504"]
    assert problem.floor.depot_distance[slot] == pytest.approx(
        problem.floor.geometry.x[problem.floor.point[slot]] + 15.5
    )
    assert evaluate(problem, problem.start())["today_mean_tour"] > 2 * problem.floor.depot_distance.min()


def test_only_real_picks_place_a_sku_and_a_stock_list_keeps_its_faces():
    picks = "order,sku,qty,bin,status\n1,A,1,A01-01-1L,\n2,B,1,A02-01-1L,\n"
    picks += "3,A,1,A03-01-1L,cancelled\n4,Z,-1,A02-01-1L,\n"
    problem = warehouse(orders=picks, current=picks, layout=LAYOUT)
    assert problem.assignment(problem.start()) == {"A01-01-1L": "A", "A02-01-1L": "B"}
    stock = "LGPLA,MATNR,TANUM\nA01-01-1L,A,7\nA01-02-1L,A,8\nA01-03-1L,<<empty>>,\n"
    assert warehouse(orders=lines("A"), current=stock, layout=LAYOUT).items.faces.tolist() == [2]


def test_aisle_numbers_keep_their_gaps_and_aisles_run_along_y():
    floor = warehouse(orders=ORDERS, slots="slot,aisle,bay\na,1,1\nb,01,2\nc,4,1\n").floor
    assert floor.geometry.aisle_x.tolist() == [0, 9]
    along_x = "slot,aisle,x,y\na,1,1,0\nb,1,20,0\nc,2,1,3\n"
    with pytest.raises(InputError, match="--column x=y"):
        warehouse(orders=ORDERS, slots=along_x)
    assert warehouse(orders=ORDERS, slots=along_x, column=["x=y", "y=x"]).floor.slot_distances(0, 1) == 19


BAYS = "slot,aisle,bay\nA1,1,1\nA2,1,10\nB1,2,1\nB2,2,10\nC1,3,1\nC2,3,10\nD1,4,1\n"


@pytest.mark.parametrize("routing", ["s-shape", "return", "midpoint", "largest-gap", "optimal", "sequence"])
@pytest.mark.parametrize("floor", [{"slots": BAYS}, {"layout": {"aisles": 4, "bays": 10, "blocks": 4}}])
def test_a_depot_off_the_front_adds_its_own_way_and_stretches_no_aisle(floor, routing):
    def tour(**terminals):
        problem = warehouse(orders=lines("ABCD"), routing=routing, **floor, **terminals)
        plan = problem.units.plan_of(np.insert(np.full(problem.size - 4, -1), [0, 1, 2, 3], [0, 1, 2, 3]))
        walk = pick_list(problem, plan)
        shift = simulate(problem, {"plan": plan}, pickers=2, aisle_capacity=1, replications=1)["results"][0]
        assert problem.cost(plan) == walk["metres"] == shift["metres_per_tour"]["mean"]
        return np.array([walk["metres"], walk["picks"][0]["metres"], problem.floor.depot_distance[0]])

    assert (tour(depot="0,-15") - tour(depot="0,0")).tolist() == [30, 15, 15]
    assert (tour(depot="0,-15", end="4,-2") - tour(end="4,0")).tolist() == [17, 15, 8.5]


def test_racks_far_from_the_depot_have_their_front_cross_aisle_just_before_them():
    for columns in ({}, {"bay": SLOTS.bay.astype(int)}):
        far = listed(aisle=SLOTS.aisle, x=SLOTS.x, y=SLOTS.y + 20, **columns)
        assert mean_tour(slots=far, depot="0,0") == mean_tour(layout=LAYOUT) + 40
