"""The floor before and after, as an SVG or PNG file."""

import io
from pathlib import Path

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import PowerNorm

from slotopt.experiments.reports.charts import drawing
from slotopt.experiments.reports.floor_plan import FloorPlan
from slotopt.experiments.reports.records import MapData
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.writing import write_atomically


def export_map(data: MapData, path: Path) -> None:
    """Draw the picks in each slot before and after, to a path that ends in .svg or .png."""
    form = path.suffix.lower().lstrip(".")
    if form not in ("svg", "png"):
        raise InputError(f"--map {path} is neither .svg nor .png. Change its ending.")
    floor = data["floor"]
    plan = FloorPlan(
        x=np.array(floor["x"]),
        y=np.array(floor["y"]),
        width=floor["width"],
        height=floor["height"],
        to_scale=floor["to_scale"],
    )
    left, width = plan.cells(np.array(floor["level"]))
    right = left + width
    top = plan.y + plan.height
    corners = np.array([(left, plan.y), (right, plan.y), (right, top), (left, top)]).transpose(2, 0, 1)
    picks = np.append(data["picks"], np.nan)  # the last is for empty slots, whose item is -1
    scale = PowerNorm(0.5, 0, np.nanquantile(picks, 0.99, method="higher") or 1)
    content = io.BytesIO()
    tall = np.clip((top.max() - plan.y.min()) / (right.max() - left.min()), 0.2, 1.2)
    with drawing(11, 2 * (9.5 * tall + 0.8)) as figure:
        panels = figure.subplots(2)
        for axes, title, contents in zip(panels, data["titles"], data["layouts"], strict=True):
            cells = PolyCollection(
                list(corners), array=picks[contents], cmap="viridis_r", norm=scale, linewidths=0
            )
            axes.add_collection(cells)
            if floor["depot"]:
                axes.plot(*floor["depot"], "k^")
            axes.autoscale_view()
            axes.set(title=title, aspect="equal", xlabel="Metres")
            if not plan.to_scale:
                axes.set_axis_off()
        figure.colorbar(cells, ax=panels, label="Picks a slot", shrink=0.5, extend="max")
        figure.savefig(content, format=form, dpi=160)
    write_atomically(path, content.getvalue())
