"""The ``slotopt`` command."""

import gc
import inspect
import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from slotopt.experiments.cli import (
    auditing,
    batching,
    campaigns,
    exporting,
    inspecting,
    planning,
    reslotting,
    simulating,
)
from slotopt.experiments.cli.console import INTERRUPTED, err, printable
from slotopt.experiments.cli.expanded_patterns import with_a_flag_for_each_file
from slotopt.experiments.cli.options import with_problem_flags
from slotopt.experiments.cli.plain_text import print_in_any_code_page
from slotopt.experiments.cli.release_benchmarks import benchmarks
from slotopt.experiments.cli.repeats import CheckedGroup
from slotopt.problems.common.errors import InputError

_PANELS: dict[str, tuple[Callable[..., None], ...]] = {
    "Plan a warehouse": (
        inspecting.example,
        inspecting.check,
        planning.run,
        planning.evaluate,
        inspecting.route,
        batching.batch,
        reslotting.tradeoff,
        reslotting.review,
        simulating.simulate,
        planning.report,
        exporting.export,
        auditing.audit,
        planning.serve,
    ),
    "Study strategies": (inspecting.strategies, campaigns.compare, campaigns.tune),
}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"slotopt {version('slotopt')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Decide which item goes in which pick slot, so that picking takes less work."""


def _listed_only(command: Callable[..., None]) -> Callable[[], None]:
    def entry() -> None: ...

    entry.__doc__ = command.__doc__
    return entry


def build_app(arguments: Sequence[str]) -> typer.Typer:
    """Return the Typer application for a command line.

    Only a command that the arguments name gets its flags, since building all of them is slow.
    """
    app = typer.Typer(
        cls=CheckedGroup,
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for panel, commands in _PANELS.items():
        for command in commands:
            register = app.command(command.__name__, rich_help_panel=panel)
            if command.__name__ not in arguments:
                register(_listed_only(command))
            elif "flags" in inspect.signature(command).parameters:
                register(with_problem_flags(command))
            else:
                register(command)
    app.add_typer(benchmarks, name="benchmark", cls=CheckedGroup, rich_help_panel="Study strategies")
    return app


def invoke(arguments: Sequence[str]) -> None:
    """Run a command line, and end with SystemExit."""
    try:
        build_app(arguments)(with_a_flag_for_each_file(arguments), prog_name="slotopt")
    except InputError as error:
        err.print(f"Error: {printable(error)}", style="red", soft_wrap=True)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def main() -> None:
    """Run the command line of this process. This is the entry point of ``slotopt``."""
    # The libraries make a million lasting objects. Scanning them on import and at exit is wasted.
    gc.set_threshold(300_000, 20, 20)
    print_in_any_code_page()
    try:
        invoke(sys.argv[1:])
    finally:
        gc.freeze()
