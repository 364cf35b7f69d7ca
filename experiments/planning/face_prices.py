"""What a job saves while items still lack faces, or have too many. No plan stands for such a layout."""

from collections.abc import Sequence

import numpy as np

from slotopt.framework.aim import has_long_history
from slotopt.problems.common.arrays import Array, group_by, spans, starts
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.move import OFF_FLOOR, Move, sku_of
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.preparation.labour import counts_reserve_picks
from slotopt.problems.preparation.ranked import RECENT_HALF_LIFE, recency_weights
from slotopt.problems.preparation.splitting import whole_warehouse
from slotopt.problems.problem import Problem


class FacePricer:
    """A ``Ranker`` that starts from today's layout as it is, and re-routes the tours that a job touches.

    It counts walking and reaching, and under ``hours`` restocking, picks from reserve and moving. Unless
    those picks count, a SKU saves nothing by getting its first slot.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._warehouse = warehouse = whole_warehouse(problem) if counts_reserve_picks(problem) else problem
        settings, items = problem.settings, len(warehouse.items)
        today = Placement.today(warehouse)
        self._slots_of: dict[int, list[int]] = {item: [] for item in range(items)}
        for slot in np.flatnonzero(today.contents != BLANK).tolist():
            self._slots_of[int(today.contents[slot])].append(slot)

        lists, is_long = warehouse.pick_lists, has_long_history(problem)
        self._lists = lists
        self._weight = recency_weights(lists, RECENT_HALF_LIFE if is_long else 0)
        self._tour_of_line = lists.order_of_line
        self._line_start, self._lines = group_by(lists.item, items)
        self._quantity = np.bincount(lists.item, lists.quantity * self._weight[self._tour_of_line], items)
        self._is_counted = today.has_slot(items) | counts_reserve_picks(problem)

        # All is counted in metres a tour, and scaled at the end.
        is_in_hours = problem.objective_name == "hours"
        metres_a_minute = 60 * settings.walking_speed
        self._restock = settings.restock_minutes * metres_a_minute if is_in_hours else 0.0
        self._from_reserve = settings.reserve_pick_minutes * metres_a_minute * counts_reserve_picks(problem)
        self._move = settings.move_minutes / 60 if is_in_hours else 0.0
        self._scale = 1.0
        if is_in_hours:
            tours = warehouse.outlook.paying_tours if is_long else warehouse.tours_in_horizon
            self._scale = tours / (60 * metres_a_minute)

        self._line_slot = np.full(len(lists.item), OFF_FLOOR)
        self._deal(self._slots_of)
        self._metres = self._tour_metres(np.arange(len(lists)))

    def saving(self, moves: Sequence[Move]) -> float:
        """What these moves would save now."""
        return self._price(moves, keep=False)

    def carry_out(self, moves: Sequence[Move]) -> float:
        """Make the moves, and return what they save."""
        return self._price(moves, keep=True)

    def _price(self, moves: Sequence[Move], keep: bool) -> float:
        after = self._slots_after(moves)
        before = {item: self._slots_of[item] for item in after}
        tours = np.unique(self._tour_of_line[self._deal(after)])
        metres = self._tour_metres(tours)
        saved = float(self._weight[tours] @ (self._metres[tours] - metres))
        saved += self._restocking(before) - self._restocking(after)
        if keep:
            self._slots_of |= after
            self._metres[tours] = metres
        else:
            self._deal(before)
        return saved * self._scale - self._move * len(moves)

    def _slots_after(self, moves: Sequence[Move]) -> dict[int, list[int]]:
        """By each moved item whose lines count: its slots."""
        slots_of: dict[int, list[int]] = {}
        for move in moves:
            item = self._warehouse.items.index.get(sku_of(self._problem, move))
            if item is None or not self._is_counted[item]:
                continue
            slots = slots_of.setdefault(item, list(self._slots_of[item]))
            if move.source != OFF_FLOOR:
                slots.remove(move.source)
            if move.target != OFF_FLOOR:
                slots.append(move.target)
        return slots_of

    def _picked_from(self, item: int, slots: list[int]) -> list[int]:
        last_picked = self._warehouse.last_picked.get(item)
        return sorted(slots) or ([] if last_picked is None else [last_picked])

    def _deal(self, slots_of: dict[int, list[int]]) -> Array:
        """Deal the lines of these items to their slots in turn. Returns those lines."""
        dealt = [np.zeros(0, np.int64)]
        for item, slots in slots_of.items():
            lines = self._lines[self._line_start[item] : self._line_start[item + 1]]
            self._line_slot[lines] = np.resize(self._picked_from(item, slots) or [OFF_FLOOR], len(lines))
            dealt.append(lines)
        return np.concatenate(dealt)

    def _tour_metres(self, tours: Array) -> Array:
        sizes = self._lists.sizes[tours]
        slots = self._line_slot[spans(self._lists.start[tours], sizes)]
        tour = np.repeat(np.arange(len(tours)), sizes)[slots != OFF_FLOOR]
        slots = slots[slots != OFF_FLOOR]
        picks = np.bincount(tour, minlength=len(tours))
        metres = self._from_reserve * (sizes - picks)
        metres += np.bincount(tour, self._problem.level_cost[slots], len(tours))
        metres[picks > 0] += self._problem.router.lengths(starts(picks[picks > 0]), slots)
        return np.asarray(metres)

    def _restocking(self, slots_of: dict[int, list[int]]) -> float:
        warehouse, restocks = self._warehouse, 0.0
        for item, slots in slots_of.items():
            if self._restock and (slots := self._picked_from(item, slots)):
                held = warehouse.sizes.units_held(np.array(item), np.array(slots))
                a_unit = 1 / held.sum() if warehouse.restocks_by_item else (1 / held).mean()
                restocks += self._quantity[item] * a_unit
        return self._restock * float(restocks)


class NoPricer:
    """A ``Ranker`` for a cost that says nothing about such layouts."""

    def saving(self, moves: Sequence[Move]) -> float:
        """Nothing."""
        return 0.0

    carry_out = saving
