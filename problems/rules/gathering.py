"""Gathering torn items, each into one run of bays near where the plan has it."""

from collections import deque

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.rules.checks import NO_LIMIT, Rules
from slotopt.problems.rules.homes import count_moves
from slotopt.problems.rules.runs import Runs, gaps_in_runs
from slotopt.problems.rules.settling import Settling, settle

_ANYWHERE = -1
_PATIENCE = 1_000  # tries at repacking that leave no fewer items waiting, after which gathering gives up
_MOST_EVICTED = 4  # items, to make room for one
_MOST_REPACKINGS = 12
_SLOTS_IN_ALL_REPACKINGS = 50_000


def torn_items(runs: Runs, plan: Plan) -> Array:
    """The first unit of each bound item that does not lie in one run."""
    bound = np.flatnonzero(runs.is_bound)
    return np.flatnonzero(gaps_in_runs(runs.bay[plan[bound]], runs.siblings[bound, 0], len(plan)))


def gathered(runs: Runs, others: Rules, plan: Plan, remoteness: Array) -> Plan:
    """A plan like this one with as few torn items as were found, by swaps that keep the ``others``.

    Items take their turns by the ``remoteness`` of their slots, the nearest first. A limit on moves is
    not kept, but moves are spared.
    """
    torn = torn_items(runs, plan)
    if not len(torn):
        return plan
    is_free = others.unit_class[torn] != others.pinned_class
    torn = torn[np.lexsort((remoteness[plan[torn]], is_free))]
    unlimited = others.but(max_moves=NO_LIMIT)
    found = []
    for seed in range(int(np.clip(_SLOTS_IN_ALL_REPACKINGS // len(plan), 1, _MOST_REPACKINGS))):
        gatherer = _Gatherer(runs, unlimited, plan, torn, seed)
        found.append(gatherer.run())
        if not gatherer.has_repacked or len(torn_items(runs, found[0])):
            return found[0]

    # Repacking is a matter of luck, so take the best of several.
    is_like_today = 2 * count_moves(others.homes, plan) < np.count_nonzero(others.homes.item >= 0)
    # A ranking has put the units that matter most in the best slots.
    rank = inverse(np.argsort(remoteness, kind="stable"))[plan]
    importance = (others.unit_class != others.blank_class) / (1 + rank)

    def harm(repacked: Plan) -> tuple[int, int, float]:
        moves = count_moves(others.homes, repacked) if is_like_today else 0
        return len(torn_items(runs, repacked)), moves, float(importance @ remoteness[repacked])

    return min(found, key=harm)


class _Gatherer:
    """Settles items one by one. On a fragmented floor, an item evicts others, which then wait in turn.

    Evicting an item of three faces for one of two, or the reverse, carries a spare slot from row to row.
    So spare slots come together even where all items have several faces.
    """

    def __init__(self, runs: Runs, others: Rules, plan: Plan, torn: Array, seed: int) -> None:
        size = len(plan)
        most_faces = int(np.diff(runs.siblings).max())
        longest_chain = int(np.diff(runs.row_start).max()) + 1
        self.has_repacked = False
        self._waiting = deque(torn.tolist())
        self._rng = np.random.default_rng(seed)
        self._work = Settling(
            runs=runs,
            rules=others,
            plan=plan.copy(),
            unit_at=inverse(plan),
            is_settled=runs.is_bound & ~np.isin(runs.siblings[:, 0], torn),
            queue=np.zeros(size, np.int64),
            came_from=np.zeros(size, np.int64),
            is_reached=np.zeros(size, bool),
            log=np.zeros((most_faces * longest_chain, 2), np.int64),
            swaps=np.zeros(1, np.int64),
            moves=np.zeros(1, np.int64),
        )

    def run(self) -> Plan:
        work, waiting = self._work, self._waiting
        for _ in range(len(waiting)):
            unit = waiting.popleft()
            if not settle(work, unit, _ANYWHERE):
                waiting.append(unit)
        self.has_repacked = bool(waiting)
        best, fewest, tries = work.plan.copy(), len(waiting), 0
        while waiting and tries < _PATIENCE:
            tries += 1
            unit = waiting.popleft()
            if not settle(work, unit, _ANYWHERE) and not self._settle_by_evicting(unit):
                waiting.append(unit)
            if len(waiting) < fewest:
                self.has_repacked = bool(waiting)
        best, fewest, tries = work.plan.copy(), len(waiting), 0
        return best

    def _settle_by_evicting(self, unit: int) -> bool:
        """Loosen the items around a slot, one after another, until this unit's item can settle there."""
        work, runs = self._work, self._work.runs
        anchor = self._draw_anchor(unit)
        evicted = []
        for other in self._neighbours(unit, anchor):
            evicted.append(other)
            work.is_settled[runs.faces_of(other)] = False
            if settle(work, unit, int(work.plan[other])):
                self._waiting.extend(runs.siblings[evicted, 0].tolist())
                return True
        for other in evicted:
            work.is_settled[runs.faces_of(other)] = True
        return False

    def _draw_anchor(self, unit: int) -> int:
        """The item's pin, or else a slot that it may take: mostly a loose one, so that this gets used."""
        work, rules = self._work, self._work.rules
        if rules.unit_class[unit] == rules.pinned_class:
            return int(work.plan[unit])
        is_loose = ~work.is_settled
        slots = work.plan[is_loose] if self._rng.random() < 0.9 else work.plan
        return int(self._rng.choice(slots[rules.fit(np.asarray(unit), slots)]))

    def _neighbours(self, unit: int, anchor: int) -> list[int]:
        """A face each of a few settled items near the anchor, in slots that this unit's item may take."""
        work, runs, rules = self._work, self._work.runs, self._work.rules
        row = runs.row[anchor]
        slots = runs.slots[runs.row_start[row] : runs.row_start[row + 1]]
        last_face = np.asarray(runs.siblings[unit, 1] - 1)  # pinned faces come first
        slots = slots[work.is_settled[work.unit_at[slots]] & rules.fit(last_face, slots)]
        distance = (1 + np.abs(runs.bay[slots] - runs.bay[anchor])) * self._rng.exponential(size=len(slots))
        faces = work.unit_at[slots[np.argsort(distance)]]
        _, nearest_of_item = np.unique(runs.siblings[faces, 0], return_index=True)
        return [int(face) for face in faces[np.sort(nearest_of_item)[:_MOST_EVICTED]]]
