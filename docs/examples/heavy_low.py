"""A constraint on single items: heavy goods stay on the low levels."""

import numpy as np

import slotopt


class HeavyLow(slotopt.Constraint):
    kg: float = slotopt.param(5.0, "Unit weight from which an item is heavy.", low=0)
    top_level: int = slotopt.param(1, "The highest level for a heavy item.")

    def breaches(self, problem, contents):
        weight, level = problem.items.weight, problem.floor.slots.level
        is_filled = contents >= 0
        for slot in np.flatnonzero(is_filled & (weight[contents] >= self.kg) & (level > self.top_level)):
            item, name = contents[slot], problem.floor.names[slot]
            words = (
                f"{problem.items.skus[item]} weighs {weight[item]:g} kg, but {name} is on level {level[slot]}"
            )
            yield slotopt.Breach(words, slot)

    # The rule works without this method too. With it, searches lose no speed.
    def eligible(self, problem):
        is_heavy = problem.items.weight >= self.kg
        is_high = problem.floor.slots.level > self.top_level
        return slotopt.Eligible.barring(is_heavy, is_high)
