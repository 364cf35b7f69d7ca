"""The measure that a search lowers, in the form in which people are shown it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from slotopt.experiments.planning.records import MeasureRecord
from slotopt.framework.aim import Aim
from slotopt.problems.common.arrays import Plan
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.picking import tour_metres
from slotopt.problems.objectives.terms.moving import Moving
from slotopt.problems.objectives.terms.walking import Walking
from slotopt.problems.preparation.labour import counts_reserve_picks
from slotopt.problems.preparation.paying_faces import laid_out_as
from slotopt.problems.preparation.splitting import whole_warehouse
from slotopt.problems.problem import Problem
from slotopt.problems.rules.placing import ShortageError, place
from slotopt.problems.surrogate.recent import recent_tours

_TOURS_FOR_THE_LEVEL = 2_000


class Measure:
    """What a search with this ``aim`` lowers: the cost on coming demand, or else the problem's own cost.

    The search's model of coming demand gives differences between plans, and no level. So each part is
    shifted by a constant, which makes today's figure one that the floor would recognise.
    """

    def __init__(self, problem: Problem, aim: Aim | None = None) -> None:
        self.problem = problem
        self._aim = aim or Aim()
        #: Whether it is on coming demand. If not, it is the cost on all past orders.
        self.looks_ahead = self._aim.applies_to(problem)

    def __reduce__(self) -> tuple[Any, ...]:
        return Measure, (self.problem, self._aim)  # what was built from them cannot be pickled

    @cached_property
    def objective(self) -> Objective:
        """The very objective by which a search tells its best plan. Moves are priced by it."""
        if not self.looks_ahead:
            return self.problem.objective
        surrogate = self._aim.surrogate(self.problem)
        return surrogate.first_objective(surrogate.start())

    def by_term(self, lines: Mapping[str, float]) -> dict[str, float]:
        """Return the costs of an objective's lines by term. A model of tours has several for walking."""
        parts = dict.fromkeys((term.name for term in self.problem.terms), 0.0)
        for name, cost in lines.items():
            parts[name if name in parts else Walking.name] += cost
        return parts

    def as_shown(self, lines: Mapping[str, float]) -> dict[str, float]:
        """Return the measure by term, given the costs of the lines of ``objective``."""
        return {name: part + self._shifts.get(name, 0.0) for name, part in self.by_term(lines).items()}

    @cached_property
    def parts_before(self) -> dict[str, float]:
        """The measure of today's layout, or without one of the ranking by distance."""
        return _without_moving(self.as_shown(self._unshifted_before))

    @cached_property
    def past_parts_before(self) -> dict[str, float]:
        """The cost of that layout on all past orders."""
        problem, plan = self._before
        return _without_moving(self.by_term(problem.objective.parts(plan)))

    @property
    def is_before_mended(self) -> bool:
        """Whether the figures of today's layout are for that layout with the moves that any plan needs."""
        problem, plan = self._before
        return problem.today is not None and bool((problem.units.contents(plan) != problem.today).any())

    def record(self, plan: Plan) -> MeasureRecord:
        """Return a plan beside the layout before it, as ``result.json`` stores them."""
        plan = self.problem.units.in_slot_order(plan)
        past = self.problem.objective.parts(plan)
        record: MeasureRecord = {"past": {"before": self.past_parts_before, "plan": past}}
        if self.looks_ahead:
            expected = self.as_shown(self.objective.parts(plan))
            record["expected"] = {"before": self.parts_before, "plan": expected}
        return record

    @cached_property
    def _before(self) -> tuple[Problem, Plan]:
        """Today's layout as a plan, with its problem. Where faces or SKUs were chosen, that has today's."""
        problem = self.problem
        is_chosen = problem.first_layout is not None or counts_reserve_picks(problem)
        if is_chosen and (whole := whole_warehouse(problem)).today is not None:
            as_it_stands = laid_out_as(whole, whole.today)
            problem = as_it_stands if _has_plans(as_it_stands) else problem
        return problem, problem.units.in_slot_order(plan_before(problem))

    @cached_property
    def _unshifted_before(self) -> dict[str, float]:
        problem, plan = self._before
        if not self.looks_ahead:
            return self.past_parts_before
        is_own = problem is self.problem
        objective = self.objective if is_own else self._aim.surrogate(problem).first_objective(plan)
        return self.by_term(objective.parts(plan))

    @cached_property
    def _shifts(self) -> dict[str, float]:
        """Today's walking becomes that of recent tours, and its hours those of the whole horizon."""
        if not self.looks_ahead:
            return {}
        problem, plan = self._before
        modelled = self._unshifted_before
        levels = modelled | {Walking.name: _recent_walking(problem, plan)}
        if problem.objective_name == "hours":
            # The search counts only the tours for which a gain will last.
            lasting = problem.fade.lasting_share(problem.settings.horizon_days)
            levels = {name: level / lasting for name, level in levels.items() if name != Moving.name}
        return {name: level - modelled[name] for name, level in levels.items()}


def plan_before(problem: Problem) -> Plan:
    """Return the plan nearest to today's layout, or without one the plan that a search starts from."""
    if problem.first_layout is None or problem.today is None:
        return problem.start()
    return problem.plan_like(problem.today)


def _has_plans(problem: Problem) -> bool:
    """Today's layout may have none of the ordered SKUs, or more faces than the rules have room for."""
    try:
        place(problem, problem.rules, problem.busiest_first, problem.floor.nearest_first)
    except ShortageError:
        return False
    return bool(problem.orders)


def _without_moving(parts: dict[str, float]) -> dict[str, float]:
    """Staying as today takes no moves, so a plan pays even for those that any plan needs."""
    return {name: 0.0 if name == Moving.name else cost for name, cost in parts.items()}


def _recent_walking(problem: Problem, plan: Plan) -> float:
    """The walking of the latest tours by the problem's own routing, in the units of the cost."""
    tours, weight = recent_tours(problem, _TOURS_FOR_THE_LEVEL)
    metres = float(tour_metres(problem, plan, tours) @ weight)
    return metres * problem.looking_ahead(tours, weight).cost_scale
