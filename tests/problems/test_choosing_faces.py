"""--choose-faces, against the fluid model, brute force and plain recounts."""

import itertools
import pickle
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slotopt
from slotopt import InputError, load_problem, read_plan
from slotopt.experiments.folders.opening import problem_and_layouts
from slotopt.experiments.folders.problem_file import stated_settings
from slotopt.experiments.planner.workspace import Workspace
from slotopt.problems.io.loading import load_to_plan
from slotopt.problems.io.tables.writing import write_toml
from slotopt.problems.preparation import paying_faces
from slotopt.problems.preparation.face_search import annealing
from slotopt.problems.preparation.face_search.detours import detours
from slotopt.problems.preparation.face_search.prices import prices_of
from slotopt.problems.preparation.faces import faces_for_supply, usual_faces
from slotopt.problems.preparation.splitting import holdout_split, whole_warehouse
from tests.builders import as_flags, slot_names, write_inputs, write_table

FLOWS = {"A": 90, "B": 250, "C": 490}
NO_WALKING = {"walking_speed": 1e6}
ONE_AISLE = {"aisles": 1, "bays": 20}


@pytest.fixture
def short_search(monkeypatch):
    """For tests of what any choice must keep, however good it is."""
    monkeypatch.setattr(annealing, "_LEAST_STEPS", 12_000)
    monkeypatch.setattr(annealing, "_STEPS_A_SLOT", 1)


def litre_slots(layout):
    return [{"slot": slot, "capacity": 1} for slot in slot_names(**layout)]


def fluid(layout=ONE_AISLE, orders=1, dated=False, **changes):
    """Bartholdi and Hackman's example: each of so many orders takes a share of each flow, in millilitres."""
    lines = [
        {"order": order, "sku": sku, "quantity": 1_000 * flow / orders}
        | ({"date": f"2024-01-{order + 1:02}"} if dated else {})
        for order in range(orders)
        for sku, flow in FLOWS.items()
    ]
    inputs = {"orders": lines, "items": [{"sku": sku, "volume": 0.001} for sku in FLOWS], "layout": layout}
    inputs |= {"slots": litre_slots(layout), "fill": 1, "max_faces": 40, "horizon_days": orders}
    return load_problem(**inputs | {"choose_faces": True} | changes)


def faces_of(problem):
    return dict(zip(problem.items.skus, problem.items.faces.tolist(), strict=True))


def restocks(problem):
    return problem.objective.parts(problem.start())["restocking"] * 60 / problem.settings.restock_minutes


def site(seed, skus=9, rules=True, today=True, **changes):
    """The inputs for 24 slots of three sizes. With ``rules``: a zone, a pin, a block and two rivals."""
    rng, layout = np.random.default_rng(seed), {"aisles": 2, "bays": 3, "levels": 2}
    names, slots = [f"S{k}" for k in range(skus)], slot_names(**layout)
    items = [{"sku": sku, "volume": float(rng.choice([1, 2, 5]))} for sku in names]
    floor = [{"slot": slot, "capacity": float(rng.choice([10, 20, 60]))} for slot in slots]
    items[2] = {"sku": "S2", "slots": 2}  # of unknown size
    if rules:
        floor = [row | {"zone": "cold" * (k >= 20), "blocked": int(k == 3)} for k, row in enumerate(floor)]
        items[1]["zone"], items[3]["pinned_slot"] = "cold", slots[9]
        items[4]["keep_apart"] = items[5]["keep_apart"] = "rivals"
    orders = [
        {"order": order, "sku": sku, "quantity": int(rng.integers(1, 40))}
        | {"date": str(np.datetime64("2024-01-01") + 3 * order)}
        for order in range(30)
        for sku in rng.choice(names, rng.integers(1, 4), replace=False).tolist()
    ]
    inputs = {"orders": orders, "items": items, "slots": floor, "layout": layout, "choose_faces": True}
    if today:
        stock = zip(rng.permutation(slots).tolist(), [*names, "S0", "S2"], strict=False)
        inputs["current"] = [{"slot": slot, "sku": sku} for slot, sku in stock]
    return inputs | changes


def unchosen(problem):
    whole = whole_warehouse(problem)
    return paying_faces.with_faces(whole, usual_faces(whole))


# The fluid model


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize(
    ("layout", "orders", "dated"),
    [
        (ONE_AISLE, 1, False),
        ({"aisles": 1, "bays": 5, "levels": 4}, 5, True),
        ({"aisles": 1, "bays": 10, "levels": 2}, 2, False),
        ({"aisles": 2, "bays": 10}, 1, True),
    ],
)
def test_faces_follow_the_root_of_flow(layout, orders, dated, together):
    problem = fluid(layout, orders, dated, faces_together=together)
    # No item can span two aisles of 20 slots, so there the 40th slot is of no use to A or B.
    best = [8, 12, 20] if together and layout["aisles"] == 2 else [8, 13, 19]
    assert problem.items.faces.tolist() == best
    assert restocks(problem) == pytest.approx(sum(np.array([*FLOWS.values()]) / best))
    assert 56.25 < restocks(problem) < 56.6
    assert not problem.breaches(problem.start())


def test_equal_days_of_supply_restock_as_often_as_equal_space():
    by_days = {"choose_faces": False, "objective": "hours", "restock_by": "item", "faces_together": False}
    problem = fluid(dated=True, days_of_supply=0.0469, **by_days)
    assert problem.items.faces.tolist() == [5, 12, 23]
    assert restocks(problem) == pytest.approx(62.25, rel=0.04)


def test_skus_earn_a_face_by_picks_over_the_root_of_flow():
    # Neither the most picks nor the least flow: picks / sqrt(flow) is 6, 5, 2.5 and 1.
    demand = {"A": (12, 4), "B": (30, 36), "C": (50, 400), "D": (1, 1)}
    orders = [
        {"order": f"{sku}{line}", "sku": sku, "quantity": 1_000 * flow / picks}
        for sku, (picks, flow) in demand.items()
        for line in range(picks)
    ]
    layout = {"aisles": 1, "bays": 4}
    inputs = {"orders": orders, "items": [{"sku": sku, "volume": 0.001} for sku in demand], "layout": layout}
    problem = load_problem(
        **inputs, slots=litre_slots(layout), fill=1, choose_faces=True, choose_skus=True, **NO_WALKING
    )
    assert faces_of(problem) == {"A": 2, "B": 6}
    assert problem.reserve == ("C", "D")
    parts = problem.objective.parts(problem.start())
    assert parts["reserve_picking"] == pytest.approx(51 * 2 / 60)
    assert parts["restocking"] == pytest.approx((4 / 2 + 36 / 6) * 3 / 60)


def test_a_face_that_gains_next_to_nothing_is_not_added():
    problem = fluid(items=[{"sku": sku, "volume": 1e-7} for sku in FLOWS])
    assert problem.items.faces.tolist() == [1, 1, 1]


@pytest.mark.parametrize("stated", [1, 30])
def test_stated_faces_are_only_a_start(stated):
    problem = fluid(items=[{"sku": sku, "volume": 0.001, "slots": stated} for sku in FLOWS])
    assert problem.items.faces.tolist() == [8, 13, 19]


def test_no_item_gets_more_than_max_faces():
    assert fluid(max_faces=5).items.faces.tolist() == [5, 5, 5]


# Brute force, and recounts


@pytest.mark.parametrize("seed", range(4))
def test_a_tiny_floor_gets_its_best_layout(seed):
    """Orders of one line, for which a price for each slot is exact."""
    rng, layout = np.random.default_rng(seed), {"aisles": 1, "bays": 3, "bay_width": 10}
    capacity, flow = rng.choice([10, 30, 90], 6), rng.choice([20, 200, 900], 3)
    today, may_leave, limit = rng.permutation([0, 1, 2, -1, -1, -1]), seed % 2 == 1, seed // 2
    names, picks = slot_names(**layout), 60  # which any number of faces share evenly
    problem = load_problem(
        orders=[
            {"order": f"{item}-{line}", "sku": f"K{item}", "quantity": flow[item] / picks}
            for item in range(3)
            for line in range(picks)
        ],
        items=[{"sku": f"K{item}", "volume": 1} for item in range(3)],
        slots={"slot": names, "capacity": capacity},
        current={names[slot]: f"K{item}" for slot, item in enumerate(today) if item >= 0},
        layout=layout,
        fill=1,
        max_moves=limit,
        reserve_pick_minutes=1,
        choose_faces=True,
        choose_skus=may_leave,
    )
    metres, bay = 2 * problem.floor.depot_distance, problem.floor.slots.bay

    def seconds(contents):
        total, moves = 0.0, 0
        for item in range(3):
            slots = [slot for slot in range(6) if contents[slot] == item]
            stays = sum(today[slot] == item for slot in slots)
            total += 300 * (max(len(slots), 1) - stays)
            if not slots:
                total += 60 * picks if may_leave else np.inf
                continue
            total += np.inf if {bay[slot] for slot in slots} == {1, 3} else 0
            total += 180 * flow[item] / sum(capacity[slot] for slot in slots)
            total += picks * sum(metres[slot] for slot in slots) / len(slots)
            moves += 1 - stays
        return total if moves <= limit else np.inf

    least = min(map(seconds, itertools.product(range(-1, 3), repeat=6)))
    assert 3600 * problem.cost(problem.start()) == pytest.approx(least)


@settings(max_examples=8)
@given(st.integers(0, 999), st.booleans(), st.booleans(), st.sampled_from(["item", "face"]))
def test_the_running_cost_is_that_of_a_recount(seed, today, may_leave, restock_by):
    inputs = site(seed, today=today, choose_skus=may_leave, restock_by=restock_by, level_seconds=[0, 4])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(paying_faces, "best_layout", lambda _, limits: limits.start)
        whole, started = paying_faces._starting_point(unchosen(load_problem(**inputs)))
    limits = paying_faces.search_limits(whole, started)
    prices = prices_of(whole, limits.start).but(further_face=0.0)
    annealer = annealing.Annealer(prices, limits, limits.start, whole.floor.slots.blocked)
    for temperature in (1e9, 300.0):
        annealer.run(temperature, 1_500)
        contents = annealer.contents
        laid_out = paying_faces.laid_out_as(whole, contents)
        assert not laid_out.layout_breaches(laid_out.first_layout)
        assert faces_of(laid_out).get("S2", 2) == 2
        parts = laid_out.objective.parts(laid_out.plan_like(laid_out.first_layout))
        picking = sum(
            prices.picks[item] * prices.pick[contents == item].mean() for item in set(contents) - {-1}
        )
        others = sum(hours for name, hours in parts.items() if name not in ("walking", "reaching"))
        assert annealer.seconds == pytest.approx(picking + 3600 * others)


def test_a_detour_is_what_a_line_adds_to_its_tour():
    layout = {"aisles": 1, "bays": 5}
    names = slot_names(**layout)
    orders = {"order": [1, 1], "sku": ["A", "B"]}
    problem = load_problem(orders=orders, layout=layout, current={names[4]: "A", names[5]: "B"})
    # The tour goes to the third bay anyway, and each bay beyond is a metre there and a metre back.
    assert detours(problem, problem.today).tolist() == [0, 0, 0, 0, 0, 0, 2, 2, 4, 4]


# Rules


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"max_moves": 5},
        {"today": False, "exclusive_zones": True},
        {"skus": 30, "choose_skus": True},
    ],
)
def test_the_chosen_layout_keeps_every_rule_and_starts_the_search(short_search, changes):
    problem = load_problem(**site(1, **changes))
    assert problem.items.faces.max() > 1
    assert not problem.layout_breaches(problem.first_layout)
    for same in (problem, problem.with_settings(wage=1), pickle.loads(pickle.dumps(problem))):
        assert same.units.contents(same.start()).tolist() == problem.first_layout.tolist()


def test_the_choice_repeats_and_costs_less_than_todays_faces(short_search):
    problem = load_problem(**site(2))
    assert load_problem(**site(2)).first_layout.tolist() == problem.first_layout.tolist()
    fixed = unchosen(problem)
    assert problem.cost(problem.start()) < 0.8 * fixed.cost(fixed.start())


def test_a_lower_limit_on_moves_sets_the_chosen_layout_aside(short_search):
    problem = load_problem(**site(2, rules=False, faces_together=False)).with_settings(max_moves=0)
    assert not problem.breaches(problem.start())


class AtMost(slotopt.Constraint):
    """So many filled slots in the first aisle."""

    filled: int = slotopt.param(0, "The limit.")

    def breaches(self, problem, contents):
        slots = np.flatnonzero((contents >= 0) & (problem.floor.aisle_number == 0))
        if len(slots) > self.filled:
            yield slotopt.Breach("too full", slots, len(slots) - self.filled)


def test_a_users_constraint_is_mended_afterwards(short_search):
    inputs = site(3, rules=False, today=False, faces_together=False, max_faces=2)
    problem = load_problem(**inputs, constraint=AtMost(filled=7))
    assert problem.units.filled > 10
    assert not problem.breaches(problem.start())


def test_a_choice_that_cannot_be_mended_is_dropped(short_search, monkeypatch):
    monkeypatch.setattr("slotopt.problems.rules.mending._PATIENCE", 100)
    inputs = site(3, rules=False, today=False, faces_together=False)
    problem = load_problem(**inputs, constraint=AtMost(filled=0))
    assert problem.units.filled == 10
    assert "changes no faces" in " ".join(problem.read_log.warnings)


# Settings


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"days_of_supply": 5}, "both set the number of faces"),
        ({"objective": "route"}, "--objective route does not count"),
        ({"objective": "liu"}, "--objective liu does not count"),
        ({"orders": None}, "--choose-faces needs an order history"),
        ({"choose_skus": True, "reserve_pick_minutes": 0, "today": False}, "No ordered SKU earns a pick"),
        ({"skus": 30}, "only 24 usable slots"),
    ],
)
def test_what_cannot_be_chosen_is_refused(short_search, changes, words):
    with pytest.raises(InputError, match=words):
        load_problem(**site(0, rules=False, **changes))


def test_without_sizes_each_item_keeps_its_faces():
    problem = fluid(items=[{"sku": "A", "slots": 3}])
    assert faces_of(problem) == {"A": 3, "B": 1, "C": 1}
    assert "each item keeps its number of faces" in " ".join(problem.read_log.warnings)


def test_days_of_supply_takes_sizes_from_dimensions():
    stated = fluid(dated=True, choose_faces=False)
    items = replace(stated.items, volume=np.full(3, np.nan), case_size=np.ones((3, 3)))
    slots = replace(stated.floor.slots, capacity=np.full(40, np.nan), size=np.full((40, 3), 10.0))
    measured = replace(stated, items=items, floor=replace(stated.floor, slots=slots))
    assert faces_for_supply(measured, 0.02).tolist() == [2, 5, 10]


def test_lines_from_reserve_leave_the_pace_of_the_horizon_alone():
    days = ["2024-01-01", "2024-01-04", "2024-01-05", "2024-01-06", "2024-01-10"]
    orders = {"order": range(5), "sku": ["rare", "A", "A", "A", "odd"], "date": days}
    floor = {"layout": {"aisles": 1, "bays": 1}, "items": [{"sku": "A", "slots": 2}]}
    problem = load_problem(orders=orders, **floor, objective="hours", choose_skus=True, horizon_days=100)
    assert sorted(problem.reserve) == ["odd", "rare"]
    assert problem.tours_in_horizon == pytest.approx(30)
    assert problem.objective.parts(problem.start())["reserve_picking"] == pytest.approx(20 * 2 / 60)


# Earlier orders, and result folders


def test_the_holdout_chooses_faces_from_the_earlier_orders_alone(short_search):
    inputs = site(4, rules=False, holdout=0.2)
    inputs["items"].append({"sku": "late", "volume": 1})
    inputs["orders"].append({"order": 99, "sku": "late", "quantity": 9_000, "date": "2024-04-01"})
    problem = load_problem(**inputs)
    assert faces_of(problem)["late"] > 1
    assert faces_of(holdout_split(problem).planning)["late"] == 1


def test_a_review_chooses_faces_within_its_limit(short_search):
    problem = load_problem(**site(4, rules=False))
    record = slotopt.review(problem, "anneal", slotopt.Budget(iterations=0), period_days=45, max_moves=0)
    (period,) = record["periods"]
    assert period["limited"]["moves"] == 0 < period["full"]["moves"]
    assert period["limited"]["reserve_moves"] > 0


@pytest.mark.parametrize("changes", [{}, {"skus": 30, "choose_skus": True}])
def test_a_result_opens_with_its_own_faces_and_no_search(short_search, cli, tmp_path, monkeypatch, changes):
    inputs = site(5, **changes)
    files = {name: inputs[name] for name in ("orders", "items", "slots", "layout", "current")}
    flags = [*as_flags(tmp_path, **files), "--choose-faces", *["--choose-skus"] * bool(changes)]
    made = load_problem(**inputs | write_inputs(tmp_path, **files))
    assignment = made.assignment(made.start())
    write_toml(tmp_path / "plan/run.toml", stated_settings(made, tmp_path / "plan"))
    write_table(
        tmp_path / "plan/assignment.csv", [{"slot": slot, "sku": sku} for slot, sku in assignment.items()]
    )
    assert load_to_plan("plan", {"max_faces": 2}).items.faces.max() == 2

    monkeypatch.delattr(paying_faces, "best_layout")
    problem = load_problem("plan")
    assert problem.assignment(read_plan(problem, "plan")) == assignment
    assert faces_of(Workspace(tmp_path / "planner", "plan", {}).project.problem) == faces_of(problem)
    for arguments in (["plan"], [*flags, "--assignment", "plan/assignment.csv"]):
        figures = cli("evaluate", *arguments, "--json").json
        assert figures["cost"] == pytest.approx(made.cost(made.start()))
        assert not figures["breaches"]


def test_any_layout_is_shown_with_the_faces_that_it_has(tmp_path, monkeypatch):
    monkeypatch.delattr(paying_faces, "best_layout")
    inputs = site(6, rules=False)
    problem, _ = problem_and_layouts(None, inputs, [])
    assert faces_of(problem) == Counter(row["sku"] for row in inputs["current"])
    fewer = write_table(tmp_path / "fewer.csv", inputs["current"][:-2])
    more = write_table(tmp_path / "more.csv", inputs["current"])
    problem, layouts = problem_and_layouts(None, inputs, [more, fewer])
    assert problem.items.faces.tolist() == [1] * 9
    assert problem.by_name(layouts[str(more)].contents) == {r["slot"]: r["sku"] for r in inputs["current"]}
