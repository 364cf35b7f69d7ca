"""moves.html: the whole move list, for the floor to print or to read on a phone."""

from pathlib import Path

from slotopt.experiments.reports import move_wording
from slotopt.experiments.reports.move_list import MoveList
from slotopt.experiments.reports.pages import write_page
from slotopt.experiments.reports.records import Summary


def write_moves_page(path: Path, site: str, summary: Summary, moves: MoveList) -> None:
    """Write the page to ``path``. It names the ``site``, and repeats the summary's advice and warnings."""
    write_page(
        path,
        "moves.html",
        title=f"Move list: {site}",
        site=site,
        advice=summary["advice"],
        changes=summary["changes"],
        moves=moves,
        words=move_wording,
    )
