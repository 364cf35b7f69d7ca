"""A hash of a part's code, so that stored runs are not taken for those of an edited part."""

import hashlib
import inspect
import sys
from types import CodeType
from typing import Any

import numpy as np

from slotopt.problems.parts.part import Part

_PLAIN = (bool, int, float, str, bytes, np.generic)


def code_hash(part_class: type[Part]) -> str:
    """The SHA-256 of the class's file as it was run, and of the files of the user's classes that it extends.

    A class from a script or a notebook has no file of its own. Its methods and constants count instead, with
    the functions, numbers and arrays that they name.
    """
    digest = hashlib.sha256(part_class.__name__.encode())
    for each in part_class.__mro__:
        if issubclass(each, Part) and not each.is_built_in():
            digest.update(_source_of(each) or _Description().of_class(each).encode())
    return digest.hexdigest()


def _source_of(part_class: type[Part]) -> bytes | None:
    if _is_typed_in(part_class):
        return None
    source: bytes | None = getattr(sys.modules.get(part_class.__module__), "__source__", None)
    file = part_class.defining_file()
    return file.read_bytes() if source is None and file is not None and file.is_file() else source


def _is_typed_in(value: Any) -> bool:
    return bool(value.__module__ == "__main__" or "<locals>" in value.__qualname__)


def _names_in(code: CodeType) -> list[str]:
    """The global names that some code uses, also inside its comprehensions and inner functions."""
    inner = [name for constant in code.co_consts if inspect.iscode(constant) for name in _names_in(constant)]
    return [*code.co_names, *inner]


class _Description:
    """Code and values as text that is the same in every process. What it does not know is left out."""

    def __init__(self) -> None:
        self._seen: set[int] = set()

    def of_class(self, described: type) -> str:
        self._seen.add(id(described))
        own = {name: value for name, value in vars(described).items() if not name.startswith(("__", "_abc"))}
        return self.of({name: value for name, value in own.items() if name != "model_config"})

    def of(self, value: Any) -> str:
        value = getattr(value, "py_func", None) if _is_numba(value) else value
        if isinstance(value, staticmethod | classmethod):
            value = value.__func__
        if value is None or isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, np.ndarray):
            return hashlib.sha256(repr(value.tolist()).encode()).hexdigest()
        if isinstance(value, frozenset | set):
            return repr(sorted(map(self.of, value)))
        if isinstance(value, tuple):
            return repr([self.of(each) for each in value])
        if inspect.iscode(value):
            return repr((value.co_code, value.co_names, self.of(value.co_consts)))
        return "" if id(value) in self._seen else self._of_mutable(value)

    def _of_mutable(self, value: Any) -> str:
        if isinstance(value, list | dict):
            self._seen.add(id(value))
            return self.of(tuple(value.items() if isinstance(value, dict) else value))
        if inspect.isclass(value) and _is_typed_in(value):
            return self.of_class(value)
        if inspect.isfunction(value) and _is_typed_in(value):
            self._seen.add(id(value))
            named = tuple(value.__globals__.get(name) for name in _names_in(value.__code__))
            enclosed = tuple(cell.cell_contents for cell in value.__closure__ or ())
            return self.of((value.__code__, value.__defaults__, named, enclosed))
        return ""


def _is_numba(value: object) -> bool:
    return type(value).__module__.startswith("numba.")
