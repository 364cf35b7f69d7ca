"""The plan that every search starts from."""

import numpy as np

from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.constraint import breaches_of
from slotopt.problems.rules.homes import count_moves
from slotopt.problems.rules.mending import mend, mended_by_each
from slotopt.problems.rules.placing import place, units_in_layout
from slotopt.problems.rules.shortening import shortened
from slotopt.problems.warehouse import Warehouse

_EXACT_MENDING_UP_TO = 5_000  # slots


def first_plan(problem: Warehouse, rules: Rules) -> Plan:
    """The problem's first layout or today's, with its breaches mended, or else the busiest items nearest.

    Raises InputError, with the reason, if no plan that keeps every rule is found.
    """
    if (chosen := like_first_layout(problem, rules)) is not None:
        return chosen
    keep = None if problem.today is None else units_in_layout(problem, rules, problem.today)
    plan = place(problem, rules, problem.busiest_first, problem.floor.nearest_first, keep)
    if count_moves(rules.homes, plan) > rules.max_moves and problem.size <= _EXACT_MENDING_UP_TO:
        plan = _with_fewest_moves(rules)
    mended = mend(problem, rules, plan)
    if mended is None:
        raise _no_plan(problem, rules, plan)
    if rules.checks.value and count_moves(rules.homes, mended) > rules.max_moves:
        mended = shortened(rules, mended)
    moves = count_moves(rules.homes, mended)
    if moves > rules.max_moves:
        raise InputError(
            f"Today's layout breaks rules, and the shortest mending found takes {counted(moves, 'move')}, "
            f"but --max-moves is {rules.max_moves}. Raise it."
        )
    return mended


def like_first_layout(problem: Warehouse, rules: Rules) -> Plan | None:
    """The problem's first layout, mended. None if it has none, or if the rules allow nothing near it."""
    if problem.first_layout is None:
        return None
    keep = units_in_layout(problem, rules, problem.first_layout)
    placed = place(problem, rules, problem.busiest_first, problem.floor.nearest_first, keep)
    mended = mend(problem, rules, placed)
    return None if mended is None or count_moves(rules.homes, mended) > rules.max_moves else mended


def _with_fewest_moves(rules: Rules) -> Plan:
    """The plan nearest to today's that meets the rules on single items."""
    from scipy.optimize import linear_sum_assignment

    moves = np.where(rules.allowed_table(), rules.homes.away_table(), np.inf)
    return np.asarray(linear_sum_assignment(moves)[1], np.int64)


def _no_plan(problem: Warehouse, rules: Rules, plan: Plan) -> InputError:
    if rules.runs is not None:
        # Placing tears many items, and only those that cannot be gathered are worth naming.
        plan = mended_by_each(problem, rules, plan)
    contents, reasons = problem.units.contents(plan), []
    for constraint, _ in rules.checks.value:
        if breaches := breaches_of(constraint, problem, contents):
            reasons.append(constraint.why_no_plan(problem, contents, breaches))
    return InputError(" ".join(reasons))
