"""Charts as SVG text. Series differ by marker and dash as well as by colour (Okabe and Ito)."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from slotopt.experiments.reports.short_labels import short_labels

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
GREY = "#9aa5b1"
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "slotopt",
    "text.parse_math": False,  # a SKU may hold dollar signs
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
}
# In inches. A page shrinks a chart to a phone's width, where the text of a wider one could not be read.
_WIDTH = 4.8
_LONGEST_LABEL, _LONGEST_PART, _LONGEST_LINE = 22, 16, 36  # characters that fit that width
_MARKS = (
    {"marker": "*", "markersize": 15, "color": COLOURS[1]},
    {"marker": "D", "markersize": 8, "color": "k"},
)
_DRAWING = threading.RLock()  # matplotlib's settings are global


@contextmanager
def styled(changes: Any = None) -> Iterator[None]:
    """Draw in the reports' style in this block, with any ``changes`` to it. One thread draws at a time."""
    with _DRAWING, matplotlib.rc_context(_STYLE | (changes or {})), warnings.catch_warnings():
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph|constrained_layout|Attempting to set identical")
        yield


@contextmanager
def drawing(width: float = _WIDTH, height: float = 3.0) -> Iterator[Figure]:
    """Yield an empty figure of this size in inches, in the reports' style."""
    with styled():
        yield Figure((width, height), layout="constrained")


def svg(figure: Figure) -> str:
    """Return a figure as an SVG element, to stand in a page."""
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return text.getvalue()[text.getvalue().index("<svg") :]


def labelled_axes(figure: Figure, x_label: str, y_label: str) -> Any:
    """Give a figure its one pair of axes, with these labels, and return it."""
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    return axes


def plain_numbers(axis: Any) -> None:
    """Number an axis in full, without powers of ten or an offset."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(FuncFormatter(lambda *_: ""))


def lines(
    series: Mapping[str, tuple[Any, Any]],
    x_label: str,
    y_label: str,
    steps: bool = False,
    marks: Mapping[str, tuple[float, float]] | None = None,
) -> str:
    """Return a line chart.

    ``series`` holds the x and y values of each line, by its label. ``steps`` holds each value until the
    next. ``marks`` are one or two points to pick out, by their labels.
    """
    with drawing() as figure:
        axes = labelled_axes(figure, x_label, y_label)
        drawn = []
        looks = zip(cycle(COLOURS), cycle("os^Dv"), cycle(("-", "--", "-.", ":")))
        for (x, y), (colour, marker, dash) in zip(series.values(), looks, strict=False):
            style = {"color": colour, "marker": marker, "linestyle": dash, "markersize": 4}
            style |= {"drawstyle": "steps-post" if steps else "default", "markevery": 1 + len(x) // 25}
            drawn += axes.plot(x, y, **style)
        labels = short_labels(series, _LONGEST_LABEL)
        if len(series) == 1:  # a single line needs no entry in the legend
            drawn, labels = [], []
        for (label, point), look in zip((marks or {}).items(), _MARKS, strict=False):
            drawn += axes.plot(*point, linestyle="", **look)
            labels.append(label)
        if all(float(value).is_integer() for x, _ in series.values() for value in x):
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        plain_numbers(axes.xaxis)
        plain_numbers(axes.yaxis)
        axes.grid(axis="y")
        if labels:
            figure.legend(drawn, labels, loc="outside upper center", ncols=2)
        return svg(figure)


def bars(values: Mapping[str, float], x_label: str, marked: str | None = None, form: str = "{:,.1f}") -> str:
    """Return a chart with a horizontal bar for each label.

    If one is ``marked``, the others are grey. ``form`` formats the numbers.
    """
    with drawing(height=0.8 + 0.36 * len(values)) as figure:
        axes = labelled_axes(figure, textwrap.fill(x_label, _LONGEST_LINE), "")
        colours = [COLOURS[0] if marked in (None, name) else GREY for name in values]
        drawn = axes.barh(range(len(values)), list(values.values()), color=colours)
        axes.bar_label(drawn, fmt=form, padding=3)
        axes.set_yticks(range(len(values)), short_labels(values, _LONGEST_LABEL))
        axes.invert_yaxis()
        axes.margins(x=0.2)
        return svg(figure)


def stacked_bars(values: Mapping[str, Mapping[str, float]], x_label: str) -> str:
    """Return a chart with a horizontal bar for each label, made of its parts, which are the same for all."""
    with drawing(height=1.3 + 0.4 * len(values)) as figure:
        axes = labelled_axes(figure, x_label, "")
        rows, ends = range(len(values)), np.zeros(len(values))
        parts = list(next(iter(values.values())))
        for part, name, colour, hatch in zip(
            parts,
            short_labels(parts, _LONGEST_PART),
            cycle(COLOURS),
            cycle(("", "//", "..", "xx", "--")),
            strict=False,
        ):
            lengths = np.array([each[part] for each in values.values()])
            axes.barh(rows, lengths, left=ends, label=name, color=colour, hatch=hatch, ec="white")
            ends = ends + lengths
        for row, end in zip(rows, ends, strict=True):
            axes.annotate(f"{end:,.0f}", (end, row), xytext=(3, 0), textcoords="offset points", va="center")
        axes.set_yticks(rows, short_labels(values))
        axes.invert_yaxis()
        axes.set_xlim(0, 1.18 * (ends.max() or 1))
        plain_numbers(axes.xaxis)
        if parts:
            figure.legend(loc="outside upper center", ncols=2 if len(parts) == 4 else 3)
        return svg(figure)


def paired_bars(
    labels: Sequence[str], series: Mapping[str, Sequence[float]], x_label: str, y_label: str
) -> str:
    """Return a chart with a group of bars for each label. The last series is solid, the others hatched."""
    with drawing() as figure:
        axes = labelled_axes(figure, x_label, y_label)
        x = np.arange(len(labels))
        width = 0.8 / len(series)
        for number, (name, values) in enumerate(series.items()):
            look = {"color": "white", "edgecolor": "#52606d", "hatch": "////"}
            if number == len(series) - 1:
                look = {"color": COLOURS[0]}
            axes.bar(x + (number + 0.5) * width - 0.4, values, width, label=name, **look)
        every = math.ceil(len(labels) / 20)
        axes.set_xticks(x[::every], short_labels(labels[::every], 8), rotation=90 if len(labels) > 8 else 0)
        axes.grid(axis="y")
        figure.legend(loc="outside upper center", ncols=2)
        return svg(figure)


def dendrogram(merges: Sequence[Sequence[Any]], most: int = 24) -> str:
    """Return the tree of a clustering, cut to ``most`` leaves.

    ``merges`` are (SKU, SKU, similarity), in order.
    """
    from scipy.cluster import hierarchy

    skus = list(dict.fromkeys(sku for merge in merges for sku in merge[:2]))
    parent = {sku: n for n, sku in enumerate(skus)}
    size = [1] * len(skus)
    merged_into: dict[int, int] = {}
    top = max(1.0, merges[0][2])
    rows = []
    for sku, other, similarity in merges:
        for name in (sku, other):
            while parent[name] in merged_into:
                parent[name] = merged_into[parent[name]]
        a, b = parent[sku], parent[other]
        merged_into[a] = merged_into[b] = len(size)
        size.append(size[a] + size[b])
        rows.append((a, b, max(top - similarity, 0), size[-1]))
    with drawing(height=3.8) as figure:
        axes = labelled_axes(figure, "Item, or the number of items in a group", "Similarity")
        draw: Any = hierarchy.dendrogram
        draw(
            np.array(rows, float),
            p=most,
            truncate_mode="lastp",
            ax=axes,
            leaf_label_func=lambda leaf: (
                short_labels([skus[leaf]], 12)[0] if leaf < len(skus) else f"({size[leaf]})"
            ),
            leaf_rotation=90,
            leaf_font_size=10,
            link_color_func=lambda _: COLOURS[0],
        )
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{top - value:.2f}"))
        return svg(figure)
