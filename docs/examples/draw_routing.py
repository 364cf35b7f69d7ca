"""Draws the picture in routing.md from the router itself."""

import sys

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from slotopt.problems.floors.from_slots import aisle_floor
from slotopt.problems.floors.layout import Layout
from slotopt.problems.routing.routing import router_for

matplotlib.rcParams["svg.fonttype"] = "none"
figure = Figure((13, 6), layout="constrained")
rows = figure.subplots(2, 6, height_ratios=(2, 2.4))
for row, blocks in zip(rows, (1, 3), strict=True):
    layout = Layout(aisles=6, bays=18 // blocks, blocks=blocks)
    floor = aisle_floor(layout.slots(), layout, layout.cross_aisles, "")
    slots = np.random.default_rng(12).choice(len(floor), 11, replace=False)
    x, y = floor.geometry.x[floor.point], floor.geometry.y[floor.point]
    for axes, name in zip(
        row, ("s-shape", "return", "midpoint", "largest-gap", "sequence", "optimal"), strict=True
    ):
        walk = router_for(floor, name).walk(slots)
        for front in layout.cross_aisles[:-1]:
            axes.bar(np.arange(-1.5, 17, 3), layout.bays, 1.6, front + 1, color="#e4e7eb")
        axes.plot(*walk.corners.T, color="#0072b2")
        axes.plot(0, 0, "k^")
        for turn, slot in enumerate(slots[walk.order], 1):
            disc = {"boxstyle": "circle,pad=0.1", "facecolor": "white", "edgecolor": "#d55e00"}
            axes.text(x[slot], y[slot], turn, size=7, ha="center", va="center", bbox=disc)
        axes.set(title=f"{name}: {walk.metres:g} m", aspect="equal", ylim=(-1, layout.cross_aisles[-1] + 1))
        axes.set_axis_off()
figure.savefig(sys.argv[1], metadata={"Date": None})
