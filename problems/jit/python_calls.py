"""Python functions as methods that kernels can invoke, so that a plain numpy part runs in any search.

Each call takes the GIL. What the function raises leaves the kernel as the same exception.
"""

import ctypes
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import extending, types
from numba.core import cgutils

from slotopt.problems.jit.compiled import Array, kernel
from slotopt.problems.jit.structs import Method, PythonObject, Struct

#: Stands for any plan among a method's examples.
A_PLAN = np.zeros(0, np.int64)


class _Callback(Struct):
    function: PythonObject[Callable[..., float]]


def _call_typer(_: Any, function: Any, numbers: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        arguments = [python.long_from_longlong(each) for each in cgutils.unpack_tuple(builder, args[1])]
        answer = python.call_function_objargs(builder.inttoptr(args[0], python.pyobj), arguments)
        for argument in arguments:
            python.decref(argument)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, answer)):
            python.gil_release(gil)
            context.call_conv.return_exc(builder)
        value = python.float_as_double(answer)
        python.decref(answer)
        python.gil_release(gil)
        return value

    return types.float64(function, numbers), emit


_call: Callable[[object, tuple[Any, ...]], float] = extending.intrinsic(_call_typer)


@kernel
def _pass_number(callback: _Callback, number: int) -> float:
    return _call(callback.function, (number,))


@kernel
def _pass_plan(callback: _Callback, plan: Array) -> float:
    return _call(callback.function, (plan.ctypes.data, len(plan)))


@kernel
def _pass_swap(callback: _Callback, plan: Array, u: int, v: int) -> float:
    return _call(callback.function, (plan.ctypes.data, len(plan), u, v))


def _with_copy_of_plan(function: Callable[..., float], address: int, size: int, *units: int) -> float:
    """A copy, since the function may keep it or write into it."""
    plan = np.frombuffer(ctypes.string_at(address, size * A_PLAN.itemsize), np.int64).copy()
    return function(plan, *units)


def number_method(function: Callable[[int], float]) -> Method:
    """A method of one whole number. ``function`` must return a float."""
    return Method(_pass_number, (0,), _Callback(PythonObject(function)))


def plan_method(function: Callable[[Array], float]) -> Method:
    """A method of a plan. ``function`` must return a float."""
    return Method(_pass_plan, (A_PLAN,), _Callback(PythonObject(partial(_with_copy_of_plan, function))))


def swap_method(function: Callable[[Array, int, int], float]) -> Method:
    """A method of a plan and two units. ``function`` must return a float."""
    callback = _Callback(PythonObject(partial(_with_copy_of_plan, function)))
    return Method(_pass_swap, (A_PLAN, 0, 0), callback)
