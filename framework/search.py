"""What a strategy is handed: the problem, a budget to spend, and a place for its plans.

``Search`` is a facade. The budget is kept in allowance.py and pacing.py, the best plan in incumbent.py,
the trace in tracer.py and the notes in notes.py. Threads are run by threads.py.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from slotopt.framework.allowance import Allowance
from slotopt.framework.incumbent import Incumbent
from slotopt.framework.monitor import Monitor
from slotopt.framework.pacing import Pacer, Piece
from slotopt.framework.stated_costs import StatedCosts
from slotopt.framework.threads import run_side_by_side, share_of_iterations
from slotopt.framework.tracer import LoggingLoop, Tracer
from slotopt.operators.improvements import ROUNDING
from slotopt.operators.lns.partial_plan import PartialPlan
from slotopt.operators.proposals import build_proposals
from slotopt.operators.repair import repair, shuffled
from slotopt.operators.swaps import Swaps
from slotopt.problems.common.arrays import Array, Plan, checked_plan, whole_numbers
from slotopt.problems.jit.clock import now
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.problem import Problem

Outcome = TypeVar("Outcome")


class Search:
    """All that a strategy needs for one run. ``solve`` makes it, and passes it to ``Strategy.run``.

    A plan is an array with the slot of each unit. A unit is one pick face of an item, and the units
    past ``problem.units.filled`` are blanks, which stand for empty slots. The simplest strategy is::

        while search.running:
            search.offer(search.random_plan())
            search.count()

    Attributes:
        problem: The problem to solve.
        objective: What to minimise. On a long history it is an estimate of the cost of later orders, and
            otherwise the problem's own cost.
        rng: The generator for all random choices, so that a seed repeats the run.
        threads: How many threads the strategy may use.
        renew: Takes a plan and returns the objective fitted to it. None unless ``steer_by`` gave one.
    """

    def __init__(
        self,
        monitor: Monitor,
        allowance: Allowance,
        incumbent: Incumbent,
        problem: Problem,
        objective: Objective,
        rng: np.random.Generator,
        threads: int,
        renew: Callable[[Plan], Objective] | None = None,
    ) -> None:
        self.problem = problem
        self.objective = objective
        self.rng = rng
        self.threads = threads
        self.renew = renew
        self._monitor = monitor
        self._allowance = allowance
        self._incumbent = incumbent
        self._start = incumbent.plan
        self._tracer = Tracer(monitor, allowance, incumbent)
        self._stated_costs = StatedCosts(problem, monitor.notes)
        # Iterations and side work take different times, so each learns its own size of piece.
        self._iteration_pacer = Pacer(allowance, counted=True)
        self._side_work_pacer = Pacer(allowance, counted=False)

    # The budget

    @property
    def running(self) -> bool:
        """Whether another iteration may begin: no limit is reached, and nobody has asked to stop."""
        return self._allowance.running()

    @property
    def halted(self) -> bool:
        """Whether even the iteration in hand should be dropped, as time is up or the run is cancelled."""
        return self._allowance.halted()

    @property
    def cancelled(self) -> bool:
        """Whether the whole run is ending early: on request, at its target cost, or after an error."""
        return self._monitor.cancelled()

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return self._allowance.progress()

    @property
    def patience(self) -> int | None:
        """Iterations without a better plan after which the search ends, or None for no such limit."""
        return self._allowance.patience

    @property
    def iterations(self) -> int:
        """The iterations counted so far, with those of this search's threads and counted stages."""
        return self._allowance.iterations

    @property
    def iterations_left(self) -> float:
        """How many more iterations may be made. Infinite if only time is limited."""
        return self._allowance.iterations_left()

    @property
    def seconds_left(self) -> float:
        """The seconds until this search must end. Infinite if only iterations are limited."""
        return self._allowance.seconds_left()

    def count(self, iterations: int = 1) -> None:
        """Record that so many ``iterations`` are done. What an iteration is, the strategy decides."""
        self._allowance.count(iterations)

    def advance(
        self, run: Callable[[int], object], steps: float, counted: bool = True, parts: int = 1
    ) -> int:
        """Run a compiled loop in pieces of about 10 ms, so that the clock and Ctrl-C can stop it.

        Args:
            run: Called as ``run(k)`` to make k more steps.
            steps: How many steps to make in all, if the budget lasts. It may be infinite.
            counted: Whether each step is an iteration. If so, it is counted here.
            parts: For a step that is too long for one piece: k then counts parts, so many to a step.

        Returns:
            The number of whole steps made.
        """

        def run_piece(size: int) -> Piece:
            run(size)
            return Piece(size)

        pacer = self._iteration_pacer if counted else self._side_work_pacer
        return pacer.advance(run_piece, steps, parts)

    def advance_logging(self, loop: LoggingLoop, steps: float, parts: int = 1) -> int:
        """As ``advance``, for a loop that logs its improvements. It returns early at the run's target.

        The next plan that is offered must be the loop's best, and is traced at the step that found it.
        """
        has_true_costs = self.objective is self._monitor.problem.objective
        return self._iteration_pacer.advance(
            self._tracer.pieces_of(loop, parts, has_true_costs), steps, parts
        )

    @property
    def is_at_target(self) -> bool:
        """Whether a logging loop has met the run's target, so that its best plan should be offered now."""
        return self._tracer.is_at_target

    @property
    def piece(self) -> int:
        """The counted steps that ``advance`` expects to fit in one call."""
        return self._iteration_pacer.piece_size

    # Making plans

    def start(self) -> Plan:
        """Return a copy of the first plan. It keeps the rules, and is today's layout if there is one."""
        return self._start.copy()

    def random_plan(self) -> Plan:
        """Return a random plan that keeps the rules."""
        return shuffled(self.objective.rules, self._start, self.rng)

    def nearest_valid(self, plan: Plan, order: Array | None = None) -> Plan:
        """Return a plan that keeps the rules, with as much of ``plan`` as they allow.

        Args:
            plan: Any permutation of the slots.
            order: The units to place, the most important first. By default all, by number.
        """
        size = self.problem.size
        if order is not None:
            order = whole_numbers(order, size, "Units").ravel()
        return repair(self.objective.rules, self._start, checked_plan(plan, size), order)

    def swaps(self, plan: Plan) -> Swaps:
        """Return a ``Swaps``, which proposes, prices and makes swaps quickly on a copy of ``plan``."""
        plan = checked_plan(plan, self.problem.size)
        proposals = build_proposals(self.objective, plan, self.problem.floor.along_path)
        return Swaps(self.objective.state(plan), proposals, self.rng)

    def partial(self, plan: Plan) -> PartialPlan:
        """Return a ``PartialPlan``, which takes units out of a copy of ``plan`` and puts them back."""
        return PartialPlan(self.problem, self.objective, plan, is_halted=self._allowance.halted)

    # The best plan

    @property
    def best(self) -> Plan:
        """A copy of the best plan so far. The last one becomes the result."""
        return self._incumbent.plan.copy()

    @property
    def best_cost(self) -> float:
        """The cost of the best plan so far, by ``objective``. ``StatedCosts`` has the one exception."""
        best = self._incumbent
        return self._stated_costs.to_beat(self.objective, best.plan, best.cost)

    def offer(self, plan: Plan, cost: float | None = None) -> bool:
        """Keep a copy of a plan if it is the best so far.

        Args:
            plan: A plan that keeps the rules.
            cost: Its cost by ``objective``, if known. Otherwise it is worked out.

        Returns:
            Whether the plan was better than the best so far.
        """
        cost = self._stated_costs.by_objective(self.objective, plan, cost)
        found_at = self._tracer.take_latest()
        best_cost = self._incumbent.cost
        if not cost < best_cost - ROUNDING * abs(best_cost):
            return False
        self._incumbent.keep_if_better(checked_plan(plan, self.problem.size), cost, found_at)
        self._monitor.note_work()
        return True

    def deliver(self, plan: Plan) -> None:
        """Make ``plan`` the best so far whatever it costs, as a fixed rule such as ABC does."""
        plan = checked_plan(plan, self.problem.size)
        self._incumbent.replace(plan, self.objective.cost(plan))
        self._incumbent.is_delivered = True

    # Notes

    def note(self, **details: Any) -> None:
        """Add values to the result's ``details``, by name. They are stored as JSON would hold them."""
        self._monitor.notes.add(details)

    def tally(self, **counts: int) -> None:
        """Add to counters in the result's ``details``, by name. Threads may share a counter."""
        self._monitor.notes.tally(counts)

    def announce(self, stage: str) -> None:
        """Say in a few words what the strategy is doing now. It is shown as ``Progress.stage``."""
        self._monitor.stage = stage

    # Another objective

    def steer_by(
        self,
        objective: Objective,
        start: Plan | None = None,
        renew: Callable[[Plan], Objective] | None = None,
    ) -> None:
        """Minimise another objective from here on. The result's cost stays the problem's own.

        Args:
            objective: The new objective, such as a forecast of later orders.
            start: The plan to start again from, by default the first one. It becomes the best so far.
            renew: Fits the objective to a later plan, for searches that can change it on the way.
        """
        self.objective = objective
        self.renew = renew
        self._incumbent.has_true_costs = objective is self._monitor.problem.objective
        if start is not None:
            self._start = start
        self.deliver(self._start)
        self._incumbent.is_delivered = False

    # Stages and threads

    def stage(
        self,
        share: float = 1.0,
        problem: Problem | None = None,
        counted: bool = True,
        iterations: float = math.inf,
        threads: int | None = None,
    ) -> "Search":
        """Return a search for one phase of a strategy, which starts from the best plan so far.

        Args:
            share: The part that it may use of the time and the iterations that are left.
            problem: A problem of its own, on which the caller must then ``steer_by`` an objective.
                Without one, the stage's better plans count here too.
            counted: Whether its iterations count here too. Pass False if they are of another sort.
            iterations: A limit of its own, and the only one on iterations if they are not ``counted``.
            threads: How many threads it may use. By default, as many as this search.
        """
        if counted and math.isfinite(self.iterations_left):
            iterations = min(iterations, math.ceil(self.iterations_left * share))
        deadline = now() + self.seconds_left * share
        return self._child(
            Allowance(self._monitor, deadline, iterations, self._allowance, counted),
            problem=problem or self.problem,
            rng=self.rng,
            threads=threads or self.threads,
            thread=0 if problem is None else None,
        )

    def parallel(self, work: Callable[["Search"], Outcome]) -> list[Outcome]:
        """Call ``work(search)`` once on each thread, and return what the calls return.

        Each call gets a search of its own, as in ``each``.
        """
        return self.each([work] * self.threads)

    def each(self, jobs: Sequence[Callable[["Search"], Outcome]], shared: bool = True) -> list[Outcome]:
        """Run different jobs side by side, each on a thread.

        Args:
            jobs: Each is called with a search of its own, which starts from the best plan so far and
                has its own generator, an equal share of the iterations, and all the time that is left.
            shared: Whether the jobs' better plans count here too.

        Returns:
            What the jobs return, in their order.
        """
        calls = []
        generators = self.rng.spawn(len(jobs))
        for number, job in enumerate(jobs):
            iterations = share_of_iterations(self.iterations_left, len(jobs), number)
            child = self._child(
                Allowance(self._monitor, self._allowance.deadline, iterations, self._allowance),
                problem=self.problem,
                rng=generators[number],
                threads=1,
                thread=number if shared else None,
            )
            calls.append(partial(job, child))
        return run_side_by_side(self._monitor, calls)

    def _child(
        self,
        allowance: Allowance,
        problem: Problem,
        rng: np.random.Generator,
        threads: int,
        thread: int | None,
    ) -> "Search":
        """Return a search from the best plan so far. Its plans are passed up unless ``thread`` is None."""
        best = self._incumbent
        incumbent = Incumbent(self._monitor, allowance, best.plan, best.cost, parent=best, thread=thread)
        return Search(self._monitor, allowance, incumbent, problem, self.objective, rng, threads, self.renew)
