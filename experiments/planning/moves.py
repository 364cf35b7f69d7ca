"""From today's layout to a plan, as steps that the floor can carry out from top to bottom."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from slotopt.framework.strategies.guided import has_long_history
from slotopt.operators.swaps import go_to
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.errors import counted
from slotopt.problems.common.names import RESERVE, STAGING
from slotopt.problems.model.units import BLANK
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.picking import Placement, picking_work
from slotopt.problems.objectives.swapping import reset
from slotopt.problems.preparation.ranked import RECENT_HALF_LIFE, recency_weights
from slotopt.problems.problem import Problem
from slotopt.problems.rules.verify import misfits
from slotopt.problems.surrogate.recent import recent_objective

_OFF_FLOOR = -1
MOVE_COLUMNS = ("step", "sku", "from", "to", "group", "saving", "saving_so_far", "reason")


@dataclass(frozen=True)
class Step:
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
    rows = [
        (s.sku, s.source, s.target, n, round(g.saving, 4), round(g.saving_so_far, 4), g.reason)
        for n, g in enumerate(groups, 1)
        for s in g.steps
    ]
    return [(step, *row) for step, row in enumerate(rows, 1)]


def _moves(problem: Problem, today: Array, final: Array) -> list[_Move]:
    leaves, enters = defaultdict(list), defaultdict(list)
    for slot in np.flatnonzero(today != final).tolist():
        leaves[int(today[slot])].append(slot)
        enters[int(final[slot])].append(slot)
    moves = [_Move(BLANK, slot, _OFF_FLOOR) for slot in problem.leaving]
    for item in sorted({*leaves, *enters} - {BLANK}):
        spare = len(leaves[item]) - len(enters[item])
        sources, targets = leaves[item] + [_OFF_FLOOR] * -spare, enters[item] + [_OFF_FLOOR] * spare
        moves += [_Move(item, *ends) for ends in zip(sources, targets, strict=True)]
    return moves


def _components(problem: Problem, moves: list[_Move]) -> tuple[list[_Move], list[list[_Move]]]:
    """The moves that a valid layout needs, and the independent groups of the others."""
    today, must = problem.todays_layout(), problem.size
    slot_of = [max(move.source, move.target) for move in moves]
    links = []
    for slot, move in zip(slot_of, moves, strict=True):
        if _OFF_FLOOR in (move.source, move.target):
            links.append((slot, must))
            continue
        links.append((move.source, move.target))
        pinned = move.target in problem.items.pins[move.item]
        if pinned or any(misfits(problem, move.item, move.source)):
            links.append((move.source, must))
    links += _apart_links(problem, today, moves)
    graph = coo_array((np.ones(len(links)), np.array(links).T), shape=(must + 1, must + 1))
    label = connected_components(graph, directed=False)[1]
    groups = defaultdict(list)
    for slot, move in zip(slot_of, moves, strict=True):
        groups[label[slot]].append(move)
    return groups.pop(label[must], []), list(groups.values())


def _apart_links(problem: Problem, today: Array, moves: list[_Move]) -> Iterator[tuple[int, int]]:
    """Two moves go together if one alone would bring rivals too close."""
    if not problem.apart:
        return
    places = defaultdict(list)
    for slot in np.flatnonzero(today != BLANK).tolist():
        places[int(today[slot])].append(slot)
    for move in moves:
        places[move.item] += [move.target] * (move.target >= 0)
    moving = {(move.item, slot) for move in moves for slot in (move.source, move.target)}
    for pair in problem.apart:
        for a in places[pair.item]:
            for b in places[pair.other]:
                ways = problem.floor.slot_distances(np.array([a, b]), np.array([b, a]))
                if ways.min() < pair.metres - 1e-9:
                    ends = [
                        slot for item, slot in ((pair.item, a), (pair.other, b)) if (item, slot) in moving
                    ]
                    already = today[a] == pair.item and today[b] == pair.other
                    yield from ((end, problem.size if already else ends[0]) for end in ends)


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


def _reason(problem: Problem, moves: list[_Move]) -> str:
    reach = problem.floor.depot_distance
    lead = max(moves, key=lambda m: problem.ratio[m.item] * (reach[m.source] - reach[m.target]))
    sku, nearer = problem.items.skus[lead.item], reach[lead.source] - reach[lead.target]
    if nearer > 0:
        picks = counted(round(problem.throughput[lead.item]), "pick")
        return f"Brings {sku} ({picks}) {nearer:.3g} m nearer the depot"
    if problem.level_cost[lead.target] < problem.level_cost[lead.source]:
        return f"Puts {sku} at an easier height"
    return f"Changes which items {sku} is stored with"


def _measure(problem: Problem) -> Objective:
    """Where the history is long, recent orders say most about what a move will save."""
    return recent_objective(problem) if has_long_history(problem) else problem.objective


def _saving_of_mending(problem: Problem, objective: Objective, mended: Plan) -> float:
    """Against today's layout as it is. SKUs that get their first slot save nothing by that."""
    today, items = Placement.today(problem), len(problem.items)
    if np.array_equal(np.bincount(today.contents + 1, minlength=items + 1)[1:], problem.items.faces):
        return objective.cost(problem.units.plan_of(today.contents)) - objective.cost(mended)
    if problem.objective_name != "route":
        return 0.0
    tours, placed = problem.pick_lists, today.has_slot(items)
    weight = recency_weights(tours, RECENT_HALF_LIFE if has_long_history(problem) else 0)
    kept = np.unique(tours.order_of_line[placed[tours.item]])
    judged = tours.only_items(placed)
    before = picking_work(problem, today, judged).total
    after = picking_work(problem, mended, judged).total
    return float(weight[kept] @ (before - after))


def _after(contents: Array, moves: list[_Move]) -> Array:
    contents = np.append(contents, BLANK)
    contents[[move.source for move in moves]] = BLANK
    contents[[move.target for move in moves]] = [move.item for move in moves]
    return contents[:-1]


def move_groups(problem: Problem, plan: Plan) -> list[MoveGroup]:
    """Any mending of today's layout first, and then the most valuable group first."""
    today, units = problem.todays_layout("A move list"), problem.units
    moves = _moves(problem, today, units.contents(plan))
    if not moves:
        return []
    mending, groups = _components(problem, moves)
    objective, base = _measure(problem), units.plan_of(_after(today, mending))
    state = objective.state(base)
    mending_saves = _saving_of_mending(problem, objective, base) if mending else 0.0
    base_cost, unit_at = float(state.cost[0]), state.unit_at.copy()

    def carry_out(group: list[_Move], undo: bool = False) -> float:
        sources, targets = np.array([(move.source, move.target) for move in group]).T
        target, movers = state.plan.copy(), unit_at[sources]
        target[movers] = sources if undo else targets
        if len(group) < 50:
            go_to(state, target, movers)
        else:
            blanks = np.flatnonzero(np.isin(target, target[movers]) & (units.item == BLANK))
            target[blanks] = np.setdiff1d(state.plan[movers], target[movers])
            reset(state, target)
        return float(state.cost[0])

    savings = []
    for group in groups:
        savings.append(base_cost - carry_out(group))
        carry_out(group, undo=True)
    result = []
    if mending:
        reason = "Needed first: gives each SKU its faces, and mends any broken rule"
        result.append(MoveGroup(_steps(problem, mending), mending_saves, mending_saves, reason))
    for index in np.argsort(np.negative(savings), kind="stable"):
        group = groups[index]
        so_far = mending_saves + base_cost - carry_out(group)
        result.append(MoveGroup(_steps(problem, group), savings[index], so_far, _reason(problem, group)))
    return result
