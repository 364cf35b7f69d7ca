"""Explicit SIMD for numba: vectors of sixteen integers, for use inside kernels.

``load`` and ``spread`` make a vector, and ``+``, ``-``, ``*`` and ``&`` work element by element.
LLVM splits these vectors to suit any processor. Its own vectoriser does poorly on the tabu
kernel's short rows, where the set-up and remainder of each loop cost more than the work.

Each operation is a numba intrinsic. It is given the types of its arguments, after a typing context that
callers do not pass, and returns its signature and a function that emits the LLVM code.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

WIDTH = 16


class _Vector(types.Type):  # type: ignore[misc]
    """The numba type of sixteen integers of one ``dtype``."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


def _llvm_type(dtype: Any) -> Any:
    return ir.VectorType(ir.IntType(dtype.bitwidth), WIDTH)


def _model(manager: Any, vector: _Vector) -> Any:
    return extending.models.PrimitiveModel(manager, vector, _llvm_type(vector.dtype))


extending.register_model(_Vector)(_model)


def _intrinsic(typer: Callable[..., Any]) -> Any:
    return extending.intrinsic(typer)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Emit a pointer to the vector that starts at an index of an array, the first two ``args``."""
    array = signature.args[0]
    values = context.make_array(array)(context, builder, args[0])
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        check: Any = cgutils.do_boundscheck
        check(context, builder, index, builder.sub(values.nitems, index.type(WIDTH - 1)))
    return builder.bitcast(builder.gep(values.data, [index]), _llvm_type(array.dtype).as_pointer())


def _spread(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, WIDTH), ir.Undefined)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(_llvm_type(types.int32), None))


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Return the sixteen values of ``array`` from a flat ``index`` on, as a vector."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)

    return _Vector(array.dtype)(array, index), emit


@_intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write ``vector`` over the sixteen values of ``array`` from a flat ``index`` on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=1)

    return types.void(array, index, vector), emit


@_intrinsic
def spread(_: Any, like: Any, value: Any) -> Any:
    """Return a vector with ``value`` in every element, as the integer type of the array ``like``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(builder, context.cast(builder, args[1], value, like.dtype))

    return _Vector(like.dtype)(like, value), emit


@_intrinsic
def least(_: Any, vector: Any) -> Any:
    """Return the smallest element of ``vector``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        llvm_type = args[0].type
        name = f"llvm.vector.reduce.smin.v{WIDTH}i{vector.dtype.bitwidth}"
        declare: Any = cgutils.get_or_insert_function
        reduce = declare(builder.module, ir.FunctionType(llvm_type.element, [llvm_type]), name)
        return builder.call(reduce, args)

    return vector.dtype(vector), emit


def _comparison(relation: str) -> Any:
    """Return an intrinsic that compares two vectors. Bit k of its result is set if element k passes."""

    def typer(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            bits = builder.bitcast(builder.icmp_signed(relation, *args), ir.IntType(WIDTH))
            return builder.zext(bits, ir.IntType(64))

        return types.int64(a, b), emit

    return _intrinsic(typer)


def _elementwise(build: Callable[[Any, Any, Any], Any]) -> Any:
    """Return an intrinsic from two vectors to one, whose code ``build(builder, a, b)`` emits."""

    def typer(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return build(builder, args[0], args[1])

        return a(a, b), emit

    return _intrinsic(typer)


def _overload(symbol: Any, instruction: str) -> None:
    """Let a Python operator on two vectors stand for an LLVM instruction."""
    apply = _elementwise(lambda builder, a, b: getattr(builder, instruction)(a, b))

    def resolve(a, b):  # type: ignore[no-untyped-def]  # numba compares this with the lambda
        return (lambda a, b: apply(a, b)) if isinstance(a, _Vector) and a == b else None

    extending.overload(symbol, jit_options={"forceinline": True})(resolve)


# Each takes two vectors, and returns an integer with one bit for each element.
equal_bits = _comparison("==")
greater_bits = _comparison(">")

# Each takes two vectors, and returns a vector. The mask has all bits set where the two are equal.
smaller = _elementwise(lambda code, a, b: code.select(code.icmp_signed("<", a, b), a, b))
larger = _elementwise(lambda code, a, b: code.select(code.icmp_signed(">", a, b), a, b))
equal_mask = _elementwise(lambda code, a, b: code.sext(code.icmp_signed("==", a, b), a.type))

_overload(operator.add, "add")
_overload(operator.sub, "sub")
_overload(operator.mul, "mul")
_overload(operator.and_, "and_")
