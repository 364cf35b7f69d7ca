"""The items to be slotted."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from slotopt.problems.common.arrays import Array


@dataclass(frozen=True, eq=False)
class Items:
    """One entry an item in each array. Unknown numbers are NaN, and unknown text is empty."""

    skus: Array
    faces: Array  # how many slots the item needs
    throughput: Array
    forecast_picks: Array  # over the horizon, from ``--forecast``
    forecast_units: Array
    weight: Array  # kg a unit
    volume: Array  # litres a unit
    case_size: Array  # a row of length, width and height in cm
    case_units: Array  # units a case
    fragile: Array
    zone: Array  # text, which may list several with ";"
    slot_type: Array  # text, likewise
    family: Array
    description: Array
    status: Array  # as the items table words it
    pins: Array  # tuples of slot numbers
    levels: Array  # tuples of allowed levels; empty allows all
    apart_groups: Array  # tuples of group names

    def __len__(self) -> int:
        return len(self.skus)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each item's number, by its SKU."""
        return {sku: number for number, sku in enumerate(self.skus)}

    @classmethod
    def plain(cls, skus: Sequence[str]) -> "Items":
        """Items with one face each, and nothing else known."""
        count = len(skus)
        return cls(
            skus=np.array(skus, object),
            faces=np.ones(count, np.int64),
            throughput=np.full(count, np.nan),
            forecast_picks=np.full(count, np.nan),
            forecast_units=np.full(count, np.nan),
            weight=np.full(count, np.nan),
            volume=np.full(count, np.nan),
            case_size=np.full((count, 3), np.nan),
            case_units=np.full(count, np.nan),
            fragile=np.zeros(count, bool),
            zone=np.full(count, "", object),
            slot_type=np.full(count, "", object),
            family=np.full(count, "", object),
            description=np.full(count, "", object),
            status=np.full(count, "", object),
            pins=np.fromiter([()] * count, object, count),
            levels=np.fromiter([()] * count, object, count),
            apart_groups=np.fromiter([()] * count, object, count),
        )

    def take(self, chosen: Array) -> "Items":
        """The items that ``chosen`` selects, by their numbers or by a mask."""
        columns = {column.name: getattr(self, column.name)[chosen] for column in fields(self)}
        return Items(**columns)
