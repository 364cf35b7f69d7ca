"""Result folders: what ``run --out`` writes, and other commands read."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from slotopt.experiments.reslotting.moves import MOVE_COLUMNS, move_rows
from slotopt.experiments.running import Outcome
from slotopt.problems.arrays import Plan
from slotopt.problems.errors import InputError
from slotopt.problems.loading import load_problem, read_plan
from slotopt.problems.problem import Problem
from slotopt.problems.rules.units import BLANK
from slotopt.problems.settings import FILE_SETTINGS
from slotopt.problems.sources import RUN_SETTINGS
from slotopt.problems.tables.writing import prepare_folder, write_csv, write_json, write_toml

_ALWAYS = ("assignment.csv", "result.json", RUN_SETTINGS, "report.json", "report.html", "plan.xlsx")
_SOMETIMES = ("moves.csv", "before.csv", "reserve.csv", "simulation.json")


def check_folder(folder: Path, problem: Problem) -> None:
    """Only today's layout may be read from a file that the run replaces: before.csv keeps it."""
    outputs = {(folder / name).resolve() for name in _ALWAYS + _SOMETIMES}
    for setting in set(FILE_SETTINGS) - {"current"}:
        if (path := getattr(problem.settings, setting)) and path.resolve() in outputs:
            raise InputError(f"The results would replace {path}. Give --out another folder.")
    if (folder / "runs.csv").exists() or (folder / "trials.csv").exists():
        raise InputError(f"{folder} holds a comparison or a campaign. Give --out another folder.")
    prepare_folder(folder)


def path_from(folder: Path, path: Path) -> str:
    """Relative where the two are near, so that they can be moved together."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:
        return path.resolve().as_posix()
    return (relative if relative.parts.count("..") <= 3 else path.resolve()).as_posix()


def stated_settings(problem: Problem, folder: Path) -> dict[str, Any]:
    values = problem.settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for name in set(FILE_SETTINGS) & set(values):
        values[name] = path_from(folder, Path(values[name]))
    if problem.qap_file:
        values["qaplib"] = path_from(folder, problem.qap_file)
    return {"name": problem.name, **values}


def write_assignment(path: Path, problem: Problem, plan: Plan) -> None:
    write_csv(path, ("slot", "sku"), problem.assignment(plan).items())


def write_plan(outcome: Outcome, folder: Path) -> list[Path]:
    """The files that state the result. result.json comes last."""
    problem, settings = outcome.problem, stated_settings(outcome.problem, folder)
    (folder / "result.json").unlink(missing_ok=True)
    names = ["assignment.csv", "result.json", RUN_SETTINGS]
    if problem.today is not None:
        held = {slot: problem.items.skus[i] for slot, i in enumerate(problem.today) if i != BLANK}
        rows = [(problem.floor.names[slot], sku) for slot, sku in sorted({**held, **problem.leaving}.items())]
        write_csv(folder / "before.csv", ("slot", "sku"), rows)
        write_csv(folder / "moves.csv", MOVE_COLUMNS, move_rows(outcome.moves))
        names += ["moves.csv", "before.csv"]
        current = problem.settings.current
        if current is None or current.resolve() == (folder / "assignment.csv").resolve():
            settings["current"] = "before.csv"
    if problem.reserve:
        write_csv(folder / "reserve.csv", ("sku",), zip(problem.reserve))
        names.append("reserve.csv")
    write_assignment(folder / "assignment.csv", problem, outcome.result.plan)
    write_toml(folder / RUN_SETTINGS, settings)
    write_json(folder / "result.json", outcome.as_dict())
    return [folder / name for name in names]


def write_results(outcome: Outcome, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the plan, its figures, any move list, the report and the workbook."""
    from slotopt.experiments.reports.page_data import page_data
    from slotopt.experiments.reports.run_report import write_report

    folder = Path(folder)
    check_folder(folder, outcome.problem)
    held_a_result = (folder / "result.json").exists()
    written = write_plan(outcome, folder)
    for name in _SOMETIMES if held_a_result else ():
        if folder / name not in written:
            (folder / name).unlink(missing_ok=True)  # it describes the plan that was replaced
    write_json(folder / "report.json", page_data(outcome), indent=None)
    return [*written, folder / "report.json", *write_report(folder)]


def add_to_folder(folder: Path, name: str, values: Mapping[str, Any]) -> None:
    """Store a study. If the folder holds a result, its report then shows the study too."""
    from slotopt.experiments.reports.run_report import write_report

    write_json(folder / name, values)
    if (folder / "report.json").exists():
        write_report(folder)


def problem_and_plans(
    source: str | None, flags: Mapping[str, Any], assignments: Sequence[Path], or_ranking: bool = False
) -> tuple[Problem, dict[str, Plan]]:
    """The named assignments, or else today's layout and a result folder's own plan."""
    problem, plans = load_problem(source, **flags), {}
    if not assignments and problem.today is not None:
        try:
            plans["today"] = problem.plan_of(problem.by_name(problem.today))
        except InputError:
            plans["today"] = problem.start()
            problem.intake.warnings.append("SKUs that lack a face today were given the nearest free one.")
    if not assignments and source and Path(source, "assignment.csv").is_file():
        plans["plan"] = read_plan(problem, source)
    for number, path in enumerate(assignments, 1):
        plans[f"{path} ({number})" if str(path) in plans else str(path)] = read_plan(problem, path)
    if not plans and or_ranking:
        plans["ranking"] = problem.start()
    if not plans:
        raise InputError("There is no assignment. Give --assignment FILE, or --current.")
    return problem, plans
