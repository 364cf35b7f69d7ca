"""How much less work a plan gives pickers than today's layout and the simple rules, and how sure that is."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from slotopt.experiments.planning.batching_gain import with_and_without_batching
from slotopt.experiments.planning.evaluating import parts_as_picked
from slotopt.experiments.planning.hours import LabourMeter, Layout, judge_hours, saved_a_tour
from slotopt.experiments.planning.judged_tours import JudgedTours
from slotopt.experiments.planning.payback import hours_of
from slotopt.experiments.planning.records import Advice, BatchingRecord, HoursRecord, JudgementRecord
from slotopt.experiments.planning.savings import Saving, saving_with_interval
from slotopt.framework.result import Result
from slotopt.framework.strategies.simple_rules import ABC
from slotopt.operators.repair import shuffled
from slotopt.problems.common.arrays import Plan
from slotopt.problems.objectives.picking import Placement, picking_work
from slotopt.problems.preparation.labour import MEASURED_TERMS, all_parts
from slotopt.problems.preparation.other_terms import OtherTerms
from slotopt.problems.preparation.ranked import RECENT_HALF_LIFE, abc_plan, cube_per_order_plan
from slotopt.problems.problem import Problem
from slotopt.problems.rules.checks import NO_LIMIT
from slotopt.problems.rules.mending import mend


class HeldOutScores(NamedTuple):
    """How a plan does on the orders that were kept from its search."""

    mean_tour: float  # metres walked
    cost: float  # with level time and the other parts of the cost


@dataclass(frozen=True)
class Judgement:
    """A plan beside today's layout, a random one and ABC, on the same tours."""

    in_sample: bool  # false only if neither the search nor today's layout saw the judged orders
    planning_orders: int
    judged_orders: int
    tours: int
    unseen_lines: int  # of SKUs that only the judged orders hold, left out for every layout
    mean_tour: dict[str, float]  # all metres over ``tours``, even where a batching forms fewer or more
    savings: dict[str, Saving]  # of the plan against each of the others, in all that is work
    reference: str  # today if there is one, or else abc
    held_out: bool  # whether the judged orders were kept from the search
    hindsight: str | None  # why today's layout may know them all the same
    all_tours: int  # with those that had no line left to judge
    unplaced_lines: int  # of SKUs with no slot today, left out likewise
    reserve_lines: int  # of SKUs that got no pick face, left out likewise
    mean_reaching: dict[str, float]  # level time a tour, as the metres walked in that time
    walking_savings: dict[str, Saving]  # in walking alone
    abc_on_all_lines: Saving  # the saving on ABC, with the lines of SKUs that have no slot today
    chosen_late: bool = False  # auto fell back on this rule with the held-out orders in view
    stand_in: str | None = None  # what auto fell back on for the earlier orders, though it delivers a search
    on_forecast: bool = False  # the judged orders were brought into line with ``--forecast``
    # With terms beside picking, such as soft rules and users' own:
    mean_terms: dict[str, dict[str, float]] = field(default_factory=dict)  # by layout and term, a tour
    work_terms: tuple[str, ...] = ()  # those that are in metres or seconds, and so count in ``savings``
    cost_savings: dict[str, Saving] = field(default_factory=dict)  # in the whole cost, penalties too
    # On today's layout, in all labour but moving. That holds restocking under any objective:
    labour_saving: Saving | None = None
    hours_saved_a_tour: dict[str, float] = field(default_factory=dict)  # by part
    hours_a_tour: float = 0.0  # of all that labour under today's layout, or else of the work under ABC
    hours: HoursRecord | None = None  # under ``hours``, where ``savings`` are net of moving too
    batching: BatchingRecord | None = None  # where carts take several orders

    def as_dict(self) -> JudgementRecord:
        """Return the judgement as ``result.json`` stores it."""
        record: JudgementRecord = {
            "in_sample": self.in_sample,
            "planning_orders": self.planning_orders,
            "judged_orders": self.judged_orders,
            "tours": self.tours,
            "unseen_lines": self.unseen_lines,
            "mean_tour": dict(self.mean_tour),
            "savings": {name: saving.as_dict() for name, saving in self.savings.items()},
            "reference": self.reference,
            "held_out": self.held_out,
            "hindsight": self.hindsight,
            "all_tours": self.all_tours,
            "unplaced_lines": self.unplaced_lines,
            "reserve_lines": self.reserve_lines,
            "mean_reaching": dict(self.mean_reaching),
            "walking_savings": {name: saving.as_dict() for name, saving in self.walking_savings.items()},
            "abc_on_all_lines": self.abc_on_all_lines.as_dict(),
            "chosen_late": self.chosen_late,
            "stand_in": self.stand_in,
            "on_forecast": self.on_forecast,
            "mean_terms": {name: dict(terms) for name, terms in self.mean_terms.items()},
            "work_terms": list(self.work_terms),
            "cost_savings": {name: saving.as_dict() for name, saving in self.cost_savings.items()},
        }
        if self.labour_saving is not None:
            record["labour_saving"] = self.labour_saving.as_dict()
        if self.hours is not None:
            record["hours"] = self.hours
        if self.batching is not None:
            record["batching"] = self.batching
        return record


def _random_layout(problem: Problem, valid: Plan) -> Plan:
    """A plan that keeps all rules but a limit on moves."""
    rules = problem.rules.but(max_moves=NO_LIMIT)
    if rules.python_checks:
        # Mending asks Python far less often than checking each swap would.
        unchecked = shuffled(rules.but(python_checks=()), valid, np.random.default_rng(0))
        if (mended := mend(problem, rules, unchecked)) is not None:
            return mended
    return shuffled(rules, valid, np.random.default_rng(0))


def judge(judged: JudgedTours, plan: Plan) -> Judgement:
    """Walk the judged tours under a plan and under each baseline, and return the plan's savings.

    The plan must be one of ``judged.planning``.
    """
    planning = judged.planning
    layouts: dict[str, Plan | Placement] = (
        {"today": Placement.today(planning)} if judged.against_today else {}
    )
    layouts["random"] = _random_layout(planning, plan)
    layouts["abc"] = abc_plan(planning)
    layouts["abc_recent"] = abc_plan(planning, RECENT_HALF_LIFE)
    if planning.objective_name == "hours":
        layouts["coi"] = cube_per_order_plan(planning)
    terms = OtherTerms(planning, judged.lists, beside=MEASURED_TERMS)
    others = {name: terms.whole_work(layout) for name, layout in layouts.items()}
    own = terms.whole_work(plan)
    everyone = others | {"plan": own}
    abc_on_all_lines = others["abc"]
    own_on_all_lines = own
    if judged.unplaced_lines:
        all_lines = planning.tours_as_picked(judged.known, judged.threads)
        on_all_lines = OtherTerms(planning, all_lines, beside=MEASURED_TERMS)
        abc_on_all_lines = on_all_lines.whole_work(layouts["abc"])
        own_on_all_lines = on_all_lines.whole_work(plan)
    costs = {name: terms.costs(layout) for name, layout in (layouts | {"plan": plan}).items()}
    whole_cost = {name: work.total + costs[name].penalties for name, work in everyone.items()}
    reference = "today" if judged.against_today else "abc"
    judgement = Judgement(
        in_sample=judged.in_sample,
        planning_orders=len(planning.history()),
        judged_orders=judged.orders,
        tours=len(judged.lists),
        unseen_lines=judged.unseen_lines,
        mean_tour={name: float(work.walking.mean()) for name, work in everyone.items()},
        savings={name: saving_with_interval(work.total, own.total) for name, work in others.items()},
        reference=reference,
        held_out=judged.held_out,
        hindsight=judged.hindsight,
        all_tours=judged.all_tours,
        unplaced_lines=judged.unplaced_lines,
        reserve_lines=judged.reserve_lines,
        mean_reaching={name: float(work.reaching.mean()) for name, work in everyone.items()},
        walking_savings={name: saving_with_interval(w.walking, own.walking) for name, w in others.items()},
        abc_on_all_lines=saving_with_interval(abc_on_all_lines.total, own_on_all_lines.total),
        on_forecast=planning.forecast is not None,
        mean_terms={name: cost.parts for name, cost in costs.items()},
        work_terms=terms.work_terms,
        cost_savings={name: saving_with_interval(whole_cost[name], whole_cost["plan"]) for name in others},
        hours_a_tour=hours_of(planning, float(others[reference].total.sum())) / judged.all_tours,
        batching=with_and_without_batching(judged, {reference: layouts[reference], "plan": plan}),
    )
    plans = {name: None if isinstance(layout, Placement) else layout for name, layout in layouts.items()}
    penalties = {name: cost.penalties for name, cost in costs.items()}
    return _with_labour(judgement, judged, plans | {"plan": plan}, penalties)


def _with_labour(
    judgement: Judgement, judged: JudgedTours, layouts: dict[str, Layout], penalties: dict[str, float]
) -> Judgement:
    """The judgement with the hours that the plan saves on today, and under ``hours`` with every layout's."""
    is_in_hours = judged.planning.objective_name == "hours"
    if not (is_in_hours or judged.against_today):
        return judgement
    meter = LabourMeter(judged)
    labour = {name: meter.labour(layouts[name]) for name in (layouts if is_in_hours else ("today", "plan"))}
    if judged.against_today:
        judgement = replace(
            judgement,
            labour_saving=saving_with_interval(all_parts(labour["today"]), all_parts(labour["plan"])),
            hours_saved_a_tour=saved_a_tour(meter, labour["today"], labour["plan"]),
            hours_a_tour=float(all_parts(labour["today"]).sum()) / meter.all_tours,
        )
    if not is_in_hours:
        return judgement
    hours = judge_hours(judged, meter, layouts, labour, penalties)
    return replace(judgement, hours=hours.record, savings=hours.savings, cost_savings=hours.cost_savings)


def held_out_scores(judged: JudgedTours, plan: Plan) -> HeldOutScores:
    """Return a plan's mean tour and its whole cost on the held-out orders.

    Comparisons rank by the cost. Under ``liu``, that is walking and the terms beside picking.
    """
    later = judged.planning.without_forecast.with_orders(judged.known)
    is_as_judged = later.forms_tours_for_layouts and judged.picked is judged.known  # so formed already
    lists = judged.lists if is_as_judged else later.tours_as_picked(judged.known, judged.threads)
    work = picking_work(later, plan, lists)
    if later.walks_tours and not all(term.is_picking for term in later.terms):
        cost = sum(parts_as_picked(later, plan, work).values())
    else:
        cost = work.total.mean() + OtherTerms(later, later.pick_lists).costs(plan).total
    return HeldOutScores(mean_tour=float(work.walking.mean()), cost=float(cost))


def abc_wins(problem: Problem, judgement: Judgement) -> bool:
    """Whether ABC clearly beats the plan, and could take its place: it heeds no moves and no other terms."""
    # Lines that a forecast adds to the judged orders belong with no other, which favours ABC.
    return problem.is_picking_only and not judgement.on_forecast and judgement.abc_on_all_lines.high < 0


def restocking_undoes_it(problem: Problem, judgement: Judgement) -> bool:
    """Whether a plan that did not mind restocking adds so much of it that it saves no labour for sure."""
    if problem.objective_name == "hours" or judgement.labour_saving is None:
        return False
    return judgement.hours_saved_a_tour["restocking"] < 0 and judgement.labour_saving.low <= 0


def advise(problem: Problem, judgement: Judgement, result: Result) -> Advice:
    """Return whether to carry out the plan, keep today's layout, prefer ABC, or test again."""
    if result.stopped_by == "interrupt":
        return "unclear"
    against_today = judgement.cost_savings.get("today", judgement.savings.get("today"))
    if against_today is not None and restocking_undoes_it(problem, judgement):
        against_today = judgement.labour_saving
    if against_today is not None and against_today.low <= 0:
        is_fair = not judgement.in_sample or (judgement.hindsight is None and against_today.percent <= 0)
        return "keep" if is_fair else "unclear"
    is_abc = result.details.get("delivered") == ABC  # less the moves that gain next to nothing
    is_by_hand = result.strategy == "planner"  # with pins and limits that ABC would not heed
    return "abc" if abc_wins(problem, judgement) and not (is_abc or is_by_hand) else "reslot"
