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

    items: Items  # with 0 faces where ``--days-of-supply`` or ``--choose-faces`` decides
    orders: Orders
    today: Array | None
    last_picked: Mapping[int, int]
    apart: list[Apart]
    leaving: Mapping[int, str]  # only the discontinued SKUs


@dataclass(frozen=True)
class ReserveDemand:
    """What a history loses when the lines of the SKUs in reserve are taken out of it."""

    lines: float = 0.0
    days: float = 0.0  # at either end of the history, on which only those SKUs were ordered

    @classmethod
    def between(cls, whole: Orders | None, kept: Orders | None) -> "ReserveDemand":
        """What the ``whole`` history has beyond the lines that are ``kept``."""
        if whole is None or kept is None:
            return cls()
        days = (whole.days or 0.0) - (kept.days or 0.0)
        return cls(len(whole.item) - len(kept.item), days)

    def scaled(self, share: float) -> "ReserveDemand":
        """What to expect beside another history, with this share of the orders."""
        return ReserveDemand(self.lines * share)
