"""Compiling the functions and the data of a user's part, so that searches call them as they call ours."""

import inspect
from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import Any, TypeAlias

import numba
import numpy as np

from slotopt.problems.jit.compiled import is_kernel
from slotopt.problems.jit.structs import Method, Struct

#: What a compiled function gets as its first argument. It reads ``data.name``.
Data: TypeAlias = Struct | Mapping[str, Any]


@cache
def _struct_class(names: tuple[str, ...]) -> Any:
    return type("Data", (Struct,), {"__annotations__": dict.fromkeys(names, Any)})


def as_struct(data: Data, scratch: Collection[str] = ()) -> Struct:
    """Arrays and numbers as a struct. Threads share it, so only the ``scratch`` arrays can be written."""
    if isinstance(data, Struct):
        return data
    fields = {}
    for name, value in data.items():
        if not isinstance(value, Struct | int | float | np.number | np.bool_):
            value = np.array(value, order="C")
            if value.dtype.kind not in "biuf":
                raise TypeError(f"data[{name!r}] must be a number or an array of numbers.")
            value.flags.writeable = name in scratch
        fields[name] = value
    struct: Struct = _struct_class(tuple(fields))(**fields)
    return struct


def with_own_scratch(data: Struct, scratch: Collection[str]) -> Struct:
    """The same data for another thread, with copies of the arrays that its kernels write."""
    return data.but(**{name: getattr(data, name).copy() for name in scratch})


@cache
def _compiled(function: Callable[..., Any], arguments: int, answers: bool) -> Callable[..., float]:
    """A kernel that returns a float, whatever kind of number the function returns, if any."""
    own: Any = function
    if inspect.isfunction(function):
        # A wrong index then raises, where it would otherwise damage memory.
        own = numba.njit(function, boundscheck=True)

    def of_array(data: Any, array: Any) -> float:
        return float(1.0 * own(data, array))

    def of_swap(data: Any, plan: Any, u: int, v: int) -> float:
        return float(1.0 * own(data, plan, u, v))  # numba has no float() of a bool

    def after_swap(data: Any, plan: Any, u: int, v: int) -> float:
        own(data, plan, u, v)
        return 0.0

    wrapper: Callable[..., float] = of_array
    if arguments > 1:
        wrapper = of_swap if answers else after_swap
    compiled: Callable[..., float] = numba.njit(wrapper, nogil=True)
    return compiled


def as_method(
    function: Callable[..., Any], examples: tuple[object, ...], data: Struct, answers: bool = True
) -> Method:
    """A method of an array, or of a plan and two units, from a plain function, a numba one or a kernel."""
    compiled = function if is_kernel(function) else _compiled(function, len(examples), answers)
    return Method(compiled, examples, data)


def compile_now(*methods: Method | None) -> None:
    """Compile methods before a search needs them, so that a mistake in one shows at once."""
    for method in methods:
        if method is not None and method.target is not None:
            method.words(method.target, 0)
