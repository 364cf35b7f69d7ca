"""A regular floor of parallel aisles, stated by a few numbers."""

from typing import Any

import numpy as np
from pydantic import Field

from slotopt.problems.common import limits
from slotopt.problems.common.validation import Point, Strict
from slotopt.problems.floors.floor import Slots

_SIDES = ("L", "R")


class Spacing(Strict):
    """The metres between aisles and bays, and where tours start and end."""

    aisle_pitch: float = Field(default=3.0, gt=0, le=1e4)
    bay_width: float = Field(default=1.0, gt=0, le=1e4)
    cross_aisle_width: float = Field(default=2.0, ge=0, le=1e4)
    depot: Point | None = None
    end: Point | None = None

    def bay_y(self, bay: Any) -> Any:
        """The y at which a bay of the first block is picked. ``bay`` counts from 1, and may be an array."""
        return self.cross_aisle_width / 2 + (bay - 0.5) * self.bay_width


class Layout(Spacing):
    """Equal aisles with racks on both sides. ``bays`` counts along one side of one block."""

    aisles: int = Field(ge=1)
    bays: int = Field(ge=1)
    levels: int = Field(default=1, ge=1)
    blocks: int = Field(default=1, ge=1, le=limits.BLOCKS)

    @property
    def size(self) -> int:
        """The number of slots."""
        return self.aisles * self.bays * self.blocks * self.levels * len(_SIDES)

    @property
    def cross_aisles(self) -> tuple[float, ...]:
        """The y of each cross aisle's centre line, from the front to the rear."""
        length = self.bays * self.bay_width + self.cross_aisle_width
        return tuple(block * length for block in range(self.blocks + 1))

    def slots(self) -> Slots:
        """Every slot with its place, named like ``A07-03-2L``, in order of aisle, bay, level and side."""
        shape = (self.aisles, self.bays * self.blocks, self.levels, len(_SIDES))
        aisle, bay, level, side = (axis.ravel() + 1 for axis in np.indices(shape))
        sides = np.array(_SIDES, object)[side - 1]
        labels = np.array([f"A{number:02d}" for number in range(self.aisles + 1)], object)[aisle]
        parts = zip(labels, bay.tolist(), level.tolist(), sides, strict=True)
        slots = Slots.plain([f"{label}-{number:02d}-{shelf}{hand}" for label, number, shelf, hand in parts])
        slots.aisle = labels
        slots.bay = bay.astype(float)
        slots.level = level
        slots.side = sides
        slots.x = (aisle - 1) * self.aisle_pitch
        block = (bay - 1) // self.bays
        slots.y = self.bay_y(bay) + block * self.cross_aisle_width
        return slots
