"""The columns of uploaded tables, for a person to confirm or correct."""

from collections.abc import Sequence
from contextlib import suppress

from slotopt.experiments.planner.views import ColumnGuesses
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.columns.hints import guesses, suggestions
from slotopt.problems.io.columns.joining import JOIN
from slotopt.problems.io.readers.assignments import PICK_HISTORY
from slotopt.problems.io.readers.discontinued import DISCONTINUED
from slotopt.problems.io.readers.floors import SLOTS
from slotopt.problems.io.readers.forecasts import FORECAST
from slotopt.problems.io.readers.items import APART, ITEMS
from slotopt.problems.io.readers.networks import GRAPH
from slotopt.problems.io.readers.order_lines import ORDERS
from slotopt.problems.io.table_reader import TableReader
from slotopt.problems.io.tables.grid import read_grid
from slotopt.problems.io.tables.roles import Kind
from slotopt.problems.io.tables.text_grid import has_figures
from slotopt.problems.model.in_memory import Source, each_source
from slotopt.problems.model.settings import ProblemSettings

_KINDS = (ORDERS, ITEMS, SLOTS, PICK_HISTORY, GRAPH, APART, FORECAST, DISCONTINUED)
_MOST_HEADER_ROWS = 12


def _possible_headers(path: Source, kind: Kind, settings: ProblemSettings) -> list[list[str]]:
    """The rows near the top that could be the header. They are those that the reader asks a score for."""
    rows: dict[tuple[str, ...], None] = {}

    def note(row: Sequence[str]) -> float:
        cells = tuple(cell.strip() for cell in row)
        if sum(map(bool, cells)) >= len(kind.required) and not has_figures(row):
            rows[cells] = None
        return 0.0

    with suppress(InputError):  # under the wrong header, the rest may not be readable
        read_grid(path, note, settings)
    return list(map(list, rows))[:_MOST_HEADER_ROWS]


def _guesses(reader: TableReader, path: Source, kind: Kind) -> ColumnGuesses:
    table: ColumnGuesses = {
        "header": [],
        "example": [],
        "required": kind.required,
        "roles": dict.fromkeys(kind.required, ""),
        "likeliest": {},
        "profile": None,
        "header_rows": [],
    }
    try:
        grid, profile, findings = reader.survey(path, kind)
    except InputError:
        table["header_rows"] = _possible_headers(path, kind, reader.settings)
        if len(table["header_rows"]) < 2:
            raise
        return table
    table["header"] = grid.header
    table["example"] = list(grid.cells.row(0)[1:]) if grid.cells.height else []
    table["roles"] = guesses(findings, kind)
    table["profile"] = profile.name if profile else None
    for role, columns in suggestions(findings, kind).items():
        table["likeliest"][role] = JOIN.join(column.header for column in columns)
    if not findings.positions.keys() >= set(kind.required):
        table["header_rows"] = _possible_headers(path, kind, reader.settings)
    return table


def column_guesses(settings: ProblemSettings) -> dict[str, ColumnGuesses]:
    """Return, for each table of these settings, its header and the column that each role would take."""
    reader = TableReader(settings)
    given = ((kind, each_source(getattr(settings, kind.name))) for kind in _KINDS)
    return {kind.name: _guesses(reader, paths[0], kind) for kind, paths in given if paths}
