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
from slotopt.problems.moves.job_rules import Layout, SlotRules, make_moves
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
        self._final = final
        self._rules = SlotRules(problem)
        self._today = Layout(problem, final)
        self._discontinued = set(problem.discontinued)

    def of_move(self, move: Move, job: Job, leading_term: str | None) -> str:
        """Why a face takes its target."""
        if is_temporary(move, self._final):
            return f"Temporary slot, until a later group. {self._makes_room(move, job)}".strip()
        if move.target == OFF_FLOOR:
            return self._leaves(move)
        if move.source == OFF_FLOOR:
            return self._arrives(move)
        if mended := self._rules.mended_by(move):
            return f"Mends the {_rules_named(mended)}, which its slot breaks"
        if leading_term and move.item == self._busiest(job):
            return f"Lowers the cost of {term_label(leading_term)}"
        between_items = [name for name in job.mends if name in self._today.rule_names]
        if between_items and self._today.is_checked([move]):
            return f"Helps to mend the {_rules_named(between_items)}"
        gains = [self._fewer_restocks(move), self._nearer(move), self._easier_height(move)]
        if gain := " and ".join(filter(None, gains)):
            return f"{gain[0].upper()}{gain[1:]} ({self._picks(move.item)})"
        reason = self._makes_room(move, job) or "Shortens the tours that it shares with other SKUs"
        return f"{reason} ({self._picks(move.item)})"

    def of_staging(self, move: Move, job: Job) -> str:
        """Why a face is put down in staging."""
        heir = next(other for other in job.moves if other.target == move.source)
        return f"Waits in staging, so that {sku_of(self._problem, heir)} can take its slot"

    def of_length(self, job: Job) -> str:
        """Why a job is longer than others may be."""
        rules = _rules_named(job.forced_by)
        return f"This group is longer than the limit, since a shorter one would break the {rules}"

    def _busiest(self, job: Job) -> int:
        return max((move.item for move in job.moves), key=self._problem.ratio.__getitem__)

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

    def _makes_room(self, move: Move, job: Job) -> str:
        heirs = [other.item for other in job.moves if other.target == move.source]
        heir = heirs[0] if heirs else int(self._final[move.source])
        if heir == move.item:
            return "Keeps its faces together"
        return "" if heir == BLANK else f"Makes room for {self._problem.items.skus[heir]}"

    def _fewer_restocks(self, move: Move) -> str:
        problem = self._problem
        if problem.objective_name != "hours" or not problem.throughput[move.item]:
            return ""
        before, after = problem.sizes.units_held(np.array(move.item), np.array([move.source, move.target]))
        return f"holds {after:,.0f} units, not {before:,.0f}, for fewer restocks" if after > before else ""

    def _nearer(self, move: Move) -> str:
        reach = self._problem.floor.depot_distance
        nearer = reach[move.source] - reach[move.target]
        is_gain = nearer > _NOTABLE_METRES and self._problem.throughput[move.item]
        return f"comes {round(nearer, 1):,g} m nearer the depot" if is_gain else ""

    def _easier_height(self, move: Move) -> str:
        level_cost = self._problem.level_cost
        is_gain = level_cost[move.target] < level_cost[move.source] and self._problem.throughput[move.item]
        return "is easier to reach" if is_gain else ""


def _rules_named(names: Sequence[str]) -> str:
    return f"{'rule' if len(names) == 1 else 'rules'} {' and '.join(names)}"
