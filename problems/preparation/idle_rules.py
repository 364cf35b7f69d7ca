"""Warnings for rules that are stated, but have nothing to act on."""

import numpy as np

from slotopt.problems.common.errors import some
from slotopt.problems.model.name_lists import names_among, unmatched_names
from slotopt.problems.warehouse import Warehouse


def warn_of_idle_rules(problem: Warehouse) -> None:
    """Warn of zones and slot types that no slot has, and of a level for heavy items with no weights."""
    items, slots, warn = problem.items, problem.floor.slots, problem.read_log.warn
    types = names_among(slots.type)
    advice = "Check the spelling, and put ';' between several."
    if unmatched := unmatched_names(items.zone, names_among(slots.zone) | types):
        warn(f"Items name a zone that is no slot's zone or type: {some(unmatched)}. {advice}")
    if any(items.slot_type) and not types:
        warn("Items have a slot_type, but no slot has a type, so it is ignored. Add 'type' in --slots.")
    elif unmatched := unmatched_names(items.slot_type, types):
        warn(f"Items name a slot_type that no slot has: {some(unmatched)}. {advice}")
    if problem.settings.heavy_max_level is not None and np.isnan(items.weight).all():
        warn("No item has a weight, so --heavy-max-level keeps none low. Add 'weight' in --items.")
