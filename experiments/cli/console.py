"""Terminal output. Markup is off, so users' text stays text."""

import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

import typer
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from slotopt.experiments.reports.paper_table import PaperTable

INTERRUPTED = 130
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def printable(text: object) -> str:
    """Return a value as text, with control characters replaced so that they cannot steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "\ufffd", str(text))


def say(text: str = "", style: str | None = None) -> None:
    """Print a line on standard output, in one of rich's styles if one is named."""
    out.print(printable(text), style=style)


def warn(warnings: Iterable[str]) -> None:
    """Print each warning as a note on standard error."""
    for warning in warnings:
        err.print(f"Note: {printable(warning)}", style="yellow")


def show_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1
) -> None:
    """Print a table under its title. The first ``text_columns`` are set left, and the others right."""
    cells = [list(map(printable, row)) for row in rows]
    columns = [
        Column(printable(name), justify="left" if index < text_columns else "right", overflow="fold")
        for index, name in enumerate(header)
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_header=any(header), show_edge=False)
    _keep_words_whole(table, cells)
    for row in cells:
        table.add_row(*row)
    say()
    say(title, "bold")
    out.print(table)


def show_paper_table(shown: PaperTable) -> None:
    """Print a table with its best cells in bold, and its notes. Only its columns of text ever wrap."""
    natural = [
        max(cell_len(printable(row[index])) for row in [shown.header, *shown.rows])
        for index in range(len(shown.header))
    ]
    is_tight = sum(natural) + 3 * len(natural) > out.width
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0) if is_tight else (0, 1))
    for index, name in enumerate(shown.header):
        if index in shown.text_columns:
            table.add_column(name, overflow="fold")
        else:
            table.add_column(name, justify="right", overflow="fold", width=natural[index])
    for number, row in enumerate(shown.rows):
        styles = ["bold" if (number, index) in shown.bold else "" for index in range(len(row))]
        table.add_row(*(Text(printable(cell), style) for cell, style in zip(row, styles, strict=True)))
    say()
    say(shown.title, "bold")
    out.print(table)
    for note in shown.notes:
        say(note)


def _keep_words_whole(table: Table, rows: list[list[str]]) -> None:
    """In a narrow terminal, give up the padding and wrap the headers before breaking any word or number."""
    widths = []
    for index, column in enumerate(table.columns):
        texts = [*str(column.header).split(), *(row[index] for row in rows if index < len(row))]
        widths.append(max(map(cell_len, texts), default=0))
    whole = sum(
        max(width, cell_len(str(column.header))) + 3
        for width, column in zip(widths, table.columns, strict=True)
    )
    if sum(widths) + len(widths) <= out.width < whole:
        table.padding = (0, 0)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width


def print_json(values: Mapping[str, Any]) -> None:
    """Print the values as one JSON object, with the number of its format."""
    from slotopt.problems.io.tables.writing import json_text

    sys.stdout.write(json_text(values))


@contextmanager
def compile_notice() -> Iterator[None]:
    """Within this block, say once on standard error if code has to be compiled."""
    from slotopt.problems.jit.clock import on_compile

    said = threading.Event()

    def notify() -> None:
        if not said.is_set():
            said.set()
            err.print(
                "First run: compiling for this machine. Later runs of this kind start at once.", style="dim"
            )

    with on_compile(notify):
        yield


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """Yield an event that the first Ctrl-C sets, so that work can stop and keep what it has.

    A second Ctrl-C raises KeyboardInterrupt.
    """
    stop = threading.Event()

    def interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()
        # Not through rich, which may be in the middle of a line.
        with suppress(OSError):
            os.write(2, b"\nStopping. Compiling and judging take a moment; Ctrl-C again insists.\n")

    previous = {number: signal.signal(number, interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def exit_if_stopped(stop: threading.Event) -> None:
    """End the command with the exit code of an interrupt, if the event is set."""
    if stop.is_set():
        raise typer.Exit(INTERRUPTED)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Show a bar on standard error, and yield a function that sets its share done and its text.

    Whatever a user's strategy prints meanwhile goes there too.
    """
    from rich import progress

    bar = progress.Progress(
        progress.BarColumn(bar_width=24),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=err,
        transient=True,
        disable=not err.is_terminal or os.environ.get("TERM") == "dumb",
        refresh_per_second=5,
    )
    task = bar.add_task("", total=1.0)
    with bar, redirect_stdout(sys.stderr):
        yield lambda fraction, text: bar.update(task, completed=fraction, description=printable(text))
