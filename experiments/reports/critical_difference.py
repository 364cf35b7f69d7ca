"""The critical-difference diagram of Demšar (2006): mean ranks on a line, and which of them differ."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from slotopt.experiments.reports.paper_figure import (
    COLUMN_INCHES,
    LABEL_POINTS,
    LINE_INCHES,
    inches_of,
    lines_of,
    paper_figure,
    wrapped,
)

# Lengths are in inches, and y runs down from the line of ranks.
_ABOVE = 0.5  # for the ranks' numbers and the ruler
_BAR_PITCH = 0.07
_WIDEST_LABEL = 0.9
_MOST_NUMBERS = 10  # on the line of ranks


def alike_groups(ranks: Sequence[float], critical: float) -> list[tuple[float, float]]:
    """Return the lowest and highest rank of each largest group that spans less than ``critical``."""
    ordered = sorted(ranks)
    groups = []
    reached = 0  # the last place that a group covers
    for first, low in enumerate(ordered):
        last = max(place for place, rank in enumerate(ordered) if rank - low < critical)
        if last > max(first, reached):
            groups.append((low, ordered[last]))
            reached = last
    return groups


class _Diagram:
    """Draws on a line of ranks, which leaves a ``margin`` on each side for the labels."""

    def __init__(self, axes: Any, strategies: int, margin: float) -> None:
        self._axes = axes
        self._strategies = strategies
        self._margin = margin

    def x(self, rank: float) -> float:
        share = (rank - 1) / (self._strategies - 1)
        return self._margin + share * (COLUMN_INCHES - 2 * self._margin)

    def line(self, x: Sequence[float], y: Sequence[float], width: float = 0.6) -> None:
        self._axes.plot(x, y, color="black", linewidth=width, solid_capstyle="butt")

    def text(self, x: float, y: float, text: str, align: str = "center") -> None:
        self._axes.text(x, y, text, ha=align, va="center", fontsize=LABEL_POINTS)

    def scale(self) -> None:
        self.line([self.x(1), self.x(self._strategies)], [0, 0])
        every = math.ceil(self._strategies / _MOST_NUMBERS)
        for rank in range(1, self._strategies + 1):
            self.line([self.x(rank)] * 2, [0, -0.04])
            if (rank - 1) % every == 0:
                self.text(self.x(rank), -0.12, str(rank))

    def ruler(self, critical: float) -> None:
        # With few problems it is longer than the line of ranks, so it is centred to stay on the page.
        length = self.x(1 + critical) - self.x(1)
        start = min(self.x(1), (COLUMN_INCHES - length) / 2)
        self.line([start, start + length], [-0.28, -0.28])
        for end in (start, start + length):
            self.line([end, end], [-0.31, -0.25])
        self.text(start + length / 2, -0.39, f"CD = {critical:.2f}")

    def bar(self, low: float, high: float, y: float) -> None:
        self.line([self.x(low) - 0.025, self.x(high) + 0.025], [y, y], width=2.4)

    def label(self, text: str, rank: float, y: float, on_left: bool) -> None:
        end = self._margin - 0.05 if on_left else COLUMN_INCHES - self._margin + 0.05
        self.line([self.x(rank), self.x(rank), end], [0, y, y])
        self.text(end - 0.03 if on_left else end + 0.03, y, text, "right" if on_left else "left")


def critical_difference_diagram(
    ranks: Mapping[str, float], critical: float, control: str | None, footnote: str
) -> Figure:
    """Return the diagram, with the best rank on the left.

    Args:
        ranks: The mean rank of each strategy, by its label.
        critical: The least difference in mean rank that is significant.
        control: Without one, bars join the strategies that do not differ significantly. With one, a
            single bar covers the ranks that do not differ from the control's.
        footnote: A few words to set under the diagram.
    """
    ordered = sorted(ranks, key=ranks.__getitem__)
    texts = {label: wrapped(f"{label} ({ranks[label]:.2f})", _WIDEST_LABEL) for label in ordered}
    if control is None:
        bars = alike_groups(list(ranks.values()), critical)
    else:
        bars = [(max(ranks[control] - critical, 1), min(ranks[control] + critical, len(ranks)))]
    # On each side the outermost rank comes first, so that no two lines cross.
    half = math.ceil(len(ordered) / 2)
    left = ordered[:half]
    right = ordered[half:][::-1]
    middles = {}
    bottom = 0.0
    for side in (left, right):
        y = _BAR_PITCH * (len(bars) + 1)
        for label in side:
            height = 0.04 + LINE_INCHES * lines_of(texts[label])
            middles[label] = y + height / 2
            y += height
        bottom = max(bottom, y)
    footnote_height = 0.1 + LINE_INCHES * lines_of(footnote)
    widest = max(map(inches_of, texts.values()))

    with paper_figure(_ABOVE + bottom + footnote_height) as figure:
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set(xlim=(0, COLUMN_INCHES), ylim=(bottom + footnote_height, -_ABOVE))
        axes.set_axis_off()
        diagram = _Diagram(axes, len(ranks), margin=0.14 + widest)
        diagram.scale()
        diagram.ruler(critical)
        for number, (low, high) in enumerate(bars, 1):
            diagram.bar(low, high, _BAR_PITCH * number)
        if control is not None:
            axes.plot(diagram.x(ranks[control]), _BAR_PITCH, "o", color="black", mfc="white", ms=4, zorder=3)
        for label in ordered:
            diagram.label(texts[label], ranks[label], middles[label], on_left=label in left)
        diagram.text(COLUMN_INCHES / 2, bottom + footnote_height / 2, footnote)
        return figure
