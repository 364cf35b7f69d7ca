"""The hard rules in the form that search loops read, so that no loop knows warehouses."""

from typing import Any

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry
from slotopt.problems.jit.compiled import inline, inner
from slotopt.problems.jit.structs import Method, PythonObject, Struct, invoke, method_at
from slotopt.problems.rules.homes import Homes, extra_moves
from slotopt.problems.rules.runs import Runs
from slotopt.problems.rules.shapes import CompiledCheck, PythonCheck, Together

NO_LIMIT = 1 << 60


class Rules(Struct):
    """All of a problem's constraints together. Nothing writes into it, so threads share it."""

    kind: Array  # by unit: those of one kind are interchangeable
    unit_class: Array
    slot_class: Array
    allowed: Array  # by unit class and slot class
    blank_class: int  # the unit class that may take any slot but a pinned one; the items' come before it
    pinned_class: int  # the unit class that may take no slot, and so never leaves its own
    pinned_units: Array
    pinned_slots: Array
    homes: Homes
    max_moves: int
    compiled_checks: tuple[Method, ...]  # (plan, u, v): 1 if the swap keeps the rule, and otherwise 0
    is_checked: Array  # by unit: whether any of those is about it
    python_checks: tuple[Method, ...]
    checks: PythonObject[tuple[tuple[Any, CompiledCheck | PythonCheck], ...]]  # each with its constraint
    point: Array
    geometry: Geometry

    @property
    def has_move_limit(self) -> bool:
        """Whether the number of moves is limited."""
        return self.max_moves != NO_LIMIT

    @property
    def are_on_single_items(self) -> bool:
        """Whether a plan keeps all rules once each unit is in a slot that it may take."""
        return not self.has_move_limit and not self.checks.value

    @property
    def runs(self) -> Runs | None:
        """The runs of bays that items must lie in, if a rule asks for that."""
        return next((check.runs for _, check in self.checks.value if isinstance(check, Together)), None)

    def without_runs(self) -> "Rules":
        """The other rules, for changes that tear items on the way and check their runs at the end."""
        checks = tuple(pair for pair in self.checks.value if not isinstance(pair[1], Together))
        compiled = [check for _, check in checks if isinstance(check, CompiledCheck)]
        is_checked = np.zeros_like(self.is_checked)
        for check in compiled:
            is_checked |= check.units
        methods = tuple(check.method for check in compiled)
        return self.but(compiled_checks=methods, is_checked=is_checked, checks=PythonObject(checks))

    def allowed_table(self) -> Array:
        """By unit and slot: whether the rules on single items let the unit be there."""
        allowed = self.allowed[self.unit_class][:, self.slot_class]
        allowed[self.pinned_units, self.pinned_slots] = True
        return np.asarray(allowed)

    def fit(self, units: Array, slots: Array) -> Array:
        """Whether each unit may move into its slot, by the rules on single items."""
        return np.asarray(self.allowed[self.unit_class[units], self.slot_class[slots]])


@inline
def fits(rules: Rules, unit: int, slot: int) -> bool:
    """Whether a unit may move into a slot, by the rules on single items."""
    return bool(rules.allowed[rules.unit_class[unit], rules.slot_class[slot]])


@inner
def _all_agree(checks: tuple[Method, ...], plan: Array, u: int, v: int) -> bool:
    for index in range(len(checks)):  # noqa: SIM110 - numba has no all()
        if not invoke(method_at(checks, index), plan, u, v):
            return False
    return True


@inline
def keeps_compiled_rules(rules: Rules, plan: Array, moved: int, u: int, v: int) -> bool:
    """Whether a swap keeps all rules but those in Python. ``moved`` is the plan's number of moves."""
    if not (fits(rules, u, plan[v]) and fits(rules, v, plan[u])):
        return False
    if rules.max_moves != NO_LIMIT and moved + extra_moves(rules.homes, plan, u, v) > rules.max_moves:
        return False
    if len(rules.compiled_checks) == 0 or not (rules.is_checked[u] | rules.is_checked[v]):
        return True
    return _all_agree(rules.compiled_checks, plan, u, v)


@inline
def keeps_python_rules(rules: Rules, plan: Array, u: int, v: int) -> bool:
    """Whether a swap keeps the rules that are written in plain Python."""
    return len(rules.python_checks) == 0 or _all_agree(rules.python_checks, plan, u, v)


@inline
def keeps_rules(rules: Rules, plan: Array, moved: int, u: int, v: int) -> bool:
    """Whether a plan with ``moved`` moves, which keeps every rule, still does after a swap."""
    return keeps_compiled_rules(rules, plan, moved, u, v) and keeps_python_rules(rules, plan, u, v)
