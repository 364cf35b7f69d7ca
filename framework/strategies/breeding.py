"""The crossover and the mutation of ``ga`` and ``memetic``, which may be a user's own."""

import reprlib
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from slotopt.framework.operator_choice import Operator, OperatorChoice, OperatorKind
from slotopt.operators.crossovers import CROSSOVERS
from slotopt.operators.mutations import MUTATIONS
from slotopt.operators.repair import canonical, repair
from slotopt.problems.common.arrays import Plan, checked_plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.problem import Problem
from slotopt.problems.rules.checks import Rules

_CROSSOVER = OperatorKind("crossover", CROSSOVERS, ("rules", "a", "b", "rng"))
_MUTATION = OperatorKind("mutation", MUTATIONS, ("rules", "plan", "rng"))
CrossoverChoice = Annotated[OperatorChoice, _CROSSOVER, Field(validate_default=True)]
MutationChoice = Annotated[OperatorChoice, _MUTATION, Field(validate_default=True)]


def keeping_rules(choice: OperatorChoice, problem: Problem) -> Callable[..., Plan]:
    """Return the chosen crossover or mutation, as a function whose children keep the rules of ``problem``."""
    (operator,) = choice.operators
    return partial(_repaired_child, operator, problem) if operator.is_own else operator.function


def _repaired_child(operator: Operator, problem: Problem, rules: Rules, *arguments: Any) -> Plan:
    """Call a user's operator on copies of the parents, and bring its answer within the rules."""
    *parents, rng = arguments
    answer = operator.guarded(rules, *(parent.copy() for parent in parents), rng)
    try:
        wanted = checked_plan(answer, problem.size)
    except InputError as error:
        shown = reprlib.repr(answer.tolist() if isinstance(answer, np.ndarray) else answer)
        raise operator.error(f"must return a plan, and returned {shown}. {error}") from None
    child = repair(rules, parents[0], wanted)
    # Repair cannot reach every valid plan, as the swaps on the way may break a rule.
    if not np.array_equal(child, wanted):
        moved = np.flatnonzero(wanted != parents[0])
        if rules.fit(moved, wanted[moved]).all() and not problem.breaches(wanted):
            child = wanted
    return canonical(rules, child)
