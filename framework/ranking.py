"""A simple rule's plan under every rule of a search."""

import numpy as np

from slotopt.framework.search import Search
from slotopt.problems.arrays import Array, Plan
from slotopt.problems.ranked import ranked_plan


def ranked_within_rules(search: Search, priority: Array, slot_order: Array) -> Plan:
    """With a limit on moves, the items of highest priority go to their places first."""
    problem = search.problem
    plan = ranked_plan(problem, priority, slot_order)
    if problem.settings.max_moves is None and not problem.apart:
        return plan
    if not problem.breaches(plan):
        return plan
    blanks = np.arange(problem.units.filled, problem.size)
    return search.nearest_valid(plan, np.concatenate((problem.units_by(priority), blanks)))
