"""The data sets of a workspace: a folder for each set of inputs, with its scenarios."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from slotopt.experiments.campaigns.hashing import digest
from slotopt.experiments.campaigns.tasks import Instance
from slotopt.experiments.folders.problem_file import stated_settings
from slotopt.experiments.folders.runs import write_assignment
from slotopt.experiments.planner.form import label_of
from slotopt.experiments.planner.scenario import STATE, scenario_folders
from slotopt.experiments.planner.views import DataSetLine, NamedScenario
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.io.sources import RUN_SETTINGS
from slotopt.problems.io.tables.toml_files import read_toml
from slotopt.problems.io.tables.writing import stored_in, write_toml
from slotopt.problems.model.settings import FILE_SETTINGS, ProblemSettings
from slotopt.problems.problem import Problem

PROBLEM_FILE = "problem.toml"


def slug(text: str) -> str:
    """Return a name in a form that suits a folder."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:40]


def fingerprint(problem: Problem) -> str:
    """Return what ends the name of a problem's folder: a hash of its inputs and its settings."""
    identity: object = Instance("", problem).identity
    if problem.settings.choose_faces:  # each plan of these inputs has faces of its own
        identity = [identity, problem.items.skus.tolist(), problem.items.faces.tolist()]
    return digest(identity)[:8]


def is_folder_of(folder: Path, problem: Problem) -> bool:
    """Return whether a data set's folder was made for this problem's inputs and settings."""
    return folder.name.endswith(fingerprint(problem))


def folder_for(problem: Problem, workspace: Path) -> Path:
    """Return the folder of a problem's scenarios. It is found again after the problem's files are renamed."""
    ending = fingerprint(problem)
    own = workspace / f"{slug(problem.name) or 'problem'}-{ending}"
    return own if own.exists() else min(workspace.glob(f"*-{ending}"), default=own)


def note_inputs(problem: Problem, folder: Path) -> None:
    """Write what it takes to load the problem from its folder."""
    write_toml(folder / PROBLEM_FILE, stated_settings(problem, folder))
    if problem.settings.choose_faces:
        write_assignment(folder / "assignment.csv", problem, problem.start())


def data_set_folders(workspace: Path) -> list[Path]:
    """Return the folders of the workspace that have scenarios, the last edited first."""
    folders = {path.parent.parent for path in workspace.glob(f"*/*/{STATE}")}
    return sorted(folders, key=lambda folder: (_edited(folder), folder), reverse=True)


def _edited(folder: Path) -> float:
    return max((path.stat().st_mtime for path in folder.glob(f"*/{STATE}")), default=0)


def stated_inputs(folder: Path) -> tuple[Path, dict[str, Any]]:
    """Return the file that states a data set's problem, and its values.

    Release 0.1.0 wrote none, so the settings of one of its scenarios stand in.
    """
    candidates = [*folder.glob(PROBLEM_FILE), *sorted(folder.glob(f"*/{RUN_SETTINGS}"))]
    if not candidates:
        raise InputError("Nothing in its folder says which files it was made from.")
    path = candidates[0]
    values = read_toml(path)
    if path.name == RUN_SETTINGS and values.get("current") == "before.csv":  # it had no layout for today
        del values["current"]
    return path, values


def named(folder: Path) -> NamedScenario:
    """Return the key and the name of the scenario in a folder, however damaged that is."""
    name = (stored_in(folder, STATE) or {}).get("name")
    return {"key": folder.name, "name": name if isinstance(name, str) else folder.name}


def stored_results(folder: Path) -> Iterator[dict[str, Any]]:
    """Yield the result.json of each of a data set's scenarios that has one, the oldest first."""
    for scenario in scenario_folders(folder):
        if result := stored_in(scenario, "result.json"):
            yield result


def _orders_in_words(folder: Path) -> str:
    """This tells one week's export from the next, where the files have the same names."""
    orders = next(stored_results(folder), {}).get("orders")
    return counted(orders, "order") if isinstance(orders, int) else ""


def data_set_line(folder: Path) -> DataSetLine:
    """Return what a person knows a data set by: its name, its files, its settings and its scenarios."""
    try:
        _, values = stated_inputs(folder)
    except InputError:
        values = {}
    files, settings = [], []
    for name, value in values.items():
        each = value if isinstance(value, list) else [value]
        if name in FILE_SETTINGS:
            files += [Path(str(path)).name for path in each]
        elif name in ProblemSettings.model_fields and value and name != "column":
            settings.append(f"{label_of(name)}: {'yes' if value is True else ', '.join(map(str, each))}")
    return {
        "id": folder.name,
        "name": str(values.get("name", folder.name.rpartition("-")[0])),
        "files": files,
        "orders": _orders_in_words(folder),
        "settings": settings,
        "edited": f"{datetime.fromtimestamp(_edited(folder)):%Y-%m-%d %H:%M}",
        "scenarios": list(map(named, scenario_folders(folder))),
    }
