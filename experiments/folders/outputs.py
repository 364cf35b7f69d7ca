"""The names of the files in a result folder, and whether they can be written."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from slotopt.problems.common.errors import InputError
from slotopt.problems.io.hashes import input_paths
from slotopt.problems.io.sources import RUN_SETTINGS
from slotopt.problems.io.tables.updating import recover, refuse_locked
from slotopt.problems.io.tables.writing import prepare_folder, stored_in
from slotopt.problems.problem import Problem

REPORT_FILES = ("report.html", "plan.xlsx")
REVIEW_FILES = ("review.json", "review.csv", "review.html")
_ALWAYS = ("assignment.csv", "result.json", RUN_SETTINGS, "report.json", *REPORT_FILES)
_SOMETIMES = (
    "moves.csv",
    "moves.html",
    "before.csv",
    "reserve.csv",
    "discontinued.csv",
    "simulation.json",
    "audit.json",
    "audit.csv",
)
RUN_FILES = (*_ALWAYS, *_SOMETIMES)


def tradeoff_files(folder: Path) -> list[str]:
    """The names of all that a trade-off has written, or would write, to a folder. Its JSON comes first."""
    points = [*folder.glob("tradeoff/assignment-*.csv"), *folder.glob("tradeoff/moves-*.csv")]
    return ["tradeoff.json", "tradeoff.csv", *sorted(f"tradeoff/{path.name}" for path in points)]


def replaced_by_a_run(folder: Path) -> list[str]:
    """Return the names of all files in the folder that a new run may write or remove."""
    return [*RUN_FILES, *tradeoff_files(folder)]


def is_among(path: Path, folder: Path, names: Iterable[str]) -> bool:
    """Return whether a path is one of the named files of the folder."""
    return path.resolve() in {(folder / name).resolve() for name in names}


def check_outputs(folder: Path, problem: Problem, names: Sequence[str], spared: Iterable[str] = ()) -> None:
    """Raise InputError if the named files cannot be written, or would replace an input.

    Call it before a search. ``spared`` names the settings whose files may be replaced.
    """
    recover(folder)
    for setting, path in input_paths(problem.settings, problem.qap_file).items():
        if setting not in spared and is_among(path, folder, names):
            raise InputError(f"The results would replace {path}. Give --out another folder.")
    if set(REPORT_FILES) <= set(names) and (folder / "experiment.json").exists():
        raise InputError(f"{folder} holds a comparison or a campaign. Give --out another folder.")
    prepare_folder(folder)
    refuse_locked(folder, names)


def check_study_folder(folder: Path, problem: Problem, names: Sequence[str]) -> None:
    """Do ``check_outputs`` for a study's files, and for the report if the folder has one."""
    recover(folder)
    report = [*REPORT_FILES, "moves.html"] if (folder / "report.json").exists() else []
    check_outputs(folder, problem, [*names, *report])


def check_folder(folder: Path, problem: Problem) -> None:
    """Do ``check_outputs`` for a run's files.

    They may replace today's layout, if before.csv can keep all of it.
    """
    recover(folder)
    read_as_today = [file for file in problem.read_log.files if file.kind.startswith(("current", "today"))]
    is_plain = all(len(file.columns) == 2 and not file.ignored for file in read_as_today)
    spared = ["current"] if is_plain else []
    earlier = stored_in(folder, "result.json") or {}
    if earlier.get("discontinued"):  # then the list there is the result's own
        spared.append("discontinued")
    check_outputs(folder, problem, replaced_by_a_run(folder), spared)
