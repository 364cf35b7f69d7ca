"""The terms beside picking, such as soft rules and users' own, priced on any orders."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from slotopt.problems.common.arrays import Plan
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.picking import Placement, Work, picking_work
from slotopt.problems.objectives.term import line_of
from slotopt.problems.objectives.terms.moving import Moving
from slotopt.problems.problem import Problem


@dataclass(frozen=True)
class OtherCosts:
    """What a layout costs a tour beside walking and reaching, in metres."""

    parts: dict[str, float]  # by term
    work: float  # of the terms that are in metres or seconds

    @property
    def total(self) -> float:
        """The sum of the parts."""
        return sum(self.parts.values())

    @property
    def penalties(self) -> float:
        """The sum of the parts that are not work."""
        return self.total - self.work


class OtherTerms:
    """Prices layouts by these terms on some tours. Moves are left out, since they are paid only once.

    So are the terms named in ``beside``.
    """

    def __init__(self, problem: Problem, lists: Orders, beside: Collection[str] = ()) -> None:
        self._problem = problem
        self._lists = lists
        terms = [term for term in problem.terms if not term.is_picking] if len(lists) else []
        terms = [term for term in terms if not (term.is_built_in() and term.name in (*beside, Moving.name))]
        seen = problem.weighted(lists, np.full(len(lists), 1 / len(lists))) if terms else problem
        lines = [line_of(term, seen) for term in terms]
        recurring = tuple(line for line in lines if not line.cost.charges_moves)
        self._objective = Objective("other terms", recurring, problem.rules, np.zeros(problem.size))
        #: The names of the terms that are in metres or seconds.
        self.work_terms = tuple(term.name for term in terms if term.unit != "penalty")

    def costs(self, layout: Plan | Placement) -> OtherCosts:
        """The costs of a plan. Today's layout gets the faces that it lacks first, since terms price plans."""
        if not self._objective.lines:
            return OtherCosts({}, 0.0)
        plan = self._problem.plan_like(layout.contents) if isinstance(layout, Placement) else layout
        parts = self._objective.parts(self._problem.units.in_slot_order(plan))
        return OtherCosts(parts, sum(cost for name, cost in parts.items() if name in self.work_terms))

    def whole_work(self, layout: Plan | Placement) -> Work:
        """The work of each tour under a layout: its picking, and the other terms that are work."""
        return replace(picking_work(self._problem, layout, self._lists), other=self.costs(layout).work)
