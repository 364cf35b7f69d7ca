"""The hashes by which an experiment knows its data and its runs."""

import dataclasses
import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from slotopt.problems.parts.code_hash import is_imported_from_own_file
from slotopt.problems.parts.loaded_code import LoadedCode
from slotopt.problems.problem import Problem

# These say where the data came from, or nothing about a run. The settings are compared by themselves.
_NOT_DATA = {"name", "settings", "read_log", "qap_file", "best_known", "today_origin"}


def digest(content: object) -> str:
    """Return the SHA-256 of bytes, or of JSON values whatever the order of their keys."""
    data = content if isinstance(content, bytes) else json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(data).hexdigest()


def loaded_digest(problem: Problem) -> str:
    """Return the SHA-256 of a problem's data as it is in memory.

    The hashes of its files miss what came through a pipe, and what was changed after loading. This one
    depends on how slotopt holds the data, so it can be compared only within one version.
    """
    total = hashlib.sha256()
    data = {field.name: getattr(problem, field.name) for field in dataclasses.fields(problem)}
    for piece in _pieces({name: value for name, value in data.items() if name not in _NOT_DATA}):
        total.update(piece)
    for choice in problem.settings.choices():
        if is_imported_from_own_file(type(choice.part)):  # the file may have been edited since
            total.update(LoadedCode(type(choice.part)).sha256.encode())
    return total.hexdigest()


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray):
        yield repr(value.tolist()).encode() if value.dtype.hasobject else value.tobytes()
    elif dataclasses.is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _pieces(each)
    elif isinstance(value, str | int | float | np.generic):
        yield repr(value).encode()
    yield b";"
