"""Explicit SIMD for numba: sixteen integers at a time.

LLVM splits these vectors to suit any processor. Its own vectoriser does poorly on the tabu
kernel's short rows, where the set-up and remainder of each loop cost more than the work.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

WIDTH = 16


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


def _vector(dtype: Any) -> Any:
    return ir.VectorType(ir.IntType(dtype.bitwidth), WIDTH)


def _model(manager: Any, lanes: _Lanes) -> Any:
    return extending.models.PrimitiveModel(manager, lanes, _vector(lanes.dtype))


extending.register_model(_Lanes)(_model)


def _intrinsic(typer: Callable[..., Any]) -> Any:
    return extending.intrinsic(typer)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = signature.args[0]
    values = context.make_array(array)(context, builder, args[0])
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        check: Any = cgutils.do_boundscheck
        check(context, builder, index, builder.sub(values.nitems, index.type(WIDTH - 1)))
    return builder.bitcast(builder.gep(values.data, [index]), _vector(array.dtype).as_pointer())


def _spread(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, WIDTH), ir.Undefined)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(_vector(types.int32), None))


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The sixteen values from a flat index on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)

    return _Lanes(array.dtype)(array, index), emit


@_intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=1)

    return types.void(array, index, lanes), emit


@_intrinsic
def spread(_: Any, like: Any, value: Any) -> Any:
    """One value in every lane, as the integer type of the array ``like``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(builder, context.cast(builder, args[1], value, like.dtype))

    return _Lanes(like.dtype)(like, value), emit


@_intrinsic
def least(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = args[0].type
        name = f"llvm.vector.reduce.smin.v{WIDTH}i{lanes.dtype.bitwidth}"
        declare: Any = cgutils.get_or_insert_function
        return builder.call(declare(builder.module, ir.FunctionType(vector.element, [vector]), name), args)

    return lanes.dtype(lanes), emit


def _comparison(relation: str) -> Any:
    """A comparison that gives one bit a lane."""

    def typer(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            bits = builder.bitcast(builder.icmp_signed(relation, *args), ir.IntType(WIDTH))
            return builder.zext(bits, ir.IntType(64))

        return types.int64(a, b), emit

    return _intrinsic(typer)


def _lane_by_lane(build: Callable[[Any, Any, Any], Any]) -> Any:
    def typer(_: Any, a: Any, b: Any) -> Any:
        return a(a, b), lambda context, builder, signature, args: build(builder, *args)

    return _intrinsic(typer)


def _overload(symbol: Any, instruction: str) -> None:
    apply = _lane_by_lane(lambda builder, a, b: getattr(builder, instruction)(a, b))

    def resolve(a, b):  # type: ignore[no-untyped-def]  # numba compares this with the lambda
        return (lambda a, b: apply(a, b)) if isinstance(a, _Lanes) and a == b else None

    extending.overload(symbol, jit_options={"forceinline": True})(resolve)


equal_bits, greater_bits = _comparison("=="), _comparison(">")
smaller = _lane_by_lane(lambda code, a, b: code.select(code.icmp_signed("<", a, b), a, b))
larger = _lane_by_lane(lambda code, a, b: code.select(code.icmp_signed(">", a, b), a, b))
equal_mask = _lane_by_lane(lambda code, a, b: code.sext(code.icmp_signed("==", a, b), a.type))
_overload(operator.add, "add")
_overload(operator.sub, "sub")
_overload(operator.mul, "mul")
_overload(operator.and_, "and_")
