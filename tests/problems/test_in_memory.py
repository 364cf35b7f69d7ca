import copy
import hashlib
import io
import pickle
import re
import subprocess
import sys
import tempfile
from dataclasses import fields
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse import csr_array

from slotopt import InputError, check, load_problem, read_plan
from slotopt.problems.common import limits
from slotopt.problems.io.generate import generated_qap
from slotopt.problems.io.hashes import input_paths, inputs_in_memory
from slotopt.problems.io.qap import as_qaplib_file, qap_problem
from tests.builders import ROOT, lines, warehouse

LAYOUT = {"aisles": 2, "bays": 3, "levels": 2}
ORDERS = lines("AB", "BC", "CAB")
PLACED = {"A01-01-1L": "A", "A02-01-1R": "B", "A02-03-2L": "C"}
TABLES = {
    "orders": [
        {"Order No": 2, "Item": "B", "Qty": 1.125, "Date": datetime(2024, 3, 2, 9, 30)},
        {"Order No": 1, "Item": "A", "Qty": 2.5, "Date": datetime(2024, 3, 1)},
        {"Order No": 1, "Item": " C ", "Qty": 1.0, "Date": datetime(2024, 3, 1)},
        {"Order No": 3, "Item": "D", "Qty": -1.0, "Date": datetime(2024, 3, 3)},
        {"Order No": 3, "Item": None, "Qty": None, "Date": datetime(2024, 3, 3)},
    ],
    "items": [
        {"sku": "C", "slots": 2, "Weight (g)": 500.0, "fragile": True},
        {"sku": "A", "slots": None, "Weight (g)": None, "fragile": False},
        {"sku": "B", "slots": 1, "Weight (g)": 0.1, "fragile": False},
    ],
    "slots": [{"slot": f"S{k}", "node": "abc"[k % 3], "blocked": k == 4} for k in range(6)],
    "graph": [
        {"from": tail, "to": head, "length": metres}
        for tail, head, metres in (("depot", "a", 2.5), ("a", "b", 3.0), ("b", "c", 4.0))
    ],
    "current": [{"slot": "S1", "sku": "A"}, {"slot": "S2", "sku": "B"}, {"slot": "S0", "sku": "C"}],
    "apart": [{"sku": "A", "other": "B", "distance": 3.5}],
}
METRES = np.array([[0, 2, 5, 9], [2, 0, 3, 7], [6, 3, 0, 4], [9, 8, 4.125, 0]])
PLACES = ["depot", "S3", "S1", "S2"]
ALIKE = np.array([[1, 0.5, 0], [0.5, 1, 0.125], [0, 0.125, 1]])


def columns_of(rows):
    return {name: [row[name] for row in rows] for name in rows[0]}


FORMS = {
    "rows": list,
    "columns": columns_of,
    "arrays": lambda rows: {name: np.array(values) for name, values in columns_of(rows).items()},
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
    "chunks": lambda rows: pl.concat(pl.DataFrame(rows).iter_slices(1), rechunk=False),
    "pandas": pd.DataFrame,
    "nullable": lambda rows: pd.DataFrame(rows).convert_dtypes(),
    "arrow-backed": lambda rows: pd.DataFrame(rows).convert_dtypes(dtype_backend="pyarrow"),
    "objects": lambda rows: pd.DataFrame(rows, dtype=object),
    "categories": lambda rows: pd.DataFrame(rows).astype("category"),
    "indexed": lambda rows: pd.DataFrame(rows).set_index(next(iter(rows[0]))),
    "two levels": lambda rows: pd.DataFrame(rows).set_index(list(rows[0])[:2]),
    "records": lambda rows: pd.DataFrame(rows).convert_dtypes().to_dict("records"),
    "record array": lambda rows: pd.DataFrame(rows).to_records(index=False),
    "arrow": pa.Table.from_pylist,
    "stream": lambda rows: pa.Table.from_pylist(rows).to_reader(),
}


def assert_same(one, other):
    def data(problem):
        parts = [problem.items, problem.floor.slots, problem.orders, problem.stated_similarity]
        arrays = [getattr(part, field.name) for part in parts if part is not None for field in fields(part)]
        arrays += [problem.floor.point, problem.floor.geometry.matrix, problem.today]
        left_out = [file.left_out for file in problem.read_log.files]
        return [np.asarray(array).tolist() for array in arrays] + [problem.apart, left_out]

    np.testing.assert_equal(data(one), data(other))
    assert one.cost(one.start()) == other.cost(other.start())


def stored(problem, folder):
    paths = {}
    for setting, held in inputs_in_memory(problem).items():
        paths[setting] = folder / held.name
        paths[setting].write_bytes(held.content)
    return paths


def matrix_text(labels, matrix):
    rows = [[label, *row] for label, row in zip(labels, matrix.tolist(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in [["m", *labels], *rows])


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_table_gives_the_files_problem_and_one_hash(form):
    problem = load_problem(**{name: FORMS[form](rows) for name, rows in TABLES.items()})
    assert_same(problem, warehouse(**TABLES))
    assert problem.read_log.sha256 == load_problem(**TABLES).read_log.sha256
    assert problem.read_log.sha256.keys() == TABLES.keys()


SKUS = st.integers(0, 10**15) | st.text('ab0.,é" ', min_size=1, max_size=4).filter(str.strip)
LINES = st.fixed_dictionaries(
    {
        "order": st.integers(1, 4),
        "sku": SKUS,
        "quantity": st.integers(1, 8_000).map(lambda eighths: eighths / 8),
        "date": st.datetimes(datetime(2023, 1, 1), datetime(2024, 12, 31)),
    }
)


@given(st.lists(LINES, min_size=1, max_size=10), st.sampled_from(["rows", "columns", "pandas", "objects"]))
def test_any_order_lines_read_as_their_file_does(rows, form):
    assert_same(load_problem(orders=FORMS[form](rows), layout=LAYOUT), warehouse(orders=rows, layout=LAYOUT))


@pytest.mark.parametrize(
    ("skus", "expected"),
    [
        (pd.Series([17, "017", 17.0, "A", None, np.nan, pd.NA], dtype=object), ["017", "17", "A"]),
        (pd.Series([4006381333931, None]), ["4006381333931"]),
        (pd.Series([2**60 + 1, None], dtype="Int64"), [str(2**60 + 1)]),
        (pd.Series([2**60 + 1, None], dtype="Int64").astype("category"), [str(2**60 + 1)]),
        (pl.Series([Decimal("17.00"), Decimal("100")]), ["17", "100"]),
        (pl.Series(["A", "B"], dtype=pl.Categorical), ["A", "B"]),
        (pa.chunked_array([[1], [None, 2]]), ["1", "2"]),
        (np.ma.array([1, 2], mask=[False, True]), ["1"]),
        (np.array([b"A", b"B"]), ["A", "B"]),
        ([10**30, np.float32(0.1)], ["0.1", str(10**30)]),
    ],
)
def test_skus_of_any_type_become_text(skus, expected):
    problem = load_problem(orders={"order": range(len(skus)), "sku": skus}, layout=LAYOUT)
    assert problem.items.skus.tolist() == expected


def test_a_time_with_a_zone_is_local():
    rows = [{"order": 1, "sku": "A", "date": datetime(2024, 3, 1, 0, 30, tzinfo=ZoneInfo("Asia/Tokyo"))}]
    frame = pd.DataFrame(rows)
    forms = [frame, frame.set_index("date"), frame.astype("category"), pa.Table.from_pylist(rows)]
    for orders in (rows, *forms, frame.convert_dtypes(dtype_backend="pyarrow")):
        assert str(load_problem(orders=orders, layout=LAYOUT).orders.time[0]) == "2024-03-01T00:30:00"


def test_columns_may_be_named_by_numbers_and_cells_may_hold_lists():
    items = [{"sku": "A", "levels": {2, 1}, "pinned_slot": ["A01-01-1L", "A01-01-2L"]}]
    problem = load_problem(
        orders=pd.DataFrame([[1, "A"]]), column={"order": "0", "sku": "1"}, items=items, layout=LAYOUT
    )
    assert (problem.items.levels[0], problem.items.pins[0]) == ((1, 2), (0, 2))


def test_pandas_needs_no_pyarrow_and_slotopt_no_pandas():
    code = """
import sys
sys.modules["pyarrow"] = None
import slotopt
layout = {"aisles": 1, "bays": 2}
slotopt.load_problem(orders={"order": [1], "sku": ["A"]}, layout=layout)
assert "pandas" not in sys.modules
import pandas as pd
dates = pd.date_range("2024-03-01", periods=3, tz="Europe/Berlin")
frame = pd.DataFrame({"order": ["a", "b", None], "sku": [17, "B", 3], "date": dates, "qty": [1, 2, None]})
frame["status"] = pd.Categorical(["open", None, "open"])
problem = slotopt.load_problem(orders=frame.set_index("sku"), layout=layout)
print(*problem.items.skus, problem.orders.time[0])
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "17 B 2024-03-01T00:00:00\n"


def test_the_data_is_copied_and_left_as_it_was():
    orders = pd.DataFrame(ORDERS).set_index("order")
    given = {"orders": orders, "distances": METRES + np.eye(4), "slots": {"slot": PLACES[1:]}}
    before = copy.deepcopy(given)
    problem = load_problem(**given)
    assert orders.equals(before["orders"])
    assert (given["distances"] == before["distances"]).all()
    orders.iloc[0, 0] = "Z"
    given["distances"][:] = 1
    given["slots"]["slot"].clear()
    assert_same(load_problem(**problem.settings.model_dump(exclude_unset=True)), load_problem(**before))
    assert_same(problem, load_problem(**before))


def test_an_assignment_may_be_a_dict_or_a_table():
    rows = [{"slot": slot, "sku": sku} for slot, sku in PLACED.items()]
    expected = warehouse(orders=ORDERS, layout=LAYOUT, current=rows)
    named = pd.DataFrame(rows).set_index("slot")["sku"]
    for form in (PLACED, pd.Series(PLACED), named, rows, columns_of(rows), pl.DataFrame(rows)):
        assert_same(load_problem(orders=ORDERS, layout=LAYOUT, current=form), expected)
        assert expected.assignment(read_plan(expected, form)) == PLACED
    assert expected.assignment(read_plan(expected, PLACED | {"A01-02-1L": None})) == PLACED
    with pytest.raises(InputError, match="the assignment dict, row 4: slot 'X' is not on the floor"):
        read_plan(expected, PLACED | {"X": "A"})


def test_one_frame_can_be_the_orders_and_the_pick_history_also_once_stored(tmp_path):
    picks = [{"order": 1, "sku": "A", "bin": "A01-01-1L"}, {"order": 2, "sku": "A", "bin": "A02-01-1L"}]
    problem = load_problem(orders=picks, current=pd.DataFrame(picks), layout=LAYOUT)
    assert problem.assignment(problem.start()) == {"A02-01-1L": "A"}
    assert_same(load_problem(**stored(problem, tmp_path)), problem)
    stream = pa.Table.from_pylist(picks).to_reader()
    assert_same(load_problem(orders=stream, current=stream, layout=LAYOUT), problem)


def test_a_layout_dict_takes_numpy_values_and_flags_override_it():
    layout = {"bays": np.int64(3), "aisles": 2, "depot": np.array([3, 0]), "end": None}
    problem = load_problem(orders=ORDERS, layout=layout, aisle_pitch=5)
    plain = {"aisles": 2, "bays": 3, "depot": [3.0, 0.0]}
    assert_same(problem, warehouse(orders=ORDERS, layout=plain, aisle_pitch=5))
    assert problem.read_log.sha256 == load_problem(orders=ORDERS, layout=plain).read_log.sha256


MATRICES = {
    "array": lambda labels, matrix: matrix,
    "lists": lambda labels, matrix: matrix.tolist(),
    "by columns": lambda labels, matrix: np.asfortranarray(matrix, np.float32),
    "sparse": lambda labels, matrix: csr_array(matrix),
    "index": lambda labels, matrix: pd.DataFrame(matrix, labels, labels).iloc[::-1],
    "first column": lambda labels, matrix: pd.DataFrame(matrix, labels, labels).reset_index().iloc[::-1],
    "square pandas": lambda labels, matrix: pd.DataFrame(matrix, columns=labels),
    "square polars": lambda labels, matrix: pl.DataFrame(matrix, labels, orient="row"),
    "dict": lambda labels, matrix: {"": labels, **dict(zip(labels, matrix.T, strict=True))},
}


@pytest.mark.parametrize("form", MATRICES)
def test_every_form_of_matrix_gives_the_files_problem_also_once_stored(form, tmp_path):
    tables = {
        "items": [{"sku": sku, "throughput": k + 1} for k, sku in enumerate("CAB")],
        "slots": [{"slot": slot} for slot in PLACES[1:]],
    }
    matrices = {"distances": (PLACES, METRES), "similarity": (list("CAB"), ALIKE)}
    given = {name: MATRICES[form](*each) for name, each in matrices.items()}
    # True numbers have no decimal mark to doubt.
    problem = load_problem(**tables, **given, decimal="comma")
    assert_same(problem, warehouse(**tables, **{name: matrix_text(*each) for name, each in matrices.items()}))
    again = load_problem(**stored(problem, tmp_path))
    assert_same(again, problem)
    assert again.read_log.sha256 == problem.read_log.sha256
    assert problem.read_log.warnings == []


def test_a_similarity_array_follows_the_items_before_they_are_filtered():
    items = {"sku": list("CAB"), "throughput": [1, 2, 3]}
    triangle = np.where(np.tri(3), np.nan, ALIKE)
    problem = load_problem(items=items, layout=LAYOUT, similarity=triangle, exclude_sku="C")
    assert problem.similarity.value.tolist() == [0.125, 0.125]


def test_a_distance_array_follows_nodes_or_slots_without_a_depot():
    nodes = {"slot": list("wxyz"), "node": ["n3", "n1", "n3", "n2"]}
    floor = load_problem(orders=ORDERS, slots=nodes, distances=METRES).floor
    assert floor.depot_distance.tolist() == [2, 5.5, 2, 9]
    slots = {"slot": list("zyxw"), "depot_distance": [1, 2, 3, 4]}
    floor = load_problem(orders=ORDERS, slots=slots, distances=METRES).floor
    assert floor.slot_distances(floor.index["w"], floor.index["y"]) == 8


def test_with_no_slots_the_first_row_is_guessed_to_be_the_depot():
    guessed = load_problem(orders=ORDERS, distances=METRES)
    assert guessed.floor.names.tolist() == ["1", "2", "3"]
    assert "first row is taken for the depot" in guessed.read_log.warnings[0]
    confirmed = load_problem(orders=ORDERS, distances=METRES, depot_node=0)
    assert_same(confirmed, guessed)
    assert confirmed.read_log.warnings == guessed.read_log.warnings[1:]
    assert load_problem(orders=ORDERS, distances=METRES, depot_node=3).floor.names.tolist() == ["0", "1", "2"]


ITEMS = {"sku": list("ABC")}
NO_LAYOUT = {"layout": None}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"orders": {"order": [1, 1, 2], "sku": list("ABC"), "qty": [1, 2, "x"]}},
            "orders frame, row 3: qty 'x'",
        ),
        ({"orders": {"order": [1], "sku": ["A"], "qty": [np.inf]}}, "row 1: qty 'inf' is not a number"),
        ({"orders": {"order": [1, 2], "sku": ["A"]}}, "'sku' has 1 value, but 'order' has 2"),
        ({"orders": {"order": 1, "sku": "A"}}, "column 'order' is of type int"),
        ({"orders": [(1, "A")]}, "row 1: this is of type tuple"),
        ({"orders": np.zeros((2, 2))}, "ndarray is not a table"),
        ({"orders": 5}, "int is not a table"),
        ({"orders": []}, "the orders frame is empty"),
        ({"orders": pl.DataFrame(ORDERS).clear()}, "the orders frame: the table is empty"),
        ({"orders": pl.LazyFrame(ORDERS).select("nothing")}, "the orders frame cannot be read"),
        ({"orders": pd.DataFrame([[1, "A"]])}, "no 'order' column among '0', '1'"),
        ({"orders": pd.DataFrame([[1, "A", "B"]], columns=["order", "sku", "sku"])}, "'sku' and 'sku' could"),
        ({"current": {}}, "the current dict is empty"),
        ({"layout": LAYOUT | {"isles": 2}}, "the layout dict: .*Did you mean 'aisles'"),
        ({"layout": [2, 3]}, "list is not a layout"),
        ({"similarity": ALIKE}, "Give --items"),
        ({"similarity": METRES, "items": ITEMS}, "has 4 rows, but the items frame lists 3 SKUs"),
        ({"similarity": -ALIKE, "items": ITEMS}, "array, row 1, column 1: -1 is negative"),
        ({"similarity": ALIKE + np.inf, "items": ITEMS}, "inf is out of range"),
        ({"similarity": ALIKE * np.nan, "items": ITEMS}, "no value for 'A' and 'B'"),
        ({"similarity": ALIKE[:2]}, r"shape is \(2, 3\)"),
        ({"similarity": [[1, 2], [3]]}, "rows differ in length"),
        ({"similarity": [["", "A"], ["A", 1]]}, "not every entry is a real number"),
        ({"similarity": ALIKE * 1j}, "not every entry is a real number"),
        ({"similarity": pd.DataFrame(ALIKE, list("ABD"), list("ABC"))}, "'C', 'D' must label exactly one"),
        ({"similarity": pd.DataFrame(ALIKE), "items": ITEMS}, "no row for the SKUs"),
        ({"distances": METRES, "slots": {"slot": ["a", "b"]}} | NO_LAYOUT, "4 rows, but .* lists 2 slots"),
        ({"distances": METRES, "slots": {"slot": list("abcd")}} | NO_LAYOUT, "how far 'a' is from the depot"),
        ({"distances": csr_array((6_000, 6_000))} | NO_LAYOUT, "past the limit"),
        ({"source": pl.DataFrame(ORDERS)}, "does not name a problem"),
    ],
)
def test_bad_data_gets_one_message(settings, message):
    with pytest.raises(InputError, match=message):
        load_problem(**{"orders": ORDERS, "layout": LAYOUT} | settings)


def test_bad_npy_files_get_one_message(tmp_path):
    path = tmp_path / "m.npy"
    huge = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        huge, {"descr": "<f8", "fortran_order": False, "shape": (10**6,) * 2}
    )
    np.save(path, METRES.astype(object))
    pickled = path.read_bytes()
    np.save(path, METRES)
    with pytest.raises(InputError, match="an array has no column names"):
        load_problem(orders=path, layout=LAYOUT)
    for content, message in (
        (path.read_bytes()[:-8], "not a readable array"),
        (path.read_bytes()[:20], "not a readable array"),
        (pickled, "not a readable array"),
        (huge.getvalue(), "past the limit"),
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=message):
            load_problem(orders=ORDERS, distances=path)


def test_check_names_the_frame():
    (log,) = check(orders=pd.DataFrame(TABLES["orders"]))["files"]
    assert (log["file"], log["form"], log["rows"]) == ("the orders frame", "from memory", 5)
    assert check(orders=ORDERS, layout=LAYOUT)["lines"] == 7


def test_inputs_survive_new_settings_pickling_and_storing(tmp_path):
    problem = load_problem(**TABLES)
    changed = pickle.loads(pickle.dumps(problem.with_settings(wage=30)))
    assert_same(changed, problem)
    assert inputs_in_memory(changed) == inputs_in_memory(problem)
    assert (changed.settings.wage, str(changed.settings.orders)) == (30, "the orders frame")
    assert changed.settings.model_dump(mode="json")["orders"] == "orders.parquet"
    assert input_paths(problem.settings, None) == {}
    again = load_problem(**stored(problem, tmp_path))
    assert_same(again, problem)
    assert again.read_log.sha256 == problem.read_log.sha256
    other = load_problem(**TABLES | {"orders": TABLES["orders"][:3]})
    assert other.read_log.sha256["orders"] != problem.read_log.sha256["orders"]


def test_data_overrides_a_problem_file():
    problem = load_problem("liu2004", similarity=np.eye(17))
    assert (len(problem.similarity.value), list(inputs_in_memory(problem))) == (0, ["similarity"])


def test_a_qap_costs_its_double_sum_and_copies_its_arrays():
    rng = np.random.default_rng(0)
    flows, distances = rng.normal(size=(2, 6, 6))
    plan = rng.permutation(6)
    expected = (flows * distances[np.ix_(plan, plan)]).sum()
    problem = qap_problem(flows, distances, name="mine")
    flows[:] = distances[:] = 0
    assert (problem.name, problem.cost(plan)) == ("mine", pytest.approx(expected))


QAP_NUMBERS = st.floats(-limits.NUMBER, limits.NUMBER, exclude_min=True, exclude_max=True)


@given(st.integers(1, 4).flatmap(lambda size: arrays(float, (2, size, size), elements=QAP_NUMBERS)))
def test_a_qap_reads_back_exactly_from_its_file(matrices):
    problem = qap_problem(*matrices, name="../my qap")
    held = inputs_in_memory(problem)["qaplib"]
    with tempfile.TemporaryDirectory() as folder:
        again = load_problem(stored(problem, Path(folder))["qaplib"])
    assert held.name == "_my_qap.dat"
    np.testing.assert_array_equal(again.qap[0], matrices[0])
    np.testing.assert_array_equal(again.qap[1], matrices[1].diagonal())
    np.testing.assert_array_equal(again.floor.geometry.matrix, problem.floor.geometry.matrix)
    assert again.read_log.sha256 == problem.read_log.sha256
    assert problem.read_log.sha256 == {"qaplib": hashlib.sha256(held.content).hexdigest()}


def test_only_equal_qaps_share_a_hash_and_generated_ones_have_none():
    def hashes(flows, distances):
        return qap_problem(flows, distances).read_log.sha256

    assert hashes([[0, 1], [2, 0]], np.eye(2)) == hashes(np.array([[-0.0, 1], [2, 0]]), [[1, 0], [0, 1]])
    assert hashes(ALIKE, np.eye(3)) != hashes(ALIKE, 2 * np.eye(3))
    assert generated_qap("grid", 4, 0).read_log.sha256 == {}
    with pytest.raises(InputError, match="not a QAP"):
        as_qaplib_file(load_problem())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ALIKE, METRES), r"\(3, 3\), but the distances \(4, 4\)"),
        ((ALIKE[0], ALIKE), r"the flows array: the shape is \(3,\)"),
        ((np.zeros((0, 0)),) * 2, "at least one row"),
        ((ALIKE, np.where(ALIKE, ALIKE, np.nan)), "the distances array, row 1, column 3: nan"),
        ((ALIKE * 1e15, ALIKE), "not a usable number"),
        ((np.broadcast_to(0, (6_000, 6_000)), ALIKE), "past the limit"),
        ((ALIKE, ALIKE, None), "cannot name a problem"),
    ],
)
def test_bad_qaps_get_one_message(arguments, message):
    with pytest.raises(InputError, match=message):
        qap_problem(*arguments)


def test_the_example_in_the_manual_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/inputs.md").read_text("utf-8"), re.DOTALL)
    names = {}
    exec(code, names)
    assert names["problem"].cost(names["plan"]) < names["problem"].cost(names["problem"].start())
    assert names["line"].floor.depot_distance.tolist() == [2, 5, 9]
