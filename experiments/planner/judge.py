"""Judging a scenario on later orders: the latest of its own, or newer ones from a file."""

import math
import re
import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from slotopt.experiments.auditing import wording as audit_wording
from slotopt.experiments.auditing.audit import audit
from slotopt.experiments.planner.scenario import Scenario
from slotopt.experiments.planner.views import Verdict
from slotopt.experiments.planning import wording
from slotopt.experiments.planning.judged_tours import JudgedTours
from slotopt.experiments.planning.judging import judge
from slotopt.experiments.planning.measure import Measure
from slotopt.experiments.planning.records import JudgementRecord, SavingRecord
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
        headline = " ".join(filter(None, [wording.headline(values), _with_restocking(judgement)]))
        return {"headline": headline, "notes": list(filter(None, notes))}

    def on_newer_orders(self, folder: Path, settings: Mapping[str, Any]) -> Verdict | None:
        """Return what the scenario with these result files saves on the orders that it does not know.

        They are those of ``settings``, or else of its own files. Returns None if there are none.
        """
        try:
            record = audit(folder, **settings)
        except InputError as error:
            # The fixes that it names are flags, for which this part of the page has no fields.
            sentences = re.split(r"(?<=\.) (?=[A-Z])", str(error).replace(f" in {folder}", ""))
            cause = " ".join(sentence for sentence in sentences if "--" not in sentence) or str(error)
            raise InputError(
                f"{cause} Give orders of this warehouse, in the same form as the open ones."
            ) from None
        if record["in_sample"]:
            return None
        saving = record["achieved"]
        work = "Picking takes"
        if "horizon_days" in record:
            work = f"Over {record['horizon_days']:g} days and net of moving, the work takes"
        orders = counted(record["orders"], "later order")
        headline = f"{work} {wording.less_or_more(saving['percent'])} time than today, on {orders}."
        before, now = (sum(record["hours"][layout].values()) for layout in ("before", "now"))
        if record["hours"]["before"]["restocking"] and "horizon_days" not in record:
            headline += (
                f" With restocking, the work takes {wording.less_or_more(100 - 100 * now / before)} time."
            )
        if record["orders"] < _FEWEST_ORDERS:
            return {"headline": f"{headline} So few orders say next to nothing.", "notes": record["warnings"]}
        if saving["percent"] and saving["low"] <= 0 <= saving["high"]:
            headline += " That could be chance."
        notes = [_interval(saving), audit_wording.work_done(record), *audit_wording.left_out(record)]
        return {
            "headline": headline,
            "notes": notes + record["warnings"] + ([] if self._has_today else [wording.RANKING_FOR_TODAY]),
        }


def _with_restocking(judgement: JudgementRecord) -> str | None:
    """Restocking that the search did not mind can undo its gain."""
    labour, picking = judgement.get("labour_saving"), judgement["savings"][judgement["reference"]]
    if (
        "hours" in judgement
        or labour is None
        or math.isclose(labour["percent"], picking["percent"], abs_tol=1e-6)
    ):
        return None
    return f"With restocking, the work takes {wording.less_or_more(labour['percent'])} time."


def _interval(saving: SavingRecord) -> str:
    low, high = wording.as_stated(saving["percent"], saving["low"], saving["high"])
    return f"The 95% interval is {low:z.1f} to {high:z.1f}% {'less' if saving['percent'] >= 0 else 'more'}."
