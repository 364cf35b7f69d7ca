"""From what is known of each slot to a floor that can be walked."""

import re

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.names import natural_sorted
from slotopt.problems.floors.floor import Floor, Slots
from slotopt.problems.floors.geometry import Geometry, tabulated, without_aisles
from slotopt.problems.floors.layout import Spacing

_SAME_Y = 1e-6
_WIDEST_GAP = 10  # a larger step between aisle numbers is taken for a new series, not for missing aisles


def _aisle_positions(labels: list[str]) -> Array:
    """Numbered aisles leave room for a few that the list lacks. Others stand side by side."""
    parts = [match for label in labels if (match := re.fullmatch(r"(\D*)([0-9]{1,6})", label))]
    if 1 < len(parts) == len(labels) and len({part[1] for part in parts}) == 1:
        numbers = np.array([int(part[2]) - int(parts[0][2]) for part in parts])
        if not (numbers % 10).any():  # numbered 10, 20, 30
            numbers //= 10
        steps = np.diff(numbers)
        if steps.min() > 0 and steps.max() <= _WIDEST_GAP:
            return numbers
    return np.arange(len(labels))


def _bay_positions(slots: Slots, spacing: Spacing) -> Array:
    """Each slot's y by its bay, whether bays count from 0 or from 1."""
    from_one = slots.bay + 1 if slots.bay.min() == 0 else slots.bay
    return np.asarray(spacing.bay_y(from_one))


def place_by_bays(slots: Slots, spacing: Spacing) -> None:
    """Give coordinates to slots that have only an aisle and a bay."""
    if np.isnan(slots.x).any():
        labels = natural_sorted(set(slots.aisle))
        position = dict(zip(labels, _aisle_positions(labels), strict=True))
        slots.x = np.array([position[label] for label in slots.aisle]) * spacing.aisle_pitch
    if np.isnan(slots.y).any():
        slots.y = _bay_positions(slots, spacing)


def _centre_lines(slots: Slots, source: object) -> Array:
    """The x from which each slot is picked: pickers walk midway between an aisle's racks."""
    if (slots.aisle == "").any():
        return slots.x
    aisle = np.unique(slots.aisle.astype(str), return_inverse=True)[1]
    low = np.full(aisle.max() + 1, np.inf)
    high = np.full(aisle.max() + 1, -np.inf)
    np.minimum.at(low, aisle, slots.x)
    np.maximum.at(high, aisle, slots.x)
    order = np.argsort(low)
    if (high[order][:-1] > low[order][1:] + 1e-9).any():
        raise InputError(
            f"{source}: the aisles overlap in x, but must run along y. If they run along x, swap the "
            "two with --column x=y --column y=x. For other floors, give --graph."
        )
    return np.asarray((low + high)[aisle] / 2)


def _on_cross_aisle(name: str, point: tuple[float, float], cross_y: Array, source: object) -> Array:
    """Where the way from a depot or an end meets a cross aisle. It may not lie among the racks."""
    nearest = cross_y[np.abs(cross_y - point[1]).argmin()]
    if abs(nearest - point[1]) > _SAME_Y and cross_y[0] < point[1] < cross_y[-1]:
        lines = ", ".join(f"{y:g}" for y in cross_y)
        raise InputError(
            f"{source}: {name} = {list(point)} is among the racks, and not on a cross aisle. "
            f"Set its y to one of {lines}, or beyond them."
        )
    return np.array([point[0], nearest])


def _front_and_rear(slots: Slots, spacing: Spacing) -> tuple[float, float]:
    """Cross aisles just before the first slot and after the last, however far off the depot is."""
    margin = spacing.bay_y(1)
    front = slots.y.min() - margin
    if not np.isnan(slots.bay).any() and np.allclose(slots.y, _bay_positions(slots, spacing)):
        front = min(front, 0.0)  # aisles begin at bay 1, even if the list has no slot there
    if spacing.depot and front < spacing.depot[1] <= slots.y.min():
        front = spacing.depot[1]
    return front, slots.y.max() + margin


def aisle_floor(slots: Slots, spacing: Spacing, cross_aisles: tuple[float, ...], source: object) -> Floor:
    """The floor of placed slots in parallel aisles along y.

    ``cross_aisles`` has the y of each. If it is empty, there is one before the first slot and one after the
    last. Errors name ``source``.
    """
    stated_depot = spacing.depot
    if not cross_aisles:
        cross_aisles = _front_and_rear(slots, spacing)
        if stated_depot is None and cross_aisles[0] >= 0 and not np.isnan(slots.bay).any():
            stated_depot = (0.0, 0.0)
    cross_y = np.unique(np.array(cross_aisles, float))
    outside = (slots.y < cross_y[0]) | (slots.y > cross_y[-1])
    if len(cross_y) < 2 or outside.any():
        slot = int(outside.argmax())
        raise InputError(
            f"{source}: slot {slots.names[slot]!r} at y = {slots.y[slot]:g} is not between two "
            f"cross aisles of {cross_y.tolist()}. List the front and the rear in cross_aisles."
        )
    stated_depot = stated_depot or (0.0, cross_y[0])
    stated_end = spacing.end or stated_depot
    depot = _on_cross_aisle("depot", stated_depot, cross_y, source)
    end = _on_cross_aisle("end", stated_end, cross_y, source)
    offsets = np.array([stated_depot[1] - depot[1], stated_end[1] - end[1]])
    before, after = np.where(np.abs(offsets) > _SAME_Y, offsets, 0).tolist()
    places = np.column_stack((_centre_lines(slots, source), slots.y))
    points, point = np.unique(places, axis=0, return_inverse=True)
    return Floor(slots, point.ravel(), _aisle_geometry(points, depot, end, cross_y), (before, after))


def _aisle_geometry(points: Array, depot: Array, end: Array, cross_y: Array) -> Geometry:
    """The geometry of sorted pick points, each a row of x and y, followed by the depot and the end."""
    aisle_x, aisle = np.unique(points[:, 0], return_inverse=True)
    last_block = len(cross_y) - 2
    block = np.clip(np.searchsorted(cross_y, points[:, 1]) - 1, 0, last_block)
    x, y = np.vstack((points, depot, end)).T.copy()
    on_cross_aisles = [-1, -1]  # the depot and the end are in no aisle or block
    geometry = Geometry(
        x=x,
        y=y,
        aisle=np.append(aisle, on_cross_aisles),
        block=np.append(block, on_cross_aisles),
        aisle_x=aisle_x,
        cross_y=cross_y,
        matrix=np.empty((0, 0)),
    )
    return tabulated(geometry)


def open_floor(slots: Slots, spacing: Spacing) -> Floor:
    """The floor of slots with an x and a y and no racks in the way, walked along x and y."""
    points, point = np.unique(np.column_stack((slots.x, slots.y)), axis=0, return_inverse=True)
    depot = spacing.depot or (0.0, 0.0)
    x, y = np.vstack((points, depot, spacing.end or depot)).T
    return Floor(slots, point.ravel(), tabulated(without_aisles(x, y)))


def matrix_floor(slots: Slots, point: Array, matrix: Array) -> Floor:
    """The floor with ``matrix`` as its metres, where ``point`` gives each slot's row.

    The matrix's last two rows and columns are the depot and the end.
    """
    x = np.full(len(matrix), np.nan)
    y = np.full(len(matrix), np.nan)
    x[point] = slots.x
    y[point] = slots.y
    return Floor(slots, point, without_aisles(x, y, matrix))
