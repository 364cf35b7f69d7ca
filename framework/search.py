"""What a strategy is handed: the problem, a budget to spend, and a place for its plans."""

import json
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from slotopt.framework.clock import now
from slotopt.framework.monitor import Monitor
from slotopt.operators.proposals import build_proposals
from slotopt.operators.repair import repair, shuffled
from slotopt.operators.swaps import Swaps
from slotopt.problems.common.arrays import Array, Plan, checked_plan, whole_numbers
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.problem import Problem

Outcome = TypeVar("Outcome")
_Key = tuple[float, tuple[int, ...]]  # a cost, and the lanes by which its plan came, the outermost first
_PIECE_SECONDS = 0.01


class Search:
    """A plan is an array with the slot of each unit. Units past ``problem.units.filled`` are blanks."""

    def __init__(
        self,
        monitor: Monitor,
        problem: Problem,
        objective: Objective,
        rng: np.random.Generator,
        threads: int,
        limits: tuple[float, float],
        start: tuple[Plan, float],
    ) -> None:
        self.problem, self.objective, self.rng, self.threads = problem, objective, rng, threads
        self.iterations = 0
        self.renew: Callable[[Plan], Objective] | None = None
        self._monitor, self._began = monitor, now()
        self._deadline, self._allowance = limits
        self._start = self._best = start[0]
        self._best_key: _Key = (start[1], ())
        self._pieces: dict[bool, int] = {}
        self._improved_at = 0
        self._parent: Search | None = None
        self._counted = True
        self._lane: int | None = None  # set where better plans are passed on to the parent

    # The budget

    @property
    def running(self) -> bool:
        if self.patience is not None and self.iterations - self._improved_at >= self.patience:
            self._monitor.stagnated = True
            return False
        return not self.halted and self.iterations < self._allowance

    @property
    def patience(self) -> int | None:
        """Iterations without a better plan after which the search ends."""
        return self._monitor.budget.stagnation if self._counted else None

    @property
    def halted(self) -> bool:
        """Whether even the iteration in hand should be dropped."""
        return self.cancelled or now() >= self._deadline

    @property
    def cancelled(self) -> bool:
        """Whether the whole run is ending before its budget is spent."""
        return self._monitor.stop.is_set() or self._monitor.ended_by is not None

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        by_time = (now() - self._began) / max(self._deadline - self._began, 1e-9)
        return min(1.0, max(by_time, self.iterations / max(self._allowance, 1)))

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - now(), 0.0)

    @property
    def iterations_left(self) -> float:
        return max(self._allowance - self.iterations, 0)

    def count(self, iterations: int = 1) -> None:
        with self._monitor.lock:
            search: Search | None = self
            while search is not None:
                search.iterations += iterations
                iterations *= search._counted
                search = search._parent
            self._monitor.count(iterations)

    def advance(
        self, run: Callable[[int], object], steps: float, counted: bool = True, parts: int = 1
    ) -> int:
        """Call ``run(k)`` in pieces of about 10 ms, for ``steps`` in all or until time is up.

        A compiled loop sees neither the clock nor Ctrl-C, so it must return often. Where one step
        is too long for that, ``run`` can count in ``parts`` of a step. Returns the steps done.
        """
        total, done = parts * (min(steps, self.iterations_left) if counted else steps), 0
        while done < total and not self.halted:
            size = self._pieces.get(counted, 1)
            piece, before = math.ceil(min(size, total - done)), now()
            run(piece)
            self.count(((done + piece) // parts - done // parts) * counted)
            done += piece
            fitting = piece * min(_PIECE_SECONDS, self.seconds_left / 2) / max(now() - before, 1e-7)
            self._pieces[counted] = max(1, min(int(fitting), 8 * size))
        return done // parts

    @property
    def piece(self) -> int:
        """The steps that ``advance`` expects to fit in one call."""
        return self._pieces.get(True, 1)

    # Plans

    def start(self) -> Plan:
        """A plan that keeps the rules: today's layout if there is one."""
        return self._start.copy()

    def random_plan(self) -> Plan:
        return shuffled(self.objective.rules, self._start, self.rng)

    def nearest_valid(self, plan: Plan, order: Array | None = None) -> Plan:
        """As much of any permutation as the rules allow, taking the units in ``order``."""
        size = self.problem.size
        order = None if order is None else whole_numbers(order, size, "Units").ravel()
        return repair(self.objective.rules, self._start, checked_plan(plan, size), order)

    def swaps(self, plan: Plan) -> Swaps:
        """Fast evaluation of swaps, starting from ``plan``."""
        plan = checked_plan(plan, self.problem.size)
        proposals = build_proposals(self.objective, plan, self.problem.floor.along_path)
        return Swaps(self.objective.state(plan), proposals, self.rng)

    @property
    def best(self) -> Plan:
        return self._best.copy()

    @property
    def best_cost(self) -> float:
        return self._best_key[0]

    def offer(self, plan: Plan, cost: float | None = None) -> bool:
        """Keep a plan if it is the best so far. Give its cost if you know it."""
        cost = self.objective.cost(plan) if cost is None else float(cost)
        if math.isnan(cost) or cost == -math.inf:
            raise ValueError(f"A plan cannot cost {cost}. Leave the cost out to have it worked out.")
        if not cost < self.best_cost - 1e-12 * abs(self.best_cost):
            return False
        self._keep(checked_plan(plan, self.problem.size), (cost, ()))
        self._monitor.note_work()
        return True

    def deliver(self, plan: Plan) -> None:
        """Make a plan the best so far whatever it costs, as a fixed rule does."""
        plan = checked_plan(plan, self.problem.size)
        self._best_key = (math.inf, ())
        self._keep(plan, (self.objective.cost(plan), ()))

    def _keep(self, plan: Plan, key: _Key) -> None:
        # Ties go to the lower lane, so that the order in which threads report does not matter.
        with self._monitor.lock:
            if key < self._best_key:
                self._best, self._best_key, self._improved_at = plan, key, self.iterations
                if self._parent is None:
                    exact = self.objective is self.problem.objective
                    self._monitor.improved(plan, key[0] if exact else None)
                elif self._lane is not None:
                    self._parent._keep(plan, (key[0], (self._lane, *key[1])))

    def note(self, **details: Any) -> None:
        """Add plain values to the result's ``details``."""
        self._monitor.details.update(json.loads(json.dumps(details, default=_plain), parse_constant=str))

    def tally(self, **counts: int) -> None:
        """Add to counters in the result's ``details``."""
        with self._monitor.lock:
            for name, count in counts.items():
                self._monitor.details[name] = self._monitor.details.get(name, 0) + count

    def announce(self, stage: str) -> None:
        self._monitor.stage = stage

    # Dividing the work

    def steer_by(
        self,
        objective: Objective,
        start: Plan | None = None,
        renew: Callable[[Plan], Objective] | None = None,
    ) -> None:
        """Search by another measure from here on. The result's cost stays the problem's own.

        ``renew`` fits the measure to a later plan, for searches that can change it on the way.
        """
        self.objective, self.renew = objective, renew
        self._start = self._start if start is None else start
        self.deliver(self._start)

    def _child(self, rng: np.random.Generator, threads: int, limits: tuple[float, float]) -> "Search":
        start = (self._best, self.best_cost)
        child = Search(self._monitor, self.problem, self.objective, rng, threads, limits, start)
        child._parent, child.renew = self, self.renew
        return child

    def stage(
        self,
        share: float = 1.0,
        problem: Problem | None = None,
        counted: bool = True,
        iterations: float = math.inf,
        threads: int | None = None,
    ) -> "Search":
        """A search from the best plan so far, with a share of what is left of the budget.

        Its better plans count here too, unless it is given a ``problem`` of its own, on which
        the caller must then ``steer_by`` an objective. A stage whose iterations are of another
        sort is not ``counted``, and is limited by its own number of ``iterations``.
        """
        if counted and math.isfinite(self.iterations_left):
            iterations = min(iterations, math.ceil(self.iterations_left * share))
        limits = (now() + self.seconds_left * share, iterations)
        child = self._child(self.rng, threads or self.threads, limits)
        child.problem, child._lane = problem or self.problem, None if problem else 0
        child._counted = counted
        return child

    def parallel(self, work: Callable[["Search"], Outcome]) -> list[Outcome]:
        """Run ``work`` once on each thread, each with its own generator and share of iterations."""
        return self.each([work] * self.threads)

    def each(self, jobs: Sequence[Callable[["Search"], Outcome]], shared: bool = True) -> list[Outcome]:
        """Run different jobs side by side. Their better plans count here too, if ``shared``."""
        left, lanes = self.iterations_left, []
        for number, rng in enumerate(self.rng.spawn(len(jobs))):
            share = left if math.isinf(left) else (left + len(jobs) - 1 - number) // len(jobs)
            lanes.append(self._child(rng, 1, (self._deadline, share)))
            lanes[-1]._lane = number if shared else None
        if len(jobs) == 1:
            return [jobs[0](lanes[0])]

        def guarded(job: Callable[[Search], Outcome], lane: Search) -> Outcome:
            try:
                return job(lane)
            except BaseException:
                self._monitor.ended_by = "error"
                raise

        with ThreadPoolExecutor(len(jobs)) as pool:
            try:
                return list(pool.map(guarded, jobs, lanes))
            except BaseException:
                self._monitor.ended_by = "error"
                raise


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
