"""Array types, and small helpers on them."""

from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

#: ``plan[unit]`` is the unit's slot: a permutation, as 64-bit integers.
Plan: TypeAlias = NDArray[np.int64]


def inverse(permutation: Array) -> Plan:
    result = np.empty(len(permutation), np.int64)
    result[permutation] = np.arange(len(permutation))
    return result


def starts(sizes: Array) -> Array:
    """Where each of several runs begins, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)


def spans(begin: Array, sizes: Array) -> Array:
    """The ranges ``begin[i] : begin[i] + sizes[i]``, one after the other."""
    offsets = starts(sizes)
    indices: Array = np.repeat(begin - offsets[:-1], sizes) + np.arange(offsets[-1])
    return indices


def group_by(keys: Array, groups: int) -> tuple[Array, Array]:
    """``(start, member)``: the positions with key k are ``member[start[k] : start[k + 1]]``."""
    return starts(np.bincount(keys, minlength=groups)), np.argsort(keys, kind="stable")


def encode(labels: Iterable[Hashable]) -> Array:
    """Number the distinct labels in order of first appearance."""
    codes: dict[Hashable, int] = {}
    return np.array([codes.setdefault(label, len(codes)) for label in labels], np.int64)
