"""A slotting problem as a pymoo problem, so that pymoo's own algorithms can solve it.

Import these classes from ``slotopt.operators.pymoo_adapter``.
"""

import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from slotopt.operators.repair import repair, shuffled
from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.common.errors import InputError
from slotopt.problems.problem import Problem
from slotopt.problems.rules.checks import Rules


class SharesProblemWhenCopied:
    """A mixin whose deep copies share the slotopt problem and its rules, which never change.

    Under ``save_history``, pymoo copies the algorithm with its problem in every generation.
    """

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = copy.copy(self)
        memo[id(self)] = twin
        for name, value in vars(self).items():
            if not isinstance(value, Problem | Rules):
                setattr(twin, name, copy.deepcopy(value, memo))
        return twin


class PlanProblem(SharesProblemWhenCopied, PymooProblem):  # type: ignore[misc]
    """A pymoo problem with one variable for each unit, and the plan's cost as its one objective.

    Every X stands for a plan that keeps the rules, so pymoo sees no constraints, and both its
    permutation operators and its real-valued ones work. ``plan`` turns an X into that plan::

        plan_problem = PlanProblem(problem)
        result = minimize(plan_problem, GA(), ("n_gen", 100), seed=1)
        plan = plan_problem.plan(result.X)

    With ``repair=PlanRepair()`` in the algorithm, ``result.X`` is that plan already.

    Args:
        problem: A slotopt problem, as ``load_problem`` returns it. It is kept as ``problem``.

    Raises:
        InputError: If no plan meets the problem's rules.
    """

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem, Problem):
            raise InputError(
                f"PlanProblem takes a slotopt problem, not a {type(problem).__name__}. "
                "Make one with slotopt.load_problem."
            )
        # pymoo's real-valued operators divide by the range, so even a single slot must have one.
        highest = max(problem.size - 1, 1)
        super().__init__(n_var=problem.size, n_obj=1, xl=0, xu=highest)
        self.problem = problem
        self._start = problem.start()

    def plan(self, x: ArrayLike) -> Plan:
        """Return the plan that one X stands for. It keeps every rule, and its cost is that X's F.

        X is read as random keys: the unit with the lowest number gets slot 0, the next gets slot 1,
        and so on, which leaves a permutation as it is. If that plan breaks a rule, the result is as
        near to it as swaps from ``problem.start()`` can get without breaking one.

        Args:
            x: A finite number for each unit, such as pymoo's ``result.X``.

        Raises:
            InputError: If ``x`` is anything else.
        """
        wanted = inverse(np.argsort(self._checked_keys(x), kind="stable"))
        repaired = repair(self.problem.rules, self._start, wanted)
        if np.array_equal(repaired, wanted):
            return repaired
        # Repair cannot reach every valid plan, as the swaps on the way may break a rule.
        return repaired if self.problem.breaches(wanted) else wanted

    def _checked_keys(self, x: ArrayLike) -> Array:
        promise = f"X must hold a finite number for each of the {self.problem.size:,} units"
        try:
            keys = np.asarray(x, float)
        except (TypeError, ValueError):
            raise InputError(f"{promise}, but it is not an array of numbers.") from None
        if keys.shape != (self.problem.size,):
            raise InputError(f"{promise}, but it has the shape {keys.shape}. Give one row at a time.")
        if not np.isfinite(keys).all():
            raise InputError(f"{promise}, but it holds {keys[~np.isfinite(keys)][0]}.")
        return keys

    def _evaluate(self, rows: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        # ``problem.cost`` puts each item's faces in slot order too, so the two agree exactly.
        plans = [self.problem.units.in_slot_order(self.plan(x)) for x in rows]
        out["F"] = self.problem.objective.costs(np.array(plans))


class PlanSampling(Sampling):  # type: ignore[misc]
    """For an algorithm's ``sampling=``: random plans that keep the rules of a ``PlanProblem``.

    Args:
        include_start: Whether the first plan is ``problem.start()``, which is today's layout if there
            is one. An algorithm that keeps its best plan then ends no worse than that.
    """

    def __init__(self, include_start: bool = False) -> None:
        super().__init__()
        self.include_start = include_start

    def _do(self, pymoo_problem: Any, count: int, *_: Any, random_state: Any, **__: Any) -> Array:
        problem = _plan_problem(pymoo_problem, "PlanSampling").problem
        start = problem.start()
        plans = [start] if self.include_start else []
        while len(plans) < count:
            plans.append(shuffled(problem.rules, start, random_state))
        return np.array(plans)


class PlanRepair(Repair):  # type: ignore[misc]
    """For an algorithm's ``repair=``: replaces each X by the plan that ``PlanProblem.plan`` gives.

    ``result.X`` is then a plan that keeps the rules. X keeps its type, so under real-valued operators
    it holds whole numbers as floats, which every slotopt call takes as a plan. pymoo's PSO does not
    repair its first swarm, so give it ``sampling=PlanSampling()`` too.
    """

    def _do(self, pymoo_problem: Any, rows: Array, **_: Any) -> Array:
        plan_problem = _plan_problem(pymoo_problem, "PlanRepair")
        return np.array([plan_problem.plan(x) for x in rows], rows.dtype)


def _plan_problem(pymoo_problem: Any, operator: str) -> PlanProblem:
    if not isinstance(pymoo_problem, PlanProblem):
        raise InputError(
            f"{operator} works on a PlanProblem, not a {type(pymoo_problem).__name__}. "
            "Give minimize a PlanProblem(problem)."
        )
    return pymoo_problem
