"""Charts for a paper's column. Nothing in them is told apart by colour alone."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, PercentFormatter

from slotopt.experiments.reports.charts import COLOURS, labelled_axes, plain_numbers
from slotopt.experiments.reports.paper_figure import (
    LABEL_POINTS,
    LINE_INCHES,
    figure_labels,
    inches_of,
    lines_of,
    paper_figure,
    wrapped,
)
from slotopt.problems.common.arrays import Array

_MARKERS = "os^Dvx<*>+p"
_DASHES = ("-", "--", "-.", ":")
_DARK_GREY = "#52606d"
_MARKERS_A_LINE = 4
_PLOT_INCHES = 2.1
_TRIALS_LEGEND_INCHES = 0.35
_LEGEND_INCHES = 3.2  # across
_HANDLE_INCHES = 0.45  # the room that a legend's sample of a line takes
_ROW_LABEL_INCHES = 1.2
_AXIS_INCHES = 0.55  # the room under rows, for their axis
_WIDE_RANGE = 30  # values that differ by this factor need a logarithmic axis
_LINEAR_GAP = 0.1  # in percent: such an axis is linear up to here, so that it can show 0


class Curve(NamedTuple):
    """A line of steps. Its ``look`` numbers its colour, marker and dash, which stay from chart to chart."""

    label: str
    look: int
    x: Array
    y: Array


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
    names = [wrapped(curve.label, _LEGEND_INCHES - _HANDLE_INCHES) for curve in curves]
    columns = max(1, int(_LEGEND_INCHES / (max(map(inches_of, names)) + _HANDLE_INCHES)))
    legend_lines = math.ceil(sum(map(lines_of, names)) / columns)
    with paper_figure(_PLOT_INCHES + 0.15 + LINE_INCHES * legend_lines) as figure:
        axes = labelled_axes(figure, x_label, y_label)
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


class _Rows:
    """Labelled rows down the side of a chart, each as high as its label needs. Their y is in inches."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._names = [wrapped(label, _ROW_LABEL_INCHES) for label in labels]
        heights = np.array([0.08 + LINE_INCHES * lines_of(name) for name in self._names])
        self.middles = heights.cumsum() - heights / 2
        self.height = float(heights.sum())

    def label(self, axes: Any) -> None:
        axes.set_yticks(self.middles, self._names)
        axes.set_ylim(self.height, 0)


def boxes(gaps: Mapping[str, Sequence[float]], x_label: str) -> Figure:
    """Return a chart with a box and the single gaps of each sample, by its label."""
    rows = _Rows(gaps)
    with paper_figure(rows.height + _AXIS_INCHES) as figure:
        axes = labelled_axes(figure, x_label, "")
        axes.boxplot(
            list(gaps.values()),
            orientation="horizontal",
            positions=rows.middles,
            manage_ticks=False,
            showfliers=False,
            showcaps=False,
            widths=0.14,
            boxprops={"linewidth": 0.6},
            whiskerprops={"linewidth": 0.6},
            medianprops={"color": "black", "linewidth": 1.6},
        )
        for middle, values in zip(rows.middles, gaps.values(), strict=True):
            offsets = np.linspace(-0.06, 0.06, len(values) + 2)[1:-1]
            axes.plot(values, middle + offsets, "o", color=COLOURS[5], markersize=2, zorder=1.8)
        every_gap = np.concatenate(list(gaps.values()))
        if _spans_decades(every_gap):
            axes.set_xscale("symlog", linthresh=_LINEAR_GAP)
            axes.set_xlim(_gap_limits(every_gap))
        else:
            axes.xaxis.set_major_locator(MaxNLocator(5))
        plain_numbers(axes.xaxis)
        rows.label(axes)
        axes.grid(axis="x")
        return figure


def shares(values: Mapping[str, float], x_label: str) -> Figure:
    """Return a chart with a bar for each label's share, from 0 to 1."""
    rows = _Rows(figure_labels(list(values)).values())
    with paper_figure(rows.height + _AXIS_INCHES) as figure:
        axes = labelled_axes(figure, x_label, "")
        bars = axes.barh(rows.middles, list(values.values()), height=0.14, color=COLOURS[0])
        axes.bar_label(bars, fmt="{:.0%}", padding=2, fontsize=LABEL_POINTS)
        rows.label(axes)
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.margins(x=0.15)
        return figure


class Point(NamedTuple):
    """A trial in a chart. A pruned one is drawn as a cross."""

    x: float
    y: float
    is_pruned: bool


def _mark_trials(axes: Any, points: Sequence[Point]) -> None:
    for label, marker, colour in (("Pruned", "x", _DARK_GREY), ("Complete", "o", COLOURS[0])):
        own = [point for point in points if point.is_pruned == (label == "Pruned")]
        if own:
            x = [point.x for point in own]
            y = [point.y for point in own]
            axes.plot(x, y, marker, color=colour, markersize=3, markeredgewidth=0.6, label=label)


def _trials_legend(figure: Figure) -> None:
    figure.legend(loc="outside lower center", ncols=3, handletextpad=0.4, columnspacing=1)


def trials_by_number(
    points: Sequence[Point], x_label: str, y_label: str, *, log_x: bool = False, best_so_far: bool = False
) -> Figure:
    """Return a chart with a mark for each trial.

    ``best_so_far`` adds a line through the lowest of the complete trials, in the order of the points.
    """
    with paper_figure(_PLOT_INCHES + _TRIALS_LEGEND_INCHES) as figure:
        axes = labelled_axes(figure, x_label, y_label)
        _mark_trials(axes, points)
        if best_so_far:
            complete = [point for point in points if not point.is_pruned]
            lowest = np.minimum.accumulate([point.y for point in complete])
            x = [*(point.x for point in complete), points[-1].x]
            axes.plot(x, [*lowest, lowest[-1]], drawstyle="steps-post", color="black", label="Best so far")
        if log_x:
            _logarithmic_x(axes)
        else:
            are_whole = all(float(point.x).is_integer() for point in points)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=are_whole, min_n_ticks=1))
        axes.grid(axis="y")
        _trials_legend(figure)
        return figure


def trials_by_choice(points: Sequence[Point], choices: Sequence[str], x_label: str, y_label: str) -> Figure:
    """Return a chart with a row for each choice and a mark for each trial, whose y is its choice's index."""
    rows = _Rows(figure_labels(choices).values())
    with paper_figure(rows.height + _AXIS_INCHES + _TRIALS_LEGEND_INCHES) as figure:
        axes = labelled_axes(figure, x_label, "")
        axes.set_title(y_label, loc="left", fontsize=LABEL_POINTS + 1, pad=2)
        _mark_trials(axes, [point._replace(y=rows.middles[int(point.y)]) for point in points])
        rows.label(axes)
        axes.grid(axis="x")
        _trials_legend(figure)
        return figure
