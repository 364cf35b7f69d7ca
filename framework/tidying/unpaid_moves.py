"""Taking back the chains and cycles of moves that cost more than they save."""

import math

import numpy as np

from slotopt.framework.search import Search
from slotopt.operators.swaps import go_to
from slotopt.problems.common.arrays import Array, group_by
from slotopt.problems.jit.clock import importing
from slotopt.problems.model.units import BLANK
from slotopt.problems.objectives.swapping import State
from slotopt.problems.problem import Problem


def take_back_what_does_not_pay(search: Search) -> None:
    """Deliver the best plan without the sets of moves that it is better without.

    Single swaps can miss them, since each step of undoing a cycle may cost more than it spares.
    """
    problem, state = search.problem, search.objective.state(search.best)
    first = problem.units.contents(problem.start())
    for slots in independent_changes(first, problem.units.contents(search.best)):
        take_back(problem, state, first, slots, at_most=0.0)
    search.deliver(state.plan)


def take_back(problem: Problem, state: State, first: Array, slots: Array, at_most: float) -> float:
    """Give one of the ``independent_changes`` its ``first`` items again, if that costs ``at_most`` so much.

    Returns what it costs, or would have cost. That is infinite if it breaks a rule.
    """
    cost, units = float(state.cost[0]), state.unit_at[slots]
    # Sorted by item, the units line up with the slots that their items had at first.
    units_by_item = units[np.argsort(problem.units.item[units], kind="stable")]
    target = np.empty_like(state.plan)  # only these units' entries are read
    target[units_by_item] = slots[np.argsort(first[slots], kind="stable")]
    go_to(state, target, units)
    loss = float(state.cost[0]) - cost
    if loss <= at_most and not problem.rules.are_on_single_items and problem.breaches(state.plan):
        loss = math.inf
    if loss > at_most:
        target[units] = slots
        go_to(state, target, units)
    return loss


def independent_changes(before: Array, after: Array) -> list[Array]:
    """The slots that differ between two layouts, in sets that exchange items only among themselves."""
    with importing():  # slow to import, and most searches never get here
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

    changed = np.flatnonzero(before != after)
    place = np.tile(np.arange(len(changed)), 2)
    item = np.concatenate((before[changed], after[changed]))
    links = place[item != BLANK], len(changed) + item[item != BLANK]  # the nodes are places, and then items
    nodes = len(changed) + len(before)
    graph = coo_array((np.ones(len(links[0])), links), (nodes, nodes))
    _, label = connected_components(graph, directed=False)
    sets, number = np.unique(label[: len(changed)], return_inverse=True)
    start, member = group_by(number, len(sets))
    return [changed[member[start[k] : start[k + 1]]] for k in range(len(sets))]
