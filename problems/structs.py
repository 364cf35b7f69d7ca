"""Records of arrays that kernels receive as one pointer, and kernels that they call through one.

numba passes a tuple of arrays field by field, and copies each callee into its callers. For a search
state of eighty arrays that took minutes to compile. With pointers, each loop is compiled once for
all objectives, and only the routing and the rules in use are compiled at all.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from typing import Any, Self, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import extending, typeof, types
from numba.core import cgutils, imputils
from numba.core.typing import templates

from slotopt.problems.arrays import Array

_WORD = ir.IntType(64)
_SCALARS = {bool: types.int64, int: types.int64, float: types.float64}


class _Pointer(types.Type):  # type: ignore[misc]
    """``layout`` has each field's name, type and offset in words."""

    def __init__(self, name: str, layout: tuple[tuple[str, Any, int], ...] = ()) -> None:
        self.layout = layout
        super().__init__(f"{name}({', '.join(f'{field}: {kind}' for field, kind, _ in layout)})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return self.name.partition("(")[0], (zlib.crc32(self.name.encode()),)


_METHOD = _Pointer("Method")
extending.register_model(_Pointer)(extending.models.OpaqueModel)


@dataclass(frozen=True)
class Method:
    """A kernel that returns a float, to be called with ``invoke``. None stands for one never called.

    Its first argument is ``target``, or else the struct that holds it. ``examples`` give the types
    of the others.
    """

    function: Callable[..., float] | None
    examples: tuple[object, ...] = ()
    target: "Struct | None" = None

    def words(self, owner: "Struct", owner_address: int) -> list[int]:
        dispatcher: Any = self.function
        if dispatcher is None:
            return [0, 0]
        signature = ((self.target or owner)._numba_type_, *map(typeof, self.examples))
        if signature not in dispatcher.overloads:
            dispatcher.compile(signature)
        compiled = dispatcher.overloads[signature]
        assert compiled.signature.return_type == types.float64
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        return [address, self.target._address_ if self.target else owner_address]


@dataclass_transform(frozen_default=True)
class Struct:
    """Fields are C-ordered arrays, numbers, structs and methods. Kernels may write into the arrays."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)

    def __getstate__(self) -> dict[str, Any]:
        own: Any = self
        return {field.name: getattr(self, field.name) for field in fields(own)}

    def but(self, **changes: Any) -> Self:
        own: Any = self
        changed: Self = replace(own, **changes)
        return changed

    @cached_property
    def _numba_type_(self) -> Any:
        layout, offset = [], 0
        for name, value in self.__getstate__().items():
            if isinstance(value, np.ndarray):
                kind, words = _array_type(value.dtype, value.ndim), 1 + value.ndim
            elif isinstance(value, Struct):
                kind, words = value._numba_type_, 1
            else:
                kind, words = (
                    (_METHOD, 2) if isinstance(value, Method) else (_SCALARS[type(_plain(value))], 1)
                )
            layout.append((name, kind, offset))
            offset += words
        return _pointer_type(type(self).__name__, tuple(layout))

    @cached_property
    def _packed(self) -> Array:
        packed, words = np.zeros(self._numba_type_.layout[-1][2] + 8, np.int64), []
        for value in self.__getstate__().values():
            if isinstance(value, np.ndarray):
                assert value.flags.c_contiguous
                words += [value.__array_interface__["data"][0], *value.shape]
            elif isinstance(value, Method):
                words += value.words(self, packed.ctypes.data)
            elif isinstance(value, Struct):
                words.append(value._address_)
            else:
                words.append(np.float64(value).view(np.int64) if isinstance(value, float) else value)
        packed[: len(words)] = words
        # Threads may pack at the same time. All must then use the one that is kept alive.
        kept: Array = vars(self).setdefault("_kept", packed)
        return kept

    @cached_property
    def _address_(self) -> int:
        return int(self._packed.ctypes.data)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


_pointer_type = cache(_Pointer)


@cache
def _array_type(dtype: Any, dimensions: int) -> Any:
    return typeof(np.zeros((1,) * dimensions, dtype))


def _unbox(_: Any, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "_address_")
    failed = cgutils.is_null(c.builder, address)
    pointer = cgutils.alloca_once_value(c.builder, cgutils.voidptr_t(None))
    with c.builder.if_then(c.builder.not_(failed)):
        c.builder.store(c.pyapi.long_as_voidptr(address), pointer)
        c.pyapi.decref(address)
    return extending.NativeValue(c.builder.load(pointer), is_error=failed)


class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = _Pointer

    def generic_resolve(self, struct: _Pointer, name: str) -> Any:
        return next((kind for field, kind, _ in struct.layout if field == name), None)


def _word(builder: Any, pointer: Any, offset: int, kind: Any = _WORD) -> Any:
    """A struct never changes, which lets the compiler move its loads out of loops."""
    place = builder.gep(builder.bitcast(pointer, _WORD.as_pointer()), [_WORD(offset)], inbounds=True)
    value = builder.load(builder.bitcast(place, kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _field(context: Any, builder: Any, struct: _Pointer, pointer: Any, name: str) -> Any:
    kind, offset = next((kind, offset) for field, kind, offset in struct.layout if field == name)
    if kind == _METHOD:
        return builder.gep(pointer, [_WORD(8 * offset)])
    if not isinstance(kind, types.Array):
        return _word(builder, pointer, offset, context.get_value_type(kind))
    array, element = context.make_array(kind)(context, builder), context.get_data_type(kind.dtype)
    shape = [_word(builder, pointer, offset + 1 + axis) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(element))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = _word(builder, pointer, offset, element.as_pointer())
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return imputils.impl_ret_untracked(context, builder, kind, array._getvalue())


def _invoke(_: Any, method: Any, *arguments: Any) -> Any:
    given = arguments[0] if len(arguments) == 1 and isinstance(arguments[0], types.BaseTuple) else arguments
    wanted = [_METHOD, *(types.int64 if isinstance(kind, types.Integer) else kind for kind in given)]

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = zip(cgutils.unpack_tuple(builder, args[1]), signature.args[1], wanted[1:], strict=True)
        passed = [_word(builder, args[0], 1, cgutils.voidptr_t), *(context.cast(builder, *v) for v in values)]
        callee = context.call_conv.get_function_type(types.float64, wanted).as_pointer()
        function = _word(builder, args[0], 0, callee)
        return context.call_conv.call_function(builder, function, types.float64, wanted, passed)[1]

    return types.float64(method, types.StarArgTuple.from_types(given)), emit


extending.unbox(_Pointer)(_unbox)
extending.infer_getattr(_Fields)
extending.lower_getattr_generic(_Pointer)(_field)

#: In a kernel, ``invoke(method, *arguments)`` calls a struct's method.
invoke: Callable[..., float] = extending.intrinsic(_invoke)
