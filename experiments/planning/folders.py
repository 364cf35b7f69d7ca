"""Result folders: what ``run --out`` writes, and other commands read. Each change is all or nothing."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from slotopt.experiments.planning.moves import MOVE_COLUMNS, move_rows
from slotopt.experiments.planning.running import Outcome
from slotopt.experiments.planning.stamps import why_foreign
from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.hashes import file_hash, input_paths
from slotopt.problems.io.loading import load_problem, read_plan
from slotopt.problems.io.sources import RUN_SETTINGS
from slotopt.problems.io.tables.updating import Update, recover, refuse_locked, updating
from slotopt.problems.io.tables.writing import prepare_folder, stored_in, write_csv, write_json, write_toml
from slotopt.problems.model.settings import FILE_SETTINGS
from slotopt.problems.model.units import BLANK
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.problem import Problem

REPORT_FILES = ("report.html", "plan.xlsx")
REVIEW_FILES = ("review.json", "review.csv", "review.html")
_ALWAYS = ("assignment.csv", "result.json", RUN_SETTINGS, "report.json", *REPORT_FILES)
_SOMETIMES = ("moves.csv", "before.csv", "reserve.csv", "simulation.json")


def tradeoff_files(folder: Path) -> list[str]:
    """The names of all that a trade-off has written, or would write, to a folder. Its JSON comes first."""
    points = [*folder.glob("tradeoff/assignment-*.csv"), *folder.glob("tradeoff/moves-*.csv")]
    return ["tradeoff.json", "tradeoff.csv", *sorted(f"tradeoff/{path.name}" for path in points)]


def _replaced_by_a_run(folder: Path) -> list[str]:
    return [*_ALWAYS, *_SOMETIMES, *tradeoff_files(folder)]


def _is_among(path: Path, folder: Path, names: Iterable[str]) -> bool:
    return path.resolve() in {(folder / name).resolve() for name in names}


def check_outputs(folder: Path, problem: Problem, names: Sequence[str], spared: Iterable[str] = ()) -> None:
    """Find out before a search that these files cannot be written, or are inputs other than ``spared``."""
    recover(folder)
    for setting, path in input_paths(problem.settings, problem.qap_file).items():
        if setting not in spared and _is_among(path, folder, names):
            raise InputError(f"The results would replace {path}. Give --out another folder.")
    if set(REPORT_FILES) <= set(names) and (folder / "experiment.json").exists():
        raise InputError(f"{folder} holds a comparison or a campaign. Give --out another folder.")
    prepare_folder(folder)
    refuse_locked(folder, names)


def check_study_folder(folder: Path, problem: Problem, names: Sequence[str]) -> None:
    """The same for a study, which also writes the report again if the folder has one."""
    recover(folder)
    check_outputs(folder, problem, [*names, *(REPORT_FILES if (folder / "report.json").exists() else ())])


def check_folder(folder: Path, problem: Problem) -> None:
    """The same for a run. It may replace today's layout, if before.csv can keep all of that."""
    recover(folder)
    read_as_today = [file for file in problem.read_log.files if file.kind.startswith(("current", "today"))]
    is_plain = all(len(file.columns) == 2 and not file.ignored for file in read_as_today)
    check_outputs(folder, problem, _replaced_by_a_run(folder), spared=["current"] if is_plain else [])


def path_from(folder: Path, path: Path) -> str:
    """Relative where the two are near, so that they can be moved together."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:
        return path.resolve().as_posix()
    return (relative if relative.parts.count("..") <= 3 else path.resolve()).as_posix()


def stated_settings(problem: Problem, folder: Path) -> dict[str, Any]:
    """A problem file for the folder."""
    values = problem.settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for name in set(FILE_SETTINGS) & set(values):
        values[name] = path_from(folder, Path(values[name]))
    if problem.qap_file:
        values["qaplib"] = path_from(folder, problem.qap_file)
    return {"name": problem.name, **values}


def write_assignment(path: Path, problem: Problem, plan: Plan) -> None:
    """The SKU in each filled slot."""
    write_csv(path, ("slot", "sku"), problem.assignment(plan).items())


def _write_today(path: Path, problem: Problem) -> None:
    held = {slot: problem.items.skus[i] for slot, i in enumerate(problem.todays_layout()) if i != BLANK}
    rows = [(problem.floor.names[slot], sku) for slot, sku in sorted({**held, **problem.leaving}.items())]
    write_csv(path, ("slot", "sku"), rows)


def _draft_plan(update: Update, outcome: Outcome) -> None:
    """The files that state the result, in place of all that described the one before."""
    problem, folder = outcome.problem, update.folder
    settings, result = stated_settings(problem, folder), outcome.as_dict()
    write_assignment(update.draft("assignment.csv"), problem, outcome.result.plan)
    result_file, settings_file = update.draft("result.json"), update.draft(RUN_SETTINGS)
    if problem.today is not None:
        write_csv(update.draft("moves.csv"), MOVE_COLUMNS, move_rows(outcome.moves))
        _write_today(update.draft("before.csv"), problem)
        current = problem.settings.current
        if current is None or _is_among(current, folder, _replaced_by_a_run(folder)):
            settings["current"] = "before.csv"
            result["inputs"]["sha256"]["current"] = file_hash(update.draft("before.csv"))
    if problem.reserve:
        write_csv(update.draft("reserve.csv"), ("sku",), zip(problem.reserve))
    write_toml(settings_file, settings)
    write_json(result_file, result)

    if (folder / "result.json").exists():
        update.remove(*_ALWAYS, *_SOMETIMES)
        for names in (tradeoff_files(folder), REVIEW_FILES):
            study = stored_in(folder, names[0])
            if study and "inputs" in study and why_foreign(study, result):
                update.remove(*names)
                problem.read_log.warn(
                    f"{folder / names[0]} was of other inputs, and went with the old result."
                )


def write_plan(outcome: Outcome, folder: Path) -> None:
    """Write the plan, its figures and any move list, and remove any report of another plan."""
    with updating(folder) as update:
        _draft_plan(update, outcome)


def write_results(outcome: Outcome, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the plan, its figures, any move list, the report and the workbook. Returns their paths.

    If any of them cannot be written, this raises InputError and the folder stays as it was.
    """
    from slotopt.experiments.reports.page_data import page_data
    from slotopt.experiments.reports.run_report import draft_report

    folder = Path(folder)
    check_folder(folder, outcome.problem)
    with updating(folder) as update:
        _draft_plan(update, outcome)
        write_json(update.draft("report.json"), page_data(outcome), indent=None)
        for note in draft_report(update):
            outcome.problem.read_log.warn(note)
    return [folder / name for name in update.written]


def draft_study(update: Update, problem: Problem, name: str, values: Mapping[str, Any]) -> None:
    """Store a study. If the folder holds a result that it belongs to, the report then shows it too."""
    from slotopt.experiments.reports.run_report import draft_report

    write_json(update.draft(name), values)
    if update.coming("report.json") and update.coming("result.json"):
        for note in draft_report(update):
            problem.read_log.warn(note)


def problem_and_layouts(
    source: str | None, flags: Mapping[str, Any], assignments: Sequence[Path]
) -> tuple[Problem, dict[str, Plan | Placement]]:
    """The named assignments, or else today's layout and a result folder's own plan."""
    problem = load_problem(source, **flags)
    layouts: dict[str, Plan | Placement] = {}
    if not assignments and problem.today is not None:
        layouts["today"] = Placement.today(problem)
    if not assignments and source and Path(source, "assignment.csv").is_file():
        layouts["plan"] = _read_own_plan(problem, source)
    for number, path in enumerate(assignments, 1):
        layouts[f"{path} ({number})" if str(path) in layouts else str(path)] = read_plan(problem, path)
    return problem, layouts


def _read_own_plan(problem: Problem, folder: str) -> Plan:
    try:
        return read_plan(problem, folder)
    except InputError as error:
        changes = [warning for warning in problem.read_log.warnings if "changed since the run" in warning]
        raise InputError(" ".join([str(error), *changes])) from None


def problem_and_plan(
    source: str | None, flags: Mapping[str, Any], assignment: Path | None
) -> tuple[Problem, Plan]:
    """The named assignment, or else a result folder's own plan, or else today's layout."""
    problem, layouts = problem_and_layouts(source, flags, [assignment] if assignment else [])
    if not layouts:
        raise InputError("There is no assignment. Give --assignment FILE, or --current.")
    layout = list(layouts.values())[-1]
    if not isinstance(layout, Placement):
        return problem, layout
    try:
        return problem, problem.plan_of(problem.by_name(layout.contents))
    except InputError:
        problem.read_log.warn("SKUs that lack a face today were given the nearest free one.")
        return problem, problem.start()
