"""Heavy items stay low, by ``--heavy-max-level``."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.parts.parameters import param
from slotopt.problems.rules.constraint import Breach, Constraint, filled_slots
from slotopt.problems.rules.shapes import Eligible
from slotopt.problems.warehouse import Warehouse


class HeavyMaxLevel(Constraint):
    """An item whose unit weighs ``--heavy-kg`` or more stays on one level or below it."""

    position = 9

    level: int = param(1, "Highest level for a heavy item.", low=0)

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where ``--heavy-max-level`` is set."""
        level = problem.settings.heavy_max_level
        return None if level is None else cls(level=level)

    def eligible(self, problem: Warehouse) -> Eligible:
        """The heavy items are barred from the higher slots. An item of unknown weight is not heavy."""
        is_heavy = problem.items.weight >= problem.settings.heavy_kg
        return Eligible.barring(is_heavy, problem.floor.slots.level > self.level)

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each heavy face that is too high."""
        slots, items = filled_slots(contents)
        weight, level = problem.items.weight[items], problem.floor.slots.level[slots]
        for k in np.flatnonzero((weight >= problem.settings.heavy_kg) & (level > self.level)):
            sku, name = problem.items.skus[items[k]], problem.floor.names[slots[k]]
            yield Breach(f"{sku} weighs {weight[k]:g} kg, but {name} is above level {self.level}", slots[k])
