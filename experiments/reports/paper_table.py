"""A table of results, as the terminal, the page, Markdown and LaTeX all show it."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from slotopt.experiments.reports.short_labels import one_line


class PaperTable(NamedTuple):
    """A table whose cells are ready to print."""

    name: str  # safe as a LaTeX label, and like no other table's
    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: Collection[int] = (0,)  # these are set left and may wrap; the others hold numbers
    bold: Collection[tuple[int, int]] = ()  # by row and column
    notes: Sequence[str] = ()  # sentences to set under it


def _escaped(text: str) -> str:
    return re.sub(r"([\\|*_`<>\[\]$~&#])", r"\\\1", one_line(text).strip())


def _markdown_table(table: PaperTable) -> str:
    rules = ["---" if column in table.text_columns else "---:" for column in range(len(table.header))]
    lines = [[_escaped(name) for name in table.header], rules]
    for number, row in enumerate(table.rows):
        cells = enumerate(map(_escaped, row))
        lines.append([f"**{cell}**" if (number, column) in table.bold else cell for column, cell in cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def markdown(lead: Sequence[str], tables: Sequence[PaperTable], remarks: Sequence[str]) -> str:
    """Return the paragraphs of the ``lead``, the tables and the ``remarks`` as escaped Markdown."""
    blocks = [_escaped(paragraph) for paragraph in lead]
    for table in tables:
        blocks += [f"**{_escaped(table.title)}**", _markdown_table(table), *map(_escaped, table.notes)]
    blocks += map(_escaped, remarks)
    return "\n\n".join(blocks) + "\n"
