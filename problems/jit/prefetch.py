"""A hint to the processor, for kernels that jump about in large arrays."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from slotopt.problems.jit.compiled import Array

_INT = ir.IntType(32)
_TO_READ, _INTO_ALL_CACHES, _AS_DATA = _INT(0), _INT(3), _INT(1)


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.gep(data, [context.cast(builder, arguments[1], index, types.int64)])
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(
            hint, [builder.bitcast(address, cgutils.voidptr_t), _TO_READ, _INTO_ALL_CACHES, _AS_DATA]
        )
        return context.get_dummy_value()

    return types.none(array, index), emit


#: In a kernel, ``prefetch(array, index)`` starts to fetch an element that will soon be read.
prefetch: Callable[[Array, int], None] = extending.intrinsic(_prefetch)
