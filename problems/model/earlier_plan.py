"""What is known of an earlier result, from ``--previous``."""

from collections.abc import Mapping
from dataclasses import dataclass

from slotopt.problems.model.read_log import Origin


@dataclass(frozen=True)
class EarlierPlan:
    """An earlier plan, by the names of its slots and SKUs."""

    planned: Mapping[str, str]  # the SKU in each filled slot
    before: Mapping[str, str]  # the same for the layout that it started from, if it had one
    origin: Origin  # of a layout that follows it
    discontinued: tuple[str, ...]
