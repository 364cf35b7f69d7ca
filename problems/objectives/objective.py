"""What a plan costs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slotopt.problems.arrays import Array, Plan
from slotopt.problems.objectives.extras import Extras
from slotopt.problems.objectives.pairs import Pairs, pairs_change, pairs_for_search
from slotopt.problems.objectives.sketch import sketch_for_search
from slotopt.problems.objectives.state import Core, State, costs_of, reset, soft_parts
from slotopt.problems.objectives.tours import Tours, tours_for_search
from slotopt.problems.rules.checks import Rules, count_moves


@dataclass(frozen=True, eq=False)
class Objective:
    """Read-only, so threads share it. Each search takes a ``state`` of its own."""

    name: str
    core: Core
    extras: Extras
    rules: Rules
    term_names: tuple[str, ...]
    popularity: Array  # by unit: how much it matters, to steer proposals

    @property
    def size(self) -> int:
        return len(self.popularity)

    def _blank_state(self) -> State:
        core: Core
        if isinstance(self.core, Pairs):
            core = pairs_for_search(self.core)
        elif isinstance(self.core, Tours):
            core = tours_for_search(self.core)
        else:
            core = sketch_for_search(self.core)
        soft = self.extras.soft._replace(load=self.extras.soft.load.copy())
        plan, unit_at = np.zeros((2, self.size), np.int64)
        extras = self.extras._replace(soft=soft)
        return State(plan, unit_at, np.zeros(1), np.zeros(1, np.int64), core, extras, self.rules)

    def state(self, plan: Plan) -> State:
        state = self._blank_state()
        reset(state, np.array(plan, np.int64))
        return state

    def costs(self, plans: Array) -> Array:
        """The cost of each row, in one compiled call."""
        out = np.empty(len(plans))
        costs_of(self._blank_state(), np.array(plans, np.int64, order="C"), out)
        return out

    def cost(self, plan: Plan) -> float:
        return float(self.costs(plan[None])[0])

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
        extras = self.extras
        linear = (extras.unit_weight * extras.slot_cost[:, plan]).sum(axis=1)
        parts = dict(zip(self.term_names, linear.tolist(), strict=True))
        if isinstance(self.core, Tours) and self.core.pick_cost.any():
            state = self.state(plan)
            assert isinstance(state.core, Tours)
            parts["levels"] = float(self.core.face_weight @ self.core.pick_cost[state.core.face_slot])
        if extras.move_cost:
            parts["moves"] = extras.move_cost * count_moves(self.rules, plan)
        if extras.has_soft:
            soft = self._blank_state().extras.soft
            values = soft_parts(soft, self.rules, plan)
            in_use = (soft.family, soft.order_start, soft.load)
            names = ("families", "heavy_after_fragile", "aisle_balance")
            parts |= {n: v for n, v, on in zip(names, values, in_use, strict=True) if len(on)}
        main = "between_slots" if isinstance(self.core, Pairs) else "walking"
        return {main: self.cost(plan) - sum(parts.values()), **parts}

    def with_term(self, name: str, unit_weight: Array, slot_cost: Array) -> "Objective":
        extras = self.extras._replace(
            unit_weight=np.vstack((self.extras.unit_weight, unit_weight)),
            slot_cost=np.vstack((self.extras.slot_cost, slot_cost)),
        )
        return replace(self, extras=extras, term_names=(*self.term_names, name))
