"""What all parts of one run share: its limits, its trace, and who is watching."""

import math
import threading
from collections.abc import Callable

from slotopt.framework.budget import Budget
from slotopt.framework.notes import Notes
from slotopt.framework.result import Progress
from slotopt.framework.trace import Moment, Trace
from slotopt.problems.common.arrays import Plan
from slotopt.problems.jit.clock import now, working_time
from slotopt.problems.problem import Problem

_REPORT_EVERY = 0.1  # seconds
_TRACING_SHARE = 0.02  # of the time may go to pricing plans for the trace
_HALF_A_HUNDREDTH = 0.005  # a cost meets a target if it does so when rounded to two decimals
_NEARLY_ALL = 0.95  # a search that has used this share of its time was stopped by it


class Monitor:
    """The state of one call of ``solve``, which all its stages and threads share.

    Args:
        problem: The problem, by whose own cost the trace is kept.
        budget: The limits of the whole run.
        stop: Set from outside to end the run.
        on_progress: Called with a ``Progress`` about ten times a second, or None.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        stop: threading.Event,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.problem = problem
        self.budget = budget
        self.stop = stop
        self.lock = threading.RLock()  # guards the iterations and best plans of all the run's searches
        self.started = now()
        self.ended_by: str | None = None  # set once the whole run must end
        self.stagnated = False
        self.searched = False  # whether a step was made, or a better plan found, before any stop
        self.iterations = 0
        self.stage = "searching"
        self.notes = Notes()
        self.trace = Trace()
        self._on_progress = on_progress
        self._latest_cost = math.inf
        self._next_report = -math.inf
        self._next_trace = -math.inf

    @property
    def seconds(self) -> float:
        """The search time since the run began, without the time spent compiling."""
        return now() - self.started

    @property
    def moment(self) -> Moment:
        """How far the run has got."""
        return Moment(self.seconds, self.iterations)

    @property
    def highest_on_target(self) -> float:
        """No higher cost meets the target."""
        return -math.inf if self.budget.target is None else self.budget.target + _HALF_A_HUNDREDTH

    def cancelled(self) -> bool:
        """Return whether the run must end early: on request, at its target cost, or after an error."""
        return self.stop.is_set() or self.ended_by is not None

    def improved(self, plan: Plan, cost: float | None, found_at: Moment | None = None) -> None:
        """Add a better plan to the trace, and end the run if it meets the target.

        ``cost`` is None for a search by another objective. Its plans are then priced only now and then,
        unless there is a target to check. ``found_at`` is when the plan was found, if that was before now.
        """
        target = self.budget.target
        if cost is None:
            if now() < self._next_trace and target is None:
                return
            cost = self.priced(plan)
        self.trace.add(found_at or self.moment, cost)
        self._latest_cost = cost
        # A target is usually a cost as it was printed, to two decimals.
        if target is not None and min(cost, round(cost, 2)) <= target:
            self.ended_by = "target"

    def priced(self, plan: Plan) -> float:
        """Return a plan's own cost. The longer that takes, the later the trace gets its next point."""
        began = working_time()
        cost = self.problem.cost(plan)
        self._next_trace = now() + (working_time() - began) / _TRACING_SHARE
        return cost

    def note_work(self) -> None:
        """Record that the search has got somewhere, unless it was asked to stop before."""
        self.searched = self.searched or not self.stop.is_set()

    def count(self, iterations: int) -> None:
        """Add ``iterations`` to the run's total, and report progress if due. The caller holds ``lock``."""
        self.iterations += iterations
        if iterations:
            self.note_work()
        if self._on_progress and now() >= self._next_report:
            self._next_report = now() + _REPORT_EVERY
            self.report(self._latest_cost)

    def report(self, cost: float, finished: bool = False) -> None:
        """Tell ``on_progress`` the best ``cost`` so far. A ``finished`` run has spent all its budget."""
        if not self._on_progress:
            return
        seconds = self.seconds
        fraction = 1.0 if finished else 0.0
        if self.budget.seconds:
            fraction = max(fraction, seconds / self.budget.seconds)
        if self.budget.iterations:
            fraction = max(fraction, self.iterations / self.budget.iterations)
        self._on_progress(Progress(min(fraction, 1.0), seconds, self.iterations, cost, self.stage))

    def stopped_by(self) -> str:
        """Return why the run ended, as ``Result.stopped_by`` words it."""
        budget = self.budget
        if self.stop.is_set():
            return "interrupt"
        if self.ended_by:
            return self.ended_by
        if self.stagnated:
            return "stagnation"
        if budget.iterations is not None and self.iterations >= budget.iterations:
            return "iterations"
        if budget.seconds is not None and self.seconds >= _NEARLY_ALL * budget.seconds:
            return "time"
        return "finished"
