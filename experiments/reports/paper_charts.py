"""Charts for a paper's column. Nothing in them is told apart by colour alone."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, PercentFormatter

from slotopt.experiments.reports.charts import COLOURS, GREY, plain_numbers
from slotopt.experiments.reports.paper_figure import LINE_INCHES, figure_labels, paper_figure
from slotopt.experiments.reports.short_labels import wrapped
from slotopt.problems.common.arrays import Array

_MARKERS = "os^Dvx<*>+p"
_DASHES = ("-", "--", "-.", ":")
_MARKERS_A_LINE = 5
_PLOT_INCHES = 2.1
_LEGEND_LETTERS = 48  # fit across the column
_HANDLE_LETTERS = 8  # the room that a legend's sample of a line takes
_ROW_LETTERS = 20  # fit beside a row
_WIDE_RANGE = 30  # values that differ by this factor need a logarithmic axis
_LINEAR_GAP = 0.1  # in percent: such an axis is linear up to here, so that it can show 0


class Curve(NamedTuple):
    """A line of steps. Its ``look`` numbers its colour, marker and dash, which stay from chart to chart."""

    label: str
    look: int
    x: Array
    y: Array


def _axes(figure: Figure, x_label: str, y_label: str) -> Any:
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    return axes


def _logarithmic_x(axes: Any) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    if high / low < _WIDE_RANGE:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:
        axes.xaxis.set_major_locator(LogLocator(numticks=6))
    axes.xaxis.set_minor_locator(NullLocator())
    plain_numbers(axes.xaxis)


def _spans_decades(gaps: Array) -> bool:
    """Whether a linear axis would press the small gaps together."""
    sizes = np.abs(gaps[gaps != 0])
    return bool(len(sizes) and sizes.max() > _WIDE_RANGE * max(sizes.min(), _LINEAR_GAP))


def _gap_limits(gaps: Array) -> tuple[float, float]:
    """The ends of an axis that is logarithmic beyond the smallest gaps."""
    return 1.5 * min(gaps.min(), 0) - _LINEAR_GAP / 5, 1.5 * max(gaps.max(), _LINEAR_GAP)


def steps(curves: Sequence[Curve], x_label: str, y_label: str, y_is_gap: bool = False) -> Figure:
    """Return a chart of lines that hold each value until the next, on a logarithmic x axis.

    With ``y_is_gap``, the y axis turns logarithmic too if the gaps call for it.
    """
    names = [wrapped(curve.label, _LEGEND_LETTERS) for curve in curves]
    longest = max(len(curve.label) for curve in curves)
    columns = max(1, (_LEGEND_LETTERS + _HANDLE_LETTERS) // (longest + _HANDLE_LETTERS))
    legend_lines = math.ceil(sum(name.count("\n") + 1 for name in names) / columns)
    with paper_figure(_PLOT_INCHES + 0.15 + LINE_INCHES * legend_lines) as figure:
        axes = _axes(figure, x_label, y_label)
        lines = []
        for number, curve in enumerate(curves):
            every = max(1, len(curve.x) // _MARKERS_A_LINE)
            lines += axes.plot(
                curve.x,
                curve.y,
                drawstyle="steps-post",
                color=COLOURS[curve.look % len(COLOURS)],
                linestyle=_DASHES[curve.look % len(_DASHES)],
                marker=_MARKERS[curve.look % len(_MARKERS)],
                markersize=4,
                markerfacecolor="white",
                markeredgewidth=0.8,
                # Lines often run together, so each has its markers in other places.
                markevery=(number * every // len(curves), every),
            )
        _logarithmic_x(axes)
        heights = np.concatenate([curve.y for curve in curves])
        if y_is_gap and _spans_decades(heights):
            axes.set_yscale("symlog", linthresh=_LINEAR_GAP)
            axes.set_ylim(_gap_limits(heights))
        plain_numbers(axes.yaxis)
        axes.grid(axis="y")
        figure.legend(
            lines,
            names,
            loc="outside lower center",
            ncols=columns,
            handlelength=3,
            handletextpad=0.5,
            columnspacing=1,
            labelspacing=0.25,
        )
        return figure


def _height_of_rows(names: Sequence[str]) -> float:
    lines = max(name.count("\n") + 1 for name in names)
    return 0.55 + len(names) * (0.08 + LINE_INCHES * lines)


def boxes(gaps: Mapping[str, Sequence[float]], x_label: str) -> Figure:
    """Return a chart with a box and the single gaps of each sample, by its label."""
    names = [wrapped(label, _ROW_LETTERS) for label in gaps]
    with paper_figure(_height_of_rows(names)) as figure:
        axes = _axes(figure, x_label, "")
        axes.boxplot(
            list(gaps.values()),
            orientation="horizontal",
            tick_labels=names,
            showfliers=False,
            showcaps=False,
            widths=0.65,
            boxprops={"linewidth": 0.6},
            whiskerprops={"linewidth": 0.6},
            medianprops={"color": "black", "linewidth": 1.6},
        )
        for row, values in enumerate(gaps.values(), 1):
            offsets = np.linspace(-0.25, 0.25, len(values) + 2)[1:-1]
            axes.plot(values, row + offsets, "o", color=COLOURS[5], markersize=2, zorder=3)
        every_gap = np.concatenate(list(gaps.values()))
        if _spans_decades(every_gap):
            axes.set_xscale("symlog", linthresh=_LINEAR_GAP)
            axes.set_xlim(_gap_limits(every_gap))
        else:
            axes.xaxis.set_major_locator(MaxNLocator(5))
        plain_numbers(axes.xaxis)
        axes.invert_yaxis()
        axes.grid(axis="x")
        return figure


def shares(values: Mapping[str, float], x_label: str) -> Figure:
    """Return a chart with a bar for each label's share, from 0 to 1."""
    names = [wrapped(label, _ROW_LETTERS) for label in figure_labels(list(values)).values()]
    with paper_figure(_height_of_rows(names)) as figure:
        axes = _axes(figure, x_label, "")
        bars = axes.barh(range(len(values)), list(values.values()), color=COLOURS[0])
        axes.bar_label(bars, fmt="{:.0%}", padding=2, fontsize=7)
        axes.set_yticks(range(len(values)), names)
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.invert_yaxis()
        axes.margins(x=0.15)
        return figure


class Point(NamedTuple):
    """A trial in a chart. A pruned one is drawn as a cross."""

    x: float
    y: float
    is_pruned: bool


def trial_dots(
    points: Sequence[Point],
    x_label: str,
    y_label: str,
    *,
    log_x: bool = False,
    choices: Sequence[str] = (),
    best_so_far: bool = False,
) -> Figure:
    """Return a chart with a mark for each trial.

    Args:
        points: The trials, in order.
        x_label: What x is.
        y_label: What y is.
        log_x: Whether the x axis is logarithmic.
        choices: If x is a choice, the name of each. A point's x is then an index into them.
        best_so_far: Whether to draw a line through the lowest of the complete trials so far.
    """
    complete = [point for point in points if not point.is_pruned]
    pruned = [point for point in points if point.is_pruned]
    names = [wrapped(name, _ROW_LETTERS) for name in figure_labels(choices).values()]
    with paper_figure(0.3 + (_height_of_rows(names) if choices else _PLOT_INCHES)) as figure:
        # Choices go down the side, where their names have room.
        axes = _axes(figure, y_label, x_label) if choices else _axes(figure, x_label, y_label)
        for label, own, marker, colour in (
            ("Pruned", pruned, "x", GREY),
            ("Complete", complete, "o", COLOURS[0]),
        ):
            x = [point.x for point in own]
            y = [point.y for point in own]
            if own:
                across, up = (y, x) if choices else (x, y)
                axes.plot(across, up, marker, color=colour, markersize=3, label=label)
        if best_so_far:
            lowest = np.minimum.accumulate([point.y for point in complete])
            x = [*(point.x for point in complete), points[-1].x]
            axes.plot(x, [*lowest, lowest[-1]], drawstyle="steps-post", color="black", label="Best so far")
        if choices:
            axes.set_yticks(range(len(names)), names)
            axes.set_ylim(len(names) - 0.5, -0.5)
        elif log_x:
            _logarithmic_x(axes)
        else:
            are_whole = all(float(point.x).is_integer() for point in points)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=are_whole, min_n_ticks=1))
        axes.grid(axis="x" if choices else "y")
        figure.legend(loc="outside lower center", ncols=3, handletextpad=0.4, columnspacing=1)
        return figure
