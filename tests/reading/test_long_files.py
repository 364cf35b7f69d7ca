"""The short cuts that long files take must read what the long way reads."""

from collections import defaultdict

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotopt import InputError
from slotopt.problems.common.arrays import stable_order
from slotopt.problems.io.tables.dates import parse_dates
from slotopt.problems.io.tables.text_grid import distinct_cells
from tests.builders import warehouse

LAYOUT = {"aisles": 1, "bays": 3}
ROWS = st.lists(st.tuples(st.sampled_from("1234"), st.sampled_from("ABCD"), st.integers(1, 5)), min_size=1)


@given(ROWS, st.integers(1, 20), st.sampled_from(["", "\n", "\n\n"]))
def test_orders_are_the_same_wherever_the_text_is_cut(rows, characters, ending):
    expected = defaultdict(lambda: defaultdict(int))
    for order, sku, quantity in rows:
        expected[order][sku] += quantity
    text = "order,sku,quantity\n" + "\n".join(f"{order}, {sku},{quantity}" for order, sku, quantity in rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("slotopt.problems.io.tables.delimited._CHARACTERS_AT_A_TIME", characters)
        problem = warehouse(orders=text + ending, layout=LAYOUT)
    orders = problem.orders
    read = zip(
        orders.names[orders.order_of_line], problem.items.skus[orders.item], orders.quantity, strict=True
    )
    assert list(read) == [(order, *line) for order, lines in expected.items() for line in lines.items()]


def test_rows_are_counted_across_the_cuts(monkeypatch):
    monkeypatch.setattr("slotopt.problems.io.tables.delimited._CHARACTERS_AT_A_TIME", 4)
    with pytest.raises(InputError, match="row 6"):
        warehouse(orders="order,sku,quantity\n1,A,1\n\n\n2,B,1\n3,A,many\n", layout=LAYOUT)


@given(st.lists(st.sampled_from(["", "a", "b", "A"]), min_size=1))
def test_distinct_cells(cells):
    distinct, position = distinct_cells(pl.Series(cells))
    assert distinct.to_list() == list(dict.fromkeys(cells))
    assert distinct.gather(position).to_list() == cells


@given(
    st.lists(st.datetimes().filter(lambda time: 1000 <= time.year < 3000), min_size=1), st.sampled_from("T ")
)
def test_iso_times_are_read_as_numpy_reads_them(times, separator):
    texts = [time.isoformat(separator, "seconds") for time in times]
    assert parse_dates(pl.Series(texts), None).tolist() == np.array(texts, "M8[s]").tolist()


def test_an_impossible_iso_day_is_still_refused():
    with pytest.raises(InputError, match="row 3"):
        warehouse(orders="order,sku,date\n1,A,2024-02-28 10:00:00\n2,A,2024-02-30 10:00:00\n", layout=LAYOUT)


@given(st.lists(st.integers(0, 2**31 - 1)))
def test_the_stable_order_is_numpys(keys):
    keys = np.array(keys + keys, np.int64)
    assert stable_order(keys).tolist() == np.argsort(keys, kind="stable").tolist()
