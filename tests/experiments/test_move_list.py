"""Short groups, the best first, and what each row tells the floor."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slotopt
from slotopt.experiments.planning.moves import move_groups
from slotopt.experiments.planning.payback import MoveCount
from slotopt.framework.tidying.rematching import rematched
from slotopt.operators.repair import kicked, shuffled
from slotopt.problems.moves.short_cycles import short_cycles
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.preparation.labour import all_parts, labour_of
from tests.builders import (
    as_flags,
    carry_out,
    lines,
    random_warehouse,
    read_table,
    skewed_orders,
    slot_names,
    todays,
    warehouse,
)


def replayed(problem, groups):
    """The floor after each group."""
    floor = todays(problem)
    for group in groups:
        staged = []
        for step in group.steps:
            carry_out(floor, staged, step.sku, step.source, step.target)
        assert not staged
        yield dict(floor)


def moves_in(group):
    return sum(step.target != "STAGING" for step in group.steps)


def in_a_ring(count, spare=0, **stated):
    """Each SKU takes the next one's slot. Returns the problem and that plan."""
    layout = {"aisles": 1, "bays": (count + spare) // 2}
    slots, skus = slot_names(**layout)[:count], [f"K{k}" for k in range(count)]
    today = [{"slot": slot, "sku": sku} for slot, sku in zip(slots, skus, strict=True)]
    problem = warehouse(orders=lines(*zip(skus)), layout=layout, current=today, **stated)
    return problem, problem.plan_of(dict(zip(np.roll(slots, -1), skus, strict=True)))


def full_floor(aisles=8, bays=6, orders=400, **stated):
    layout = {"aisles": aisles, "bays": bays, "levels": 3}
    slots = np.random.default_rng(0).permutation(slot_names(**layout))
    today = [{"slot": slot, "sku": f"K{k}"} for k, slot in enumerate(slots)]
    return warehouse(orders=skewed_orders(orders, len(slots)), layout=layout, current=today, **stated)


@settings(max_examples=60)
@given(
    st.integers(0, 10**6),
    st.booleans(),
    st.sampled_from([6, 14]),
    st.sampled_from([3, 8, None]),
    st.sampled_from([3, 5, 12]),
    st.sampled_from(["route", "hours"]),
    st.sampled_from([0, 2]),
)
def test_the_list_can_be_stopped_after_any_group(seed, rules, skus, kick, max_group, objective, from_reserve):
    problem = random_warehouse(seed, rules, skus, from_reserve, max_group=max_group, objective=objective)
    rng, start = np.random.default_rng(seed), problem.start()
    plan = kicked(problem.rules, start, kick, rng) if kick else shuffled(problem.rules, start, rng)
    groups = move_groups(problem, plan)

    def contents(floor):
        return np.array([problem.items.index.get(floor.get(slot), -1) for slot in problem.floor.names])

    def work(floor):
        lists = problem.pick_lists.only_items(problem.faces_today > 0)
        hours = labour_of(problem, Placement(contents(floor)), lists)
        if objective == "route":
            return hours["walking"].sum() * 3600 / len(problem.pick_lists)
        return all_parts(hours).sum()

    floor, moves = todays(problem), 0
    today, broken = work(floor), len(problem.layout_breaches(contents(floor)))
    is_all_placed = problem.faces_today.all()
    for group, floor in zip(groups, replayed(problem, groups), strict=True):
        before, broken = broken, len(problem.layout_breaches(contents(floor)))
        assert broken <= before
        is_too_long = len(group.steps) > max_group
        assert all(("longer than the limit" in told.reason) == is_too_long for told in group.details)
        assert not is_too_long or rules or objective == "hours"
        moves += moves_in(group)
        if is_all_placed:
            moving = moves * 5 / 60 if objective == "hours" else 0
            assert group.saving_so_far == pytest.approx(today - work(floor) - moving)
    assert floor == problem.assignment(plan)
    assert max_group < 12 or objective == "hours" or moves <= 1.15 * MoveCount.of(problem, plan).total


@given(st.lists(st.lists(st.integers(0, 6), min_size=1, max_size=6), max_size=6))
def test_edges_are_split_into_cycles_and_the_first_gets_a_shortest(walks):
    tail = [node for walk in walks for node in walk]
    head = [node for walk in walks for node in walk[1:] + walk[:1]]
    cycles = short_cycles(tail, head)
    assert sorted(edge for cycle in cycles for edge in cycle) == list(range(len(tail)))
    for cycle in cycles:
        assert [head[edge] for edge in cycle] == [tail[edge] for edge in cycle[1:] + cycle[:1]]
    reached, length = set(head[:1]), 1
    while walks and tail[0] not in reached:
        reached = {end for start, end in zip(tail, head, strict=True) if start in reached}
        length += 1
    assert not walks or len(cycles[0]) == length


@pytest.mark.parametrize(
    ("count", "spare", "stated", "temporary"),
    [
        (10, 0, {}, 0),
        (12, 0, {}, 1),  # 11 moves and staging fill a group, which brings 10 faces home
        (42, 0, {"objective": "hours"}, 4),
        (40, 2, {"max_group": 3}, 1),  # one face in a spare slot, and the rest is a chain
        (10, 0, {"max_group": 3}, 8),
        (10, 0, {"shift_minutes": 20}, 2),
    ],
)
def test_a_ring_is_cut_by_as_few_temporary_moves_as_can_be(count, spare, stated, temporary):
    problem, plan = in_a_ring(count, spare, **stated)
    groups = move_groups(problem, plan)
    assert sum(map(moves_in, groups)) == count + temporary
    assert max(len(group.steps) for group in groups) <= stated.get("max_group", 12)
    reasons = [told.reason for group in groups for told in group.details]
    assert sum(reason.startswith("Temporary") for reason in reasons) == temporary
    assert list(replayed(problem, groups))[-1] == problem.assignment(plan)


def test_a_group_that_the_rules_keep_long_says_so():
    """Each SKU may only be in its own slot or the next."""
    slots = slot_names(aisles=1, bays=3)
    zones = [{"slot": slot, "zone": f"z{k}"} for k, slot in enumerate(slots)]
    items = [{"sku": f"K{k}", "zone": f"z{k};z{(k + 1) % 6}"} for k in range(6)]
    problem, plan = in_a_ring(6, slots=zones, items=items, max_group=4)
    (group,) = move_groups(problem, plan)
    assert len(group.steps) == 7
    assert all("a cut would break the rule zone" in told.reason for told in group.details)


def test_an_item_of_many_faces_has_its_way_cleared_first():
    layout = {"aisles": 4, "bays": 3, "levels": 2}
    slots = slot_names(**layout)
    today = dict(zip(slots, ["W"] * 4 + [f"K{k}" for k in range(36)], strict=False))
    problem = slotopt.load_problem(
        orders=lines("W"), layout=layout, current=today, faces_together=True, max_group=6
    )
    skus = list(today.values())
    pairs = [sku for k in range(8, 40, 2) for sku in (skus[k + 1], skus[k])]
    plan = problem.plan_of(dict(zip(slots, skus[4:8] + skus[:4] + pairs, strict=False)))
    groups = move_groups(problem, plan)
    assert max(len(group.steps) for group in groups) <= 6
    assert not any(problem.breaches(problem.plan_of(floor)) for floor in replayed(problem, groups))


def test_each_group_saves_most_for_its_minutes_given_those_before():
    problem = full_floor(aisles=3, bays=3, orders=120)
    groups = move_groups(problem, slotopt.solve(problem, "anneal", slotopt.Budget(iterations=20_000)).plan)
    assert len(groups) > 5
    assert (
        max(Counter(s.source for group in groups for s in group.steps if s.source != "STAGING").values()) == 1
    )
    for number, floor in enumerate([todays(problem), *replayed(problem, groups)][:-1]):
        rates = []
        for group in groups[number:]:
            after = floor | {step.target: step.sku for step in group.steps if step.target != "STAGING"}
            saving = problem.cost(problem.plan_of(floor)) - problem.cost(problem.plan_of(after))
            rates.append(saving / moves_in(group))
        assert groups[number].saving / moves_in(groups[number]) == pytest.approx(max(rates))


@pytest.mark.parametrize(("strategy", "max_group"), [("auto", 12), ("auto", 3), ("abc", 12)])
def test_a_full_floor_in_no_order(strategy, max_group):
    problem = full_floor(max_group=max_group)
    outcome = slotopt.run(problem, strategy, slotopt.Budget(iterations=60_000))
    figures, steps = outcome.as_dict(), outcome.moves_frame()
    moves = steps.filter(steps["to"] != "STAGING").height
    assert steps["group"].value_counts()["count"].max() <= max_group
    assert figures["moves"] + figures["moves_temporary"] == moves <= 1.15 * figures["moves"]
    assert figures["payback"]["moving_hours"] * 60 == pytest.approx(5 * moves) == steps["minutes"].sum()
    assert steps["saving_so_far"][steps.height // 5] >= 0.4 * steps["saving_so_far"][-1]


def test_rematching_keeps_the_cost_and_spares_temporary_moves():
    problem = full_floor()
    plan = slotopt.solve(problem, "abc").plan
    better = rematched(problem, plan)
    before, after = (sum(map(moves_in, move_groups(problem, each))) for each in (plan, better))
    assert problem.cost(better) == pytest.approx(problem.cost(plan))
    assert after < problem.size < before


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_rematching_keeps_pins_zones_and_sizes(seed):
    rng, slots = np.random.default_rng(seed), slot_names(aisles=2, bays=2, levels=3)
    items = [{"sku": f"K{k}", "volume": 1 + k % 3, "zone": "cold" * (k > 20)} for k in range(24)]
    for item, slot in zip(items, slots[:4], strict=False):
        item["pinned_slot"] = slot
    floor = [
        {"slot": slot, "zone": "cold" * (k % 5 == 4), "capacity": 9 + k % 2} for k, slot in enumerate(slots)
    ]
    problem = full_floor(2, 2, 30, items=items, slots=floor, objective="hours", move_minutes=0)
    plan = shuffled(problem.rules, problem.start(), rng)
    assert not problem.breaches(rematched(problem, plan))
    assert problem.cost(rematched(problem, plan)) == pytest.approx(problem.cost(plan))


def test_needed_moves_come_first_each_in_a_group_of_its_own():
    slots = slot_names(aisles=1, bays=6)
    today = dict(zip(slots, ["slow", "gone", "ice"], strict=False)) | {slots[11]: "fast"}
    problem = slotopt.load_problem(
        orders=lines(*[["fast"]] * 5, ["new", "ice", "slow"]),
        layout={"aisles": 1, "bays": 6},
        current=today,
        items=[{"sku": "gone", "status": "Discontinued"}, {"sku": "ice", "zone": "cold"}],
        slots=[{"slot": slot, "zone": "cold" * (slot == slots[9])} for slot in slots],
    )
    plan = problem.plan_of({slots[0]: "slow", slots[3]: "fast", slots[9]: "ice", slots[5]: "new"})
    reasons = [group.reason for group in move_groups(problem, plan)]
    assert sorted(reasons[:3]) == [
        "gone: Discontinued: clear its slot",
        "ice: Mends the rule zone, which its slot breaks",
        "new: Has no pick face yet (1 pick)",
    ]
    assert reasons[3:] == ["fast: Comes 4 m nearer the depot (5 picks)"]


def test_a_new_sku_does_not_wait_for_a_long_chain():
    slots, skus = slot_names(aisles=1, bays=9), [f"K{k}" for k in range(16)]
    problem = slotopt.load_problem(
        orders=lines(["new", *skus]),
        layout={"aisles": 1, "bays": 9},
        current=dict(zip(slots, skus, strict=False)),
    )
    groups = move_groups(problem, problem.plan_of(dict(zip(slots, ["new", *skus], strict=False))))
    assert [tuple(vars(step).values()) for step in groups[0].steps] == [("new", "RESERVE", slots[17])]
    assert sum(map(moves_in, groups)) == 18


@pytest.mark.parametrize("threads", [1, 2])
def test_faces_together_on_a_full_floor_take_few_temporary_moves(threads):
    layout, rng = {"aisles": 6, "bays": 5, "levels": 2}, np.random.default_rng(0)
    skus = np.repeat([f"K{k}" for k in rng.permutation(70)], [1, 3, 1, 2, 1, 1, 3] * 10)
    today = dict(zip(slot_names(**layout), skus, strict=True))
    stated = {"objective": "hours", "move_minutes": 0.1, "holdout": 0}
    problem = slotopt.load_problem(orders=skewed_orders(300, 70), layout=layout, current=today, **stated)
    outcome = slotopt.run(problem, "anneal", slotopt.Budget(iterations=40_000), threads=threads)
    figures = outcome.as_dict()
    assert figures["moves"] > 30
    assert figures["moves_temporary"] <= 0.15 * figures["moves"]
    assert max(len(group.steps) for group in outcome.moves) <= 12
    assert not any(problem.breaches(problem.plan_of(floor)) for floor in replayed(problem, outcome.moves))


def test_rows_tell_what_how_much_how_long_and_in_which_shift(cli, tmp_path):
    slots = slot_names(aisles=1, bays=3)
    flags = as_flags(
        tmp_path,
        orders=lines(*"AAAABBBCCD"),
        layout={"aisles": 1, "bays": 3},
        current=[
            {"slot": slot, "sku": sku, "quantity": quantity}
            for slot, sku, quantity in zip(slots, "EFCDAB", [1, 2, 3, 4, 2.5, ""], strict=True)
        ],
        items=[{"sku": "A", "description": "=Apples"}],
    )
    cli("run", *flags, "--iterations", 500, "--shift-minutes", 15, "--move-minutes", 4, "--out", "o")
    rows = read_table(tmp_path / "o/moves.csv")
    assert [(row["group"], row["shift"]) for row in rows] == [("1", "1")] * 3 + [("2", "2")] * 3
    assert [row["minutes"] for row in rows] == ["2", "4", "2"] * 2
    assert {(row["sku"], row["quantity"]) for row in rows} == {
        ("A", "2.5"),
        ("B", ""),
        ("E", "1"),
        ("F", "2"),
    }
    assert {row["description"] for row in rows if row["sku"] == "A"} == {"'=Apples"}
    assert len({row["reason"] for row in rows}) == 6
    assert "too short for one swap" in cli("run", *flags, "--shift-minutes", 9).err
    assert cli("run", *flags, "--max-group", 2).code == 2


def test_skus_come_from_and_go_to_reserve():
    today = "slot,sku\nA01-01-1L,dead\nA01-01-1R,B\n"
    problem = warehouse(
        orders=lines("AB", "A"), current=today, layout={"aisles": 1, "bays": 1}, choose_skus=True
    )
    (group,) = move_groups(problem, problem.start())
    assert [tuple(vars(step).values()) for step in group.steps] == [
        ("dead", "A01-01-1L", "RESERVE"),
        ("A", "RESERVE", "A01-01-1L"),
    ]
