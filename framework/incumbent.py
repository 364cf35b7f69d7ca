"""The incumbent: the best plan that a search has found so far."""

import math

from slotopt.framework.allowance import Allowance
from slotopt.framework.monitor import Monitor
from slotopt.framework.trace import Moment
from slotopt.problems.common.arrays import Plan


class Incumbent:
    """One search's best plan, which it passes up to the search that started it.

    Of two plans that cost the same, the one from the lower-numbered thread is kept. So the order in
    which threads report does not matter, and a seed always gives the same plan.

    Args:
        monitor: The run. The outermost incumbent reports each better plan to it.
        allowance: The search's budget, whose count of stagnation each better plan resets.
        plan: The first plan.
        cost: The first plan's cost.
        parent: The incumbent of the search that started this one, or None for the outermost.
        thread: This search's number among its parent's threads, or None to pass no plans up.
    """

    def __init__(
        self,
        monitor: Monitor,
        allowance: Allowance,
        plan: Plan,
        cost: float,
        parent: "Incumbent | None" = None,
        thread: int | None = None,
    ) -> None:
        self.plan = plan
        self.cost = cost
        self.has_true_costs = True  # false while the search steers by another objective than the problem's
        self.is_delivered = False  # whether the strategy asked for this very plan, whatever it costs
        self._found_by: tuple[int, ...] = ()
        self.reaches_the_run: bool = parent is None or (thread is not None and parent.reaches_the_run)
        self._monitor = monitor
        self._allowance = allowance
        self._parent = parent
        self._thread = thread

    def keep_if_better(
        self, plan: Plan, cost: float, found_at: Moment | None = None, found_by: tuple[int, ...] = ()
    ) -> None:
        """Keep ``plan``, and pass it up, if it costs less or wins the tie.

        ``found_at`` is when it was found, if that was before now. ``found_by`` holds the numbers of the
        threads that the plan came through, the outermost first.
        """
        with self._monitor.lock:
            if not (cost, found_by) < (self.cost, self._found_by):
                return
            self.plan = plan
            self.cost = cost
            self.is_delivered = False
            self._found_by = found_by
            self._allowance.reset_stagnation()
            if self._parent is None:
                self._monitor.improved(plan, cost if self.has_true_costs else None, found_at)
            elif self._thread is not None:
                self._parent.keep_if_better(plan, cost, found_at, (self._thread, *found_by))

    def replace(self, plan: Plan, cost: float) -> None:
        """Keep ``plan`` even if it costs more. The parent still takes it only if it is better."""
        with self._monitor.lock:
            self.cost = math.inf
            self._found_by = ()
            self.keep_if_better(plan, cost)
