"""The decorators for compiled loops. Kernels trust their indices: check what comes from outside."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numpy.typing import NDArray

from slotopt.problems.jit.kernel_cache import keep_on_disk
from slotopt.problems.jit.quick_compiling import InnerFunction

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without reference counts, which cost more than their work.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_NOT_FROM_PYTHON = _OPTIONS | {"no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that releases the GIL and works only in the arrays it is given."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    keep_on_disk(dispatcher)
    return cast(Function, dispatcher)


def inner(function: Function, fastmath: bool = False) -> Function:
    """A kernel that only other kernels call, which saves compiling its Python wrapper."""
    return cast(Function, InnerFunction(function, _NOT_FROM_PYTHON | {"fastmath": fastmath}))


def inline(function: Function) -> Function:
    """A small inner kernel, merged into its callers."""
    return cast(Function, InnerFunction(function, _NOT_FROM_PYTHON | {"forceinline": True}))


def is_kernel(function: object) -> bool:
    """Whether a function was made by ``kernel``, rather than by a user or by numba for itself."""
    options = getattr(function, "targetoptions", {})
    return options.get("_nrt") is False and not options.get("no_cpython_wrapper")
