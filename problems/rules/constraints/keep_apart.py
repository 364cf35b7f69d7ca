"""Keeping items apart, from ``keep_apart`` groups and ``--apart`` pairs."""

from collections.abc import Callable, Iterator, Sequence
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, group_by, spans
from slotopt.problems.common.errors import some
from slotopt.problems.floors.geometry import Geometry, distance, distances
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.rules.checks import NO_LIMIT, Rules, fits
from slotopt.problems.rules.constraint import Breach, Constraint, filled_slots
from slotopt.problems.rules.homes import extra_moves
from slotopt.problems.rules.shapes import CompiledCheck, Rule
from slotopt.problems.warehouse import Warehouse

GAP_TOLERANCE = 1e-9  # metres
_MOVES_A_BREACH = 8  # when mending: one breach less outweighs any swap's moves
# A move list asks for the breaches of one problem many times.
_PAIRS: WeakKeyDictionary[Warehouse, tuple[Array, Array, Array]] = WeakKeyDictionary()


class KeepApart(Constraint):
    """At least so many metres of walking, either way, lie between all faces of two rivals."""

    position = 10

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where any pair is to be kept apart."""
        return cls() if problem.apart else None

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each two faces that are too close."""
        filled, items = filled_slots(contents)
        start, member = group_by(items, len(problem.items))
        here, there, needed = _pairs_of_members(problem, start, filled[member])
        metres = _shorter_way(problem, here, there)
        for k in np.flatnonzero(metres < needed - GAP_TOLERANCE):
            one, other = problem.items.skus[contents[[here[k], there[k]]]]
            words = f"{one} and {other} are {metres[k]:g} m apart, and need {needed[k]:g}"
            yield Breach(words, [here[k], there[k]])

    def build(self, problem: Warehouse) -> Rule:
        """A check of only the rivals of the two units."""
        return _Gaps(_rivals_of(problem))

    def mend(self, problem: Warehouse, rules: Rules, plan: Plan) -> Plan:
        """Min-conflicts search: a random crowded unit makes the swap that parts it from most rivals."""
        rivals = next(check.rivals for _, check in rules.checks.value if isinstance(check, _Gaps))
        rng, plan = np.random.default_rng(0), plan.copy()
        crowded = _crowded_units(problem, rivals, plan)
        for attempt in range(2_000 + 10 * len(crowded)):
            if not len(crowded):
                break
            unit = int(rng.choice(crowded))
            partners = np.argsort(problem.floor.slot_distances(plan[unit], plan), kind="stable")
            if attempt > 50 and attempt % 5 == 4:  # now and then a poorer swap, to get out of a dead end
                partners = rng.permutation(partners)[: 1 + len(plan) // 8]
            other = _least_crowding_partner(rivals, rules, plan, unit, partners)
            if other >= 0:
                plan[[unit, other]] = plan[[other, unit]]
                crowded = _crowded_units(problem, rivals, plan)
        return plan

    def why_no_plan(self, problem: Warehouse, contents: Array, breaches: Sequence[Breach]) -> str:
        """Names the rivals."""
        items = np.unique(contents[np.concatenate([breach.slots for breach in breaches])])
        return (
            f"Found no plan that keeps {some(problem.items.skus[items].tolist(), 8)} apart. "
            "Lower the distance, free their pins, or add slots."
        )


def _pairs_of_members(problem: Warehouse, start: Array, member: Array) -> tuple[Array, Array, Array]:
    """Each two members of rival items, and their metres. Item i has ``member[start[i] : start[i + 1]]``."""
    if problem not in _PAIRS:
        item = np.array([pair.item for pair in problem.apart], np.int64)
        other = np.array([pair.other for pair in problem.apart], np.int64)
        _PAIRS[problem] = item, other, np.array([pair.metres for pair in problem.apart], float)
    item, other, metres = _PAIRS[problem]
    sizes = np.diff(start)
    pair = np.repeat(np.arange(len(item)), sizes[item])
    first = member[spans(start[item], sizes[item])]
    repeats = sizes[other[pair]]
    second = member[spans(start[other[pair]], repeats)]
    return np.repeat(first, repeats), second, np.repeat(metres[pair], repeats)


def _shorter_way(problem: Warehouse, here: Array, there: Array) -> Array:
    floor = problem.floor
    return np.asarray(np.minimum(floor.slot_distances(here, there), floor.slot_distances(there, here)))


class _Rivals(Struct):
    start: Array  # by unit, into the next two
    rival: Array
    metres: Array
    point: Array
    geometry: Geometry

    def owners(self) -> Array:
        """The unit whose rival each entry is."""
        return np.repeat(np.arange(len(self.point)), np.diff(self.start))


def _rivals_of(problem: Warehouse) -> _Rivals:
    first, second, metres = _pairs_of_members(problem, problem.units.first, np.arange(problem.size))
    start, order = group_by(np.concatenate((first, second)), problem.size)
    return _Rivals(
        start=start,
        rival=np.concatenate((second, first))[order],
        metres=np.concatenate((metres, metres))[order],
        point=problem.floor.point,
        geometry=problem.floor.geometry,
    )


class _Gaps(CompiledCheck):
    def __init__(self, rivals: _Rivals) -> None:
        super().__init__(rivals, _may_swap, units=np.diff(rivals.start) > 0)
        self.rivals = rivals

    def least_gaps(self) -> Array:
        rivals = self.rivals
        gaps = np.zeros((len(rivals.point), len(rivals.point)))
        np.maximum.at(gaps, (rivals.owners(), rivals.rival), rivals.metres)
        return gaps

    def is_clear(self, unit: int, slots_of: Callable[[int], list[int]]) -> bool:
        rivals = self.rivals
        here = rivals.point[slots_of(unit)][:, None]
        for index in range(rivals.start[unit], rivals.start[unit + 1]):
            there = rivals.point[slots_of(rivals.rival[index])]
            ways = np.minimum(
                distances(rivals.geometry, here, there), distances(rivals.geometry, there, here)
            )
            if (ways < rivals.metres[index] - GAP_TOLERANCE).any():
                return False
        return True


def _crowded_units(problem: Warehouse, rivals: _Rivals, plan: Plan) -> Array:
    unit = rivals.owners()
    metres = _shorter_way(problem, plan[unit], plan[rivals.rival])
    return np.unique(unit[metres < rivals.metres - GAP_TOLERANCE])


@inner
def _too_close(rivals: _Rivals, plan: Array, unit: int, other: int) -> int:
    """How many units would be too near to ``unit`` once it has swapped with ``other``."""
    here, count = rivals.point[plan[other]], 0
    for index in range(rivals.start[unit], rivals.start[unit + 1]):
        rival = rivals.rival[index]
        there = rivals.point[plan[unit] if rival == other else plan[rival]]
        metres = min(distance(rivals.geometry, here, there), distance(rivals.geometry, there, here))
        if metres < rivals.metres[index] - GAP_TOLERANCE:
            count += 1
    return count


@kernel
def _may_swap(rivals: _Rivals, plan: Array, u: int, v: int) -> float:
    return 0.0 if _too_close(rivals, plan, u, v) or _too_close(rivals, plan, v, u) else 1.0


@kernel
def _least_crowding_partner(rivals: _Rivals, rules: Rules, plan: Array, unit: int, partners: Array) -> int:
    """The first partner whose swap leaves the fewest breaches, and then the fewest moves. -1 if none fits."""
    best, least = -1, NO_LIMIT
    for other in partners:
        if rules.kind[other] == rules.kind[unit]:
            continue
        if fits(rules, unit, plan[other]) and fits(rules, other, plan[unit]):
            after = _too_close(rivals, plan, unit, other) + _too_close(rivals, plan, other, unit)
            score = _MOVES_A_BREACH * (after - _too_close(rivals, plan, other, other))
            if rules.max_moves != NO_LIMIT:
                score += extra_moves(rules.homes, plan, unit, other)
            if score < least:
                best, least = other, score
    return best
