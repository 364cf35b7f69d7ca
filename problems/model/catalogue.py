"""A warehouse as it was read, before any order history chose its faces or its SKUs."""

from collections.abc import Mapping
from dataclasses import dataclass

from slotopt.problems.common.arrays import Array
from slotopt.problems.model.apart import Apart
from slotopt.problems.model.items import Items
from slotopt.problems.model.orders import Orders


@dataclass(frozen=True, eq=False)
class Catalogue:
    """All SKUs, also those that ``--choose-skus`` leaves in reserve. The fields are a problem's own."""

    items: Items  # with 0 faces where ``--days-of-supply`` decides
    orders: Orders
    today: Array | None
    last_picked: Mapping[int, int]
    apart: list[Apart]
