"""Placing units under the rules. If any assignment meets the rules on single items, one is found."""

from collections import deque
from typing import TYPE_CHECKING

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, group_by
from slotopt.problems.common.errors import InputError, counted, some
from slotopt.problems.rules.building import pinned_units
from slotopt.problems.rules.checks import count_moves, least_crowding_partner

if TYPE_CHECKING:
    from slotopt.problems.problem import Problem

UNPLACED = -1
_EXACT_MENDING_UP_TO = 5_000


class ShortageError(InputError):
    """Some items, taken together, have ``excess`` more faces than slots that they may take."""

    def __init__(self, message: str, items: Array, excess: int) -> None:
        super().__init__(message)
        self.items, self.excess = items, excess

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


class _Matching:
    """Bipartite matching by augmenting paths, over classes of slots rather than single slots."""

    def __init__(self, problem: "Problem", plan: Plan, slot_order: Array) -> None:
        self.problem, self.rules, self.plan = problem, problem.rules, plan
        self.slot_order = slot_order
        free = np.flatnonzero(~np.isin(slot_order, plan))
        classes = self.rules.allowed.shape[1]
        start, member = group_by(self.rules.slot_class[slot_order[free]], classes)
        self.free = [deque(free[member[start[c] : start[c + 1]]].tolist()) for c in range(classes)]
        self.first_free = np.array([ranks[0] if ranks else len(plan) for ranks in self.free])
        self.tenants: list[dict[int, list[int]]] = [{} for _ in range(classes)]
        for unit in np.flatnonzero(plan != UNPLACED).tolist():
            self._settle(unit, plan[unit])

    def _settle(self, unit: int, slot: int) -> None:
        self.plan[unit] = slot
        tenants = self.tenants[self.rules.slot_class[slot]]
        tenants.setdefault(self.rules.unit_class[unit], []).append(unit)

    def _take_free(self, unit_class: int) -> int | None:
        ranks = np.where(self.rules.allowed[unit_class], self.first_free, len(self.plan))
        best = ranks.argmin()
        if ranks[best] == len(self.plan):
            return None
        slot = int(self.slot_order[self.free[best].popleft()])
        self.first_free[best] = self.free[best][0] if self.free[best] else len(self.plan)
        return slot

    def place(self, unit: int) -> None:
        """Give a unit the first free slot that it may take, displacing others if there is none."""
        root = self.rules.unit_class[unit]
        displaced_by: dict[int, tuple[int, int]] = {}
        queue, seen = deque([root]), None
        while queue:
            unit_class = queue.popleft()
            if (slot := self._take_free(unit_class)) is not None:
                while unit_class != root:
                    slot_class, newcomer = displaced_by[unit_class]
                    leaving = self.tenants[slot_class][unit_class].pop()
                    vacated = int(self.plan[leaving])
                    self._settle(leaving, slot)
                    slot, unit_class = vacated, newcomer
                self._settle(unit, slot)
                return
            seen = np.zeros(len(self.free), bool) if seen is None else seen
            for slot_class in np.flatnonzero(self.rules.allowed[unit_class] & ~seen).tolist():
                seen[slot_class] = True
                for tenant, members in self.tenants[slot_class].items():
                    if members and tenant != root and tenant not in displaced_by:
                        displaced_by[tenant] = (slot_class, unit_class)
                        queue.append(tenant)
        raise _shortage(self.problem, [root, *displaced_by])


def _shortage(problem: "Problem", unit_classes: list[int]) -> InputError:
    """These classes together have more units than slots (Hall's condition fails)."""
    rules, items = problem.rules, problem.items
    faces = problem.units.item[np.isin(rules.unit_class, unit_classes)]
    slots = int(rules.allowed[unit_classes].max(axis=0)[rules.slot_class].sum())
    stuck, limits = np.unique(faces), problem.floor.slots
    zones = sorted(set(items.zone[stuck]))
    label = f"{' or '.join(zones)} " if all(zones) else ""
    rules_in_play = {
        "zone": any(zones) or (problem.settings.exclusive_zones and any(limits.zone)),
        "max_weight": (items.weight[stuck, None] > np.unique(limits.max_weight)[:1]).any(),
        "capacity": (items.volume[stuck, None] > np.unique(limits.capacity)[:1]).any(),
        "levels": any(items.levels[stuck]),
        "pinned_slot": any(items.pins),
        "blocked": limits.blocked.any(),
    }
    noun = "item" if len(faces) == len(stuck) else "face"
    message = (
        f"No plan meets the rules: {counted(len(faces), label + noun)}, "
        f"{counted(slots, label + 'slot')} that they may take. The items are "
        f"{some(items.skus[stuck].tolist(), 8)}; the rules are "
        f"{', '.join(name for name, applies in rules_in_play.items() if applies)}. "
        "Add slots for them, or relax a rule."
    )
    return ShortageError(message, stuck, len(faces) - slots)


def _fill_blanks(plan: Plan) -> Plan:
    plan[plan == UNPLACED] = np.setdiff1d(np.arange(len(plan)), plan)
    return plan


def place(problem: "Problem", unit_order: Array, slot_order: Array, keep: Plan | None = None) -> Plan:
    """Each unit in turn takes the first slot that it may. Units in ``keep`` stay if they can."""
    rules, units = problem.rules, problem.units
    plan = np.full(units.slots, UNPLACED) if keep is None else keep.copy()
    plan[units.filled :] = UNPLACED
    plan[~rules.allowed[rules.unit_class, rules.slot_class[plan]]] = UNPLACED
    pinned, pinned_slot = pinned_units(problem.items, units)
    plan[pinned] = pinned_slot
    waiting = unit_order[(plan[unit_order] == UNPLACED) & (unit_order < units.filled)]
    free = slot_order[~np.isin(slot_order, plan)][: len(waiting)]
    if rules.allowed[rules.unit_class[waiting], rules.slot_class[free]].all():
        plan[waiting] = free
    else:
        matching = _Matching(problem, plan, slot_order)
        for unit in waiting.tolist():
            matching.place(unit)
    return _fill_blanks(plan)


def crowded_units(problem: "Problem", plan: Plan) -> Array:
    rules = problem.rules
    unit = np.repeat(np.arange(len(plan)), np.diff(rules.apart_start))
    if len(unit):
        here, there = plan[unit], plan[rules.apart_unit]
        metres = np.minimum(*(problem.floor.slot_distances(*e) for e in ((here, there), (there, here))))
        unit = unit[metres < rules.apart_metres - 1e-9]
    return np.unique(unit)


def separate(problem: "Problem", plan: Plan) -> Plan | None:
    """Mend the keep-apart rules by min-conflicts search, or give up with None."""
    rng, plan = np.random.default_rng(0), plan.copy()
    for attempt in range(2_000 + 10 * len(crowded := crowded_units(problem, plan))):
        if not len(crowded):
            return plan
        unit = int(rng.choice(crowded))
        partners = np.argsort(problem.floor.slot_distances(plan[unit], plan), kind="stable")
        if attempt % 5 == 4 and attempt > 50:
            partners = rng.permutation(partners)[: 1 + len(plan) // 8]
        if (other := least_crowding_partner(problem.rules, plan, unit, partners)) >= 0:
            plan[[unit, other]] = plan[[other, unit]]
            crowded = crowded_units(problem, plan)
    return None


def todays_units(problem: "Problem", contents: Array) -> Plan:
    """Each unit's slot in an assignment, or UNPLACED. Pinned units claim their slots first."""
    rules, units = problem.rules, problem.units
    plan, contents = np.full(units.slots, UNPLACED), contents.copy()
    pinned, pinned_slot = pinned_units(problem.items, units)
    plan[pinned], contents[pinned_slot] = pinned_slot, -1
    start, held = group_by(contents + 1, len(problem.items) + 1)
    for item, first in enumerate(units.first[:-1].tolist()):
        faces = [u for u in range(first, first + units.faces[item]) if plan[u] == UNPLACED]
        slots = list(held[start[item + 1] : start[item + 2]])
        if len(slots) > 1 and faces:
            allowed = rules.allowed[rules.unit_class[faces[0]]]
            slots.sort(key=lambda s: (not allowed[rules.slot_class[s]], problem.floor.depot_distance[s]))
        plan[faces[: len(slots)]] = slots[: len(faces)]
    return plan


def with_fewest_moves(problem: "Problem") -> Plan | None:
    """The plan nearest to today's that meets the rules on single items, where size allows."""
    from scipy.optimize import linear_sum_assignment

    rules, units = problem.rules, problem.units
    if units.slots > _EXACT_MENDING_UP_TO:
        return None
    homed = rules.homed[:, None]
    cost = ((homed >= 0) & (homed != rules.today)).astype(float)
    cost[~rules.allowed[rules.unit_class][:, rules.slot_class]] = np.inf
    cost[pinned_units(problem.items, units)] = 0
    return np.asarray(linear_sum_assignment(cost)[1], np.int64)


def first_plan(problem: "Problem") -> Plan:
    """Today's layout with its breaches mended, or else the busiest items nearest the depot."""
    rules, today = problem.rules, problem.today
    keep = None if today is None else todays_units(problem, today)
    plan = place(problem, problem.busiest_first, problem.floor.nearest_first, keep)
    if count_moves(rules, plan) > rules.max_moves:
        fewest = with_fewest_moves(problem)
        plan = plan if fewest is None else fewest
    separated = separate(problem, plan)
    if separated is None:
        skus = problem.items.skus[np.unique(problem.units.item[crowded_units(problem, plan)])]
        raise InputError(
            f"Found no plan that keeps {some(skus.tolist(), 8)} apart. "
            "Lower the distance, free their pins, or add slots."
        )
    if (moves := count_moves(rules, separated)) > rules.max_moves:
        raise InputError(
            f"Today's layout breaks rules, and mending it takes {counted(moves, 'move')}, "
            f"but --max-moves is {rules.max_moves}. Raise it."
        )
    return separated
