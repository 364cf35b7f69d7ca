"""--faces-together, against bays read from slot names and optima found by trying every plan."""

import itertools
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slotopt
from slotopt import Budget, InputError, load_problem, solve
from slotopt.experiments.planning.moves import move_groups
from slotopt.framework.contract import ConstraintContract
from slotopt.framework.strategies import rounds
from slotopt.operators.best_plan import best_plan_of
from slotopt.operators.improvements import new_log
from slotopt.operators.proposals import build_proposals
from slotopt.operators.repair import shuffled
from slotopt.operators.tabu.dense_model import DenseModel
from slotopt.operators.whole_items import item_moves, metropolis_with_items
from slotopt.problems.jit.random import new_stream
from slotopt.problems.preparation.ranked import ranked_plan
from tests.builders import lines, slot_names

SMALL = {"aisles": 2, "bays": 4}


def place_of(slot):
    aisle, bay, _ = slot.split("-")
    return aisle, int(bay)


def split_skus(assignment):
    """The SKUs that are not in one unbroken run of bays, on a floor of one block."""
    places = defaultdict(set)
    for slot, sku in assignment.items():
        places[sku].add(place_of(slot))
    split = set()
    for sku, held in places.items():
        aisle, first = min(held)
        if held != {(aisle, first + step) for step in range(len(held))}:
            split.add(sku)
    return split


def small(faces, layout=SMALL, orders=None, columns=None, **options):
    items = [{"sku": sku, "slots": count, **(columns or {}).get(sku, {})} for sku, count in faces.items()]
    options.setdefault("faces_together", True)
    return load_problem(orders=lines(*(orders or [list(faces)])), items=items, layout=layout, **options)


def planted(seed, spare=0.0, rules=False, today=False, sizes=(2, 3, 4), layout=None, **options):
    """A problem that is built around one valid layout, so that a plan is sure to exist."""
    rng = np.random.default_rng(seed)
    layout = layout or {"aisles": 4, "bays": int(rng.integers(3, 6)), "levels": 2}
    slots, items, held = [], [], {}
    for aisle, names in itertools.groupby(slot_names(**layout), lambda name: place_of(name)[0]):
        zone, free = ("cold" if aisle == "A02" else "dry") * rules, list(names)
        slots += [{"slot": name, "zone": zone, "blocked": 0} for name in free]
        if rules:
            slots[-len(free) + 5]["blocked"] = 1
            del free[5]
        while free:
            count = int(rng.choice(sizes))
            taken, free = free[:count], free[count:]
            if items and rng.random() < spare:
                continue
            item = {"sku": f"S{len(items)}", "slots": len(taken), "zone": zone}
            if rules and rng.random() < 0.1:
                item["pinned_slot"] = taken[-1]
            if rules and rng.random() < 0.2:
                item["levels"] = ";".join(sorted({name[-2] for name in taken}))
            items.append(item)
            held |= dict.fromkeys(taken, item["sku"])
    if rules and place_of(max(held))[0] != place_of(min(held))[0]:
        items[0]["keep_apart"] = items[-1]["keep_apart"] = "rivals"
        options["apart_distance"] = 4
    skus = [item["sku"] for item in items]
    orders = lines(*(rng.choice(skus, 3) for _ in range(40)))
    options |= {"current": held} if today else {}
    return load_problem(
        orders=orders, items=items, slots=slots, layout=layout, faces_together=True, **options
    )


def assert_valid(problem, plan):
    assert not split_skus(problem.assignment(plan))
    assert problem.breaches(plan) == []


def has_rule(problem):
    return "faces_together" in [rule.name for rule in problem.constraints]


# The rule


@pytest.mark.parametrize(
    ("objective", "setting", "faces", "expected"),
    [
        *[("hours", None, 2, True), ("hours", False, 2, False), ("hours", True, 1, False)],
        *[("route", None, 2, False), ("route", True, 2, True)],
    ],
)
def test_when_it_applies(objective, setting, faces, expected):
    assert has_rule(small({"A": faces, "B": 1}, objective=objective, faces_together=setting)) == expected


def test_a_floor_with_no_bays_has_it_off_and_refuses_the_flag():
    slots = [{"slot": name, "depot_distance": metres} for metres, name in enumerate("pqr", 1)]
    inputs = {"items": [{"sku": "A", "slots": 2, "throughput": 1}], "slots": slots}
    problem = load_problem(**inputs)
    assert not has_rule(replace(problem, orders=small({"A": 2}).orders).with_settings(objective="hours"))
    with pytest.raises(InputError, match="--faces-together needs to know the bay"):
        load_problem(**inputs, faces_together=True)


def test_breaches_are_the_items_that_slot_names_show_split():
    problem, rng = small({"A": 2, "B": 3, "C": 4}), np.random.default_rng(0)
    for _ in range(200):
        contents = rng.choice(4, problem.size, p=(0.55, 0.15, 0.15, 0.15)) - 1  # any number of faces
        named = {breach.split()[1] for breach in problem.layout_breaches(contents)}
        assert named == split_skus(problem.by_name(contents))


def test_a_cross_aisle_breaks_a_run():
    problem = small({"A": 2}, {"aisles": 1, "bays": 2, "blocks": 2})
    assert not problem.breaches(problem.plan_of({"A01-01-1L": "A", "A01-02-1R": "A"}))
    assert problem.breaches(problem.plan_of({"A01-02-1L": "A", "A01-03-1L": "A"}))


def test_items_that_are_split_today_or_by_their_pins_are_exempt():
    today = {"A01-01-1L": "A", "A02-01-1L": "A", "A01-02-1L": "C", "A01-02-1R": "C"}
    problem = small(
        {"A": 2, "B": 2, "C": 2}, columns={"B": {"pinned_slot": "A01-04-1L;A02-04-1L"}}, current=today
    )
    assert split_skus(problem.assignment(problem.start())) == {"A", "B"}
    assert not problem.breaches(problem.start())


class TestContract(ConstraintContract):
    constraint = "faces_together"

    def problems(self):
        return [small({"A": 2, "B": 3, "C": 4, "D": 1}, faces_together=False)]


# Mending


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.sampled_from([0.0, 0.2]), st.booleans())
def test_first_ranked_and_random_plans_are_valid(seed, spare, rules):
    problem, rng = planted(seed, spare, rules), np.random.default_rng(seed)
    assert_valid(problem, problem.start())
    assert_valid(problem, shuffled(problem.rules, problem.start(), rng))
    assert_valid(problem, ranked_plan(problem, rng.random(len(problem.items)), problem.floor.aisle_by_aisle))


def test_a_ranked_plan_stays_near_its_ranking_and_a_random_one_does_not():
    problem = planted(0, 0.1, sizes=(1, 1, 2, 3, 4), layout={"aisles": 6, "bays": 8, "levels": 2})
    metres, free = problem.floor.depot_distance, problem.with_settings(faces_together=False).start()
    assert split_skus(problem.assignment(free))
    faces = slice(problem.units.filled)
    assert np.abs(metres[problem.start()] - metres[free])[faces].mean() < 1
    aisle, random = (
        problem.floor.aisle_number,
        shuffled(problem.rules, problem.start(), np.random.default_rng(0)),
    )
    assert (aisle[random] != aisle[problem.start()])[problem.rules.runs.is_bound].mean() > 0.6


@pytest.mark.parametrize(
    ("aisle", "moves"),
    [("AA.BCDEF", 0), ("AABCDEF.", 1), ("AABBCC..", 2), ("AABBCDEF", 2), ("ABBBCCCD", 1)],
)
def test_a_further_face_takes_few_moves(aisle, moves):
    """The first aisle is as drawn, two slots a bay, and the second is empty."""
    today = {slot: sku for slot, sku in zip(slot_names(**SMALL), aisle, strict=False) if sku != "."}
    faces = {sku: list(today.values()).count(sku) + (sku == "A") for sku in today.values()}
    problem = small(faces, current=today, max_moves=moves)
    assert_valid(problem, problem.start())


def test_the_message_names_the_item_that_cannot_be_gathered():
    with pytest.raises(InputError, match=r"faces of 'Wide' together.*--no-faces-together"):
        small({"Wide": 5, "B": 2}, {"aisles": 4, "bays": 2})


# Searching


def walk(problem, seed, pieces, region=None):
    plan = problem.start()
    state, stream = problem.objective.state(plan), new_stream(np.random.default_rng(seed))
    proposals = build_proposals(problem.objective, plan, problem.floor.along_path, region)
    moves, no_best = (
        item_moves(problem.objective, problem.rules.runs, region),
        best_plan_of(state, is_kept=False),
    )
    for steps in pieces:
        metropolis_with_items(
            moves, state, proposals, stream, (0.5, 0.01), no_best, np.zeros(1, int), new_log(), steps
        )
        assert_valid(problem, state.plan)
        assert state.cost[0] == pytest.approx(problem.cost(state.plan))
    return state.plan


@settings(max_examples=10)
@given(
    st.integers(0, 10_000), st.booleans(), st.sampled_from([None, 9]), st.sampled_from([(1, 2, 3), (2, 3, 4)])
)
def test_whole_item_moves_keep_rules_and_cost_in_any_pieces(seed, rules, max_moves, sizes):
    problem = planted(seed, 0.1, rules, today=True, sizes=sizes, max_moves=max_moves)
    assert np.array_equal(walk(problem, seed, [1, 7, 992, 2_000]), walk(problem, seed, [3_000]))


def test_items_change_aisle_on_a_full_floor_but_only_within_the_region():
    problem = planted(1, today=True, move_cost=0.1)
    aisle, start = problem.floor.aisle_number, problem.start()
    plan = walk(problem, 0, [5_000], region=aisle < 2)
    is_inside = aisle[start] < 2
    assert np.array_equal(plan[~is_inside], start[~is_inside])
    assert (aisle[plan] != aisle[start])[problem.rules.runs.is_bound].any()


class NotBehind(slotopt.Constraint):
    """In plain Python: the first item is in no later aisle than the second."""

    def breaches(self, problem, contents):
        first, second = (np.flatnonzero(contents == item) for item in (0, 1))
        aisle = problem.floor.aisle_number
        if aisle[first].max(initial=0) > aisle[second].min(initial=99):
            yield slotopt.Breach("the first is behind", np.append(first, second))


def test_with_a_rule_in_python():
    problem = planted(2, 0.1, constraint=[NotBehind()])
    assert_valid(problem, walk(problem, 0, [2_000]))


@pytest.fixture(scope="module", params=["route", "liu"])
def tiny(request):
    """A full floor that starts with the busy item in the far aisle, and the cost of its best valid plan."""
    layout = {"aisles": 2, "bays": 2}
    names = slot_names(**layout)
    today = dict(zip(names, "BBCDAAAE", strict=True))
    orders = ["A", "A", "A", "AE", "AE", "AE", "AC", "B", "D", "A", "E"]
    problem = small(
        {"A": 3, "B": 2, "C": 1, "D": 1, "E": 1}, layout, orders, current=today, objective=request.param
    )
    layouts = (dict(zip(names, skus, strict=True)) for skus in set(itertools.permutations(today.values())))
    return problem, min(problem.cost(problem.plan_of(each)) for each in layouts if not split_skus(each))


@pytest.mark.parametrize(
    ("strategy", "iterations"),
    [("anneal", 50_000), ("auto", 50_000), ("tabu", 300), ("ils", 300), ("lns", 3_000)],
)
def test_searches_reach_the_best_valid_plan(tiny, strategy, iterations):
    problem, least = tiny
    result = solve(problem, strategy, Budget(iterations=iterations), threads=1)
    assert_valid(problem, result.plan)
    assert result.cost == pytest.approx(least)


@pytest.mark.parametrize("strategy", ["abc", "coi", "random", "liu", "ga", "memetic"])
def test_other_strategies_keep_it(strategy):
    problem = planted(3, 0.1, sizes=(1, 2, 3))
    assert_valid(problem, solve(problem, strategy, Budget(iterations=2), threads=1).plan)


def test_paths_that_know_only_rules_on_single_items_stay_out():
    problem = small({"A": 2, "B": 1}, objective="liu")
    assert not DenseModel.suits(problem.objective)
    with pytest.raises(InputError, match="no model of faces_together"):
        solve(problem, "exact")


def test_the_plans_of_a_trade_off_keep_it():
    from slotopt.framework.strategies.pareto import Front

    problem, front = planted(4, 0.1, today=True, sizes=(1, 2, 3)), Front(points=5)
    solve(problem, front, Budget(iterations=6_000), threads=1)
    assert len(front.plans) > 1
    for plan in front.plans:
        assert_valid(problem, plan)


@pytest.mark.parametrize(
    ("aisles", "strategy", "iterations"), [(2, "anneal", 20_000), (8, "anneal", 20_000), (2, "lns", 1_000)]
)
def test_two_threads_share_out_a_large_floor(aisles, strategy, iterations, monkeypatch):
    problem = planted(5, 0.1, layout={"aisles": aisles, "bays": 360 // aisles})
    regions, shared_out = rounds._regions, []
    monkeypatch.setattr(rounds, "_regions", lambda *given: shared_out.append(1) or regions(*given))
    first, second = (solve(problem, strategy, Budget(iterations=iterations), threads=2) for _ in range(2))
    assert shared_out
    assert_valid(problem, first.plan)
    assert np.array_equal(first.plan, second.plan)
    assert first.cost < problem.cost(problem.start())


def test_idle_items_go_back_as_a_whole():
    """Only the busy item and the one in its way need to move."""
    layout = {"aisles": 4, "bays": 2}
    today = dict(zip(slot_names(**layout), "BBCCDDEEFFGGHHAA", strict=True))
    problem = small(dict.fromkeys("ABCDEFGH", 2), layout, ["A"] * 4, current=today)
    after = problem.assignment(solve(problem, "anneal", Budget(iterations=5_000), threads=1).plan)
    assert {sku for slot, sku in after.items() if today[slot] != sku} == {"A", "B"}


# The move list


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.booleans())
def test_the_move_list_is_valid_after_each_group(seed, rules):
    problem = planted(seed, 0.3, rules, today=True, sizes=(1, 2, 3, 4))
    plan, layout = walk(problem, seed, [150]), problem.by_name(problem.today)
    for group in move_groups(problem, plan):
        for step in group.steps:
            layout.pop(step.source, None)
            layout[step.target] = step.sku
        layout.pop("STAGING", None)
        assert_valid(problem, problem.plan_of(layout))
    assert layout == problem.assignment(plan)


def test_an_items_faces_move_in_one_group():
    """A and B change aisle, each as a whole. C shifts by a bay."""
    layout = {"aisles": 3, "bays": 4}

    def drawn(skus):
        return {slot: sku for slot, sku in zip(slot_names(**layout), skus, strict=True) if sku != "."}

    problem = small({"A": 4, "B": 2, "C": 2}, layout, current=drawn("AAAA..BB........CC......"))
    groups = move_groups(problem, problem.plan_of(drawn("........AAAA..BB..CC....")))
    assert sorted("".join(step.sku for step in group.steps) for group in groups) == ["AAAA", "BB", "CC"]
