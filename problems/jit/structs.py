"""Records of arrays that kernels receive as one pointer, and kernels that they call through one.

numba passes a tuple of arrays field by field, and copies each callee into its callers. For a search
state of eighty arrays that took minutes to compile. With pointers, each loop is compiled once for
all objectives, and only the routing and the rules in use are compiled at all.

**Layout.** A struct is packed, once, into 64-bit words. The first is the address of numba's
reference count (a MemInfo) on the struct's arrays. The fields follow in their declared order:

    array    the address of its data, then its length along each axis
    number   itself: an int64 for a bool or an integer, or else a float64
    struct   the address of its words
    method   the address of its code, that of its target's words, and a hash of its argument types
    methods  as an array, with the words of one method in each row
    object   the address of a Python object

**Ownership.**

- The Python object owns its words, and keeps alive all that they point to. A struct's pointer is
  borrowed for one call from Python: compiled code must not store it, and cannot return it.
- An array that leaves compiled code, or a view of it, keeps the memory alive by that reference count.
- The words never change. Kernels may write into the arrays, and ``but`` makes a struct with others.
- Two threads may share a struct only if neither writes into its arrays.
"""

import hashlib
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Generic, NamedTuple, Self, TypeVar, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import extending, typeof, types
from numba.core import cgutils, imputils
from numba.core.runtime import _nrt_python as runtime
from numba.core.typing import templates

from slotopt.problems.jit.compiled import Array
from slotopt.problems.jit.quick_compiling import InnerFunction

Value = TypeVar("Value")
_WORD = ir.IntType(64)
_OWNER = 0  # the word with the reference count
_CODE, _TARGET, _ARGUMENT_TYPES = range(3)  # the words of a method
_METHOD_WORDS = 3


class _Pointer(types.Type):  # type: ignore[misc]
    """``layout`` has each field's name, type and offset in words."""

    def __init__(self, name: str, layout: tuple[tuple[str, Any, int], ...] = ()) -> None:
        self.layout = layout
        # numba's caches know a type by its name, so the name holds the whole layout.
        super().__init__(f"{name}({', '.join(f'{at} {field}: {kind}' for field, kind, at in layout)})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return self.name.partition("(")[0], (zlib.crc32(self.name.encode()),)


_METHOD = _Pointer("Method")
_pointer_type = cache(_Pointer)
extending.register_model(_Pointer)(extending.models.OpaqueModel)


def _as_passed(kind: Any) -> Any:
    """Every integer reaches a method as an int64."""
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


@cache
def _hash_of(argument_types: tuple[Any, ...]) -> int:
    names = ";".join(kind.name for kind in argument_types)
    return int.from_bytes(hashlib.sha256(names.encode()).digest()[:7]) + 1


@dataclass(frozen=True)
class Method:
    """A kernel that returns a float, to be called with ``invoke``. None stands for one never called.

    Its first argument is ``target``, or else the struct that holds it. ``examples`` give the types
    of the others.
    """

    function: Callable[..., float] | None
    examples: tuple[object, ...] = ()
    target: "Struct | None" = None

    def words(self, holder: "Struct", holder_address: int) -> list[int]:
        """Compile the kernel for its arguments, and pack it."""
        if self.function is None:
            return [0, 0, 0]
        argument_types = tuple(_field_type(example, "An example") for example in self.examples)
        code = _code_address(self.function, (self.target or holder)._numba_type_, argument_types)
        return [code, self.target._address_ if self.target else holder_address, _hash_of(argument_types)]


@cache
def _code_address(dispatcher: Any, target_type: Any, argument_types: tuple[Any, ...]) -> int:
    signature = (target_type, *argument_types)
    if signature not in dispatcher.overloads:
        dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    if (returned := compiled.signature.return_type) != types.float64:
        raise TypeError(f"A method must return a float, and {dispatcher.__name__} returns {returned}.")
    if isinstance(dispatcher, InnerFunction):
        raise TypeError(f"A method needs machine code of its own, so make {dispatcher.__name__} a kernel.")
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@dataclass(frozen=True, eq=False)
class PythonObject(Generic[Value]):
    """A field that holds any Python object. Kernels see only its address."""

    value: Value

    def __deepcopy__(self, _: object) -> Self:
        # pymoo copies its operators, and with them the rules, for each run.
        return self


class _Packed(NamedTuple):
    words: Array
    owner: object  # Python's own share of the reference count on the arrays


@dataclass_transform(frozen_default=True)
class Struct:
    """Fields are C-ordered arrays, numbers, structs, methods, tuples of methods, and Python objects.

    Kernels may write into the arrays. A kernel calls a tuple's methods through ``method_at``.
    """

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)

    def __getstate__(self) -> dict[str, Any]:
        own: Any = self
        return {name: getattr(self, name) for name in own.__dataclass_fields__}

    def but(self, **changes: Any) -> Self:
        """A struct with some fields replaced. It shares the other arrays with this one."""
        own: Any = self
        changed: Self = replace(own, **changes)
        return changed

    @cached_property
    def _numba_type_(self) -> Any:
        layout, offset = [], _OWNER + 1
        for name, value in self.__getstate__().items():
            kind = _field_type(value, f"{type(self).__name__}.{name}")
            layout.append((name, kind, offset))
            offset += _width(kind)
        return _pointer_type(type(self).__name__, tuple(layout))

    @cached_property
    def _packed(self) -> _Packed:
        values = [self._table(v) if isinstance(v, tuple) else v for v in self.__getstate__().values()]
        size = _OWNER + 1 + sum(_width(kind) for _, kind, _ in self._numba_type_.layout)
        packed = np.zeros(size, np.int64)
        count = runtime.meminfo_new(0, [value for value in values if isinstance(value, np.ndarray)])
        owner = runtime._MemInfo(count)
        packed[:] = [count, *(word for value in values for word in self._words(value, packed.ctypes.data))]
        # Threads may pack at the same time. All must then use the one that is kept alive.
        kept: _Packed = vars(self).setdefault("_kept", _Packed(packed, owner))
        return kept

    def _table(self, methods: tuple[Method, ...]) -> Array:
        if any(method.target is None for method in methods):
            raise TypeError("Each method in a tuple needs a target.")
        rows = [method.words(self, 0) for method in methods]
        return np.array(rows, np.int64).reshape(-1, _METHOD_WORDS)

    def _words(self, value: Any, own_address: int) -> Iterable[int]:
        if isinstance(value, np.ndarray):
            return [value.__array_interface__["data"][0], *value.shape]
        if isinstance(value, Method):
            return value.words(self, own_address)
        if isinstance(value, Struct):
            return [value._address_]
        if isinstance(value, PythonObject):
            return [id(value.value)]
        if isinstance(value, float | np.floating):
            return [int(np.float64(value).view(np.int64))]
        return [int(value)]

    @cached_property
    def _address_(self) -> int:
        return int(self._packed.words.ctypes.data)


def _field_type(value: Any, name: str) -> Any:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError(f"{name} must be a C-ordered array. Use np.ascontiguousarray.")
        return _array_type(value.dtype, value.ndim, value.flags.writeable)
    if isinstance(value, Struct):
        return value._numba_type_
    if isinstance(value, Method):
        return _METHOD
    if isinstance(value, tuple) and all(isinstance(each, Method) for each in value):
        return _array_type(np.dtype(np.int64), 2, True)
    if isinstance(value, float | np.floating):
        return types.float64
    if isinstance(value, int | np.integer | np.bool_ | PythonObject):
        return types.int64
    raise TypeError(f"{name} must be an array, a number, a struct or a method, and not {value!r}.")


@cache
def _array_type(dtype: Any, dimensions: int, writeable: bool) -> Any:
    return typeof(np.zeros((1,) * dimensions, dtype)).copy(readonly=not writeable)


def _width(kind: Any) -> int:
    """The words that a field takes."""
    if isinstance(kind, types.Array):
        return 1 + int(kind.ndim)
    return _METHOD_WORDS if kind == _METHOD else 1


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
    # Our own kernels count no references, and return no arrays. Users' functions may do both.
    owner = _word(builder, pointer, _OWNER, array.meminfo.type) if context.enable_nrt else None
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=owner
    )
    return imputils.impl_ret_borrowed(context, builder, kind, array._getvalue())


def _invoke(_: Any, method: Any, *arguments: Any) -> Any:
    if method != _METHOD:
        return None
    given = arguments[0] if len(arguments) == 1 and isinstance(arguments[0], types.BaseTuple) else arguments
    wanted = tuple(map(_as_passed, given))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convention, (words, packed_arguments) = context.call_conv, args
        mismatch = builder.icmp_signed("!=", _word(builder, words, _ARGUMENT_TYPES), _WORD(_hash_of(wanted)))
        with cgutils.if_unlikely(builder, mismatch):
            message = "invoke: the method is not set, or its examples have other types than these arguments."
            convention.return_user_exc(builder, TypeError, (message,))
        values = zip(cgutils.unpack_tuple(builder, packed_arguments), signature.args[1], wanted, strict=True)
        passed = [_word(builder, words, _TARGET, cgutils.voidptr_t)]
        passed += [context.cast(builder, *value) for value in values]
        callee = convention.get_function_type(types.float64, [_METHOD, *wanted]).as_pointer()
        code = _word(builder, words, _CODE, callee)
        status, result = convention.call_function(builder, code, types.float64, [_METHOD, *wanted], passed)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return types.float64(method, types.StarArgTuple.from_types(given)), emit


def _method_at(_: Any, methods: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        table = context.make_array(methods)(context, builder, args[0])
        row = context.cast(builder, args[1], index, types.int64)
        first_word = builder.gep(table.data, [builder.mul(row, _WORD(_METHOD_WORDS))])
        return builder.bitcast(first_word, cgutils.voidptr_t)

    return _METHOD(methods, index), emit


extending.unbox(_Pointer)(_unbox)
extending.infer_getattr(_Fields)
extending.lower_getattr_generic(_Pointer)(_field)

#: In a kernel, ``invoke(method, *arguments)`` calls a struct's method, and passes on what it raises.
invoke: Callable[..., float] = extending.intrinsic(_invoke)
#: In a kernel, ``method_at(methods, index)`` is one method of a struct's tuple of methods.
method_at: Callable[[tuple[Method, ...], int], Method] = extending.intrinsic(_method_at)
