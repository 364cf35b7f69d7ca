"""Flags that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_origin

import typer

from slotopt.problems.common.errors import InputError
from slotopt.problems.common.shell import typed

Source = Annotated[
    str | None,
    typer.Argument(
        metavar="[PROBLEM]",
        help="liu2004 (the default), a QAPLIB .dat file, a .toml file, or a result folder.",
    ),
]
Sources = Annotated[
    list[str] | None,
    typer.Argument(metavar="[PROBLEM]...", help="Problems, or folders of QAPLIB files."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Seed = Annotated[int, typer.Option(help="Seed of the random numbers.")]
Time = Annotated[float | None, typer.Option("--time", metavar="SECONDS", help="Search time.")]
Iterations = Annotated[int | None, typer.Option(help="Search steps: repeatable, unlike --time.")]
Threads = Annotated[int | None, typer.Option(help="All cores by default; 2 with --iterations.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Folder for the results.")]
Params = Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="A strategy parameter.")]
Config = Annotated[str | None, typer.Option(metavar="FILE", help="A TOML file, or a ready one by name.")]
Workers = Annotated[int | None, typer.Option(help="Worker processes; one a core by default.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def key_values(entries: list[str] | None) -> dict[str, str]:
    """The values of ``--param KEY=VALUE`` by their keys."""
    for entry in entries or ():
        if "=" not in entry:
            raise InputError(f"--param {typed(entry)} has no value. Write it as KEY=VALUE.")
    pairs = (entry.split("=", 1) for entry in entries or ())
    return {key.strip().replace("-", "_"): value.strip() for key, value in pairs}


def _flag(name: str, field: Any, repeats: bool) -> inspect.Parameter:
    """The option for one problem setting. Values stay text, for the settings to check."""
    from slotopt.problems.common.validation import choices_of

    group = field.json_schema_extra["group"]
    kind: Any = list[str] if repeats else str
    metavar: str | None = {"Files": "FILE", "Parts": "PART"}.get(group, "VALUE")
    flag = f"--{name.replace('_', '-')}"
    if field.annotation in (bool, bool | None):
        kind, metavar = bool, None
    if get_origin(field.annotation) is dict:
        metavar = "KEY=VALUE"
    if field.annotation == bool | None:  # its default depends on other settings, so both ways have a flag
        flag += f"/--no-{flag.removeprefix('--')}"
    text, choices = field.description, choices_of(field.annotation)
    text += f" One of {', '.join(choices)}." if choices else ""
    text += f" Default {field.default:g}." if field.default and field.annotation in (int, float) else ""
    option = typer.Option(
        flag,
        help=text,
        metavar=metavar,
        rich_help_panel=f"Problem: {group.lower()}",
    )
    annotation: Any = Annotated[kind | None, option]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def with_problem_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each problem setting. It gets those that were set as ``flags``."""
    from slotopt.problems.model.settings import REPEATABLE, ProblemSettings

    problem_flags = [
        _flag(name, field, name in REPEATABLE) for name, field in ProblemSettings.model_fields.items()
    ]

    @wraps(command)
    def gather(**values: Any) -> None:
        stated = {flag.name: values.pop(flag.name) for flag in problem_flags}
        flags = {name: value for name, value in stated.items() if value not in (None, [], ())}
        from slotopt.experiments.cli.console import compile_notice

        with compile_notice():
            command(flags=flags, **values)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "flags"]
    wrapper: Any = gather
    wrapper.__signature__ = inspect.Signature([*own, *problem_flags])
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *problem_flags)}
    return gather
