"""Where to draw each slot, for the terminal, the report and the planner alike."""

import math
from dataclasses import dataclass

import numpy as np

from slotopt.experiments.reports.records import AisleData, FloorData
from slotopt.problems.common.arrays import Array, inverse
from slotopt.problems.floors.floor import Floor

_FILL = 0.94  # the share of its cell that a slot covers, so that neighbours stay apart
_GRID_ASPECT = 3.25  # columns to rows, for a floor that has no coordinates
# As shares of the distance between two aisles:
_AISLE_HALF = 0.1
_RACK_DEPTH = 0.38


@dataclass(frozen=True)
class FloorPlan:
    """Slots in one rack bay share a rectangle, whose lower left corner is (x, y)."""

    x: Array
    y: Array
    width: float
    height: float
    to_scale: bool

    def cells(self, level: Array) -> tuple[Array, Array]:
        """Each slot's own left edge and width, with a bay's levels side by side."""
        bay = np.unique(np.column_stack((self.x, self.y)), axis=0, return_inverse=True)[1].ravel()
        count = np.bincount(bay)
        position = inverse(np.lexsort((level, bay))) - (np.cumsum(count) - count)[bay]
        width = self.width / count[bay]
        return self.x + position * width, width


def _usual_step(values: Array, default: float) -> float:
    steps = np.diff(np.unique(values.round(6)))
    return float(np.median(steps)) if len(steps) else default


def floor_plan(floor: Floor) -> FloorPlan:
    """Return each slot's rectangle.

    A floor without usable coordinates becomes a grid, with the slot nearest the depot first.
    """
    slots = floor.slots
    geometry = floor.geometry
    x, y = geometry.x[floor.point], geometry.y[floor.point]
    if np.isnan(x).any() or np.isnan(y).any() or (not floor.has_aisles and not np.ptp(y)):
        row, column = np.divmod(inverse(floor.nearest_first), math.ceil(math.sqrt(len(floor) * _GRID_ASPECT)))
        return FloorPlan(column.astype(float), -row.astype(float), _FILL, _FILL, to_scale=False)
    height = _usual_step(y, 1.0)
    if not floor.has_aisles:
        width = _usual_step(x, 1.0)
        return FloorPlan(x - width / 2, y - height / 2, width * _FILL, height * _FILL, to_scale=True)
    pitch = float(np.diff(geometry.aisle_x).min(initial=3.0 if len(geometry.aisle_x) < 2 else np.inf))
    sides = sorted(set(slots.side))
    right = slots.x > x if (slots.x != x).any() else (slots.side == sides[-1]) & (len(sides) > 1)
    left_edge = np.where(right, x + _AISLE_HALF * pitch, x - (_AISLE_HALF + _RACK_DEPTH) * pitch)
    return FloorPlan(left_edge, y - height / 2, _RACK_DEPTH * pitch, height * _FILL, to_scale=True)


def aisles_of(floor: Floor) -> list[AisleData]:
    """Return the floor's aisles in the order of ``aisle_number``. One without a name gets its number."""
    if not floor.has_aisles and (floor.slots.aisle == "").all():
        return []
    first_slots = np.unique(floor.aisle_number, return_index=True)[1]
    return [
        {
            "label": floor.slots.aisle[slot] or str(number),
            "x": float(floor.x[slot]) if floor.has_aisles else None,
        }
        for number, slot in enumerate(first_slots, 1)
    ]


def floor_data(floor: Floor) -> FloorData:
    """Return the floor's drawing as JSON values, for the report and the planner."""
    plan = floor_plan(floor)
    geometry = floor.geometry
    depot = [float(geometry.x[floor.depot]), float(geometry.y[floor.depot] + floor.setback[0])]
    return {
        "names": floor.names.tolist(),
        "x": plan.x.round(3).tolist(),
        "y": plan.y.round(3).tolist(),
        "level": floor.slots.level.tolist(),
        "width": plan.width,
        "height": plan.height,
        "to_scale": plan.to_scale,
        "depot": depot if plan.to_scale and not np.isnan(depot).any() else None,
        "cross_aisles": geometry.cross_y.tolist(),
        "aisles": aisles_of(floor),
        "aisle": floor.aisle_number.tolist(),
        "bay": None if np.isnan(floor.slots.bay).any() else floor.slots.bay.tolist(),
    }
