"""Zones: an item with zones stays in one of them."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from slotopt.problems.common.arrays import Array, encode
from slotopt.problems.model.name_lists import listed_names, names_among
from slotopt.problems.parts.parameters import param
from slotopt.problems.rules.constraint import Breach, Constraint, filled_slots
from slotopt.problems.rules.shapes import Eligible
from slotopt.problems.warehouse import Warehouse


class Zone(Constraint):
    """An item with no zone may go anywhere, unless ``--exclusive-zones`` keeps it out of all zones.

    An item may list several zones. A name that is no slot's zone opens the slots of that type.
    """

    position = 1

    exclusive: bool = param(False, "Keep items with no zone out of zones.")

    @classmethod
    def implied_by(cls, problem: Warehouse) -> Self | None:
        """Where an item or a slot has a zone."""
        has_zones = any(problem.items.zone) or any(problem.floor.slots.zone)
        return cls(exclusive=problem.settings.exclusive_zones) if has_zones else None

    def eligible(self, problem: Warehouse) -> Eligible:
        """Each distinct list is a class of items, and each pair of a zone and a type a class of slots."""
        slots = problem.floor.slots
        zones = names_among(slots.zone)
        known = zones | names_among(slots.type)
        places = list(zip(slots.zone, slots.type, strict=True))
        zone, slot_type = np.array([[name.casefold() for name in pair] for pair in dict.fromkeys(places)]).T
        needs_no_zone = (zone == "") | (not self.exclusive)
        allowed = []
        for cell in dict.fromkeys(problem.items.zone):
            names = {name.casefold() for name in listed_names(cell, known)}
            by_zone = np.isin(zone, list(names & zones))
            by_type = np.isin(slot_type, list(names - zones)) if names else True
            allowed.append(by_zone | (by_type & needs_no_zone))
        # Slots that differ only in a type that no item names become one class.
        merged = Eligible(allowed, encode(problem.items.zone))
        return Eligible(merged.allowed, merged.item_class, merged.slot_class[encode(places)])

    def breaches(self, problem: Warehouse, contents: Array) -> Iterator[Breach]:
        """Each face in a wrong zone."""
        slots, items = filled_slots(contents)
        floor, table = problem.floor.slots, self.eligible(problem)
        types = names_among(floor.type)
        zones = names_among(floor.zone)
        for k in np.flatnonzero(~table.allowed[table.item_class[items], table.slot_class[slots]]):
            sku, name = problem.items.skus[items[k]], problem.floor.names[slots[k]]
            needed = listed_names(problem.items.zone[items[k]], zones | types)
            there = floor.zone[slots[k]] or "in no zone"
            if names_among(needed) & (types - zones):
                there = f"{floor.type[slots[k]] or 'of no type'} and {there}"
            yield Breach(f"{sku} needs {' or '.join(needed) or 'no zone'}, but {name} is {there}", slots[k])
