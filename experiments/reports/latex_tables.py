"""Tables as LaTeX that fits the page: long text wraps, and a long table goes on in another float."""

import re
from collections.abc import Sequence

from slotopt.experiments.reports.latex_text import ems_of, latex_text, lines_needed
from slotopt.experiments.reports.paper_table import PaperTable

# Widths are in ems of the tables' small type, and a little generous. A page is that of the article class.
_PAGE_WIDTH = 38.0
_PAGE_LINES = 42
_BOLDER = 1.15  # bold type is wider by this factor
_INDENT = 0.5  # of a cell's further lines
_COLUMN_GAP = 0.8
_NARROWEST_TEXT = 4.5
_FLOATS_BETWEEN_BREAKS = 16  # LaTeX can hold back only so many


def _stretch(table: PaperTable, number: int, column: int) -> float:
    return _BOLDER if (number, column) in table.bold else 1.0


def _natural_width(table: PaperTable, column: int) -> float:
    cells = [ems_of(row[column]) * _stretch(table, number, column) for number, row in enumerate(table.rows)]
    return max([ems_of(table.header[column]), *cells])


def _wrapped_widths(table: PaperTable) -> dict[int, float]:
    """The width of each column of text that has to wrap."""
    natural = [_natural_width(table, column) for column in range(len(table.header))]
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


def _room(table: PaperTable, number: int, column: int, widths: dict[int, float]) -> float:
    """How much text fits on a line of a cell."""
    if column not in widths:
        return _PAGE_WIDTH
    return (widths[column] - _INDENT) / _stretch(table, number, column)


def _row(table: PaperTable, number: int, widths: dict[int, float]) -> str:
    cells = []
    for column, text in enumerate(table.rows[number]):
        cell = latex_text(text, _room(table, number, column, widths))
        if column not in table.text_columns:
            cell = re.sub(r"^-(?=[0-9])", "$-$", cell)
        if (number, column) in table.bold:
            cell = rf"\textbf{{{cell}}}"
        if column in widths:
            paragraph = rf"\raggedright\hangindent={_INDENT}em\strut {cell}\strut"
            # On a wider page, such as one of two columns, the columns of text share what is to spare.
            width = rf"\dimexpr{widths[column]:.1f}em+(\textwidth-{_PAGE_WIDTH:g}em)/{len(widths)}\relax"
            cell = rf"\parbox[t]{{{width}}}{{{paragraph}}}"
        cells.append(cell)
    return " & ".join(cells) + r" \\"


def _pages(table: PaperTable, widths: dict[int, float]) -> list[list[int]]:
    """The numbers of the rows that go in each float."""
    room = _PAGE_LINES - sum(lines_needed(text, _PAGE_WIDTH) for text in (table.title, *table.notes))
    pages: list[list[int]] = [[]]
    used = 0
    for number, row in enumerate(table.rows):
        lines = max(
            lines_needed(text, _room(table, number, column, widths)) for column, text in enumerate(row)
        )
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
