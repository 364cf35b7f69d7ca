"""The ``slotopt`` command."""

import sys
from typing import Annotated

import typer

from slotopt.experiments.cli import campaigns, inspecting, planning, reslotting, simulating
from slotopt.experiments.cli.benchmarks import benchmarks
from slotopt.experiments.cli.console import INTERRUPTED, err, printable
from slotopt.problems.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for panel, commands in {
    "Plan a warehouse": (
        inspecting.example,
        inspecting.check,
        planning.run,
        planning.evaluate,
        inspecting.route,
        reslotting.tradeoff,
        reslotting.review,
        simulating.simulate,
        planning.report,
        planning.serve,
    ),
    "Study strategies": (inspecting.strategies, campaigns.compare, campaigns.tune),
}.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)
app.add_typer(benchmarks, name="benchmark", rich_help_panel="Study strategies")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"slotopt {version('slotopt')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Decide which item goes in which pick slot, so that pickers walk less."""


def main() -> None:
    try:
        app(prog_name="slotopt")
    except InputError as error:
        err.print(f"Error: {printable(error)}", style="red", soft_wrap=True)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
