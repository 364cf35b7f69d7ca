"""A plan with some units out, for operators and strategies that are written in plain Python."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from slotopt.operators.lns import removal as kernels
from slotopt.operators.lns.assignment import Assignment, new_assignment
from slotopt.operators.lns.removal import Removal, exchange, price, put_where_it_waits, take_out
from slotopt.operators.lns.workspace import Workspace, new_workspace
from slotopt.operators.proposals import build_proposals
from slotopt.problems.common.arrays import Array, Plan, whole_numbers
from slotopt.problems.common.errors import InputError
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.problem import Problem


@kernel
def _take_out(removal: Removal, units: Array) -> None:
    for unit in units:
        take_out(removal, unit)


@kernel
def _prices(removal: Removal, unit: int, slots: Array, prices: Array) -> None:
    for index in range(len(slots)):
        prices[index] = price(removal, unit, removal.state.unit_at[slots[index]])


@kernel
def _put(removal: Removal, unit: int, slot: int) -> bool:
    if not exchange(removal, unit, removal.state.unit_at[slot]):
        return False
    put_where_it_waits(removal, unit)
    return True


class PartialPlan:
    """A plan from which units are taken out, to be put back in the slots that this frees.

    ``search.partial(plan)`` makes one. A unit that is out waits in one of the free slots, at first its own,
    and gives way when another is put there. So ``plan`` is always whole and keeps the rules, and each price
    is exactly what the cost will change by::

        partial.take_out([3, 8, 20])
        for unit in partial.out:
            partial.put(unit, partial.free_slots[partial.prices(unit).argmin()])

    Attributes:
        problem: The problem that the plan is for.
    """

    def __init__(
        self,
        problem: Problem,
        objective: Objective,
        plan: Plan,
        is_halted: Callable[[], bool] = lambda: False,
        region: Array | None = None,
    ) -> None:
        self.problem = problem
        self._objective = objective
        self._is_halted = is_halted
        self._region = region
        self._removal = kernels.new_removal(objective, plan)

    @property
    def plan(self) -> Plan:
        """A copy of the plan as it stands, with each unit that is out in the slot where it waits."""
        return self._removal.state.plan.copy()

    @property
    def cost(self) -> float:
        """The cost of that plan."""
        return float(self._removal.state.cost[0])

    @property
    def out(self) -> Array:
        """The units that are out, in the order that they were taken."""
        return self._removal.out[: self._removal.out_count[0]].copy()

    @property
    def free_slots(self) -> Array:
        """The slots that those units can be put in, in rising order."""
        return np.sort(self._removal.state.plan[self.out])

    def units_in(self, slots: ArrayLike) -> Array:
        """Return the unit in each of these slots. An empty slot holds a blank."""
        return np.asarray(self._removal.state.unit_at[whole_numbers(slots, self.problem.size, "Slots")])

    def take_out(self, units: ArrayLike) -> None:
        """Take units out, and so free their slots. An item whose faces must stay together comes out whole."""
        _take_out(self._removal, whole_numbers(units, self.problem.size, "Units").ravel())

    def prices(self, unit: int) -> Array:
        """Return what the cost would change by, if a unit that is out were put in each of ``free_slots``.

        That includes the move of whatever gives way. The price is 0 for the slot where the unit waits, and
        infinite where a rule forbids.
        """
        slots = self.free_slots
        prices = np.empty(len(slots))
        _prices(self._removal, self._checked_unit(unit), slots, prices)
        return prices

    def put(self, unit: int, slot: int) -> None:
        """Put a unit that is out in a free slot. Raises InputError if the price there is infinite."""
        unit, slot = self._checked_unit(unit), self._checked_number(slot, "slot")
        if not self._removal.is_free[slot]:
            raise InputError(f"Slot {slot} is not free. Choose one of free_slots.")
        if not _put(self._removal, unit, slot):
            raise InputError(f"Putting unit {unit} in slot {slot} breaks a rule: its price is infinite.")

    def keep(self) -> None:
        """Make this the plan that ``undo`` returns to. Units that are still out stay where they wait."""
        kernels.keep(self._removal)

    def undo(self) -> None:
        """Return to the plan that was last kept, or else to the first, with no unit out."""
        kernels.undo(self._removal)

    def _checked_number(self, number: int, noun: str) -> int:
        if not (isinstance(number, int | np.integer) and 0 <= number < self.problem.size):
            raise InputError(
                f"A {noun} is one whole number from 0 to {self.problem.size - 1:,}, not {number}."
            )
        return int(number)

    def _checked_unit(self, unit: int) -> int:
        unit = self._checked_number(unit, "unit")
        if not self._removal.is_free[self._removal.state.plan[unit]]:
            raise InputError(f"Unit {unit} is not out. Take it out first.")
        return unit

    # For the compiled operators

    @cached_property
    def workspace(self) -> Workspace:
        """What the built-in operators work with."""
        proposals = build_proposals(self._objective, self.plan, self.problem.floor.along_path, self._region)
        return new_workspace(self._objective, self._removal, proposals, self._is_halted)

    @cached_property
    def assignment(self) -> Assignment:
        """What the assignment repair works with."""
        return new_assignment(self.workspace, self._objective.popularity)
