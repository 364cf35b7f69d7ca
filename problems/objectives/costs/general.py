"""Costs of any form: a function of the plan, in plain Python or compiled."""

import math
import reprlib
from collections.abc import Callable, Collection
from typing import Any

from slotopt.problems.common.arrays import Plan
from slotopt.problems.jit.python_calls import A_PLAN, plan_method, swap_method
from slotopt.problems.jit.user_kernels import Data, as_method, as_struct, with_own_scratch
from slotopt.problems.objectives.costs.cost import Cost, Tracker
from slotopt.problems.parts.part import Part


class Compiled(Cost):
    """A cost with its own deltas, in functions that numba compiles. Each gets ``data`` first.

    - ``cost(data, plan)`` returns the full cost, and sets up any ``scratch`` arrays for this plan.
    - ``delta(data, plan, u, v)`` returns the change if units u and v swapped. It leaves all as it was.
    - ``swapped(data, plan, u, v)`` brings the scratch arrays up to date, once they have swapped in ``plan``.

    ``data`` is a dict of arrays and numbers, read as ``data.name``. ``scratch`` names the arrays that the
    functions write, of which each thread gets its own. ``local`` says that a swap's price depends only on
    the two aisles that it touches, and ``never_negative`` that no plan costs less than 0.
    """

    def __init__(
        self,
        data: Data,
        cost: Callable[..., float],
        delta: Callable[..., float],
        swapped: Callable[..., Any] | None = None,
        *,
        scratch: Collection[str] = (),
        local: bool = False,
        never_negative: bool = False,
    ) -> None:
        self._scratch = [scratch] if isinstance(scratch, str) else list(scratch)
        self._data = as_struct(data, self._scratch)
        self._cost = cost
        self._delta = delta
        self._swapped = swapped
        self.is_local = local
        self.is_never_negative = never_negative

    def tracker(self) -> Tracker:
        """The three functions, on data with its own scratch arrays."""
        data, a_swap = with_own_scratch(self._data, self._scratch), (A_PLAN, 0, 0)
        return Tracker(
            reset=as_method(self._cost, (A_PLAN,), data),
            delta=as_method(self._delta, a_swap, data),
            swapped=as_method(self._swapped, a_swap, data, answers=False) if self._swapped else None,
        )


class Function(Cost):
    """A cost in plain Python: ``cost(plan)`` returns a number.

    ``delta(plan, u, v)`` returns the change if units u and v swapped. Without it, swaps are priced in full.
    ``never_negative`` says that no plan costs less than 0.
    """

    is_python = True

    def __init__(
        self,
        cost: Callable[[Plan], float],
        delta: Callable[[Plan, int, int], float] | None = None,
        *,
        never_negative: bool = False,
    ) -> None:
        self._cost = cost
        self._delta = delta
        self.is_never_negative = never_negative

    def of_part(self, part: Part) -> "Function":
        """The same cost, whose mistakes are reported as this part's."""

        def checked(function: Callable[..., float]) -> Callable[..., float]:
            def call(*arguments: Any) -> float:
                answer = part.guarded(function, *arguments)
                try:
                    value = float(answer)
                except (TypeError, ValueError):
                    raise part.error(f"must return one number, and not {reprlib.repr(answer)}.") from None
                if not math.isfinite(value):
                    raise part.error(
                        f"gave a cost of {value}. Give a finite one: unknown values are NaN, "
                        "and to forbid a plan, write a Constraint."
                    )
                return value

            return call

        delta = checked(self._delta) if self._delta else None
        return Function(checked(self._cost), delta, never_negative=self.is_never_negative)

    def tracker(self) -> Tracker:
        """The functions as methods that kernels can call."""
        if self._delta is not None:
            return Tracker(plan_method(self._cost), swap_method(self._delta))
        full = _ByFullCosts(self._cost)
        return Tracker(plan_method(full.reset), swap_method(full.delta), swap_method(full.swapped))


class _ByFullCosts:
    """Deltas as differences of full costs. A swap that was just priced is not priced again."""

    def __init__(self, cost: Callable[[Plan], float]) -> None:
        self._cost = cost
        self._now = 0.0
        self._last_swap: tuple[int, int] | None = None
        self._after_last_swap = 0.0

    def reset(self, plan: Plan) -> float:
        self._now = self._cost(plan)
        self._last_swap = None
        return self._now

    def delta(self, plan: Plan, u: int, v: int) -> float:
        plan[u], plan[v] = plan[v], plan[u]
        self._after_last_swap = self._cost(plan)
        self._last_swap = (u, v)
        return self._after_last_swap - self._now

    def swapped(self, plan: Plan, u: int, v: int) -> float:
        self._now = self._after_last_swap if self._last_swap == (u, v) else self._cost(plan)
        self._last_swap = None
        return 0.0
