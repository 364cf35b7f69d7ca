"""What every shape of cost offers to a search."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.jit.structs import Method


class Tracker(NamedTuple):
    """One thread's methods for following a cost from swap to swap."""

    reset: Method  # (plan): the full cost of a plan, which the others then start from
    delta: Method  # (plan, u, v): the change if units u and v swapped
    swapped: Method | None = None  # (plan, u, v): they have just swapped in the plan


class Cost(ABC):
    """A term's cost on one problem. It is read-only, so threads share it.

    The defaults below promise nothing, and so lead to the general path of every search.
    """

    #: What a unit costs depends only on its own slot, and ``table`` gives it.
    is_linear: bool = False
    #: A swap's price depends little on other aisles, so threads may each search some aisles.
    is_local: bool = False
    #: No plan costs less than 0, so a lower bound may leave the cost out.
    is_never_negative: bool = False
    #: Each price is a call into Python.
    is_python: bool = False
    #: Each move from today's layout costs something, so searches try taking moves back.
    charges_moves: bool = False
    #: What each such move costs.
    move_price: float = 0.0

    @abstractmethod
    def tracker(self) -> Tracker:
        """Methods with their own room to work."""

    def pricer(self) -> Method:
        """A method that returns the full cost of a plan, with its own room to work."""
        return self.tracker().reset

    def table(self) -> Array:
        """For a linear cost: by unit and slot, so that a plan costs the sum of its entries."""
        raise TypeError("Only a linear cost has a table.")

    def change(self) -> Callable[[Plan, Plan], float] | None:
        """A function for how much more a second plan costs than a first, if that beats pricing both."""
        return None

    def wrong_shape(self, size: int) -> str | None:
        """What is wrong with the cost's arrays for so many units and slots, if anything."""
        return None

    @property
    def is_slow(self) -> bool:
        """Whether pricing a swap of popular units takes far longer than pricing one of rare units."""
        return False
