"""Joining the groups of a move list, so that none leaves an item's faces apart.

Only the groups that move an item can bring it together again, so no step looks at the whole floor.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Protocol

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.model.units import Units
from slotopt.problems.rules.runs import Runs

_MOST_GROUPS_COMBINED = 8  # of one item, whose every subset is tried


class Move(Protocol):
    """A face that changes slot. A slot below 0 is off the floor."""

    @property
    def item(self) -> int:
        """The item, or BLANK."""

    @property
    def source(self) -> int:
        """The slot that it leaves."""

    @property
    def target(self) -> int:
        """The slot that it takes."""


class WholeGroups:
    """Follows the bays of each bound item as groups are carried out, from the layout ``contents``."""

    def __init__(self, runs: Runs, units: Units, contents: Array, groups: Sequence[Sequence[Move]]) -> None:
        is_bound = np.append(runs.is_bound[units.first[:-1]], False)  # the last stands for BLANK
        self.is_done = [False] * len(groups)
        self._sizes = [len(group) for group in groups]
        # By group and item, and by item and group: the faces that each bay gains.
        self._by_group: list[dict[int, Counter[int]]] = [defaultdict(Counter) for _ in groups]
        self._by_item: dict[int, dict[int, Counter[int]]] = defaultdict(dict)
        for number, group in enumerate(groups):
            for move in (move for move in group if is_bound[move.item]):
                change = self._by_item[move.item][number] = self._by_group[number][move.item]
                for slot, faces in ((move.source, -1), (move.target, 1)):
                    if slot >= 0:
                        change[int(runs.bay[slot])] += faces
        self._held: dict[int, Counter[int]] = defaultdict(Counter)  # by item: its faces in each bay
        slots = np.flatnonzero(np.isin(contents, list(self._by_item)))
        for item, bay in zip(contents[slots].tolist(), runs.bay[slots].tolist(), strict=True):
            self._held[item][bay] += 1

    def carry_out(self, number: int) -> list[int]:
        """Carry out a group with as many others as it takes to leave no item torn. Returns their numbers."""
        joined = [number]
        self._apply(number)
        for each in joined:  # which grows, since a group that mends one item may tear another
            for item in self._by_group[each]:
                for other in self._fewest_that_mend(item):
                    self._apply(other)
                    joined.append(other)
        return joined

    def _apply(self, number: int) -> None:
        self.is_done[number] = True
        for item, change in self._by_group[number].items():
            self._held[item].update(change)

    def _fewest_that_mend(self, item: int) -> Sequence[int]:
        """The fewest open groups after which an item lies in one run, the shortest ones first."""
        waiting = [number for number in self._by_item[item] if not self.is_done[number]]
        waiting.sort(key=self._sizes.__getitem__)
        for count in range(len(waiting)):
            tried = waiting if len(waiting) <= _MOST_GROUPS_COMBINED else waiting[:count]
            for numbers in combinations(tried, count):
                if self._is_run_after(item, numbers):
                    return numbers
        return waiting

    def _is_run_after(self, item: int, numbers: Iterable[int]) -> bool:
        held = self._held[item].copy()
        for number in numbers:
            held.update(self._by_item[item][number])
        bays = [bay for bay, faces in held.items() if faces]
        return not bays or max(bays) - min(bays) < len(bays)
