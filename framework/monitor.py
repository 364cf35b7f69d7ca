"""What all parts of one run share: its limits, its trace, and who is watching."""

import math
import threading
from collections.abc import Callable
from typing import Any

from slotopt.framework.budget import Budget
from slotopt.framework.clock import now
from slotopt.framework.result import Improvement, Progress
from slotopt.problems.common.arrays import Plan
from slotopt.problems.problem import Problem

_REPORT_EVERY = 0.1
_TRACING_SHARE = 0.02


class Monitor:
    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        stop: threading.Event,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.problem, self.budget, self.stop = problem, budget, stop
        self.lock = threading.RLock()
        self.started = now()
        self.ended_by: str | None = None  # set once the whole run must end
        self.stagnated = False
        self.searched = False  # whether a step was made, or a better plan found, before any stop
        self.iterations = 0
        self.stage = "searching"
        self.details: dict[str, Any] = {}
        self._on_progress = on_progress
        self._trace: list[Improvement] = []
        self._next_report = self._next_trace = -math.inf

    @property
    def seconds(self) -> float:
        return now() - self.started

    def improved(self, plan: Plan, cost: float | None) -> None:
        """``cost`` is None for a search by another measure, whose plans are priced now and then."""
        target = self.budget.target
        if cost is None:
            if (before := now()) < self._next_trace and target is None:
                return
            cost = self.problem.cost(plan)
            self._next_trace = before + (now() - before) / _TRACING_SHARE
        self._trace.append(Improvement(self.seconds, self.iterations, cost))
        # A target is usually a cost as it was printed, to two decimals.
        if target is not None and min(cost, round(cost, 2)) <= target:
            self.ended_by = "target"

    def note_work(self) -> None:
        """The search has got somewhere, unless it was asked to stop before."""
        self.searched = self.searched or not self.stop.is_set()

    def count(self, iterations: int) -> None:
        with self.lock:
            self.iterations += iterations
            if iterations:
                self.note_work()
            if self._on_progress and now() >= self._next_report:
                self._next_report = now() + _REPORT_EVERY
                self.report(self._trace[-1].cost)

    def report(self, cost: float, finished: bool = False) -> None:
        budget, seconds = self.budget, self.seconds
        used = ((seconds, budget.seconds), (self.iterations, budget.iterations))
        fraction = min(1.0, max([float(finished)] + [done / limit for done, limit in used if limit]))
        if self._on_progress:
            self._on_progress(Progress(fraction, seconds, self.iterations, cost, self.stage))

    def trace(self, final_cost: float) -> list[Improvement]:
        """Falling costs that end at the delivered plan's."""
        falling: list[Improvement] = []
        for point in self._trace:
            if math.isclose(point.cost, final_cost, rel_tol=1e-9):
                return [*falling, point._replace(cost=final_cost)]
            if point.cost > final_cost and (not falling or point.cost < falling[-1].cost):
                falling.append(point)
        return [*falling, Improvement(self.seconds, self.iterations, final_cost)]

    def stopped_by(self) -> str:
        budget = self.budget
        if self.stop.is_set():
            return "interrupt"
        if self.ended_by or self.stagnated:
            return self.ended_by or "stagnation"
        if budget.iterations is not None and self.iterations >= budget.iterations:
            return "iterations"
        return "time" if budget.seconds is not None and self.seconds >= 0.95 * budget.seconds else "finished"
