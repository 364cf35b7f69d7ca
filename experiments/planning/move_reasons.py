"""Why each face moves, in a sentence."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slotopt.experiments.planning.labels import term_label
from slotopt.experiments.planning.move_order import PricedJob
from slotopt.experiments.planning.move_prices import PlanPricer
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import counted
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.job_rules import LayoutInProgress, SlotRules, make_moves
from slotopt.problems.moves.move import OFF_FLOOR, Job, Move, sku_of
from slotopt.problems.moves.worksite import is_temporary
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.preparation.labour import MEASURED_TERMS
from slotopt.problems.problem import Problem

_NOTABLE_METRES = 0.05


def leading_terms(problem: Problem, objective: Objective, jobs: Sequence[PricedJob]) -> list[str | None]:
    """By job: the soft rule or the user's term in which it saves most, if that is most of its saving."""
    names = {term.name for term in problem.terms if not term.is_picking} - set(MEASURED_TERMS)
    lines = [line for line in objective.lines if line.name in names and not line.cost.charges_moves]
    contents = problem.todays_layout().copy()
    pricers: dict[str, PlanPricer] = {}
    leading: list[str | None] = []
    for priced in jobs:
        if not priced.is_by_objective:
            make_moves(contents, priced.job.moves)
            leading.append(None)
            continue
        if not pricers:
            pricers = {
                line.name: PlanPricer(problem, replace(objective, lines=(line,)), contents) for line in lines
            }
        gains = {name: pricer.carry_out(priced.job.moves) for name, pricer in pricers.items()}
        best = max(gains, key=gains.__getitem__, default=None)
        in_the_rest = priced.saving - sum(gains.values())
        leading.append(best if best is not None and gains[best] > max(in_the_rest, 0) else None)
    return leading


class Reasons:
    """Words the moves from today's layout to a ``final`` one."""

    def __init__(self, problem: Problem, final: Array) -> None:
        self._problem = problem
        self._ratio = problem.ratio
        self._final = final
        self._rules = SlotRules(problem)
        self._today = LayoutInProgress(problem, final)
        self._discontinued = set(problem.discontinued)

    def of_move(self, move: Move, priced: PricedJob, leading_term: str | None) -> str:
        """Why a face takes its target."""
        job = priced.job
        need = self._need(move, job)
        if is_temporary(move, self._final):
            room = self._gives_way(move, job)
            why = need or (room and f"It {room}")
            return f"Temporary slot, until a later group. {why}".strip()
        if need:
            return need
        is_busiest = move.item == self._busiest(job)
        if leading_term and is_busiest:
            return f"Lowers the cost of {term_label(leading_term)}"
        if gain := self._gain(move):
            return f"{gain[0].upper()}{gain[1:]} ({self._picks(move.item)})"
        room = self._gives_way(move, job)
        if priced.saving > 0 and (not room or (is_busiest and not any(map(self._gain, job.moves)))):
            # No move shows a gain on its own, so the gain is in what lies near what.
            return f"Suits what is {'ordered' if self._problem.qap is None else 'linked'} with it better here"
        room = room or "goes with the other moves of the plan"
        return f"It {room}" if self._problem.qap is not None else f"Has {self._picks(move.item)}, and {room}"

    def _need(self, move: Move, job: Job) -> str:
        """Why a face must move, whatever that saves. Empty if it need not."""
        if move.target == OFF_FLOOR:
            return self._leaves(move)
        if move.source == OFF_FLOOR:
            return self._arrives(move)
        if mended := self._rules.mended_by(move):
            return f"Mends the {_rules_named(mended)}, which its slot breaks"
        between_items = [name for name in job.mends if name in self._today.rule_names]
        if between_items and self._today.is_checked([move]):
            return f"Helps to mend the {_rules_named(between_items)}"
        return ""

    def _gain(self, move: Move) -> str:
        if OFF_FLOOR in (move.source, move.target) or not self._problem.throughput[move.item]:
            return ""
        gains = [self._fewer_restocks(move), self._nearer(move), self._easier_height(move)]
        return "; ".join(filter(None, gains))

    def of_staging(self, move: Move, job: Job) -> str:
        """Why a face is put down in staging."""
        heir = next(other for other in job.moves if other.target == move.source)
        return f"Waits in staging, so that {sku_of(self._problem, heir)} can take its slot"

    def of_length(self, job: Job) -> str:
        """Why a job is longer than others may be."""
        rules = _rules_named(job.forced_by)
        return f"This group is longer than the limit: a cut would break the {rules}, or add too many moves"

    def _busiest(self, job: Job) -> int:
        return max((move.item for move in job.moves), key=self._ratio.__getitem__)

    def _picks(self, item: int) -> str:
        picks = counted(round(self._problem.throughput[item]), "pick")
        return f"{picks} forecast" if self._problem.forecast is not None else picks

    def _leaves(self, move: Move) -> str:
        if move.item != BLANK:
            faces = counted(int(self._problem.items.faces[move.item]), "pick face")
            return f"Gives up this slot, since it needs only {faces}"
        if self._problem.leaving[move.source] in self._discontinued:
            return "Discontinued: clear its slot"
        return "Is picked too seldom to earn a pick face"

    def _arrives(self, move: Move) -> str:
        if not self._problem.faces_today[move.item]:
            return f"Has no pick face yet ({self._picks(move.item)})"
        return f"Gets a further pick face, for {self._problem.items.faces[move.item]} in all"

    def _gives_way(self, move: Move, job: Job) -> str:
        heirs = [other.item for other in job.moves if other.target == move.source]
        heir = heirs[0] if heirs else int(self._final[move.source])
        if heir == move.item:
            return "stays with its other faces"
        return "" if heir == BLANK else f"gives its slot to {self._problem.items.skus[heir]}"

    def _fewer_restocks(self, move: Move) -> str:
        problem = self._problem
        if problem.objective_name != "hours":
            return ""
        before, after = problem.sizes.units_held(np.array(move.item), np.array([move.source, move.target]))
        return f"restocks less, as {after:,.0f} units fit, not {before:,.0f}" if after > before else ""

    def _nearer(self, move: Move) -> str:
        reach = self._problem.floor.depot_distance
        nearer = reach[move.source] - reach[move.target]
        is_gain = nearer > _NOTABLE_METRES
        return f"comes {round(nearer, 1):,g} m nearer the depot" if is_gain else ""

    def _easier_height(self, move: Move) -> str:
        level_cost = self._problem.level_cost
        is_gain = level_cost[move.target] < level_cost[move.source]
        return "is easier to reach" if is_gain else ""


def _rules_named(names: Sequence[str]) -> str:
    return f"{'rule' if len(names) == 1 else 'rules'} {' and '.join(names)}"
