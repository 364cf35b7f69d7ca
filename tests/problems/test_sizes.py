"""Dimensions, slot types and heavy items: how they are read, and the rules that follow."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotopt import Budget, InputError, load_problem, solve, write_example
from slotopt.framework.contract import ConstraintContract
from slotopt.problems.rules.composing import eligibility
from tests.builders import lines, read_table, slot_names

LAYOUT = {"aisles": 1, "bays": 2, "levels": 3}
SLOTS = slot_names(**LAYOUT)
CASE = {"length": 30, "width": 20, "height": 10}
BIN = {"length": 40, "width": 30, "height": 25}


def site(items=({},), slots=({},), **stated):
    """Items A, B, ... and the first slots, with these further columns."""
    items = [{"sku": sku} | item for sku, item in zip("ABCDEF", items, strict=False)]
    slots = [{"slot": name} | slot for name, slot in zip(SLOTS, slots, strict=False)]
    orders = [line | {"quantity": 2, "date": "2025-01-31"} for line in lines([item["sku"] for item in items])]
    return load_problem(**{"orders": orders, "items": items, "slots": slots, "layout": LAYOUT} | stated)


def warnings_of(*tables, **stated):
    return "\n".join(site(*tables, **stated).read_log.warnings)


def open_slots(problem, item=0):
    """By searches' table, which must agree with the full check."""
    table = eligibility(problem, problem.constraints)
    allowed = table.allowed[table.item_class[item], table.slot_class]
    for slot in range(problem.size):
        contents = np.where(np.arange(problem.size) == slot, item, -1)
        assert allowed[slot] == (not problem.layout_breaches(contents))
    return np.flatnonzero(allowed).tolist()


@settings(max_examples=10)
@given(
    size=st.tuples(*[st.integers(5, 60)] * 3),
    unit=st.sampled_from([("mm", 0.1), ("cm", 1), ("m", 100), ("in", 2.54), ("ft", 30.48)]),
    header=st.sampled_from(["{} ({})", "Case {} [{}]", "{}_{}", "{}"]),
)
def test_a_case_is_read_in_any_unit(size, unit, header):
    name, centimetres = unit
    item = {header.format(role, name): cm / centimetres for role, cm in zip(CASE, size, strict=True)}
    problem = site([item | ({"Dimension UoM": name.upper()} if header == "{}" else {})])
    assert problem.items.case_size[0] == pytest.approx(size)
    assert problem.read_log.warnings == []


def test_usual_names_zeros_and_text():
    problem = site(
        [
            CASE | {"Case Pack": 6, "Item Description": "Blue mug", "Status": "Phase out", "Name": "mug"},
            dict.fromkeys([*CASE, "Case Pack"], 0),
        ],
        [{"Width": "450 mm", "Depth": "1.2m", "Height": "35 CM", "Bin Type": "Flow"}],
    )
    items = problem.items
    assert (items.description[0], items.status[0], items.case_units[0]) == ("Blue mug", "Phase out", 6)
    assert np.isnan(items.case_size[1]).all()
    assert problem.sizes.case_units[1] == 1
    assert (problem.floor.slots.size[0].tolist(), problem.floor.slots.type[0]) == ([120, 45, 35], "Flow")
    assert problem.sizes.units_held(np.array(0), np.array(0)) == 4 * 2 * 3 * 6
    assert problem.read_log.warnings == []


@pytest.mark.parametrize(
    ("items", "slots", "words"),
    [
        ([{"Case pack": 6, "Units per case": 12}], [{}], "could each be the case_units"),
        ([{"Item name": "a", "Product name": "b"}], [{}], "could each be the description"),
        ([{"Length": "XL"}], [{}], "'Length' alone gives none"),
        ([CASE | {"length": "long"}], [{}], "row 1: length 'long' is not a number"),
        ([CASE, CASE | {"height": 0}], [{}], "only some of the three dimensions are given in 1 row ('B')"),
        ([{"length": 300, "width": 200, "height": 100}], [{}], "as in 'length (mm)'"),
        ([CASE | {"volume": 0.5}], [{}], "it makes 0.5 litres, and they make 6"),
        ([{}], [{"length": 1.2, "width": 0.8, "height": 1}], "as in 'length (m)'"),
        ([{}], [{"height": 180}], "'height' alone gives none"),
        ([{}], [BIN | {"capacity": 0.03}], "it makes 0.03 litres, and they make 30"),
        ([{}], [BIN | {"height": 20 + k // 2 * 60} for k in range(6)], "rises with the level"),
        ([{"zone": "cold;frozn"}], [{"zone": "Cold"}], "no slot's zone or type: 'frozn'"),
        ([{"slot_type": "bin;palet"}], [{"type": "Bin"}], "no slot has: 'palet'"),
        ([{"slot_type": "bin"}], [{}], "no slot has a type, so it is ignored"),
    ],
)
def test_a_doubtful_reading_gets_one_warning(items, slots, words):
    (warning,) = site(items, slots).read_log.warnings
    assert words in warning


def test_under_hours_a_bad_dimension_is_an_error():
    with pytest.raises(InputError, match=r"row 2: width '-3' is below 0.*--column items.width="):
        site([CASE, CASE | {"width": -3}], objective="hours")


def test_rows_that_differ_only_in_a_new_column_still_load():
    rows = [{"sku": "A", "description": text, "status": text} for text in ("old", "new")]
    problem = load_problem(orders=lines("A"), items=rows, layout=LAYOUT)
    assert problem.items.description.tolist() == ["old"]
    assert "row 2: status 'new' differs" in problem.read_log.warnings[0]


def test_dimensions_in_a_pick_history_are_not_the_slots():
    picks = [{"order": 1, "sku": "A", "location": SLOTS[0]} | CASE]
    problem = load_problem(orders=picks, slots=picks, layout=LAYOUT)
    assert np.isnan(problem.floor.slots.size).all()


def fits_by_trial(case, slot):
    if "capacity" in slot:
        return np.prod(list(case.values())) <= 1_000 * slot["capacity"]
    bases = itertools.permutations([case["length"], case["width"]])
    return case["height"] <= slot["height"] and any(
        a <= slot["length"] and b <= slot["width"] for a, b in bases
    )


@pytest.mark.parametrize("seed", range(4))
def test_an_item_goes_just_where_its_upright_case_fits(seed):
    rng = np.random.default_rng(seed)

    def boxes(count):
        return [dict(zip(CASE, size, strict=True)) for size in rng.choice([10, 20, 30], (count, 3)).tolist()]

    cases, slots = boxes(3), [*boxes(7), {"capacity": 4}, {"capacity": 9}, *[{"capacity": 27}] * 3]
    problem = site([case | {"case_units": 4} for case in cases] + [{}], slots)
    for item, case in enumerate(cases):
        assert open_slots(problem, item) == [k for k, slot in enumerate(slots) if fits_by_trial(case, slot)]
    assert open_slots(problem, 3) == list(range(12))


def test_litres_come_from_dimensions_where_none_are_stated():
    assert 0 not in open_slots(site([{"volume": 31}], [BIN]))
    assert 0 in open_slots(site([{"volume": 30}], [BIN]))
    problem = site([CASE, CASE | {"case_units": 12}], [{"blocked": k not in (0, 6)} for k in range(12)])
    assert problem.assignment(solve(problem, "coi").plan) == {SLOTS[0]: "B", SLOTS[6]: "A"}


PLACES = [
    {"zone": "Cold", "type": "flow"},
    {"zone": "frozen", "type": "Bin"},
    {"zone": "dry, dark", "type": "bin"},
    {"zone": "a;b", "type": "cold"},
    {"type": "Flow"},
]


@pytest.mark.parametrize(
    ("item", "exclusive", "slots"),
    [
        ({"zone": "cold; FROZEN"}, False, [0, 1]),
        ({"zone": ["cold", "dry, dark"]}, False, [0, 2]),
        ({"zone": "A;B"}, False, [3]),
        ({"zone": "flow;frozen"}, False, [0, 1, 4]),
        ({"zone": "flow"}, True, [4]),
        ({"slot_type": "BIN;cold"}, False, [1, 2, 3]),
        ({"zone": "cold;frozen", "slot_type": "bin"}, False, [1]),
    ],
)
def test_zones_and_slot_types(item, exclusive, slots):
    assert open_slots(site([item], PLACES, exclusive_zones=exclusive)) == slots


def test_a_shortage_names_the_zones_types_and_rules():
    with pytest.raises(InputError, match="3 cold or frozen items, 2 cold or frozen slots"):
        site([{"zone": "cold;frozen"}] * 3, PLACES)
    with pytest.raises(InputError, match=r"3 bin items, 2 bin slots.*rules are slot_type"):
        site([{"slot_type": "bin"}] * 3, PLACES)
    with pytest.raises(InputError, match="No slot has the zone or type 'palet'"):
        site([{"slot_type": "palet"}], PLACES)
    with pytest.raises(InputError, match=r"0 slots.*rules are case_fit.*in cm"):
        site([CASE | {"height": 26}], [BIN] * 12)


def test_heavy_items_stay_low():
    problem = site([{"weight": 8}, {"weight": 7.9}, {}], heavy_kg=8, heavy_max_level=2)
    assert open_slots(problem) == [0, 1, 2, 3, 6, 7, 8, 9]
    assert len(open_slots(problem, 1)) == len(open_slots(problem, 2)) == 12
    assert "No item has a weight" in warnings_of(heavy_max_level=1)


def under_every_rule():
    items = [
        CASE | {"height": 26, "slots": 2},
        {"slot_type": "bin", "keep_apart": "x"},
        {"weight": 9, "keep_apart": "x"},
        {"zone": "cold;flow"},
        {"pinned_slot": SLOTS[4]},
    ]
    kinds = [BIN | {"type": "bin"}, BIN | {"height": 40, "type": "flow"}, {"capacity": 50, "zone": "cold"}]
    slots = [kinds[k % 3] | {"usage": "reserve" if k == 11 else "pick"} for k in range(12)]
    return site(items, slots, heavy_max_level=1, apart_distance=1)


@pytest.mark.parametrize("name", ["case_fit", "slot_type", "heavy_max_level", "zone", "blocked"])
def test_each_rule_keeps_the_contract_among_the_others(name):
    suite = type("Suite", (ConstraintContract,), {"constraint": name})()
    suite.problems = lambda: [under_every_rule()]
    suite.test_it_allows_just_the_swaps_that_its_full_check_allows()
    suite.test_it_takes_layouts_in_which_items_lack_faces()


def test_a_search_keeps_them_all():
    problem = under_every_rule()
    assert problem.breaches(solve(problem, "anneal", Budget(iterations=2_000), threads=1).plan) == []


@pytest.mark.parametrize(
    ("items", "slots", "stated", "words"),
    [
        ([{}], [BIN] * 12, {}, "not counted, since no item has a size"),
        ([CASE], [{}], {}, "not counted, since no slot has a size"),
        ([CASE, {}], [BIN] * 12, {}, "count as 0 for 1 ordered SKU with no size ('B')"),
        ([CASE], [BIN] * 10 + [{"usage": "reserve"}], {}, "median of 30 litres is taken for 1 slot"),
        ([CASE], [BIN] * 12, {"orders": [lines("A")[0] | {"date": "2025-01-31"}]}, "no quantity column"),
    ],
)
def test_hours_says_what_it_cannot_count(items, slots, stated, words):
    (warning,) = site(items, slots, objective="hours", horizon_days=1, **stated).read_log.warnings
    assert words in warning
    assert warnings_of(items, slots, **stated) == ""


@pytest.mark.parametrize(("skus", "orders"), [(1, 20), (17, 40), (300, 300)])
def test_the_example_loads_cleanly_with_and_without_its_slots(tmp_path, skus, orders):
    problem = load_problem(write_example(tmp_path, skus, orders))
    assert (problem.objective_name, problem.read_log.warnings) == ("hours", [])
    assert problem.layout_breaches(problem.today) == []
    assert problem.units.filled < (~problem.floor.slots.blocked).sum() < problem.size
    filled = np.flatnonzero(problem.today >= 0)
    assert (problem.stock_quantity[filled] <= problem.sizes.units_held(problem.today[filled], filled)).all()
    assert {row["type"] for row in read_table(tmp_path / "slots.csv")} == {"pallet", "flow", "bin"}
    files = {name: tmp_path / f"{name}.csv" for name in ("orders", "items", "current")}
    bare = load_problem(layout=tmp_path / "layout.toml", **files)
    assert np.array_equal(bare.today, problem.today)
    assert bare.read_log.warnings == []
