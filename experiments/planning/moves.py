"""From today's layout to a plan, as steps that the floor can carry out from top to bottom."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from itertools import zip_longest

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from slotopt.experiments.planning.hours import LabourMeter
from slotopt.experiments.planning.judged_tours import JudgedTours
from slotopt.experiments.planning.labels import term_label
from slotopt.experiments.planning.payback import moving_hours
from slotopt.experiments.planning.whole_groups import WholeGroups
from slotopt.framework.strategies.aiming import has_long_history
from slotopt.framework.strategies.anneal import Anneal
from slotopt.operators.swaps import go_to
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.errors import counted
from slotopt.problems.common.names import RESERVE, STAGING
from slotopt.problems.model.units import BLANK
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.picking import Placement, picking_work
from slotopt.problems.objectives.swapping import reset
from slotopt.problems.objectives.terms.restocking import Restocking
from slotopt.problems.preparation.labour import all_parts
from slotopt.problems.preparation.other_terms import OtherTerms
from slotopt.problems.preparation.ranked import RECENT_HALF_LIFE, recency_weights
from slotopt.problems.problem import Problem
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.composing import eligibility
from slotopt.problems.rules.constraint import Breach
from slotopt.problems.rules.mending import breaches_between_items
from slotopt.problems.surrogate.recent import recent_objective

_OFF_FLOOR = -1
_TOURS_IN_PYTHON = 2_000  # the latest, on which moves are priced under a routing in plain Python
_PRICED_AFRESH_FROM = 50  # moves: a longer group is quicker to price as a whole plan than swap by swap
MOVE_COLUMNS = ("step", "sku", "from", "to", "group", "saving", "saving_so_far", "reason")


@dataclass(frozen=True)
class Step:
    """One row of the move list: a SKU, and the slots that it leaves and takes, by name."""

    sku: str
    source: str
    target: str


@dataclass(frozen=True)
class MoveGroup:
    """The floor can stop after any group. Savings are in-sample, in the units of the cost."""

    steps: list[Step]
    saving: float  # of this group on its own
    saving_so_far: float  # of this group and all before it
    reason: str


@dataclass(frozen=True)
class _Move:
    item: int  # BLANK for a SKU that leaves the problem
    source: int
    target: int


def move_rows(groups: list[MoveGroup]) -> list[tuple[object, ...]]:
    """The rows of moves.csv, under ``MOVE_COLUMNS``."""
    rows = [
        (s.sku, s.source, s.target, n, round(g.saving, 4), round(g.saving_so_far, 4), g.reason)
        for n, g in enumerate(groups, 1)
        for s in g.steps
    ]
    return [(step, *row) for step, row in enumerate(rows, 1)]


def _moves(problem: Problem, today: Array, final: Array) -> list[_Move]:
    """What turns today's layout into the final one, in no useful order."""
    leaves, enters = defaultdict(list), defaultdict(list)
    for slot in np.flatnonzero(today != final).tolist():
        leaves[int(today[slot])].append(slot)
        enters[int(final[slot])].append(slot)
    moves = [_Move(BLANK, slot, _OFF_FLOOR) for slot in problem.leaving]
    for item in sorted({*leaves, *enters} - {BLANK}):
        for source, target in zip_longest(leaves[item], enters[item], fillvalue=_OFF_FLOOR):
            moves.append(_Move(item, source, target))
    return moves


def _chains_and_cycles(problem: Problem, moves: list[_Move]) -> tuple[list[_Move], list[list[_Move]]]:
    """The moves that faces and rules on single items need, and the others in independent groups."""
    needed = problem.size  # a node of the graph beside the slots
    slot_of = [max(move.source, move.target) for move in moves]
    eligible = eligibility(problem, problem.constraints)
    pinned_slots = set(problem.rules.pinned_slots.tolist())
    links = []
    for slot, move in zip(slot_of, moves, strict=True):
        if _OFF_FLOOR in (move.source, move.target):
            links.append((slot, needed))
            continue
        links.append((move.source, move.target))
        may_stay = eligible.allowed[eligible.item_class[move.item], eligible.slot_class[move.source]]
        if move.target in pinned_slots or not may_stay:
            links.append((move.source, needed))
    graph = coo_array((np.ones(len(links)), np.array(links).T), shape=(needed + 1, needed + 1))
    label = connected_components(graph, directed=False)[1]
    groups = defaultdict(list)
    for slot, move in zip(slot_of, moves, strict=True):
        groups[label[slot]].append(move)
    return groups.pop(label[needed], []), list(groups.values())


def _completed(
    problem: Problem, contents: Array, group: list[_Move], later: list[list[_Move]]
) -> list[_Move]:
    """A group with as many others as it takes to keep every rule. Those are taken out of ``later``."""
    runs, others = problem.rules.runs, problem.rules.without_runs()
    while True:
        group = _completed_under(problem, others, contents, group, later)
        if runs is None:
            return group
        _, *needed = WholeGroups(runs, problem.units, contents, [group, *later]).carry_out(0)
        if not needed:
            return group
        for number in sorted(needed, reverse=True):
            group += later.pop(number - 1)


def _completed_under(
    problem: Problem, rules: Rules, contents: Array, group: list[_Move], later: list[list[_Move]]
) -> list[_Move]:
    """The same for some of the rules, by their breaches alone."""
    group, contents = list(group), _after(contents, group)
    while later and (breaches := breaches_between_items(problem, rules, contents)):
        group += later.pop(_most_helpful(problem, rules, contents, breaches, later))
        contents = _after(contents, group)
    return group


def _most_helpful(
    problem: Problem, rules: Rules, contents: Array, breaches: list[Breach], groups: list[list[_Move]]
) -> int:
    """The first group that lessens the breaches. Those that touch their slots are tried first."""
    in_breach = set(np.concatenate([breach.slots for breach in breaches]).tolist())
    amount = sum(breach.amount for breach in breaches)

    def is_elsewhere(index: int) -> bool:
        return all(in_breach.isdisjoint((move.source, move.target)) for move in groups[index])

    candidates = sorted(range(len(groups)), key=is_elsewhere)
    for index in candidates:
        left = breaches_between_items(problem, rules, _after(contents, groups[index]))
        if sum(breach.amount for breach in left) < amount:
            return index
    return candidates[0]


def _valid_after_each(problem: Problem, contents: Array, groups: list[list[_Move]]) -> list[list[_Move]]:
    """The groups in their order, joined wherever one alone would break a rule.

    A join for one rule can break another, so the list is valid once this joins nothing more.
    """
    runs, others = problem.rules.runs, problem.rules.without_runs()
    if runs is not None:
        whole = WholeGroups(runs, problem.units, contents, groups)
        joins = [whole.carry_out(number) for number in range(len(groups)) if not whole.is_done[number]]
        groups = [[move for number in numbers for move in groups[number]] for numbers in joins]
    if not others.checks.value:
        return groups
    later = list(groups)
    joined = []
    # A rule in Python does not say which units it is about, so it may be about any.
    is_checked = others.is_checked | bool(others.python_checks)
    checked_items = set(problem.units.item[is_checked].tolist())
    while later:
        group = later.pop(0)
        if BLANK in checked_items or any(move.item in checked_items for move in group):
            group = _completed_under(problem, others, contents, group, later)
        joined.append(group)
        contents = _after(contents, group)
    return joined


def _steps(problem: Problem, moves: list[_Move]) -> list[Step]:
    """Chains start from their empty end. A cycle parks one face in staging."""
    names = np.append(problem.floor.names, RESERVE)
    waiting_for = {move.target: move for move in moves if move.target >= 0}
    sources, steps = {move.source for move in moves if move.source >= 0}, []

    def sku(move: _Move) -> str:
        return problem.leaving[move.source] if move.item == BLANK else str(problem.items.skus[move.item])

    def follow(move: _Move | None) -> None:
        while move is not None:
            steps.append(Step(sku(move), names[move.source], names[move.target]))
            move = waiting_for.pop(move.source, None)

    for move in moves:
        if move.target not in sources:
            follow(waiting_for.pop(move.target, move))
    while waiting_for:
        _, parked = waiting_for.popitem()
        steps.append(Step(sku(parked), names[parked.source], STAGING))
        follow(waiting_for.pop(parked.source))
        steps.append(Step(sku(parked), STAGING, names[parked.target]))
    return steps


def _reason(problem: Problem, moves: list[_Move], gains: dict[str, float]) -> str:
    """``gains`` is what the group saves in each term beside picking, where that is most of its saving."""
    if gains and max(gains, key=gains.__getitem__) == Restocking.name:
        return _fewer_restocks(problem, moves)
    if gains:
        name = term_label(max(gains, key=gains.__getitem__))
        busiest = max(moves, key=lambda move: problem.ratio[move.item])
        return f"Lowers the cost of {name}, mainly by moving {problem.items.skus[busiest.item]}"
    reach = problem.floor.depot_distance
    lead = max(moves, key=lambda m: problem.ratio[m.item] * (reach[m.source] - reach[m.target]))
    sku, nearer = problem.items.skus[lead.item], reach[lead.source] - reach[lead.target]
    if nearer > 0:
        picks = counted(round(problem.throughput[lead.item]), "pick")
        return f"Brings {sku} ({picks}) {nearer:.3g} m nearer the depot"
    if problem.level_cost[lead.target] < problem.level_cost[lead.source]:
        return f"Puts {sku} at an easier height"
    return f"Changes which items {sku} is stored with"


def _fewer_restocks(problem: Problem, moves: list[_Move]) -> str:
    items, sources, targets = np.array([(move.item, move.source, move.target) for move in moves]).T
    before, after = problem.sizes.units_held(items, sources), problem.sizes.units_held(items, targets)
    lead = np.argmax(problem.outlook.quantity_a_tour[items] * (1 / before - 1 / after))
    sku = problem.items.skus[items[lead]]
    return f"Restocks {sku} less often: its new slot holds {after[lead]:,.0f} units, not {before[lead]:,.0f}"


def _measure(problem: Problem, plan: Plan) -> Objective:
    """Where the history is long, recent orders say most about what a move will save."""
    if not has_long_history(problem):
        return problem.objective
    if problem.objective_name == "hours":
        return Anneal().surrogate(problem).objective(plan)  # by which the moves were found to pay
    return recent_objective(problem, _TOURS_IN_PYTHON if problem.router.is_python else None)


def _saving_of_mending(problem: Problem, objective: Objective, mended: Plan) -> float:
    """Against today's layout as it is. SKUs that get their first slot save nothing by that."""
    today, items = Placement.today(problem), len(problem.items)
    if np.array_equal(problem.faces_held(today.contents), problem.items.faces):
        return objective.cost(problem.units.plan_of(today.contents)) - objective.cost(mended)
    if not problem.walks_tours:
        return 0.0
    if problem.objective_name == "hours":
        return _hours_saved_by_mending(problem, mended)
    tours, placed = problem.pick_lists, today.has_slot(items)
    weight = recency_weights(tours, RECENT_HALF_LIFE if has_long_history(problem) else 0)
    kept = np.unique(tours.order_of_line[placed[tours.item]])
    judged = tours.only_items(placed)
    before = picking_work(problem, today, judged).total
    after = picking_work(problem, mended, judged).total
    others = OtherTerms(problem, tours)
    return float(weight[kept] @ (before - after)) + others.costs(today).total - others.costs(mended).total


def _hours_saved_by_mending(problem: Problem, mended: Plan) -> float:
    """Over the horizon and net of moving, for a plan whose faces differ from today's."""
    is_long = has_long_history(problem)
    meter = LabourMeter(JudgedTours.of(problem, None))
    saved = all_parts(meter.labour(None)) - all_parts(meter.labour(mended))
    weight = recency_weights(meter.lists, RECENT_HALF_LIFE if is_long else 0)
    tours = problem.outlook.paying_tours if is_long else problem.tours_in_horizon
    return float(weight @ saved) * tours - moving_hours(problem, meter.moves(mended))


def _after(contents: Array, moves: list[_Move]) -> Array:
    """The item in each slot, once these moves are made."""
    contents = contents.copy()
    contents[[move.source for move in moves if move.source != _OFF_FLOOR]] = BLANK
    arriving = [move for move in moves if move.target != _OFF_FLOOR]
    contents[[move.target for move in arriving]] = [move.item for move in arriving]
    return contents


class _Pricer:
    """Carries out groups on a plan, and prices it. Each group's slots must still be as they were at first."""

    def __init__(self, problem: Problem, objective: Objective, plan: Plan) -> None:
        self._is_blank = problem.units.item == BLANK
        self._state = objective.state(plan)
        self._first_cost = float(self._state.cost[0])
        self._first_unit_at = self._state.unit_at.copy()

    def carry_out(self, group: list[_Move], undo: bool = False) -> float:
        """Make a group's moves, or take them back. Returns the saving on the first plan."""
        state = self._state
        sources, targets = np.array([(move.source, move.target) for move in group]).T
        target, movers = state.plan.copy(), self._first_unit_at[sources]
        target[movers] = sources if undo else targets
        if len(group) < _PRICED_AFRESH_FROM:
            go_to(state, target, movers)
        else:
            displaced_blanks = np.flatnonzero(np.isin(target, target[movers]) & self._is_blank)
            target[displaced_blanks] = np.setdiff1d(state.plan[movers], target[movers])
            reset(state, target)
        return self._first_cost - float(state.cost[0])

    def saving_alone(self, group: list[_Move]) -> float:
        """What a group saves if no other is carried out."""
        saving = self.carry_out(group)
        self.carry_out(group, undo=True)
        return saving


def move_groups(problem: Problem, plan: Plan) -> list[MoveGroup]:
    """The moves from today's layout to a plan: any mending first, and then the most valuable group first.

    The layout keeps every rule after each group.
    """
    today = problem.todays_layout("A move list")
    moves = _moves(problem, today, problem.units.contents(plan))
    if not moves:
        return []
    mending, groups = _chains_and_cycles(problem, moves)
    mending = _completed(problem, today, mending, groups)
    mended = _after(today, mending)
    objective, base = _measure(problem, plan), problem.units.plan_of(mended)
    pricer = _Pricer(problem, objective, base)
    saving_of = cache(lambda group: pricer.saving_alone(list(group)))
    while True:
        groups.sort(key=lambda group: -saving_of(tuple(group)))
        joined = _valid_after_each(problem, mended, groups)
        if len(joined) == len(groups):
            break
        groups = joined

    beside_picking = {term.name for term in problem.terms if not term.is_picking}
    by_term = {
        line.name: _Pricer(problem, replace(objective, lines=(line,)), base)
        for line in objective.lines
        if line.name in beside_picking
    }
    result, mending_saves = [], 0.0
    if mending:
        mending_saves = _saving_of_mending(problem, objective, base)
        reason = "Needed first: gives each SKU its faces, and mends any broken rule"
        if problem.settings.choose_faces:
            reason = "Gives each SKU the faces that pay, makes room for them, and mends any broken rule"
        result.append(MoveGroup(_steps(problem, mending), mending_saves, mending_saves, reason))
    for group in groups:
        saving = saving_of(tuple(group))
        gains = {name: each.saving_alone(group) for name, each in by_term.items()}
        saved_in_picking = saving - sum(gains.values())
        leading = {name: gain for name, gain in gains.items() if gain > max(saved_in_picking, 0)}
        so_far = mending_saves + pricer.carry_out(group)
        result.append(MoveGroup(_steps(problem, group), saving, so_far, _reason(problem, group, leading)))
    return result
