"""A regular floor of parallel aisles, stated by a few numbers."""

from typing import Any

import numpy as np
from pydantic import Field

from slotopt.problems.common import limits
from slotopt.problems.common.validation import Point, Strict
from slotopt.problems.floors.floor import Slots


class Spacing(Strict):
    aisle_pitch: float = Field(default=3.0, gt=0, le=1e4)
    bay_width: float = Field(default=1.0, gt=0, le=1e4)
    cross_aisle_width: float = Field(default=2.0, ge=0, le=1e4)
    depot: Point | None = None
    end: Point | None = None

    def bay_y(self, bay: Any) -> Any:
        """Where a bay of the first block is picked."""
        return self.cross_aisle_width / 2 + (bay - 0.5) * self.bay_width


class Layout(Spacing):
    aisles: int = Field(ge=1)
    bays: int = Field(ge=1)
    levels: int = Field(default=1, ge=1)
    blocks: int = Field(default=1, ge=1, le=limits.BLOCKS)

    @property
    def size(self) -> int:
        return self.aisles * self.bays * self.blocks * self.levels * 2

    @property
    def cross_aisles(self) -> tuple[float, ...]:
        length = self.bays * self.bay_width + self.cross_aisle_width
        return tuple(block * length for block in range(self.blocks + 1))

    def slots(self) -> Slots:
        shape = (self.aisles, self.bays * self.blocks, self.levels, 2)
        aisle, bay, level, side = (axis.ravel() + 1 for axis in np.indices(shape))
        sides = np.array(["L", "R"], object)[side - 1]
        labels = np.array([f"A{number:02d}" for number in range(self.aisles + 1)], object)[aisle]
        parts = zip(labels, bay.tolist(), level.tolist(), sides, strict=True)
        slots = Slots.plain([f"{a}-{b:02d}-{shelf}{s}" for a, b, shelf, s in parts])
        slots.aisle, slots.bay, slots.level, slots.side = labels, bay.astype(float), level, sides
        slots.x = (aisle - 1) * self.aisle_pitch
        slots.y = self.bay_y(bay) + (bay - 1) // self.bays * self.cross_aisle_width
        return slots
