"""A search that runs in the background for one scenario."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace

from slotopt.experiments.planner.board import Board
from slotopt.experiments.planner.prices import Price
from slotopt.experiments.planner.views import JobView
from slotopt.experiments.planning import measure_wording
from slotopt.experiments.planning.measure import Measure
from slotopt.framework.budget import Budget
from slotopt.framework.registry import make_strategy, strategy_names
from slotopt.framework.result import Progress
from slotopt.framework.solve import solve
from slotopt.problems.common.errors import InputError, counted, unknown
from slotopt.problems.common.waiting import in_background
from slotopt.problems.problem import Problem
from slotopt.problems.rules.homes import faces_moved

_ROUNDING = 1e-9  # of a cost


@dataclass(frozen=True)
class SearchRequest:
    """What a person asks of a search."""

    strategy: str
    budget: Budget
    max_moves: int | None = None
    counts_from_today: bool = False  # the limit is on the moves from today's layout, and not from the board
    holds_back: bool = False  # the search does without the latest orders, so that they can judge its plan


def _starting_from(board: Board, problem: Problem, request: SearchRequest) -> Problem:
    """The problem with the board's pins and blocks, in which a search starts from that board."""
    limit, ruled = request.max_moves, replace(board.ruled(problem), previous=None)
    # With no limit, moves that cost something are charged as the page charges them: from today.
    from_today = problem.objective.minds_moves if limit is None else request.counts_from_today
    if not from_today:
        ruled = replace(ruled, today=board.contents, last_picked={}, first_layout=None, leaving={})
        return ruled.with_settings(max_moves=limit)
    made = faces_moved(problem.todays_layout(), board.contents)
    if limit is not None and made > limit:
        raise InputError(
            f"This scenario is {counted(made, 'move')} from today already. Allow more, count them from the "
            "scenario, or restart it from today."
        )
    return replace(ruled, first_layout=board.contents).with_settings(max_moves=limit)


class Job:
    """One search. ``message`` says how it ended, and is true of the scenario's ``revision``."""

    def __init__(self, problem: Problem, board: Board, revision: int, request: SearchRequest) -> None:
        """Prepare a search of ``problem`` from a board. Raises InputError if it cannot be made."""
        if request.strategy not in strategy_names():  # a request may not name a file
            raise unknown("strategy", request.strategy, strategy_names())
        self._board = board
        self._request = request
        self._strategy = make_strategy(request.strategy)
        self._problem = _starting_from(board, problem, request)
        self._strategy.check(self._problem)
        self._progress: Progress | None = None
        self.revision = revision
        self.stop = threading.Event()
        self.ended: Future[None] | None = None
        self.running = True
        self.message = ""

    def start(self, deliver: Callable[[Board], None]) -> None:
        """Search on another thread, and hand the board that is found to ``deliver``."""
        self.ended = in_background(lambda: self._search(deliver))

    def _search(self, deliver: Callable[[Board], None]) -> None:
        def follow(progress: Progress) -> None:
            self._progress = progress

        try:
            problem, request = self._problem, self._request
            result = solve(
                problem, self._strategy, request.budget, self.revision, on_progress=follow, stop=self.stop
            )
            knows_latest = self._board.knows_latest or not request.holds_back
            deliver(
                replace(self._board, contents=problem.units.contents(result.plan), knows_latest=knows_latest)
            )
        except Exception as error:
            self.message = f"The search failed: {error}"
        finally:
            self.running = False

    def is_worth_keeping(self, found: Board, before: Price, after: Price) -> bool:
        """Whether the board that was found should replace the one that the search began with."""
        if (found.contents == self._board.contents).all():
            return False
        is_to_lower_it = self._strategy.is_search and not self._request.holds_back
        is_lower = after.measure < before.measure - _ROUNDING * abs(before.measure)
        return is_lower or not is_to_lower_it or bool(self._problem.layout_breaches(self._board.contents))

    def note_nothing_better(self) -> None:
        """Say in ``message`` that the scenario stays as it was."""
        ended = "Stopped" if self.stop.is_set() else "Done"
        self.message = f"{ended}: nothing better was found, so the scenario is as it was."

    def note_change(self, found: Board, before: Price, after: Price, measure: Measure) -> None:
        """Say in ``message`` what the board that was found has changed."""
        ended = "Stopped, keeping the best so far" if self.stop.is_set() else "Done"
        moved = counted(faces_moved(self._board.contents, found.contents), "face")
        name = measure_wording.name(self._problem.objective_name, self._problem.settings.horizon_days)
        name += f" {measure_wording.COMING}" if measure.looks_ahead else ""
        self.message = f"{ended}: {moved} moved. {name}: from {before.measure:,.2f} to {after.measure:,.2f}."
        if after.measure > before.measure:
            self.message += " That is worse, and Undo takes it back."
        elif after.past > before.past:
            self.message += " The figure on all past orders rose, as those count demand that has faded."

    def view(self) -> JobView:
        """Return the search's state for the page."""
        progress = None if self._progress is None else vars(self._progress)
        return {"running": self.running, "message": self.message, "progress": progress}
