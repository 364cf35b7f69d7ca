"""What a plan costs."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from slotopt.problems.common.arrays import Array, Plan, checked_plan, checked_plans
from slotopt.problems.jit.structs import Method
from slotopt.problems.objectives import pairs, tours
from slotopt.problems.objectives.extras import Extras, extras_for_search, soft_costs
from slotopt.problems.objectives.pairs import Pairs, pairs_change
from slotopt.problems.objectives.swapping import Pricing, State, costs_of, reset
from slotopt.problems.objectives.tours import Tours
from slotopt.problems.rules.checks import Rules, count_moves
from slotopt.problems.surrogate import reach as sketch

Core: TypeAlias = Pairs | Tours | sketch.Sketch


class _Kernels(NamedTuple):
    for_search: Callable[[Any], Core]
    cost: Callable[..., float]
    reset: Callable[..., float]
    delta: Callable[..., float]
    swapped: Callable[..., float]


_KERNELS = {
    Pairs: _Kernels(
        pairs.pairs_for_search, pairs.pairs_cost, pairs.pairs_reset, pairs.pairs_delta, pairs.pairs_swapped
    ),
    Tours: _Kernels(
        tours.tours_for_search, tours.tours_reset, tours.tours_reset, tours.tours_delta, tours.tours_swapped
    ),
    sketch.Sketch: _Kernels(
        sketch.sketch_for_search,
        sketch.sketch_reset,
        sketch.sketch_reset,
        sketch.sketch_delta,
        sketch.sketch_swapped,
    ),
}


@dataclass(frozen=True, eq=False)
class Objective:
    """Read-only, so threads share it. Each search takes a ``state`` of its own."""

    name: str
    core: Core
    extras: Extras
    rules: Rules
    term_names: tuple[str, ...]
    popularity: Array  # by unit: how much it matters, to steer proposals
    _of_thread: threading.local = field(default_factory=threading.local, init=False)

    @property
    def size(self) -> int:
        return len(self.popularity)

    def state(self, plan: Plan) -> State:
        kernels, plan = _KERNELS[type(self.core)], checked_plan(plan, self.size)
        core = kernels.for_search(self.core)
        state = State(
            *(plan, plan.copy(), np.zeros(1), np.zeros(1, np.int64)),
            core_reset=Method(kernels.reset, (plan,), core),
            core_delta=Method(kernels.delta, (plan, 0, 0), core),
            core_swapped=Method(kernels.swapped, (plan, 0, 0), core),
            extras=extras_for_search(self.extras, self.rules),
            rules=self.rules,
        )
        reset(state, plan)
        return state

    def costs(self, plans: Array) -> Array:
        """The cost of each row, in one compiled call."""
        return self._costs(checked_plans(plans, self.size))

    def cost(self, plan: Plan) -> float:
        """The full cost of one plan."""
        return float(self._costs(checked_plan(plan, self.size)[None])[0])

    def _costs(self, plans: Array) -> Array:
        if not hasattr(self._of_thread, "pricing"):
            kernels = _KERNELS[type(self.core)]
            cost = Method(kernels.cost, (np.zeros(0, np.int64),), kernels.for_search(self.core))
            self._of_thread.pricing = Pricing(cost, extras_for_search(self.extras, self.rules), self.rules)
        out = np.empty(len(plans))
        costs_of(self._of_thread.pricing, plans, out)
        return out

    def changes_from(self, plan: Plan) -> Callable[[Plan], float]:
        """How much dearer than ``plan`` another is, for plans that differ in many units."""
        core, extras = self.core, self.extras
        if not isinstance(core, Pairs) or extras.has_soft or extras.move_cost:
            cost = self.cost(plan)
            return lambda other: self.cost(other) - cost

        def change(other: Plan) -> float:
            moved = np.flatnonzero(plan != other)
            detour = extras.slot_cost[:, other[moved]] - extras.slot_cost[:, plan[moved]]
            linear = float((extras.unit_weight[:, moved] * detour).sum())
            return linear + pairs_change(core, core.point[plan], core.point[other])

        return change

    def parts(self, plan: Plan) -> dict[str, float]:
        """The cost, line by line."""
        extras, plan = self.extras, checked_plan(plan, self.size)
        linear = (extras.unit_weight * extras.slot_cost[:, plan]).sum(axis=1)
        parts = dict(zip(self.term_names, linear.tolist(), strict=True))
        if isinstance(self.core, Tours) and self.core.pick_cost.any():
            core = tours.tours_for_search(self.core)
            tours.tours_reset(core, plan)
            parts["levels"] = float(core.face_weight @ core.pick_cost[core.face_slot])
        if extras.move_cost:
            parts["moves"] = extras.move_cost * count_moves(self.rules, plan)
        if extras.has_soft:
            soft = extras_for_search(extras, self.rules).soft
            values = soft_costs(soft, self.rules, plan)
            in_use = (soft.family, soft.order_start, soft.load)
            names = ("families", "heavy_after_fragile", "aisle_balance")
            parts |= {n: v for n, v, on in zip(names, values, in_use, strict=True) if len(on)}
        main = "between_slots" if isinstance(self.core, Pairs) else "walking"
        return {main: self.cost(plan) - sum(parts.values()), **parts}

    def with_term(self, name: str, unit_weight: Array, slot_cost: Array) -> "Objective":
        extras = self.extras.but(
            unit_weight=np.vstack((self.extras.unit_weight, unit_weight)),
            slot_cost=np.vstack((self.extras.slot_cost, slot_cost)),
        )
        return replace(self, extras=extras, term_names=(*self.term_names, name))
