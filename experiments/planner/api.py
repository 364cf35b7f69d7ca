"""The page's requests, and the answers to them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from pydantic import ConfigDict, Field

from slotopt.experiments.planner import form, showing
from slotopt.experiments.planner.columns import column_guesses
from slotopt.experiments.planner.data_sets import data_set_folders, data_set_line
from slotopt.experiments.planner.project import LONGEST_NAME, Project, StaleError
from slotopt.experiments.planner.scenario import Scenario
from slotopt.experiments.planner.scenario_files import ScenarioFiles
from slotopt.experiments.planner.searching import SearchRequest
from slotopt.experiments.planner.views import ColumnGuesses, DataSetLine, Overview, ScenarioView, Verdict
from slotopt.experiments.planner.workspace import Workspace
from slotopt.experiments.planning.followed_tours import FollowedTour
from slotopt.framework.budget import Budget
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.validation import Strict
from slotopt.problems.model.settings import ProblemSettings
from slotopt.problems.objectives.picking import Placement

#: Each file that can be downloaded, and whether it needs the report to be written.
DOWNLOADS = {
    "assignment.csv": False,
    "moves.csv": False,
    "plan.xlsx": True,
    "report.html": True,
    "moves.html": True,
}


class _Nothing(Strict):
    model_config = ConfigDict(extra="ignore")


class _Place(Strict):
    project: str
    scenario: str = ""


class Revision(_Place):
    """A request about the plan that a page shows. Without a ``revision``, it is about the latest."""

    revision: int | None = None


class _Item(_Place):
    item: int


class _Slot(_Place):
    slot: int


class _Order(_Place):
    order: str = ""


class _Edit(_Place):
    revision: int
    action: Literal["move", "pin", "block", "undo", "redo", "restart"]
    slots: list[int] = []


class _Optimise(_Place):
    revision: int
    strategy: str
    seconds: float = Field(gt=0, le=86_400)
    max_moves: int | None = Field(None, ge=0)
    moves_from: Literal["scenario", "today"] = "scenario"
    hold_back: bool = False


class _Judge(Revision):
    orders: list[str] = []  # tickets


class _Name(_Place):
    name: str


class _Other(Revision):
    other: str  # the key of the scenario to act on
    data_set: str = ""


class _DataSet(Strict):
    data_set: str


class _Files(Strict):
    tickets: dict[str, str | list[str]]
    settings: dict[str, Any] = {}
    name: str = Field("", max_length=LONGEST_NAME)
    keep_parts: bool = False


def _refuse_if_changed(scenario: Scenario, asked: Revision) -> None:
    if asked.revision not in (None, scenario.revision):
        raise StaleError(
            "This scenario has changed since the page showed it, in another tab or by a search. "
            "The page now shows the latest. Look at it, and ask again."
        )


class Api:
    """A method for each request. Those that change a scenario return it as it then stands."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    @contextmanager
    def _locked(self, asked: _Place) -> Iterator[Project]:
        """The project may be replaced while a request waits for its lock, even by one of the same data."""
        while True:
            project = self._workspace.current(asked.project)
            with project.lock:
                if project is self._workspace.project:
                    yield project
                    return

    def _shown(self, project: Project, key: str, said: str = "") -> ScenarioView:
        view = showing.scenario_view(project, key, said)
        project.bookmarks.note_last(key)
        return view

    def _on_screen(self, asked: Revision) -> tuple[Project, Scenario, ScenarioFiles]:
        with self._locked(asked) as project:
            scenario, files = project.scenario(asked.scenario), project.files[asked.scenario]
        _refuse_if_changed(scenario, asked)
        return project, scenario, files

    # Looking

    def project(self, asked: _Nothing) -> Overview:
        """The open data."""
        return showing.overview(self._workspace.project, self._workspace.notice)

    def scenario(self, asked: _Place) -> ScenarioView:
        """One scenario."""
        with self._locked(asked) as project:
            return showing.scenario_view(project, asked.scenario)

    def show(self, asked: _Place) -> ScenarioView:
        """One scenario, which will also be the first to be shown next time."""
        with self._locked(asked) as project:
            return self._shown(project, asked.scenario)

    def item(self, asked: _Item) -> list[tuple[int, str]]:
        """What an item is most often ordered with."""
        return showing.companions(self._workspace.current(asked.project).problem, asked.item)

    def slot(self, asked: _Slot) -> list[str]:
        """What is known of a slot."""
        return showing.slot_facts(self._workspace.current(asked.project), asked.scenario, asked.slot)

    def tour(self, asked: _Order) -> dict[str, str | FollowedTour | None]:
        """The tour that picks an order, under a scenario and under today's layout."""
        project = self._workspace.current(asked.project)
        finder = project.tour_finder
        order = finder.number_of(asked.order)
        layouts = {
            "scenario": Placement(project.scenario(asked.scenario).board.contents),
            "today": Placement.today(project.problem),
        }
        tours = {
            name: next(iter(finder.tours(layout, order, order)), None) for name, layout in layouts.items()
        }
        return {"order": project.problem.history().names[order], **tours}

    def judge(self, asked: _Judge) -> Verdict:
        """What a scenario saves on uploaded orders, on those after the last day, or on the latest."""
        project, scenario, files = self._on_screen(asked)
        verdict = None
        if asked.orders or project.stated.until is not None:
            newer = self._workspace.uploads.files({"orders": asked.orders} if asked.orders else {})
            with files.folder_of(scenario) as folder:
                verdict = project.judge.on_newer_orders(folder, newer)
        if verdict is None and asked.orders:
            raise InputError(
                "None of these orders is newer than those that the scenario knows. Give later ones."
            )
        verdict = verdict or project.judge.on_the_latest_orders(scenario)
        verdict["notes"] = list(map(form.without_flags, verdict["notes"]))
        return verdict

    def download(self, asked: Revision, file: str) -> tuple[str, bytes]:
        """The name to save one of a scenario's files under, and its content."""
        project, scenario, files = self._on_screen(asked)
        with files.folder_of(scenario, DOWNLOADS[file]) as folder:
            if not (folder / file).exists():
                raise InputError("This scenario moves nothing, so it has no list to print.")
            return f"{project.problem.name} - {scenario.name} - {file}", (folder / file).read_bytes()

    # Changing a scenario

    def edit(self, asked: _Edit) -> ScenarioView:
        """Move, pin, block, undo, redo or restart."""
        with self._locked(asked) as project:
            said = project.edit(asked.scenario, asked.revision, asked.action, asked.slots)
            return self._shown(project, asked.scenario, said)

    def optimise(self, asked: _Optimise) -> ScenarioView:
        """Start a search."""
        request = SearchRequest(
            strategy=asked.strategy,
            budget=Budget(asked.seconds),
            max_moves=asked.max_moves,
            counts_from_today=asked.moves_from == "today",
            holds_back=asked.hold_back,
        )
        with self._locked(asked) as project:
            project.optimise(asked.scenario, asked.revision, request)
            return self._shown(project, asked.scenario)

    def stop(self, asked: _Place) -> ScenarioView:
        """End a scenario's search with its best plan so far."""
        if job := self._workspace.current(asked.project).jobs.get(asked.scenario):
            job.stop.set()
        return self.scenario(asked)

    # The list of scenarios

    def copy(self, asked: _Name) -> ScenarioView:
        """Save a scenario under a new name as well."""
        with self._locked(asked) as project:
            return self._shown(project, project.add(asked.name, project.scenario(asked.scenario).board))

    def rename(self, asked: _Name) -> ScenarioView:
        """Give a scenario another name."""
        with self._locked(asked) as project:
            project.rename(asked.scenario, asked.name)
            return self._shown(project, asked.scenario)

    def delete(self, asked: _Other) -> ScenarioView:
        """Delete the ``other`` scenario, which may be the one that is shown."""
        with self._locked(asked) as project:
            if asked.other == asked.scenario:
                _refuse_if_changed(project.scenario(asked.scenario), asked)
            project.delete(asked.other)
            key = asked.scenario if asked.scenario in project.scenarios else project.first
            return self._shown(
                project, key, "The scenario is deleted. It can be brought back, below the list."
            )

    def restore(self, asked: _Other) -> ScenarioView:
        """Bring back the ``other`` scenario, which was deleted."""
        with self._locked(asked) as project:
            return self._shown(project, project.restore(asked.other))

    def carry_over(self, asked: _Other) -> ScenarioView:
        """Copy the layout of the ``other`` scenario, of any data set, into the open data."""
        with self._locked(asked) as project:
            return self._shown(project, *self._workspace.carry_over(project, asked.data_set, asked.other))

    # Other data

    def data_sets(self, asked: _Nothing) -> list[DataSetLine]:
        """Every data set of the workspace, with its scenarios."""
        return list(map(data_set_line, data_set_folders(self._workspace.folder)))

    def reopen(self, asked: _DataSet) -> Overview:
        """Open an earlier data set."""
        self._workspace.reopen(asked.data_set)
        return showing.overview(self._workspace.project)

    def form(self, asked: _Nothing) -> dict[str, object]:
        """The fields of the form that loads data, and what they would hold for the open data."""
        return {"fields": form.fields(), "open": self._workspace.inputs()}

    def columns(self, asked: _Files) -> dict[str, ColumnGuesses]:
        """The columns of the form's tables."""
        return column_guesses(ProblemSettings(**self._workspace.settings(asked.tickets, asked.settings)))

    def open(self, asked: _Files) -> Overview:
        """Load the form's files and settings."""
        self._workspace.open(asked.tickets, asked.settings, " ".join(asked.name.split()), asked.keep_parts)
        return showing.overview(self._workspace.project)
