"""Checking a problem that has been read, so that no search starts on one that cannot be planned."""

import math

import numpy as np

from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.model.units import BLANK
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.state import apply_swap, swap_delta
from slotopt.problems.objectives.term import Term, line_of
from slotopt.problems.preparation.idle_rules import warn_of_idle_rules
from slotopt.problems.preparation.uncounted_restocks import warn_of_uncounted_restocks
from slotopt.problems.problem import Problem
from slotopt.problems.rules.composing import eligible_under
from slotopt.problems.rules.constraint import breaches_of, broken_rules

_SLOW_IN_PYTHON_FROM = 500  # slots or tours
_TRIED_SWAPS = 20


def check_problem(problem: Problem) -> None:
    """Raise InputError for what cannot be planned, and add a warning to the read log for what is only odd."""
    check_inputs(problem)
    warn_of_idle_rules(problem)
    warn_of_uncounted_restocks(problem)
    if problem.today is not None and (broken := problem.layout_breaches(problem.today)):
        problem.read_log.warn(
            f"Today's layout breaks {counted(len(broken), 'rule')}, which every plan mends "
            f"first: {'; '.join(broken[:3])}."
        )
    problem.level_cost  # noqa: B018 - refuses wrong level_seconds before any search
    problem.start()
    if problem.settings.choices():
        _try_stated_parts(problem)


def check_inputs(problem: Problem) -> None:
    """The checks that must pass before any plan can be made."""
    _check_room_and_demand(problem)
    _check_pins(problem)


def _check_room_and_demand(problem: Problem) -> None:
    items, settings = problem.items, problem.settings
    faces, usable = int(items.faces.sum()), int((~problem.floor.slots.blocked).sum())
    if faces > usable:
        raise InputError(
            f"{counted(len(items), 'item')} need {counted(faces, 'pick face')}, but the floor has "
            f"only {counted(usable, 'usable slot')}. Add slots, filter SKUs, or use --choose-skus."
        )
    if problem.today is None and (settings.max_moves is not None or settings.move_cost):
        raise InputError("--max-moves and --move-cost count from today's layout. Give --current.")
    if problem.orders is None:
        if problem.walks_tours:
            problem.history(f"--objective {problem.objective_name}")
        if problem.qap is None and np.isnan(items.throughput).all():
            raise InputError(f"{settings.items}: no 'throughput' column. Add it, or give --orders.")
    elif problem.router.caveat:
        problem.read_log.warn(problem.router.caveat)


def _check_pins(problem: Problem) -> None:
    """Searches never ask whether a pinned face may be in its slot."""
    if not any(problem.items.pins):
        return
    only_pins = np.full(problem.size, BLANK)
    for item, pins in enumerate(problem.items.pins):
        only_pins[list(pins)] = item
    on_single_items = [rule for rule in problem.constraints if eligible_under(rule, problem)]
    if broken := broken_rules(problem, on_single_items, only_pins):
        raise InputError(f"{problem.settings.items}: a pin breaks a rule. {broken[0]}. Change the pin.")


def _try_stated_parts(problem: Problem) -> None:
    """Use each part once, so that a mistake in one shows now, and not in the middle of a run."""
    settings, start = problem.settings, problem.start()
    for constraint in problem.constraints:
        if breaches := breaches_of(constraint, problem, problem.units.contents(start)):
            raise constraint.error(f"allows in eligible() what its breaches() refuses: {breaches[0].words}.")
    if problem.orders is not None:
        first_tour = problem.pick_lists.take(slice(1))
        problem.router.walk(start[problem.units.first[first_tour.item]])
        if problem.router.is_python and len(problem.pick_lists) >= _SLOW_IN_PYTHON_FROM:
            problem.read_log.warn(
                f"The routing {problem.router.name} is plain Python, so a run takes longer than --time. "
                "See 'Making a part fast' in docs/parts.md."
            )
    if not settings.term and not settings.constraint:
        return
    stated = problem.terms[len(problem.terms) - len(settings.term) :]
    lines = tuple(line_of(term, problem) for term in stated)
    for term, line in zip(stated, lines, strict=True):
        alone = Objective(term.name, (line,), problem.rules, np.zeros(problem.size))
        if not np.isfinite(term.guarded(alone.cost, start)):
            raise term.error("gave a cost that is not finite. Unknown values are NaN: use np.nan_to_num.")
        term.guarded(_try_swaps, term, alone, start)
    if problem.size >= _SLOW_IN_PYTHON_FROM and problem.parts_in_python:
        problem.read_log.warn(
            f"Plain Python is called for each swap ({', '.join(problem.parts_in_python)}), so the search "
            "tries far fewer. Give it more --time, or see 'Making a part fast' in docs/parts.md."
        )


def _try_swaps(term: Term, alone: Objective, plan: Plan) -> None:
    """With wrong deltas, a search would wander, and nothing else would show why."""
    state, rng = alone.state(plan), np.random.default_rng(0)
    for u, v in rng.integers(len(plan), size=(_TRIED_SWAPS, 2)).tolist():
        if u == v:
            continue
        before, delta = alone.cost(state.plan), swap_delta(state, u, v)
        apply_swap(state, u, v, delta)
        change = alone.cost(state.plan) - before
        if not math.isclose(delta, change, rel_tol=1e-4, abs_tol=1e-9 + 1e-6 * abs(before)):
            raise term.error(
                f"gave a delta of {delta:g} for a swap that changes its cost by {change:g}. "
                "Correct its delta or swapped function, and check it with TermContract."
            )
