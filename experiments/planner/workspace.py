"""The planner's folder: uploads, data sets, and the one of them that is open."""

import logging
import re
import threading
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from slotopt.experiments.folders.problem_file import stated_settings
from slotopt.experiments.planner.board import Board
from slotopt.experiments.planner.carrying import board_of_result, carried_board
from slotopt.experiments.planner.data_sets import PROBLEM_FILE, data_set_folders, folder_for, named
from slotopt.experiments.planner.form import as_typed
from slotopt.experiments.planner.opening import load_again, load_for_workspace
from slotopt.experiments.planner.project import Project, StaleError
from slotopt.experiments.planner.scenario import STATE, scenario_folders
from slotopt.experiments.planner.uploads import Tickets, Uploads
from slotopt.experiments.planner.views import GivenFile, Inputs
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.shell import typed
from slotopt.problems.common.validation import validated
from slotopt.problems.io.hashes import input_paths, setting_of
from slotopt.problems.io.loading import read_plan
from slotopt.problems.io.sources import DEFAULT_CASE, RUN_SETTINGS
from slotopt.problems.io.tables.writing import stored_in, write_json
from slotopt.problems.model.settings import FILE_SETTINGS, PART_SETTINGS, ProblemSettings
from slotopt.problems.problem import Problem

_OPENED, _OPENED_BY_FIRST_RELEASE = "opened.json", "open.toml"


def workspace_for(source: str | None) -> Path:
    """Return the workspace that a source is, or is a data set or a scenario of, or else the usual one."""
    usual = Path("slotopt-planner")
    if source is None or not Path(source).is_dir():
        return usual
    path = Path(source).resolve()
    data_set = path.parent if (path / STATE).exists() else path
    if any(data_set.glob(f"*/{STATE}")) and re.search(r"-[0-9a-f]{8}$", data_set.name):
        return data_set.parent
    return path if _is_only_a_workspace(path) else usual


def _is_only_a_workspace(path: Path) -> bool:
    """The folder of a problem or of a result may hold scenarios too."""
    is_a_problem = (path / PROBLEM_FILE).exists() or (path / RUN_SETTINGS).exists()
    return bool(data_set_folders(path)) and not is_a_problem


def _begun(problem: Problem, folder: Path, board: Board | None = None) -> Project:
    project = Project(problem, folder)
    project.begin(board)
    return project


class Workspace:
    """A folder of uploads and data sets. ``project`` is the one that is open."""

    def __init__(self, folder: Path, source: str | None, flags: Mapping[str, Any]) -> None:
        """With no problem named, the one last opened on the page comes back, or else liu2004.

        ``source`` may also be the workspace itself, or one of its data sets or scenarios.
        """
        self.folder = folder
        self.uploads = Uploads(folder / "uploads")
        self.notice = ""  # why the open data is not the one that was asked for
        self._loading = threading.Lock()
        self._parts = {name: flags[name] for name in PART_SETTINGS if name in flags}
        self.project = self._first_project(source, flags)

    def _first_project(self, source: str | None, flags: Mapping[str, Any]) -> Project:
        if source is None:
            return self._named_project(None, flags) if flags else self._first_that_opens(self._last_opened())
        path = Path(source).resolve()
        data_sets = data_set_folders(self.folder)
        if path == self.folder and _is_only_a_workspace(path):
            if flags:
                raise InputError(f"The data in {source} has settings of its own. Leave out the flags.")
            own_data_first = sorted(data_sets, key=lambda each: each.name.startswith(f"{DEFAULT_CASE}-"))
            return self._first_that_opens(own_data_first)
        data_set = next((each for each in data_sets if each in (path, path.parent)), None)
        if data_set is None or flags:
            return self._named_project(source, flags)
        project = _begun(load_again(data_set), data_set)
        if path != data_set:  # it is the folder of a scenario
            project.bookmarks.note_last(path.name)
        return project

    def _last_opened(self) -> list[Path]:
        """The data set that was last opened on the page, if any. Release 0.1.0 kept a problem file for it."""
        if opened := stored_in(self.folder, _OPENED):
            return [each for each in data_set_folders(self.folder) if each.name == opened.get("data_set")]
        return list(self.folder.glob(_OPENED_BY_FIRST_RELEASE))

    def _first_that_opens(self, sources: list[Path]) -> Project:
        """Data whose files are gone must not keep the page, and with it the other data, out of reach."""
        for source in sources:
            try:
                if source.is_dir():
                    return _begun(load_again(source), source)
                return self._named_project(source, {})
            except InputError as error:
                logging.getLogger(__name__).warning("%s: %s", source.name, error)
                self.notice = (
                    "The data that you last worked on cannot be opened. Earlier data has it, and says why."
                )
        return self._named_project(None, {})

    def _named_project(self, source: str | Path | None, flags: Mapping[str, Any]) -> Project:
        problem = load_for_workspace(source, flags, self.folder)
        board = None
        if source is not None and Path(source, "assignment.csv").is_file():
            board = board_of_result(Path(source), problem, read_plan(problem, source))
        return _begun(problem, folder_for(problem, self.folder), board)

    def current(self, project_id: str) -> Project:
        """Return the open project. Raises StaleError if the request was made for another."""
        if project_id != self.project.id:
            raise StaleError(
                "Another tab opened other data, so your change was not made. The page shows the latest."
            )
        return self.project

    # What a page states

    def settings(self, tickets: Tickets, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Return a page's files and settings as ``load_problem`` takes them."""
        if files := sorted(settings.keys() & set(FILE_SETTINGS)):
            raise InputError(f"Upload the {files[0]} file. The planner reads no path that a page names.")
        stated = validated(ProblemSettings, {**settings, **self.uploads.files(tickets)}, "Settings")
        for choice in stated.choices():
            if choice.file:
                command = f"slotopt serve --{choice.kind} {typed(choice.spec)}"
                raise InputError(f"A page may name no file to run. Start the planner as: {command}")
        # Parts from the command line also hold for data that the page opens, which cannot name their files.
        return self._parts | stated.model_dump(exclude_unset=True)

    def inputs(self) -> Inputs:
        """Return the files and settings of the open data, for the form to start from."""
        problem = replace(self.project.problem, settings=self.project.stated)
        files: dict[str, list[GivenFile]] = {}
        for key, path in input_paths(problem.settings, None).items():
            if path.is_file():
                given: GivenFile = {"name": path.name, "ticket": self.uploads.ticket_for(path.resolve())}
                files.setdefault(setting_of(key), []).append(given)
        stated = stated_settings(problem, self.folder)
        from_files = {choice.kind for choice in problem.settings.choices() if choice.file}
        typed_in = ProblemSettings.model_fields.keys() - {*FILE_SETTINGS, *from_files, "column"}
        settings = {name: as_typed(value) for name, value in stated.items() if name in typed_in}
        return {"name": problem.name, "files": files, "settings": settings, "column": problem.settings.column}

    # Opening other data

    def open(
        self, tickets: Tickets, settings: Mapping[str, Any], name: str = "", keeps_parts: bool = False
    ) -> None:
        """Load a problem from uploads and settings, and make its project the open one.

        With ``keeps_parts``, it gets the parts from files that the open problem has.
        """
        values = self.settings(tickets, settings)
        if not tickets.keys() & {"orders", "items"} or not tickets.keys() & {"layout", "slots", "distances"}:
            raise InputError("Choose the orders, and a floor: a layout, a list of slots or a matrix.")
        if keeps_parts:
            stated = self.project.stated
            kinds = {choice.kind for choice in stated.choices() if choice.file}
            values = {kind: getattr(stated, kind) for kind in kinds} | values
        with self._loading:
            self.project.refuse_if_searching()
            problem = load_for_workspace(None, values, self.folder)
            problem = replace(problem, name=name) if name else problem
            self._switch_to(problem, folder_for(problem, self.folder))

    def reopen(self, data_set: str) -> None:
        """Make an earlier data set the open one. Raises InputError if its files are gone or have changed."""
        folder = self._data_set(data_set)
        with self._loading:
            if folder != self.project.folder:
                self.project.refuse_if_searching()
                self._switch_to(load_again(folder), folder)

    def _switch_to(self, problem: Problem, folder: Path) -> None:
        with self.project.lock:
            self.project.refuse_if_searching()
            self.project.write_files()
            project = _begun(problem, folder)
            write_json(self.folder / _OPENED, {"data_set": project.id})
            self.project, self.notice = project, ""

    def _data_set(self, name: str) -> Path:
        for folder in data_set_folders(self.folder):
            if folder.name == name:
                return folder
        raise InputError("There is no such data set in the planner's folder.")

    def carry_over(self, project: Project, data_set: str, key: str) -> tuple[str, str]:
        """Copy the last layout of any data set's scenario into a project. Returns its key, and a sentence."""
        folders = {folder.name: folder for folder in scenario_folders(self._data_set(data_set))}
        if key not in folders:
            raise InputError("That data set has no such scenario.")
        board, said = carried_board(folders[key], project.problem)
        return project.add(project.free_name(named(folders[key])["name"]), board), said
