"""Swaps for users' numba code, on ``search.swaps(plan).state``. They work from plain Python too."""

from slotopt.problems.jit.compiled import inline, kernel
from slotopt.problems.objectives import swapping
from slotopt.problems.objectives.swapping import State


@inline
def _check_units(state: State, u: int, v: int) -> None:
    if not (0 <= u < len(state.plan) and 0 <= v < len(state.plan)):
        raise IndexError("Units are numbered from 0 to one less than problem.size.")


@kernel
def may_swap(state: State, u: int, v: int) -> bool:
    """Whether swapping units u and v keeps every rule and changes something."""
    _check_units(state, u, v)
    return swapping.may_swap(state, u, v)


@kernel
def swap_delta(state: State, u: int, v: int) -> float:
    """The change in cost if units u and v swapped, whatever the rules say."""
    _check_units(state, u, v)
    return swapping.swap_delta(state, u, v)


@kernel
def apply_swap(state: State, u: int, v: int, delta: float) -> None:
    """Swap units u and v. ``delta`` is their ``swap_delta``."""
    _check_units(state, u, v)
    swapping.apply_swap(state, u, v, delta)
