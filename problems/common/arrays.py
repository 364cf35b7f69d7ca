"""Array types, and small helpers on them."""

from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from slotopt.problems.common.errors import InputError
from slotopt.problems.jit.compiled import Array as Array
from slotopt.problems.jit.compiled import kernel

#: ``plan[unit]`` is the unit's slot: a permutation, as 64-bit integers.
Plan: TypeAlias = NDArray[np.int64]


def whole_numbers(values: ArrayLike, below: int, what: str) -> Array:
    """A C-ordered copy of indices from outside, as 64-bit integers from 0 to ``below - 1``.

    Any other value is an InputError, whose message calls the values ``what``.
    """
    try:
        given = np.asarray(values)
        given = given.astype(float) if given.dtype == object else given
    except (TypeError, ValueError):
        given = np.array("")  # text, which is refused below
    kind = given.dtype.kind
    is_whole = kind in "iu" or (kind == "f" and (given == np.floor(given)).all())
    if not is_whole or (given.size and not (given.min() >= 0 and given.max() < below)):
        raise InputError(f"{what} must be whole numbers from 0 to {below - 1:,}.")
    return np.array(given, np.int64, order="C")


@kernel
def _are_permutations(rows: Array, taken: Array) -> bool:
    """``taken`` is zeros, one for each column. Compiled, since a genetic search asks for every child."""
    for row in range(len(rows)):
        for slot in rows[row]:
            if not 0 <= slot < len(taken) or taken[slot] > row:
                return False
            taken[slot] = row + 1
    return True


def checked_plans(plans: ArrayLike, size: int) -> Array:
    """A copy of plans from outside, one in each row. Each must be a permutation of ``size`` slots.

    Anything else is an InputError. Kernels trust their indices, so every plan from outside is checked here.
    """
    if isinstance(plans, np.ndarray) and plans.dtype == np.int64 and plans.shape[1:] == (size,):
        rows = np.array(plans, order="C")
        if _are_permutations(rows, np.zeros(size, np.int64)):
            return rows
    promise = f"A plan must be a permutation of the {size:,} slots"
    rows = whole_numbers(plans, size, f"{promise}, so its entries")
    if rows.shape == (0,):
        return rows.reshape(0, size)
    if rows.shape[1:] != (size,):
        shape = rows.shape[1:]
        raise InputError(f"{promise}, with an entry for each unit, but this one has the shape {shape}.")
    if not _are_permutations(rows, np.zeros(size, np.int64)):
        raise InputError(f"{promise}, but this one gives a slot to several units.")
    return rows


def checked_plan(plan: ArrayLike, size: int) -> Plan:
    """A copy of one plan from outside. Anything but a permutation of the slots is an InputError."""
    rows: Any = plan[None] if isinstance(plan, np.ndarray) else [plan]
    checked: Plan = checked_plans(rows, size)[0]
    return checked


def inverse(permutation: Array) -> Plan:
    """The position of each value in a permutation. For a plan, that is the unit in each slot."""
    result = np.empty(len(permutation), np.int64)
    result[permutation] = np.arange(len(permutation))
    return result


def starts(sizes: Array) -> Array:
    """Where each of several runs of these ``sizes`` begins, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)


def spans(begin: Array, sizes: Array) -> Array:
    """The ranges ``begin[i] : begin[i] + sizes[i]``, one after the other."""
    offsets = starts(sizes)
    indices: Array = np.repeat(begin - offsets[:-1], sizes) + np.arange(offsets[-1])
    return indices


def group_by(keys: Array, groups: int) -> tuple[Array, Array]:
    """``(start, member)``: the positions with key k are ``member[start[k] : start[k + 1]]``."""
    return starts(np.bincount(keys, minlength=groups)), stable_order(keys)


def stable_order(keys: Array) -> Array:
    """As a stable argsort of whole numbers from 0 to 2**31, but several times as fast on long arrays."""
    # numpy sorts plain integers with SIMD, so each key carries its position in its low bits.
    packed = keys.astype(np.int64) << 32 | np.arange(len(keys))
    packed.sort()
    return packed & 0xFFFFFFFF


def encode(labels: Iterable[Hashable]) -> Array:
    """A number for each label. Distinct labels count from 0, in order of first appearance."""
    codes: dict[Hashable, int] = {}
    return np.array([codes.setdefault(label, len(codes)) for label in labels], np.int64)
