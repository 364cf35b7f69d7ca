"""Destroy operators: each takes about ``count`` units out of a ``PartialPlan``, by the generator ``rng``.

Where moves are limited or paid for, a face that is away from today's slot frees that slot too.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from slotopt.operators.lns.destroy_kernels import take_random, take_related, take_stretches, take_worst
from slotopt.operators.lns.partial_plan import PartialPlan
from slotopt.operators.lns.workspace import seeded
from slotopt.problems.common.errors import InputError
from slotopt.problems.jit.structs import Method

Destroy: TypeAlias = Callable[[PartialPlan, int, np.random.Generator], None]


def _checked(count: int, partial: PartialPlan) -> int:
    if not isinstance(count, int | np.integer) or count < 1:
        raise InputError(f"The count of units to take out must be a whole number from 1 up, not {count}.")
    return min(int(count), partial.problem.size)


def random(partial: PartialPlan, count: int, rng: np.random.Generator) -> None:
    """Take out any units."""
    take_random(seeded(partial.workspace, rng), _checked(count, partial))


def related(partial: PartialPlan, count: int, rng: np.random.Generator) -> None:
    """Take out units that are about as popular as each other, and so compete for the same slots."""
    take_related(seeded(partial.workspace, rng), _checked(count, partial))


def stretches(partial: PartialPlan, count: int, rng: np.random.Generator) -> None:
    """Clear two stretches of neighbouring slots, so that items with several faces can change places."""
    take_stretches(seeded(partial.workspace, rng), _checked(count, partial))


def worst(partial: PartialPlan, count: int, rng: np.random.Generator) -> None:
    """Take out units that are badly placed: those of the best swaps in a sample."""
    take_worst(seeded(partial.workspace, rng), _checked(count, partial))


DESTROYS: dict[str, Destroy] = {"random": random, "related": related, "stretches": stretches, "worst": worst}
_KERNELS = {"random": take_random, "related": take_related, "stretches": take_stretches, "worst": take_worst}


def compiled_destroy(name: str, partial: PartialPlan) -> Method:
    """Return a built-in operator as a method that the compiled loop can call."""
    return Method(_KERNELS[name], (0,), partial.workspace)
