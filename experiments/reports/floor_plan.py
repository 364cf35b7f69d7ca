"""Where to draw each slot, for the terminal, the report and the planner alike."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from slotopt.problems.common.arrays import Array, inverse
from slotopt.problems.floors.floor import Floor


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
    slots, geometry = floor.slots, floor.geometry
    x, y = geometry.x[floor.point], geometry.y[floor.point]
    if np.isnan(x).any() or np.isnan(y).any() or (not floor.has_aisles and not np.ptp(y)):
        row, column = np.divmod(inverse(floor.nearest_first), math.ceil(math.sqrt(len(floor) * 3.25)))
        return FloorPlan(column.astype(float), -row.astype(float), 0.94, 0.94, to_scale=False)
    height = _usual_step(y, 1.0)
    if not floor.has_aisles:
        width = _usual_step(x, 1.0)
        return FloorPlan(x - width / 2, y - height / 2, width * 0.94, height * 0.94, to_scale=True)
    pitch = float(np.diff(geometry.aisle_x).min(initial=3.0 if len(geometry.aisle_x) < 2 else np.inf))
    sides = sorted(set(slots.side))
    right = slots.x > x if (slots.x != x).any() else (slots.side == sides[-1]) & (len(sides) > 1)
    left_edge = np.where(right, x + 0.1 * pitch, x - 0.48 * pitch)
    return FloorPlan(left_edge, y - height / 2, 0.38 * pitch, height * 0.94, to_scale=True)


def floor_data(floor: Floor) -> dict[str, Any]:
    plan, geometry = floor_plan(floor), floor.geometry
    depot = [float(geometry.x[-2]), float(geometry.y[-2] + floor.setback[0])]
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
    }
