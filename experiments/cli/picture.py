"""The slots, drawn in the terminal."""

import numpy as np
from rich.text import Text

from slotopt.experiments.cli.console import out, printable, say
from slotopt.experiments.reports.floor_plan import floor_plan
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.problem import Problem

_SHADES = "·░▒▓█"
_COLOURS = ("#7f8fa6", "#4f9bd1", "#3fb8a5", "#e0b83a", "#ef7b3c")
_MOST_ROWS = 26
_NAMED_UP_TO = 160


def _heat(picks: Array) -> Array:
    """The index of each value's shade. The square root keeps the slow movers apart."""
    share = np.sqrt(picks / (picks.max() or 1))
    return np.asarray(share * (len(_SHADES) - 0.001), int)


def _bins(values: Array, most: int) -> Array:
    rank = np.unique(values.round(6), return_inverse=True)[1]
    return np.asarray(rank * min(most, rank.max() + 1) // (rank.max() + 1))


def show_picture(problem: Problem, plan: Plan) -> None:
    """Print a plan as a heat map of the floor, or for a small floor as the SKU in each slot."""
    picks = np.zeros(problem.size)
    picks[plan] = problem.objective.popularity if problem.qap else problem.units.spread(problem.ratio)
    drawing = floor_plan(problem.floor)
    if problem.size <= _NAMED_UP_TO and not drawing.to_scale:
        _show_names(problem, plan, _heat(picks))
        return
    column = _bins(drawing.x, out.width - 2)
    row = _bins(-drawing.y, _MOST_ROWS)
    total, count = np.zeros((2, row.max() + 1, column.max() + 1))
    np.add.at(total, (row, column), picks)
    np.add.at(count, (row, column), 1)
    heat = _heat(total / np.maximum(count, 1))
    racks = heat.shape[1] == 2 * len(problem.floor.geometry.aisle_x) and heat.shape[1] * 1.5 < out.width
    say("Picks by rack, seen from above. Fuller is busier; the front is at the bottom.", "bold")
    for shades, present in zip(heat, count > 0, strict=True):
        line = Text()
        for index, (shade, there) in enumerate(zip(shades, present, strict=True)):
            line.append(_SHADES[shade] if there else " ", _COLOURS[shade])
            if racks and index % 2 == 0:
                line.append(" ")  # the aisle between a pair of racks
        out.print(line, no_wrap=True)


def _show_names(problem: Problem, plan: Plan, heat: Array) -> None:
    skus = np.append(problem.items.skus, "·")[problem.units.contents(plan)]
    labels = [printable(sku)[:12] for sku in skus]
    width = max(map(len, labels)) + 1
    slots = problem.floor.nearest_first
    across = max(1, min(13, (out.width - 16) // width))
    say("The item in each slot, nearest the depot first", "bold")
    for first in range(0, problem.size, across):
        line = Text().append(f"{printable(problem.floor.names[slots[first]])[:12]:>6} │", "dim")
        for slot in slots[first : first + across]:
            line.append(labels[slot].rjust(width), _COLOURS[heat[slot]])
        out.print(line, no_wrap=True)
