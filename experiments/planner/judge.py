"""Judging a scenario on later orders: the latest of its own, or newer ones from a file."""

import re
import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from slotopt.experiments.auditing import wording as audit_wording
from slotopt.experiments.auditing.audit import audit
from slotopt.experiments.auditing.records import AuditRecord
from slotopt.experiments.planner.scenario import Scenario
from slotopt.experiments.planner.views import Verdict
from slotopt.experiments.planning import wording
from slotopt.experiments.planning.judged_tours import JudgedTours
from slotopt.experiments.planning.judging import judge
from slotopt.experiments.planning.labels import less_or_more
from slotopt.experiments.planning.measure import Measure
from slotopt.experiments.planning.records import SavingRecord
from slotopt.experiments.planning.running import Outcome
from slotopt.framework.result import Result
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.preparation.splitting import split_with_its_faces

_FOR_A_FAIR_TEST = "For a fair test, give a file of newer orders"
_FEWEST_ORDERS = 30  # for an interval to mean anything
_OR_HOLD_BACK = ", or restart from today and keep the latest orders from the search"


class Judge:
    """Makes a result of any scenario of one problem, judged on that problem's latest orders."""

    def __init__(self, measure: Measure, has_today: bool, can_hold_back: bool) -> None:
        self._has_today = has_today
        self._measure = measure
        self._problem = measure.problem
        self._judging = threading.Lock()
        #: The problem without its latest orders, and those. None if the history is too short for that.
        self.split = split_with_its_faces(self._problem)
        #: Whether a search that does without those orders gives a plan that does not know them.
        self.can_hold_back = can_hold_back and self.split is not None

    @cached_property
    def _tours(self) -> JudgedTours:
        return JudgedTours.of(self._problem, self.split)

    def outcome(self, scenario: Scenario) -> Outcome:
        """Return a scenario as a run's outcome."""
        problem = self._problem
        plan = scenario.board.plan(problem)
        result = Result(
            plan=plan,
            cost=problem.cost(plan),
            objective=problem.objective_name,
            strategy="planner",
            params={},
            seed=0,
            threads=0,
            iterations=0,
            search_seconds=0,
            setup_seconds=0,
            stopped_by="finished",
            trace=[],
            details={"scenario": scenario.name, "today_is_ranking": not self._has_today},
        )
        if problem.orders is None:
            return Outcome(problem, result, judgement=None, planned_from=None, measure=self._measure)
        with self._judging:
            tours = self._tours
            if scenario.board.knows_latest:
                tours = replace(tours, held_out=False, hindsight=None)
            judgement = judge(tours, plan)
        return Outcome(
            problem,
            result,
            judgement,
            len(problem.orders),
            self._measure,
            knows_beyond=scenario.board.knows_beyond,
        )

    def on_the_latest_orders(self, scenario: Scenario) -> Verdict:
        """Return what the scenario's report would say."""
        self._problem.history("Judging")
        values = self.outcome(scenario).as_dict()
        judgement = values["judgement"]
        saving = judgement["savings"][judgement["reference"]]
        notes = [
            f"{wording.judged_on(values)}. {_interval(saving)}",
            wording.unfair_test(judgement["hindsight"]),
        ]
        notes.append(wording.payback(values) if self._has_today else wording.RANKING_FOR_TODAY)
        if judgement["in_sample"]:
            could_hold_back = self.can_hold_back and scenario.board.knows_latest
            notes.append(f"{_FOR_A_FAIR_TEST}{_OR_HOLD_BACK if could_hold_back else ''}.")
        else:
            notes.append(wording.MOVES_BY_HAND)
        headline = wording.headline(values)
        if (percent := wording.saving_with_restocking(judgement)) is not None:
            headline += f" {_with_restocking(percent)}"
        return {"headline": headline, "notes": list(filter(None, notes))}

    def on_newer_orders(self, folder: Path, settings: Mapping[str, Any]) -> Verdict | None:
        """Return what the scenario with these result files saves on the orders that it does not know.

        They are those of ``settings``, or else of its own files. Returns None if there are none.
        """
        try:
            record = audit(folder, **settings)
        except InputError as error:
            raise InputError(_for_the_page(error, folder)) from None
        if record["in_sample"]:
            return None
        saving = record["achieved"]
        headline = _headline_of_audit(record)
        if record["orders"] < _FEWEST_ORDERS:
            return {"headline": f"{headline} So few orders say next to nothing.", "notes": record["warnings"]}
        if saving["percent"] and saving["low"] <= 0 <= saving["high"]:
            headline += " That could be chance."
        notes = [_interval(saving), audit_wording.work_done(record), *audit_wording.left_out(record)]
        return {
            "headline": headline,
            "notes": notes + record["warnings"] + ([] if self._has_today else [wording.RANKING_FOR_TODAY]),
        }


def _for_the_page(error: InputError, folder: Path) -> str:
    """The fixes that the audit names are flags, for which this part of the page has no fields."""
    message = str(error).replace(f" in {folder}", "")
    sentences = re.split(r"(?<=\.) (?=[A-Z])", message)
    cause = " ".join(sentence for sentence in sentences if "--" not in sentence) or str(error)
    return f"{cause} Give orders of this warehouse, in the same form as the open ones."


def _headline_of_audit(record: AuditRecord) -> str:
    orders = counted(record["orders"], "later order")
    change = f"{less_or_more(record['achieved']['percent'])} time than today, on {orders}."
    if "horizon_days" in record:
        return f"Over {record['horizon_days']:g} days and net of moving, the work takes {change}"
    if not record["hours"]["before"]["restocking"]:
        return f"Picking takes {change}"
    before = sum(record["hours"]["before"].values())
    now = sum(record["hours"]["now"].values())
    return f"Picking takes {change} {_with_restocking(100 - 100 * now / before)}"


def _with_restocking(percent: float) -> str:
    """Restocking that the search did not mind can undo its gain."""
    return f"With restocking, the work takes {less_or_more(percent)} time."


def _interval(saving: SavingRecord) -> str:
    low, high = wording.as_stated(saving["percent"], saving["low"], saving["high"])
    return f"The 95% interval is {low:z.1f} to {high:z.1f}% {'less' if saving['percent'] >= 0 else 'more'}."
