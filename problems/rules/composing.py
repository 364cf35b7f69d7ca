"""From a problem's constraints to the one set of rules that searches read."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.python_calls import swap_method
from slotopt.problems.jit.structs import PythonObject
from slotopt.problems.jit.user_kernels import compile_now
from slotopt.problems.rules.checks import NO_LIMIT, Rules
from slotopt.problems.rules.constraint import Constraint
from slotopt.problems.rules.homes import homes_of
from slotopt.problems.rules.shapes import CompiledCheck, Eligible, MoveLimit, Pinned, PythonCheck
from slotopt.problems.warehouse import Warehouse


def eligible_under(constraint: Constraint, problem: Warehouse) -> Eligible | None:
    """A constraint's rule on single items, if it has one, checked before any kernel trusts it."""
    eligible: object = constraint.guarded(constraint.eligible, problem)
    if eligible is None:
        return None
    if not isinstance(eligible, Eligible):
        raise constraint.error("must return an Eligible from eligible(). Wrap its table in one.")
    if complaint := eligible.wrong_shape(len(problem.items), problem.size):
        raise constraint.error(f"has a wrong table: {complaint}")
    return eligible


def eligibility(problem: Warehouse, constraints: Sequence[Constraint]) -> Eligible:
    """The slots that each item may take under all rules on single items together."""
    anywhere = Eligible([[True]], np.zeros(len(problem.items)), np.zeros(problem.size))
    tables = [anywhere, *filter(None, (eligible_under(constraint, problem) for constraint in constraints))]
    item_example, item_class = _joint_classes([table.item_class for table in tables])
    slot_example, slot_class = _joint_classes([table.slot_class for table in tables])
    limits.refuse_past(
        limits.RULE_COMBINATIONS,
        len(item_example) * len(slot_example),
        "combinations of item and slot limits",
        "Rules",
        "Round max_weight and capacity to fewer distinct values.",
    )
    allowed = np.ones((len(item_example), len(slot_example)), bool)
    for table in tables:
        allowed &= table.allowed[table.item_class[item_example]][:, table.slot_class[slot_example]]
    return Eligible(allowed, item_class, slot_class)


def _joint_classes(classes: list[Array]) -> tuple[Array, Array]:
    """One member of each combination of classes, and each member's combination."""
    _, example, joint = np.unique(np.column_stack(classes), axis=0, return_index=True, return_inverse=True)
    return example, joint.ravel()


def _ask(constraint: Constraint, check: PythonCheck, plan: Array, u: int, v: int) -> float:
    answer: object = constraint.guarded(check.may_swap, plan, u, v)
    if not isinstance(answer, bool | np.bool_):
        raise constraint.error(f"must return True or False from may_swap(), and not {answer!r}.")
    return float(answer)


def compose_rules(problem: Warehouse, constraints: Sequence[Constraint]) -> Rules:
    """Sort what the constraints build by its shape, so that each shape gets its own fast path."""
    pinned_units = pinned_slots = np.zeros(0, np.int64)
    max_moves = NO_LIMIT
    checks: list[tuple[Constraint, CompiledCheck | PythonCheck]] = []
    compiled_checks, python_checks = [], []
    is_checked = np.zeros(problem.size, bool)
    for constraint in constraints:
        rule: object = constraint.guarded(constraint.build, problem)
        if isinstance(rule, Pinned):
            pinned_units = np.append(pinned_units, rule.units)
            pinned_slots = np.append(pinned_slots, rule.slots)
        elif isinstance(rule, MoveLimit):
            max_moves = min(max_moves, rule.moves, problem.size)
        elif isinstance(rule, CompiledCheck):
            constraint.guarded(compile_now, rule.method)
            if rule.units.shape not in ((), (problem.size,)):
                raise constraint.error(f"must mark each of {problem.size:,} units. Use problem.units.spread.")
            is_checked |= rule.units
            checks.append((constraint, rule))
            compiled_checks.append(rule.method)
        elif isinstance(rule, PythonCheck):
            checks.append((constraint, rule))
            python_checks.append(swap_method(partial(_ask, constraint, rule)))
        elif rule is not None:
            raise constraint.error("must return a CompiledCheck from build(). A table goes in eligible().")

    eligible = eligibility(problem, constraints)
    item_classes, slot_classes = eligible.allowed.shape
    blank_class, pinned_class, pinned_slot_class = item_classes, item_classes + 1, slot_classes
    allowed = np.zeros((item_classes + 2, slot_classes + 1), bool)
    allowed[:item_classes, :slot_classes] = eligible.allowed
    allowed[blank_class, :slot_classes] = True
    unit_class = problem.units.spread(eligible.item_class, blank_class)
    unit_class[pinned_units] = pinned_class
    slot_class = eligible.slot_class.copy()
    slot_class[pinned_slots] = pinned_slot_class
    _, kind = _joint_classes([problem.units.item, unit_class])
    return Rules(
        kind=kind,
        unit_class=unit_class,
        slot_class=slot_class,
        allowed=allowed,
        blank_class=blank_class,
        pinned_class=pinned_class,
        pinned_units=pinned_units,
        pinned_slots=pinned_slots,
        homes=homes_of(problem),
        max_moves=max_moves,
        compiled_checks=tuple(compiled_checks),
        is_checked=is_checked,
        python_checks=tuple(python_checks),
        checks=PythonObject(tuple(checks)),
        point=problem.floor.point,
        geometry=problem.floor.geometry,
    )
