"""From today's layout to a plan, as steps that the floor can carry out from top to bottom."""

import math
from dataclasses import dataclass

import numpy as np

from slotopt.experiments.planning.measure import Measure
from slotopt.experiments.planning.move_order import PricedJob, best_first
from slotopt.experiments.planning.move_reasons import Reasons, leading_terms
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.names import RESERVE, STAGING
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.cutting import jobs_to
from slotopt.problems.moves.move import OFF_FLOOR, STAGED, Job, Move, in_working_order, sku_of
from slotopt.problems.problem import Problem

#: The columns of moves.csv. New ones go last, so that the released ones keep their places.
_COLUMNS: dict[str, type] = {
    "step": int,
    "sku": str,
    "from": str,
    "to": str,
    "group": int,
    "saving": float,
    "saving_so_far": float,
    "reason": str,
    "description": str,
    "quantity": float,
    "minutes": float,
}


@dataclass(frozen=True)
class Step:
    """One row of the move list: a SKU, and the slots that it leaves and takes, by name."""

    sku: str
    source: str
    target: str


@dataclass(frozen=True)
class StepDetails:
    """What the floor is told beside a ``Step``."""

    reason: str
    description: str
    quantity: float | None  # of the stock to move, where that is known
    minutes: float


@dataclass(frozen=True)
class MoveGroup:
    """The floor can stop after any group. Savings are in-sample, in the measure that a search lowers."""

    steps: list[Step]
    saving: float  # of this group, once those before it are done
    saving_so_far: float  # of this group and all before it
    reason: str  # of its most urgent move
    details: list[StepDetails]  # one for each step
    shift: int | None = None  # from 1, with ``--shift-minutes``


def move_columns(problem: Problem) -> dict[str, type]:
    """The columns of a problem's moves.csv, each with its type."""
    return _COLUMNS if problem.settings.shift_minutes is None else _COLUMNS | {"shift": int}


def move_rows(groups: list[MoveGroup]) -> list[tuple[object, ...]]:
    """The rows of moves.csv, under ``move_columns``."""
    rows: list[tuple[object, ...]] = []
    for number, group in enumerate(groups, 1):
        of_group = (number, round(group.saving, 4), round(group.saving_so_far, 4))
        shift = () if group.shift is None else (group.shift,)
        for step, told in zip(group.steps, group.details, strict=True):
            move = (len(rows) + 1, step.sku, step.source, step.target)
            rows.append(
                (*move, *of_group, told.reason, told.description, told.quantity, told.minutes, *shift)
            )
    return rows


def move_groups(problem: Problem, plan: Plan, measure: Measure | None = None) -> list[MoveGroup]:
    """The moves from today's layout to a plan: the needed groups, and then the best for their work first.

    No group leaves the layout breaking a rule that it kept. Savings are in the ``measure``, which by
    default is that of a search with the usual aim.
    """
    final = problem.units.contents(plan)
    jobs = jobs_to(problem, final)
    if not jobs:
        return []
    objective = (measure or Measure(problem)).objective
    ordered = best_first(problem, jobs, plan, objective)
    writer = _GroupWriter(problem, final)
    terms = leading_terms(problem, objective, ordered)
    return [writer.group(each, term) for each, term in zip(ordered, terms, strict=True)]


class _GroupWriter:
    """Writes jobs down in turn, and follows the stock, the saving and the shift."""

    def __init__(self, problem: Problem, final: Array) -> None:
        self._problem = problem
        self._reasons = Reasons(problem, final)
        self._names = dict(enumerate(problem.floor.names)) | {OFF_FLOOR: RESERVE, STAGED: STAGING}
        stock = [] if problem.stock_quantity is None else problem.stock_quantity.tolist()
        self._stock = dict(enumerate(stock))
        self._saved = 0.0
        self._shift = 0
        self._minutes_left = -math.inf  # of that shift

    def group(self, priced: PricedJob, leading_term: str | None) -> MoveGroup:
        job, saving = priced.job, priced.saving
        steps, details = [], []
        for row in in_working_order(job.moves):
            if row.target == STAGED:
                came_from = row.source
                reason = self._reasons.of_staging(row, job)
            else:
                move = row._replace(source=came_from) if row.source == STAGED else row
                reason = self._reasons.of_move(move, priced, leading_term)
            if job.forced_by:
                reason += f". {self._reasons.of_length(job)}"
            steps.append(Step(sku_of(self._problem, row), self._names[row.source], self._names[row.target]))
            details.append(self._details(row, reason))
        self._saved += saving
        reason = self._reasons.of_move(job.moves[0], priced, leading_term)
        reason = f"{sku_of(self._problem, job.moves[0])}: {reason}"
        return MoveGroup(steps, saving, self._saved, reason, details, self._shift_for(job))

    def _details(self, row: Move, reason: str) -> StepDetails:
        problem = self._problem
        quantity = self._stock.pop(row.source, np.nan)
        if row.target != OFF_FLOOR:
            self._stock[row.target] = quantity
        if row.item == BLANK:
            description = problem.leaving_descriptions.get(sku_of(problem, row), "")
        else:
            description = problem.items.description[row.item]
        legs = 2 if STAGED in (row.source, row.target) else 1
        return StepDetails(
            reason=reason,
            description=description,
            quantity=None if math.isnan(quantity) else _whole_if_it_is(quantity),
            minutes=_whole_if_it_is(problem.settings.move_minutes / legs),
        )

    def _shift_for(self, job: Job) -> int | None:
        settings = self._problem.settings
        if settings.shift_minutes is None:
            return None
        minutes = len(job.moves) * settings.move_minutes
        if minutes > self._minutes_left + 1e-9:
            self._shift += 1
            self._minutes_left = settings.shift_minutes
        self._minutes_left -= minutes
        return self._shift


def _whole_if_it_is(number: float) -> float:
    return int(number) if float(number).is_integer() else number
