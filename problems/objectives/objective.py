"""What a search minimises: a sum of costs, under the rules."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, checked_plan, checked_plans
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.swapping import Pricing, State, price, reset
from slotopt.problems.objectives.term import Line
from slotopt.problems.rules.checks import Rules


def _factors(lines: Sequence[Line]) -> Array:
    return np.array([line.factor for line in lines], float)


@dataclass(frozen=True, eq=False)
class Objective:
    """Read-only, so threads share it. Each search takes a ``state`` of its own."""

    name: str
    lines: tuple[Line, ...]
    rules: Rules
    popularity: Array  # by unit: how much it matters, to steer proposals
    estimate: Line | None = None  # a ``Linear`` that roughly stands for a slow first line, to screen swaps by
    building_seconds: float = 0.0  # for a surrogate, so that a search can tell whether it can afford another
    _of_thread: threading.local = field(default_factory=threading.local, init=False)

    @property
    def size(self) -> int:
        """The number of units."""
        return len(self.popularity)

    @property
    def splits_by_aisle(self) -> bool:
        """Whether threads may each search some aisles, and have their plans put together."""
        others = self.rules.without_runs()  # a run of bays never leaves its aisle
        return others.are_on_single_items and all(line.cost.is_local for line in self.lines)

    @property
    def minds_moves(self) -> bool:
        """Whether moves from today's layout are limited or cost something."""
        return self.rules.has_move_limit or any(line.cost.charges_moves for line in self.lines)

    @property
    def move_price(self) -> float:
        """What one more move from today's layout costs."""
        return sum(line.factor * line.cost.move_price for line in self.lines)

    @property
    def is_slow(self) -> bool:
        """Whether pricing a swap of popular units takes far longer than pricing one of rare units."""
        return any(line.cost.is_slow for line in self.lines)

    def cost(self, plan: Plan) -> float:
        """The full cost of one plan."""
        totals, _ = self._price(checked_plan(plan, self.size)[None])
        return float(totals[0])

    def costs(self, plans: Array) -> Array:
        """The cost of each row of an array of plans, in one compiled call."""
        totals, _ = self._price(checked_plans(plans, self.size))
        return totals

    def parts(self, plan: Plan) -> dict[str, float]:
        """A plan's cost by the name of each line."""
        _, parts = self._price(checked_plan(plan, self.size)[None])
        return {line.name: part for line, part in zip(self.lines, parts.tolist(), strict=True)}

    def _price(self, plans: Array) -> tuple[Array, Array]:
        if not hasattr(self._of_thread, "pricing"):
            costs = tuple(line.cost.pricer() for line in self.lines)
            self._of_thread.pricing = Pricing(_factors(self.lines), costs)
        totals, parts = np.empty(len(plans)), np.empty(len(self.lines))
        price(self._of_thread.pricing, plans, totals, parts)
        return totals, parts

    @cached_property
    def linear_terms(self) -> tuple[Array, Array]:
        """The weights by unit, and the costs by slot, with a row for each ``Linear`` line."""
        weights, costs = [], []
        for line in self.lines:
            if isinstance(line.cost, Linear) and line.cost.slot_cost.any():
                weights.append(line.factor * line.cost.unit_weight)
                costs.append(line.cost.slot_cost)
        return np.reshape(weights, (-1, self.size)), np.reshape(costs, (-1, self.size))

    def state(self, plan: Plan) -> State:
        """What a compiled loop needs to price and make swaps, starting from a copy of ``plan``."""
        plan = checked_plan(plan, self.size)
        called = [line for line in self.lines if not isinstance(line.cost, Linear)]
        trackers = [line.cost.tracker() for line in called]
        unit_weight, slot_cost = self.linear_terms
        state = State(
            plan=plan,
            unit_at=np.zeros_like(plan),
            cost=np.zeros(1),
            moved=np.zeros(1, np.int64),
            unit_weight=unit_weight,
            slot_cost=slot_cost,
            factors=_factors(called),
            resets=tuple(tracker.reset for tracker in trackers),
            deltas=tuple(tracker.delta for tracker in trackers),
            updates=tuple(tracker.swapped for tracker in trackers if tracker.swapped),
            rules=self.rules,
        )
        reset(state, plan)
        return state

    def changes_from(self, plan: Plan) -> Callable[[Plan], float]:
        """A function for how much more than ``plan`` another costs, for plans that differ in many units."""
        quick = [(line.factor, change) for line in self.lines if (change := line.cost.change())]
        if len(quick) == len(self.lines):
            return lambda other: sum(factor * change(plan, other) for factor, change in quick)
        cost = self.cost(plan)
        return lambda other: self.cost(other) - cost

    def scaled(self, factor: float) -> "Objective":
        """The same objective with each line multiplied by a factor."""
        return replace(self, lines=tuple(replace(line, factor=line.factor * factor) for line in self.lines))

    def with_line(self, line: Line) -> "Objective":
        """The same objective with one more line in its sum."""
        return replace(self, lines=(*self.lines, line))
