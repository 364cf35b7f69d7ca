from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotopt import InputError
from tests.builders import lines, slot_names, warehouse

LAYOUT = {"aisles": 1, "bays": 3}
SLOTS = slot_names(**LAYOUT)


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_an_assignment_is_found_whenever_one_exists(seed):
    rng = np.random.default_rng(seed)
    items = [
        {
            "sku": sku,
            "weight": rng.integers(1, 4),
            "volume": rng.integers(1, 4),
            "zone": rng.choice(["", "", "c"]),
        }
        for sku in "ABCDE"
    ]
    slots = [
        {
            "slot": name,
            "max_weight": rng.integers(2, 5),
            "capacity": rng.integers(1, 5),
            "zone": rng.choice(["", "c"]),
        }
        for name in SLOTS
    ]

    def fits(item, slot):
        return (
            item["weight"] <= slot["max_weight"]
            and item["volume"] <= slot["capacity"]
            and item["zone"] in ("", slot["zone"])
        )

    if any(all(map(fits, items, chosen)) for chosen in permutations(slots, 5)):
        plan = warehouse(orders=lines("ABCDE"), items=items, slots=slots, layout=LAYOUT).start()
        assert all(fits(item, slots[slot]) for item, slot in zip(items, plan, strict=False))
    else:
        with pytest.raises(InputError, match="No plan meets the rules"):
            warehouse(orders=lines("ABCDE"), items=items, slots=slots, layout=LAYOUT)


CHILLED = {
    "orders": lines("ABCD", "AB", "A"),
    "items": [{"sku": sku, "zone": "Chilled"} for sku in "ABC"],
    "slots": [{"slot": name, "zone": "chilled"} for name in SLOTS[:2]],
    "layout": LAYOUT,
}


def test_a_shortage_names_the_items_and_the_rule():
    with pytest.raises(InputError, match=r"3 chilled items, 2 chilled slots.*'A', 'B', 'C'.*zone"):
        warehouse(**CHILLED)


def test_the_slowest_skus_go_to_reserve_zone_by_zone():
    assert warehouse(**CHILLED, choose_skus=True).reserve == ("C",)
    crowded = warehouse(orders=lines("ABC", "BC", "C"), layout={"aisles": 1, "bays": 1}, choose_skus=True)
    assert (crowded.reserve, len(crowded.orders.item)) == (("A",), 5)


def test_faces_follow_from_demand():
    orders = "order,sku,qty,date\n1,A,30,2024-01-01\n2,A,20,2024-01-10\n2,B,1,2024-01-10\n"
    slots = [{"slot": name, "capacity": 20} for name in SLOTS]
    problem = warehouse(
        orders=orders, items="sku,volume\nA,2\nB,2\n", slots=slots, layout=LAYOUT, days_of_supply=5
    )
    assert problem.items.faces.tolist() == [3, 1]  # 5 a day, 5 days, 2 litres: 50 litres


def test_the_check_names_every_kind_of_breach():
    layout = {"aisles": 1, "bays": 4, "levels": 2}
    items = [
        {"sku": "A", "zone": "c", "weight": 9, "volume": 9, "levels": "2", "keep_apart": "x"},
        {"sku": "B", "pinned_slot": "A01-04-1L", "keep_apart": "x"},
    ]
    slots = [
        {"slot": "A01-01-1L", "blocked": "yes", "max_weight": 1, "capacity": 1},
        {"slot": "A01-01-2L", "zone": "c"},
    ]
    problem = warehouse(orders=lines("AB"), items=items, slots=slots, layout=layout)
    found = problem.breaches(problem.plan_of({"A01-01-1L": "A", "A01-02-1L": "B"}))
    rules = {"blocked", "zone", "max_weight", "capacity", "levels", "pinned_slot", "keep_apart"}
    assert {breach.partition(":")[0] for breach in found} == rules
    assert not problem.breaches(problem.start())


def test_todays_breaches_are_reported_and_mended_within_the_limit():
    today = [{"slot": slot, "sku": sku} for slot, sku in zip(SLOTS, "CDAB", strict=False)]
    stated = CHILLED | {"items": CHILLED["items"][:1], "current": today}
    problem = warehouse(**stated, max_moves=2)
    assert "zone: A needs chilled" in problem.read_log.warnings[-1]
    assert not problem.breaches(problem.start())
    with pytest.raises(InputError, match="takes 2 moves"):
        warehouse(**stated, max_moves=1)


def test_rivals_that_cannot_be_parted():
    with pytest.raises(InputError, match="keeps 'A', 'B' apart"):
        warehouse(orders=lines("AB"), apart="sku,other,distance\nA,B,50\n", layout=LAYOUT)


def test_a_smaller_item_takes_the_slot_that_a_larger_one_could_not():
    items = [{"sku": sku, "zone": "c", "slots": faces} for sku, faces in zip("ABC", (2, 2, 1), strict=True)]
    slots = [{"slot": name, "zone": "c"} for name in SLOTS[:3]]
    assert warehouse(
        orders=lines("ABC", "AB", "AB", "A"), items=items, slots=slots, layout=LAYOUT, choose_skus=True
    ).reserve == ("B",)


def test_a_filtered_sku_on_the_floor_keeps_its_pin():
    stated = {"items": [{"sku": "C", "pinned_slot": SLOTS[0]}], "current": [{"slot": SLOTS[0], "sku": "C"}]}
    problem = warehouse(orders=lines("AC"), layout=LAYOUT, exclude_sku="C", **stated)
    assert problem.items.pins[problem.items.index["C"]] == (0,)
