import gc
import os
import pickle
import subprocess
import sys
import weakref

import numba
import numpy as np
import pytest

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import Method, Struct, invoke


class Inside(Struct):
    values: Array


class Outside(Struct):
    grid: Array
    count: int
    weight: float
    inside: Inside
    method: Method = Method(None)


def outside(**changes):
    return Outside(np.arange(6, dtype=np.int32).reshape(2, 3), 7, 0.5, Inside(np.arange(4.0))).but(**changes)


@kernel
def weighed(struct, position):
    if position < 0:
        raise ValueError("below zero")
    return struct.weight * struct.inside.values[position]


@numba.njit
def call(struct, argument):
    return invoke(struct.method, argument)


def test_the_words_are_laid_out_as_stated():
    struct = outside()
    grid, half = struct.grid.ctypes.data, np.float64(0.5).view(np.int64)
    assert struct._packed.words[1:].tolist() == [grid, 2, 3, 7, half, struct.inside._address_, 0, 0, 0]


def test_kernels_read_every_kind_of_field_and_write_into_arrays():
    @numba.njit
    def work(struct):
        struct.grid[1, 0] = struct.count
        return struct.grid.shape, struct.grid[0, 2], struct.weight, struct.inside.values[3]

    for struct in (outside(weight=np.float32(0.5)), pickle.loads(pickle.dumps(outside()))):
        assert work(struct) == ((2, 3), 2, 0.5, 3.0)
        assert struct.grid[1].tolist() == [7, 4, 5]


def test_an_array_that_leaves_compiled_code_keeps_its_memory_for_just_as_long():
    struct = outside()
    memory = weakref.ref(struct.inside.values)
    tail = numba.njit(lambda struct: struct.inside.values[2:])(struct)
    del struct
    gc.collect()
    assert memory() is not None
    assert tail.tolist() == [2, 3]
    del tail
    gc.collect()
    assert memory() is None


def test_a_method_is_called_and_what_it_raises_is_raised():
    struct = outside(method=Method(weighed, (0,)))
    assert (call(struct, 3), call(struct, np.uint8(2))) == (1.5, 1.0)
    with pytest.raises(ValueError, match="below zero"):
        call(struct, -1)


@pytest.mark.parametrize(
    ("method", "argument", "message"),
    [
        (Method(weighed, (0,)), 1.0, "other types"),
        (Method(weighed, (0,)), np.zeros(2), "other types"),
        (Method(None), 1, "not set"),
        (Method(inner(lambda struct, position: position), (0,)), 1, "must return a float"),
        (Method(inner(lambda struct, position: 1.0), (0,)), 1, "a kernel"),
    ],
)
def test_signatures_are_checked(method, argument, message):
    with pytest.raises(TypeError, match=message):
        call(outside(method=method), argument)


def test_fields_that_kernels_would_misread_are_refused():
    for field, message in (({"grid": np.zeros((2, 3)).T}, "C-ordered"), ({"count": "7"}, "Outside.count")):
        with pytest.raises(TypeError, match=message):
            _ = outside(**field)._address_
    frozen = np.zeros(3)
    frozen.flags.writeable = False

    @numba.njit
    def overwrite(struct):
        struct.values[0] = 1

    with pytest.raises(numba.TypingError, match="readonly"):
        overwrite(Inside(frozen))


def test_a_damaged_cache_is_compiled_again(tmp_path):
    code = (
        "import numpy as np; from slotopt.problems.floors import geometry as g; "
        "print(g.distances(g.without_aisles(np.arange(4.0), np.arange(4.0)), 0, 3)); "
        "print(len(g._fill.stats.cache_hits))"
    )

    def metres_and_hits():
        environment = os.environ | {"SLOTOPT_CACHE": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).split()

    assert metres_and_hits() == ["6.0", "0"]
    (cached,) = tmp_path.rglob("*_fill*.nbc")
    whole = cached.read_bytes()
    middle = len(whole) // 3
    for damaged in (whole[:middle], whole[:middle] + bytes(64 * [255]) + whole[middle + 64 :]):
        cached.write_bytes(damaged)
        assert metres_and_hits() == ["6.0", "0"]
    assert metres_and_hits() == ["6.0", "1"]
