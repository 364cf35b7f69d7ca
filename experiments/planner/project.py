"""One problem in the planner, with its scenarios."""

import logging
import threading
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from pathlib import Path

from slotopt.experiments.planner.board import Board
from slotopt.experiments.planner.bookmarks import Bookmarks
from slotopt.experiments.planner.data_sets import note_inputs, slug
from slotopt.experiments.planner.edits import edited
from slotopt.experiments.planner.judge import Judge
from slotopt.experiments.planner.prices import Price, Pricer
from slotopt.experiments.planner.scenario import DELETED, Scenario, scenario_folders
from slotopt.experiments.planner.scenario_files import ScenarioFiles
from slotopt.experiments.planner.searching import Job, SearchRequest
from slotopt.experiments.planning.followed_tours import TourFinder
from slotopt.experiments.planning.measure import Measure, plan_before
from slotopt.experiments.planning.stamps import layout_hash
from slotopt.experiments.planning.wording import RANKING_FOR_TODAY
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.waiting import wait_for_all
from slotopt.problems.problem import Problem

_MOST_SCENARIOS = 100
LONGEST_NAME = 60
_WAIT_FOR_FILES = 5  # seconds
_log = logging.getLogger(__name__)


class StaleError(InputError):
    """The request was made from a view that is out of date."""


class Project:
    """One problem and its scenarios, kept in the folder of its data set. Hold ``lock`` to change it.

    Attributes:
        scenarios: The latest revision of each, by its key, which is the name of its folder.
        prices: What each costs.
        files: What writes the result files of each.
        jobs: The last search of each that has had one.
        damaged: Why each of the other scenarios in the folder could not be opened.
    """

    def __init__(self, problem: Problem, folder: Path) -> None:
        self.id = folder.name
        self.folder = folder
        self.stated = problem.settings  # its limit on moves bounds searches, and not what is done by hand
        self.has_today = problem.today is not None
        # A ranking, or a choice of faces and SKUs, goes by all the orders.
        today_knows_latest = not self.has_today or problem.catalogue is not None
        note_inputs(problem, folder)
        if problem.today is None:
            problem.read_log.warn(RANKING_FOR_TODAY)
        today = problem.units.contents(problem.start()) if problem.today is None else problem.today
        self.problem = problem = replace(problem.with_settings(max_moves=None), today=today)
        self.today = Board(problem.units.contents(plan_before(problem)), knows_latest=today_knows_latest)
        self.measure = Measure(problem)
        self.pricer = Pricer(self.measure)
        can_hold_back = not today_knows_latest and problem.forecast is None
        self.judge = Judge(self.measure, self.has_today, can_hold_back)
        self.bookmarks = Bookmarks(folder)
        self.lock = threading.RLock()
        self.scenarios: dict[str, Scenario] = {}
        self.prices: dict[str, Price] = {}
        self.files: dict[str, ScenarioFiles] = {}
        self.jobs: dict[str, Job] = {}
        self.damaged: dict[str, str] = {}
        for each in scenario_folders(folder):
            self._open(each)

    def _open(self, folder: Path) -> None:
        try:
            self._keep(Scenario.open(folder, self.problem))
        except InputError as error:
            self.damaged[folder.name] = str(error)
            _log.warning("The scenario in %s is left out. %s", folder, error)

    def _keep(self, scenario: Scenario) -> None:
        key = scenario.folder.name
        self.prices[key] = self.pricer.price(scenario.board)
        self.files.setdefault(key, ScenarioFiles(self.judge.outcome))
        self.scenarios[key] = scenario

    @cached_property
    def tour_finder(self) -> TourFinder:
        """Finds the tours of its orders."""
        return TourFinder(self.problem)

    @property
    def first(self) -> str:
        """The key of the scenario to show first: the last that was looked at."""
        return self.bookmarks.last if self.bookmarks.last in self.scenarios else next(iter(self.scenarios))

    def begin(self, board: Board | None) -> None:
        """Make sure that there is a scenario to show.

        A ``board`` that is being served becomes a new scenario, unless one began as it or can undo to it.
        """
        if board is None:
            if not self.scenarios:
                self.add("Main", self.today)
            return
        plan_hash = layout_hash(self.problem, board.contents)
        if self.bookmarks.plans.get(plan_hash) in self.scenarios:
            return
        name = self.free_name("Opened plan" if self.scenarios else "Main")
        key = self._scenario_that_has_held(board) or self.add(name, board)
        self.bookmarks.note_plan(plan_hash, key)

    def _scenario_that_has_held(self, board: Board) -> str | None:
        for key, scenario in self.scenarios.items():
            if any((each.contents == board.contents).all() for each in scenario.boards()):
                return key
        return None

    # The list of scenarios

    def scenario(self, key: str) -> Scenario:
        """Return the scenario with this key. Raises StaleError if there is none."""
        if key not in self.scenarios:
            raise StaleError("That scenario is not open any more. The page shows the latest.")
        return self.scenarios[key]

    def free_name(self, name: str) -> str:
        """Return this name, cut to length, and with a number after it if a scenario has it already."""
        name = name[:LONGEST_NAME]
        taken = {scenario.name for scenario in self.scenarios.values()}
        numbered = (f"{name[: LONGEST_NAME - 4]} {number}" for number in count(2))
        return next(each for each in numbered if each not in taken) if name in taken else name

    def _checked_name(self, name: str) -> str:
        name = " ".join(name.split())
        if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
            raise InputError(f"Give the scenario a name of 1 to {LONGEST_NAME} characters.")
        if self.free_name(name) != name:
            raise InputError(f"There is a scenario named {name!r}. Give a name of its own.")
        return name

    def add(self, name: str, board: Board) -> str:
        """Store a board as a new scenario with this name, and return the scenario's key."""
        name = self._checked_name(name)
        if len(self.scenarios) >= _MOST_SCENARIOS:
            raise InputError(f"There are {_MOST_SCENARIOS} scenarios. Delete some first.")
        used = {path.name.removesuffix(DELETED) for path in self.folder.iterdir() if path.is_dir()}
        numbers = count(len(used) + 1)
        keys = (f"{number:02d}-{slug(name)}".rstrip("-") for number in numbers)
        key = next(key for key in keys if key not in used)
        self._keep(Scenario(name, self.folder / key, board).saved())
        return key

    def rename(self, key: str, name: str) -> None:
        """Give a scenario another name. Its folder keeps the one that it has."""
        scenario = self._not_searched(key)
        if name != scenario.name:
            self._keep(replace(scenario, name=self._checked_name(name)).saved())

    def delete(self, key: str) -> None:
        """Take a scenario off the list, even a damaged one. Its folder stays, under another name."""
        if key in self.damaged:
            _rename_folder(self.folder / key, key + DELETED)
            del self.damaged[key]
            return
        scenario = self._not_searched(key)
        if len(self.scenarios) == 1:
            raise InputError("This is the only scenario. Restart it from today instead.")
        writing = self.files[key].writing
        if not writing.acquire(timeout=_WAIT_FOR_FILES):  # all other requests wait meanwhile
            raise InputError("This scenario's files are being written. Delete it in a moment.")
        try:
            _rename_folder(scenario.folder, key + DELETED)
            del self.scenarios[key], self.prices[key], self.files[key]
            self.jobs.pop(key, None)
        finally:
            writing.release()

    def restore(self, deleted: str) -> str:
        """Bring back the scenario whose folder has this name, and return the key of one to show."""
        folder = self.folder / deleted
        if folder not in scenario_folders(self.folder, deleted=True):
            raise StaleError("That scenario is not among the deleted ones. The page shows the latest.")
        scenario = Scenario.open(folder, self.problem)
        key = deleted.removesuffix(DELETED)
        _rename_folder(folder, key)
        self._keep(replace(scenario, name=self.free_name(scenario.name), folder=self.folder / key).saved())
        return key

    # Changing a scenario

    @property
    def searched(self) -> str | None:
        """The key of the scenario whose search is running, if any."""
        return next((key for key, job in list(self.jobs.items()) if job.running), None)

    def refuse_if_searching(self) -> None:
        """Raise an InputError that names the scenario whose search is running, if there is one."""
        if key := self.searched:
            raise InputError(f"{self.scenarios[key].name!r} is being optimised. Wait, or stop that search.")

    def _not_searched(self, key: str) -> Scenario:
        if key == self.searched:
            raise StaleError("This scenario is being optimised. Wait, or stop the search.")
        return self.scenario(key)

    def _editable(self, key: str, revision: int) -> Scenario:
        scenario = self._not_searched(key)
        if scenario.revision != revision:
            raise StaleError(
                "Another tab changed this scenario, so your change was not made. The page shows the latest."
            )
        return scenario

    def edit(self, key: str, revision: int, action: str, slots: list[int]) -> str:
        """Carry out a move, pin, block, undo, redo or restart. Returns a sentence on what was done."""
        scenario = self._editable(key, revision)
        if action == "undo":
            scenario, said = scenario.undone(), "The last change is undone."
        elif action == "redo":
            scenario, said = scenario.redone(), "The change is made again."
        elif action == "restart":
            is_as_today = (self.today.contents == self.problem.today).all()
            needed = "" if is_as_today else ", with the moves that any plan needs"
            said = f"The scenario is today's layout again{needed}. Undo takes that back."
            scenario = scenario.with_board(self.today)
        else:
            board, said = edited(self.problem, scenario.board, action, slots)
            scenario = scenario.with_board(board)
        self._keep(scenario)
        return said

    def optimise(self, key: str, revision: int, request: SearchRequest) -> None:
        """Start a search in the background, whose plan becomes an edit of the scenario."""
        board = self._editable(key, revision).board
        self.refuse_if_searching()
        problem = self.problem
        if request.holds_back:
            if self.judge.split is None or not self.judge.can_hold_back:
                raise InputError("No orders of this data can be kept from a search. Judge on newer ones.")
            problem = self.judge.split.planning
        self.jobs[key] = Job(problem, board, revision, request)
        self.jobs[key].start(partial(self._take_plan, key))

    def _take_plan(self, key: str, found: Board) -> None:
        with self.lock:
            job, before, after = self.jobs[key], self.prices[key], self.pricer.price(found)
            if job.is_worth_keeping(found, before, after):
                self._keep(self.scenarios[key].with_board(found))
                job.note_change(found, before, after, self.measure)
            else:
                job.note_nothing_better()
            job.revision = self.scenarios[key].revision

    # Result files

    def write_files(self) -> None:
        """Bring each scenario's files up to date. One that cannot be written does not hold up the rest."""
        with self.lock:
            latest = [(self.files[key], scenario) for key, scenario in self.scenarios.items()]
        for files, scenario in latest:
            files.catch_up(scenario)

    def close(self) -> None:
        """Stop any search, wait for it, and write the scenarios' files."""
        for job in list(self.jobs.values()):
            job.stop.set()
            if job.ended:
                wait_for_all([job.ended])
        self.write_files()
        for key, scenario in self.scenarios.items():
            if self.files[key].notice:
                _log.warning(
                    "The files in %s lack your last edits until you serve it again.", scenario.folder
                )


def _rename_folder(folder: Path, name: str) -> None:
    try:
        folder.rename(folder.with_name(name))
    except OSError as error:
        raise InputError(f"{folder} cannot be renamed ({error.strerror}). Close its files first.") from None
