"""Families: items of one ``family`` should lie near each other."""

from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array, encode, group_by
from slotopt.problems.common.errors import InputError
from slotopt.problems.floors.crowds import AisleGrid, count_point, grid_of, summed_metres
from slotopt.problems.floors.geometry import Geometry, distance
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.cost import Cost
from slotopt.problems.objectives.costs.general import Compiled
from slotopt.problems.objectives.term import Term
from slotopt.problems.parts.parameters import param
from slotopt.problems.warehouse import Warehouse

_NO_FAMILY = _NO_CROWD = -1


class Families(Term):
    """The mean, over the faces that have kin, of the mean metres to that kin."""

    position = 30

    weight: float = param(1.0, "The cost of a metre.", low=0)

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """With ``--family-weight``."""
        weight = problem.settings.family_weight
        return cls(weight=weight) if weight else None

    def build(self, problem: Warehouse) -> Cost:
        """Deltas from only the families of the two units. Large families are counted as crowds."""
        if not any(problem.items.family):
            raise InputError("--family-weight needs a 'family' column in --items. Add one.")
        family_of_item = encode(["", *problem.items.family])[1:] - 1  # so that "" is _NO_FAMILY
        family = problem.units.spread(family_of_item, _NO_FAMILY)
        start, member = group_by(family + 1, family.max() + 2)
        sizes = np.diff(start[1:])
        faces_with_kin = max(sizes[sizes > 1].sum(), 1)
        pull = 2 / np.maximum(sizes - 1, 1) / faces_with_kin
        grid = grid_of(problem.floor.geometry)
        is_crowd = (sizes > grid.steps) & (grid.steps > 0)
        crowd_of_family = np.full(len(is_crowd) + 1, _NO_CROWD)  # the last is for units with no family
        crowd_of_family[np.flatnonzero(is_crowd)] = np.arange(is_crowd.sum())
        kin = _Kin(
            family=family,
            start=start[1:].copy(),
            member=member,
            pull=self.weight * pull,
            point=problem.floor.point,
            geometry=problem.floor.geometry,
            grid=grid,
            crowd=crowd_of_family[family],
            counts=grid.no_counts(int(is_crowd.sum())),
        )
        return Compiled(kin, _cost, _delta, _swapped, scratch="counts", never_negative=True)


class _Kin(Struct):
    family: Array  # by unit
    start: Array  # by family, into member
    member: Array
    pull: Array  # by family: the cost of a metre between two members
    point: Array
    geometry: Geometry
    grid: AisleGrid
    crowd: Array  # by unit: its family's number in ``counts``, or _NO_CROWD
    counts: Array


@inner
def _cost_in_slot(kin: _Kin, plan: Array, unit: int, slot: int) -> float:
    """What a unit's pairs would cost if it were in ``slot``."""
    family = kin.family[unit]
    if family == _NO_FAMILY:
        return 0.0
    here, metres = kin.point[slot], 0.0
    if kin.crowd[unit] != _NO_CROWD:
        with_itself = summed_metres(kin.grid, kin.counts[kin.crowd[unit]], here)
        return float(kin.pull[family] * (with_itself - distance(kin.geometry, here, kin.point[plan[unit]])))
    for index in range(kin.start[family], kin.start[family + 1]):
        other = kin.member[index]
        if other != unit:
            there = kin.point[plan[other]]
            metres += distance(kin.geometry, here, there) + distance(kin.geometry, there, here)
    return float(kin.pull[family] * metres / 2)


@inner
def _count(kin: _Kin, unit: int, slot: int, change: int) -> None:
    if kin.crowd[unit] != _NO_CROWD:
        count_point(kin.grid, kin.counts[kin.crowd[unit]], kin.point[slot], change)


@kernel
def _cost(kin: _Kin, plan: Array) -> float:
    for cell in range(kin.counts.size):
        kin.counts.flat[cell] = 0
    for unit in range(len(plan)):
        _count(kin, unit, plan[unit], 1)
    total = 0.0
    for unit in range(len(plan)):
        total += _cost_in_slot(kin, plan, unit, plan[unit]) / 2  # each pair is seen from both ends
    return total


@kernel
def _delta(kin: _Kin, plan: Array, u: int, v: int) -> float:
    delta = 0.0
    if kin.family[u] != kin.family[v]:
        for unit, other in ((u, v), (v, u)):
            delta += _cost_in_slot(kin, plan, unit, plan[other]) - _cost_in_slot(kin, plan, unit, plan[unit])
    return delta


@kernel
def _swapped(kin: _Kin, plan: Array, u: int, v: int) -> float:
    for unit, other in ((u, v), (v, u)):
        _count(kin, unit, plan[other], -1)
        _count(kin, unit, plan[unit], 1)
    return 0.0
