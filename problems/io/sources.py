"""What PROBLEM names, and the settings that follow from it and the flags."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from slotopt.problems.common.errors import InputError
from slotopt.problems.common.validation import validated
from slotopt.problems.io.from_memory import with_sources
from slotopt.problems.io.tables.toml_files import read_toml
from slotopt.problems.io.tables.updating import recover
from slotopt.problems.model.settings import ProblemSettings, relative_to

CASES = Path(__file__).parents[1] / "cases"
DEFAULT_CASE = "liu2004"
RUN_SETTINGS = "run.toml"  # in a result folder: the problem that was solved


def has_suffix(path: Path, suffix: str) -> bool:
    """Whether the file's name ends in ``suffix``, in any letter case and before any ``.gz``."""
    return path.name.lower().removesuffix(".gz").endswith(suffix)


def case_names() -> list[str]:
    """The names of the built-in cases."""
    return [folder.name for folder in CASES.iterdir() if (folder / "problem.toml").exists()]


def _problem_file(source: str | PathLike[str]) -> Path:
    cases = case_names()
    path = CASES / source if source in cases else Path(source)
    recover(path if path.is_dir() else path.parent)
    if path.is_dir():
        path /= RUN_SETTINGS if (path / RUN_SETTINGS).exists() else "problem.toml"
    if not (has_suffix(path, ".toml") or has_suffix(path, ".dat")):
        raise InputError(
            f"Unknown problem {str(source)!r}. Name a built-in case ({', '.join(cases)}), a .toml "
            "problem file or a QAPLIB .dat file. Order lines go after --orders."
        )
    return path


def result_folder(source: str | PathLike[str] | None) -> Path | None:
    """The result folder that a source names, if it names one."""
    path = None if source is None else _problem_file(source)
    return path.parent if path and path.name == RUN_SETTINGS else None


def resolve(
    source: str | PathLike[str] | None, flags: Mapping[str, Any]
) -> tuple[str, Path | None, ProblemSettings]:
    """The problem's name, its QAPLIB file or None, and its settings.

    ``source`` and ``flags`` are what ``load_problem`` takes. Data from memory is copied here, but no table
    is read yet.
    """
    if not (source is None or isinstance(source, str | PathLike)):
        raise InputError(
            f"A value of type {type(source).__name__} does not name a problem. Give a case or a file, "
            "or pass data by its setting, as in load_problem(orders=frame, layout={...})."
        )
    given = validated(ProblemSettings, with_sources(flags), "Settings")
    for choice in given.choices():
        choice.part  # noqa: B018 - a wrong name shows before any long file is read
    if source is None and (given.orders or given.layout or given.distances or given.graph):
        named = given.orders or given.items or Path("warehouse")
        return named.name.partition(".")[0], None, given
    if source is None and given.items and given.slots:
        return given.items.name.partition(".")[0], None, given
    path = _problem_file(source or DEFAULT_CASE)
    name = Path(path.name.removesuffix(".gz")).stem
    if has_suffix(path, ".dat"):
        return name, path, given
    return _from_problem_file(path, name, given)


def _from_problem_file(
    path: Path, stem: str, given: ProblemSettings
) -> tuple[str, Path | None, ProblemSettings]:
    """What ``resolve`` returns for a TOML file, whose settings give way to those ``given``."""
    values = relative_to(path.parent, read_toml(path))
    default_name = path.resolve().parent.name if stem == "problem" else stem
    name = str(values.pop("name", default_name))
    instance = path.parent / str(values.pop("qaplib")) if "qaplib" in values else None
    if path.name == RUN_SETTINGS and (given.orders or given.since or given.until):
        values.pop("forecast", None)  # it was for the days after the result's own orders
    stored = validated(ProblemSettings, values, path)
    values = stored.model_dump(exclude_unset=True) | given.model_dump(exclude_unset=True)
    if stored.column:
        values["column"] = stored.column | given.column
    return name, instance, validated(ProblemSettings, values, path)
