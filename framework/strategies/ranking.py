"""A simple rule's plan under every rule of a search."""

import numpy as np

from slotopt.framework.search import Search
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.preparation.ranked import ranked_plan


def within_rules(search: Search, plan: Plan, priority: Array) -> Plan:
    """As much of a ranked plan as the rules allow. The items of highest priority go first."""
    problem = search.problem
    if problem.rules.are_on_single_items or not problem.breaches(plan):
        return plan
    blanks = np.arange(problem.units.filled, problem.size)
    return search.nearest_valid(plan, np.concatenate((problem.units_by(priority), blanks)))


def ranked_within_rules(search: Search, priority: Array, slot_order: Array) -> Plan:
    """Items by falling priority onto the slots in order, as far as the rules allow."""
    return within_rules(search, ranked_plan(search.problem, priority, slot_order), priority)
