"""Depth-first branch and bound for a quadratic cost, on the Gilmore-Lawler bound.

A node has placed some units. It branches on the one unit, or the one slot, whose children promise the least
work, as the reduced costs of its bound tell. Once a child is done, its mirror images are barred from its
siblings (orbital branching), so twins and symmetric floors are searched only once.

Threads walk the same top of the tree, and take the nodes at one depth in turn.
"""

from math import inf

from slotopt.operators.exact.assignment import Assignment, least_cost
from slotopt.operators.exact.symmetry import Symmetry, find_orbits
from slotopt.operators.exact.tables import Tables
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.rules.constraints.keep_apart import GAP_TOLERANCE

#: Positions in ``counters``. The depth is -1 once the tree is done.
DEPTH, SHARED_NODES = range(2)
#: Positions in ``costs``. A node is dropped if its bound reaches the cutoff.
BEST, CUTOFF, COMMON_CUTOFF = range(3)
UNITS, SLOTS = range(2)  # the two sides of ``free`` and ``placed``
_ROUNDING = 1e-9  # a plan that is better by less than this share is no better
_NEARLY = 0.99  # leaves room for rounding in the bounds


class Path(Struct):
    """The nodes from the root down, by depth."""

    extra: Array  # by depth, unit and slot: what placing it adds to the placed ones. Infinite if barred.
    cost: Array  # of the placed units
    away: Array  # how many of them are away from home
    dual: Array  # by depth and slot, to start the children's bounds from
    free: Array  # by depth and side: the units and the slots that are left
    placed: Array  # by side and depth
    child: Array  # by depth, side and number: the unit and the slot of each child that is still to come
    child_bound: Array  # by depth and number. The lowest is last.
    children: Array  # how many are still to come


class Tree(Struct):
    """One thread's search."""

    tables: Tables
    path: Path
    bound: Assignment
    units: Symmetry
    slots: Symmetry
    heaviest: Array  # by unit: the others, by falling flow
    nearest: Array  # by slot: the others, by rising distance
    is_free: Array  # by side
    ways: Array  # room, by rank and column: the distances from each free slot to the others, rising
    work: Array  # room, by side and position: how much branching on it promises
    seen: Array  # room, by side and orbit
    best_plan: Array
    costs: Array
    divisor: float  # of every plan's cost, or 0 if there is none
    counters: Array
    shared_depth: int
    thread: int
    threads: int


@kernel
def cutoff_for(cost: float, divisor: float) -> float:
    """A plan is better than one of this ``cost`` only if it costs less than this."""
    return cost - max(_NEARLY * divisor, _ROUNDING * abs(cost))


@inner
def _fill_bound(tree: Tree, depth: int) -> None:
    """A unit's pairs cost least when its largest flows get the slot's shortest ways."""
    path, cost, size = tree.path, tree.bound.cost, len(tree.best_plan) - depth
    for column in range(size):
        slot, rank = path.free[depth, SLOTS, column], 0
        for other in tree.nearest[slot]:
            tree.ways[rank, column] = tree.tables.distance[slot, other]
            rank += tree.is_free[SLOTS, other]
        tree.bound.column_dual[column] = path.dual[depth - 1, slot] if depth else 0.0
    for row in range(size):
        unit, rank = path.free[depth, UNITS, row], 0
        for column in range(size):
            cost[row, column] = path.extra[depth, unit, path.free[depth, SLOTS, column]]
        for other in tree.heaviest[unit]:
            flow = tree.tables.flow[unit, other]
            if tree.is_free[UNITS, other]:
                for column in range(size if flow else 0):
                    cost[row, column] += flow * tree.ways[rank, column]
                rank += 1


@inner
def _weigh_choices(tree: Tree, depth: int, bound: float, cutoff: float) -> None:
    """Turn the bound's costs into those of the children, bar the hopeless, and add up ``work``."""
    path, duals, size = tree.path, tree.bound, len(tree.best_plan) - depth
    find_orbits(tree.units, path.placed[UNITS], depth)
    find_orbits(tree.slots, path.placed[SLOTS], depth)
    for element in range(len(tree.best_plan)):
        for side in range(2):
            tree.seen[side, element] = -1
            tree.work[side, element] = 0.0
    for position in range(size):  # one member stands for each orbit
        tree.seen[UNITS, tree.units.orbit[path.free[depth, UNITS, position]]] = position
        tree.seen[SLOTS, tree.slots.orbit[path.free[depth, SLOTS, position]]] = position
        path.dual[depth, path.free[depth, SLOTS, position]] = duals.column_dual[position]
    for row in range(size):
        unit = path.free[depth, UNITS, row]
        for column in range(size):
            slot = path.free[depth, SLOTS, column]
            duals.cost[row, column] += bound - duals.row_dual[row] - duals.column_dual[column]
            room = cutoff - duals.cost[row, column]
            if room <= 0:
                path.extra[depth, unit, slot] = inf
                continue
            if tree.seen[SLOTS, tree.slots.orbit[slot]] == column:
                tree.work[UNITS, row] += room * room
            if tree.seen[UNITS, tree.units.orbit[unit]] == row:
                tree.work[SLOTS, column] += room * room


@inner
def _list_children(tree: Tree, depth: int, cutoff: float) -> None:
    """Those of the unit or the slot with the least ``work``, by falling bound."""
    path, size = tree.path, len(tree.best_plan) - depth
    chosen_side, chosen = 0, 0
    for side in range(2):
        for position in range(size):
            if tree.work[side, position] < tree.work[chosen_side, chosen]:
                chosen_side, chosen = side, position
    for other in range(size):
        row, column = (chosen, other) if chosen_side == UNITS else (other, chosen)
        bound, at = tree.bound.cost[row, column], path.children[depth]
        if bound >= cutoff:
            continue
        while at and path.child_bound[depth, at - 1] < bound:
            path.child_bound[depth, at] = path.child_bound[depth, at - 1]
            for side in range(2):
                path.child[depth, side, at] = path.child[depth, side, at - 1]
            at -= 1
        path.child_bound[depth, at] = bound
        path.child[depth, UNITS, at] = path.free[depth, UNITS, row]
        path.child[depth, SLOTS, at] = path.free[depth, SLOTS, column]
        path.children[depth] += 1


@inner
def _cutoff(tree: Tree, depth: int) -> float:
    """Above the shared depth, all threads must make the same tree, whatever each has found."""
    return float(tree.costs[COMMON_CUTOFF if depth < tree.shared_depth else CUTOFF])


@inner
def _expand(tree: Tree, depth: int) -> None:
    """Bound the node at a depth and list its children, or keep its plan if it is whole and better."""
    path, units = tree.path, len(tree.best_plan)
    path.children[depth] = 0
    if depth == units:
        if path.cost[depth] < tree.costs[CUTOFF]:
            tree.costs[BEST], tree.costs[CUTOFF] = (
                path.cost[depth],
                cutoff_for(path.cost[depth], tree.divisor),
            )
            for level in range(units):
                tree.best_plan[path.placed[UNITS, level]] = path.placed[SLOTS, level]
        return
    for side in range(2):
        for element in range(units):
            tree.is_free[side, element] = 0
        for position in range(units - depth):
            tree.is_free[side, path.free[depth, side, position]] = 1
    _fill_bound(tree, depth)
    cutoff = _cutoff(tree, depth)
    bound = path.cost[depth] + least_cost(tree.bound, units - depth, cutoff - path.cost[depth])
    if bound < cutoff:
        _weigh_choices(tree, depth, bound, cutoff)
        _list_children(tree, depth, cutoff)


@inner
def _place(tree: Tree, depth: int, unit: int, slot: int) -> None:
    """Make the node below ``depth``, in which a unit has a slot too."""
    path, tables, size = tree.path, tree.tables, len(tree.best_plan) - depth
    path.placed[UNITS, depth], path.placed[SLOTS, depth] = unit, slot
    path.cost[depth + 1] = path.cost[depth] + path.extra[depth, unit, slot]
    path.away[depth + 1] = path.away[depth] + tables.away[unit, slot]
    for side in range(2):
        kept = 0
        for position in range(size):
            path.free[depth + 1, side, kept] = path.free[depth, side, position]
            kept += path.free[depth, side, position] != path.placed[side, depth]
    is_at_limit = path.away[depth + 1] >= tables.most_away
    for row in range(size - 1):
        other = path.free[depth + 1, UNITS, row]
        there, back, gap = tables.flow[unit, other], tables.flow[other, unit], tables.gap[unit, other]
        for column in range(size - 1):
            to = path.free[depth + 1, SLOTS, column]
            extra = path.extra[depth, other, to]
            extra += there * tables.distance[slot, to] + back * tables.distance[to, slot]
            if (gap and tables.apart[slot, to] < gap - GAP_TOLERANCE) or (
                is_at_limit and tables.away[other, to]
            ):
                extra = inf
            path.extra[depth + 1, other, to] = extra


@inner
def _bar_images(tree: Tree, depth: int, unit: int, slot: int) -> None:
    """Bar a placement and its mirror images from the later children of a node."""
    path, size = tree.path, len(tree.best_plan) - depth
    find_orbits(tree.units, path.placed[UNITS], depth)
    find_orbits(tree.slots, path.placed[SLOTS], depth)
    for row in range(size):
        other = path.free[depth, UNITS, row]
        for column in range(size if tree.units.orbit[other] == tree.units.orbit[unit] else 0):
            to = path.free[depth, SLOTS, column]
            if tree.slots.orbit[to] == tree.slots.orbit[slot]:
                path.extra[depth, other, to] = inf


@kernel
def explore(tree: Tree, nodes: int) -> int:
    """Bound so many more nodes, and return how many: fewer only if the tree is done. 0 makes the root."""
    path, made = tree.path, 0
    if nodes == 0:
        _expand(tree, tree.counters[DEPTH])
    while made < nodes and tree.counters[DEPTH] >= 0:
        depth = tree.counters[DEPTH]
        if path.children[depth] == 0:
            tree.counters[DEPTH] -= 1
            continue
        path.children[depth] = number = path.children[depth] - 1
        unit, slot = path.child[depth, UNITS, number], path.child[depth, SLOTS, number]
        if path.child_bound[depth, number] >= _cutoff(tree, depth) or path.extra[depth, unit, slot] == inf:
            continue
        _place(tree, depth, unit, slot)
        _bar_images(tree, depth, unit, slot)
        if depth + 1 == tree.shared_depth:
            tree.counters[SHARED_NODES] += 1
            if tree.counters[SHARED_NODES] % tree.threads != tree.thread:
                continue
        tree.counters[DEPTH] += 1
        _expand(tree, depth + 1)
        made += 1
    return made
