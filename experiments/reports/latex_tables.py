"""Tables as LaTeX that fits the page: long text wraps, and a long table goes on in another float."""

import math
import re
from collections.abc import Sequence

from slotopt.experiments.reports.latex_text import latex_text, printed_length
from slotopt.experiments.reports.paper_table import PaperTable

# Widths are in ems of the tables' small type, and a little generous. A page is that of the article class.
_PAGE_WIDTH = 38.0
_PAGE_LINES = 44
_LETTER = 0.55
_DIGIT = 0.58  # in bold
_NARROW = 0.33  # a comma, a point, a space or a bracket
_COLUMN_GAP = 0.8
_NARROWEST_TEXT = 6.0
_FLOATS_BETWEEN_BREAKS = 16  # LaTeX can hold back only so many


def _width(text: str, is_text: bool) -> float:
    if is_text:
        return _LETTER * printed_length(text)
    return sum(_NARROW if character in ",. ()" else _DIGIT for character in text)


def _wrapped_widths(table: PaperTable) -> dict[int, float]:
    """The width of each column of text that has to wrap."""
    natural = [
        max(_width(row[column], column in table.text_columns) for row in [table.header, *table.rows])
        for column in range(len(table.header))
    ]
    numbers = sum(width for column, width in enumerate(natural) if column not in table.text_columns)
    room = _PAGE_WIDTH - numbers - _COLUMN_GAP * (len(natural) - 1)
    widths = {}
    waiting = sorted(table.text_columns, key=natural.__getitem__)
    # The narrowest goes first, and leaves what it does not need to the others.
    for done, column in enumerate(waiting):
        share = max(room / (len(waiting) - done), _NARROWEST_TEXT)
        if natural[column] > share:
            widths[column] = share
        room -= min(natural[column], share)
    return widths


def _lines(text: str, width: float) -> int:
    """About how many lines a text takes, given that few are filled to the end."""
    natural = _width(text, is_text=True)
    return 1 if natural <= width else math.ceil(1.25 * natural / width)


def _row(table: PaperTable, number: int, widths: dict[int, float]) -> str:
    cells = []
    for column, text in enumerate(table.rows[number]):
        if column in table.text_columns:
            cell = latex_text(text)
        else:
            cell = re.sub(r"^-(?=[0-9])", "$-$", latex_text(text))
        if (number, column) in table.bold:
            cell = rf"\textbf{{{cell}}}"
        if column in widths:
            cell = (
                rf"\parbox[t]{{{widths[column]:.1f}em}}{{\raggedright\hangindent=0.5em\strut {cell}\strut}}"
            )
        cells.append(cell)
    return " & ".join(cells) + r" \\"


def _pages(table: PaperTable, widths: dict[int, float]) -> list[list[int]]:
    """The numbers of the rows that go in each float."""
    room = _PAGE_LINES - sum(_lines(text, _PAGE_WIDTH) for text in (table.title, *table.notes))
    pages: list[list[int]] = [[]]
    used = 0
    for number, row in enumerate(table.rows):
        lines = max((_lines(row[column], width) for column, width in widths.items()), default=1)
        if pages[-1] and used + lines > room:
            pages.append([])
            used = 0
        pages[-1].append(number)
        used += lines
    return pages


def _floats(table: PaperTable) -> list[str]:
    widths = _wrapped_widths(table)
    columns = "".join("l" if column in table.text_columns else "r" for column in range(len(table.header)))
    pages = _pages(table, widths)
    floats = []
    for page, numbers in enumerate(pages, 1):
        title = table.title if page == 1 else f"{table.title} (continued)"
        label = table.name if page == 1 else f"{table.name}:{page}"
        lines = [
            r"\begin{table*}[tp]",
            rf"\caption{{{latex_text(title)}}}",
            rf"\label{{tab:{label}}}",
            r"\smallskip\centering\footnotesize",
            rf"\setlength{{\tabcolsep}}{{{_COLUMN_GAP / 2}em}}",
            rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
            r"\toprule",
            " & ".join(map(latex_text, table.header)) + r" \\",
            r"\midrule",
            *(_row(table, number, widths) for number in numbers),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        if page == len(pages):
            lines += [rf"\par\smallskip{{\raggedright {latex_text(note)}\par}}" for note in table.notes]
        floats.append("\n".join([*lines, r"\end{table*}"]))
    return floats


def latex(tables: Sequence[PaperTable], remarks: Sequence[str]) -> str:
    """Return the tables as floats for the booktabs package, with the ``remarks`` under the first."""
    first, *others = tables
    floats = _floats(first._replace(notes=[*first.notes, *remarks]))
    for table in others:
        floats += _floats(table)
    blocks = [r"% Needs \usepackage{booktabs}"]
    for number, text in enumerate(floats):
        if number and number % _FLOATS_BETWEEN_BREAKS == 0:
            blocks.append(r"\clearpage")
        blocks.append(text)
    return "\n\n".join(blocks) + "\n"
