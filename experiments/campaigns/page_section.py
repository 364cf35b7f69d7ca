"""A section of the page that ``compare`` and ``tune`` write."""

from collections.abc import Sequence
from typing import NamedTuple

from slotopt.experiments.reports.paper_figure import PageFigure
from slotopt.experiments.reports.paper_table import PaperTable


class Section(NamedTuple):
    """What stands under one heading, in this order."""

    heading: str
    tables: Sequence[PaperTable] = ()
    remarks: Sequence[str] = ()
    figures: Sequence[PageFigure] = ()
    tests: Sequence[PaperTable] = ()
