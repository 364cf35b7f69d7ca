"""A floor from a layout, a location list, a walking graph or a distance matrix."""

import re
from pathlib import Path

import numpy as np
import polars as pl

from slotopt.problems.common import limits
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.names import RESERVE, STAGING, loose, natural_sorted, near_hint
from slotopt.problems.common.validation import validated
from slotopt.problems.floors.floor import Floor, Slots
from slotopt.problems.floors.from_slots import aisle_floor, open_floor, place_by_bays
from slotopt.problems.floors.layout import Layout, Spacing
from slotopt.problems.io.readers.networks import (
    floor_from_depot_distances,
    floor_from_graph,
    floor_from_matrix,
    names_in_matrix,
)
from slotopt.problems.io.tables.columns import Kind
from slotopt.problems.io.tables.matrix import read_matrix
from slotopt.problems.io.tables.table import Table, TableReader
from slotopt.problems.io.tables.toml_files import read_toml

_PLACE = ("aisle", "bay", "level", "side", "x", "y", "coordinates", "node")
_LIMITS = ("max_weight", "capacity", "sequence", "depot_distance")
SLOTS = Kind("slots", ("slot",), ("zone", "blocked", *_LIMITS, *_PLACE))
_MASK_PARTS = {"A": "aisle", "B": "bay", "L": "level", "S": "side"}


def _mask_pattern(mask: str) -> str:
    """A run of A, B, L or S is a field: of that width, or of any where separators delimit it."""
    runs = [match[0] for match in re.finditer(r"(.)\1*", mask)]
    letters = [run[0] for run in runs if run[0] in _MASK_PARTS]
    if len(set(letters)) < len(letters) or not {"A", "B"} <= set(letters):
        raise InputError(f"--mask {mask!r} needs one run each of A and B, such as AA-BB-L.")
    pattern = ""
    for index, run in enumerate(runs):
        if run[0] in _MASK_PARTS:
            beside = runs[max(index - 1, 0) : index] + runs[index + 1 : index + 2]
            fixed = any(other[0] in "ABLS?" for other in beside)
            pattern += f"(?<{_MASK_PARTS[run[0]]}>\\w{f'{{{len(run)}}}' if fixed else '+'})"
        else:
            pattern += "." * len(run) if run[0] == "?" else pl.escape_regex(run)
    return f"^{pattern}$"


def _derive_columns(table: Table, mask: str | None) -> None:
    if mask:
        parts = table.text("slot").str.extract_groups(_mask_pattern(mask)).struct.unnest()
        table.refuse(parts["aisle"].is_null(), "slot", f"does not fit {mask}. Correct it or --mask")
        table.frame = table.frame.with_columns(parts)
    if table.has("coordinates") and not table.has("x"):
        pair = r"^[\[(]?\s*(?<x>[^\s,;]+)\s*[,; ]\s*(?<y>[^\s,;\])]+)\s*[\])]?$"
        parts = table.text("coordinates").str.extract_groups(pair).struct.unnest()
        table.refuse(parts["x"].is_null(), "coordinates", "is not a pair. Write it as [x, y]")
        table.frame = table.frame.with_columns(parts)
    for role in filter(table.has, ("bay", "level")):
        # Letters count from A = 1, and a prefix such as the B of B07 is dropped.
        cells = table.text(role).str.replace(r"^[A-Za-z]+(\d+)$", "${1}").str.to_uppercase()
        letters = {chr(64 + number): str(number) for number in range(1, 27)}
        table.frame = table.frame.with_columns(cells.replace(letters).alias(role))


def _describe(slots: Slots, table: Table, placed: bool) -> None:
    """Add a table's columns to the slots that it names."""
    index = {name: number for number, name in enumerate(slots.names)}
    names = table.text("slot").to_list()
    for row, name in enumerate(names):
        if name not in index:
            reason = f"is not on the floor{near_hint(name, index)}. Correct or remove it"
            raise table.error(row, "slot", reason)
    rows = np.array([index[name] for name in names], np.int64)
    slots.blocked[rows] = table.flags("blocked")
    for role in ("zone",) if placed else ("zone", "aisle", "side", "node"):
        getattr(slots, role)[rows] = table.text(role).to_numpy()
    for role in _LIMITS:
        getattr(slots, role)[rows] = table.measures(role)
    if not placed:
        slots.bay[rows] = table.numbers("bay")
        slots.level[rows] = table.numbers("level", 1, whole=True)
        slots.x[rows], slots.y[rows] = (table.numbers(axis, least=None) for axis in "xy")
        unknown = {role: np.isnan(getattr(slots, role)[rows]) for role in ("bay", "x", "y")}
        for role, missing in (unknown | {"aisle": slots.aisle[rows] == ""}).items():
            if not missing.all():
                table.refuse(missing, role, "does not place the slot. Fill it in, or remove the slot")


def _read_slot_table(reader: TableReader, path: Path) -> Table:
    table = reader.read(path, SLOTS)
    names = table.key_by("slot")
    if not names:
        raise InputError(f"{path}: every slot name is blank. Choose with --column slot=HEADER.")
    limits.refuse_past(limits.SLOTS, len(names), "slots", path, "Plan one area at a time.")
    _derive_columns(table, reader.settings.mask)
    return table


def _locate(reader: TableReader, slots: Slots, spacing: Spacing, source: object) -> Floor:
    settings = reader.settings
    spelling = {loose(label): label for label in reversed(slots.aisle) if label}  # 1 and 01 are one aisle
    slots.aisle[:] = [label and spelling[loose(label)] for label in slots.aisle]
    has_aisle = all(slots.aisle)
    has_xy = not (np.isnan(slots.x).any() or np.isnan(slots.y).any())
    if has_aisle and not (np.isnan(slots.bay).any() and np.isnan(slots.y).any()):
        place_by_bays(slots, spacing)
        return aisle_floor(slots, spacing, settings.cross_aisles, source)
    if has_xy and settings.cross_aisles:
        return aisle_floor(slots, spacing, settings.cross_aisles, source)
    if has_xy:
        reader.read_log.warnings.append(
            "The slots have no aisles, so pickers walk an open floor along x and y. "
            "Add an aisle column or cross_aisles if racks are in the way."
        )
        return open_floor(slots, spacing)
    if not np.isnan(slots.depot_distance).any():
        reader.read_log.warnings.append(
            "The slots have only depot distances, so they are taken to lie on one line."
        )
        return floor_from_depot_distances(slots)
    raise InputError(
        f"{source}: nothing says where the slots are. Add aisle and bay columns, or x and y, "
        "or give --mask, --layout, --graph or --distances."
    )


def read_floor(reader: TableReader) -> Floor:
    settings = reader.settings
    sources = [f"--{name}" for name in ("layout", "distances", "graph") if getattr(settings, name)]
    if len(sources) > 1:
        raise InputError(f"{' and '.join(sources)} each state the floor. Give only one.")
    for name in ("cross_aisles",) * bool(sources) + ("depot", "end") * bool(
        settings.distances or settings.graph
    ):
        if getattr(settings, name):
            raise InputError(
                f"{sources[0]} states the floor, so --{name.replace('_', '-')} does not apply. Leave it out."
            )
    table = _read_slot_table(reader, settings.slots) if settings.slots else None
    stated = settings.model_dump(include=set(Spacing.model_fields), exclude_none=True)
    if settings.layout:
        layout = validated(Layout, read_toml(settings.layout) | stated, settings.layout)
        limits.refuse_past(limits.SLOTS, layout.size, "slots", settings.layout, "Check its numbers.")
        slots = layout.slots()
        if table is not None:
            _describe(slots, table, placed=True)
        return aisle_floor(slots, layout, layout.cross_aisles, settings.layout)
    matrix = read_matrix(reader, settings.distances, "distances") if settings.distances else None
    if matrix and not (table and table.has("node")):
        slots = Slots.plain(names_in_matrix(matrix[0], settings))
    elif table:
        slots = Slots.plain(natural_sorted(table.text("slot")))
    else:
        raise InputError("There is no floor. Give --layout, --slots or --distances.")
    source = settings.slots or settings.distances
    for name in {STAGING, RESERVE} & set(slots.names):
        raise InputError(f"{source}: move lists use the name {name!r}. Rename that slot.")
    if table:
        _describe(slots, table, placed=False)
    if matrix:
        return floor_from_matrix(reader, slots, *matrix)
    if settings.graph:
        return floor_from_graph(reader, slots, settings.graph)
    return _locate(reader, slots, validated(Spacing, stated, "The floor"), source)
