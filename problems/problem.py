"""A slotting problem: items, a floor, demand, rules and a cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.names import near_hint
from slotopt.problems.common.validation import validated
from slotopt.problems.demand.similarity import Similarity, similarity_from_orders, trip_weights
from slotopt.problems.floors.floor import Floor
from slotopt.problems.model.catalogue import Catalogue
from slotopt.problems.model.items import Items
from slotopt.problems.model.orders import Orders
from slotopt.problems.model.read_log import Origin, ReadLog
from slotopt.problems.model.settings import ProblemSettings
from slotopt.problems.model.units import BLANK, Units
from slotopt.problems.objectives.building import liu_objective, qap_objective, route_objective
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.routing.router import Router
from slotopt.problems.rules.building import Apart, build_rules
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.placing import first_plan
from slotopt.problems.rules.verify import breaches


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Made by ``load_problem``. What derives from the data is worked out when first needed."""

    name: str
    items: Items
    floor: Floor
    settings: ProblemSettings = field(default_factory=ProblemSettings)
    orders: Orders | None = None
    stated_similarity: Similarity | None = None
    qap: tuple[Array, Array] | None = None  # flows, and the diagonal of the distances
    qap_file: Path | None = None
    best_known: float | None = None
    today: Array | None = None  # the item in each slot, or -1
    last_picked: Mapping[int, int] = field(default_factory=dict)  # item: a slot since taken over
    leaving: Mapping[int, str] = field(default_factory=dict)  # slot: SKU that loses its face
    reserve: tuple[str, ...] = ()  # SKUs that earn no pick face
    apart: list[Apart] = field(default_factory=list)
    read_log: ReadLog = field(default_factory=ReadLog)
    today_origin: Origin | None = None
    catalogue: Catalogue | None = None  # set where the orders chose the faces or the SKUs
    held_out_orders: int = 0  # how many later orders were set aside to judge a plan for this problem

    def __repr__(self) -> str:
        return f"Problem({self.name!r}, {len(self.items)} items, {self.size} slots)"

    def __getstate__(self) -> dict[str, Any]:
        return {column.name: getattr(self, column.name) for column in fields(self)}

    @property
    def size(self) -> int:
        """The number of slots, and so of units."""
        return len(self.floor)

    @property
    def objective_name(self) -> str:
        if self.qap is not None:
            return "qap"
        return self.settings.objective or ("liu" if self.orders is None else "route")

    @cached_property
    def objective(self) -> Objective:
        if self.qap is not None:
            return qap_objective(self, *self.qap)
        if self.objective_name == "liu":
            return liu_objective(self)
        lists = self.pick_lists
        return route_objective(self, lists, np.full(len(lists), 1 / len(lists)), "route")

    @cached_property
    def units(self) -> Units:
        return Units(self.items.faces, self.size)

    @cached_property
    def rules(self) -> Rules:
        return build_rules(self.items, self.floor, self.units, self.today, self.apart, self.settings)

    @cached_property
    def router(self) -> Router:
        return Router(self.floor, self.settings.routing)

    def history(self, purpose: str = "This") -> Orders:
        if self.orders is None:
            raise InputError(f"{purpose} needs an order history. Give one with --orders.")
        return self.orders

    def todays_layout(self, purpose: str = "This") -> Array:
        if self.today is None:
            raise InputError(f"{purpose} needs today's assignment. Give it with --current.")
        return self.today

    @cached_property
    def pick_lists(self) -> Orders:
        return self.history().tours(self.settings.cart_size)

    @cached_property
    def throughput(self) -> Array:
        """Liu's T: as stated, or else the number of orders that hold the item."""
        counted = np.zeros(len(self.items))
        if self.orders is not None:
            weight = trip_weights(self.orders) if self.settings.measure == "trip" else None
            counted = self.orders.picks(len(self.items), weight)
        return np.where(np.isnan(self.items.throughput), counted, self.items.throughput)

    @property
    def ratio(self) -> Array:
        """Equation 2: throughput to storage."""
        return np.asarray(self.throughput / self.items.faces)

    @cached_property
    def similarity(self) -> Similarity:
        if self.stated_similarity is not None:
            return self.stated_similarity
        if self.orders is None:
            return Similarity(np.zeros(len(self.items) + 1, int), np.zeros(0, np.int32), np.zeros(0))
        return similarity_from_orders(self.orders, len(self.items), self.settings.measure)

    @cached_property
    def level_cost(self) -> Array:
        """By slot: the metres that a picker could walk in the time that its level takes."""
        seconds, level = np.array(self.settings.level_seconds), self.floor.slots.level
        if not len(seconds):
            return np.zeros(self.size)
        lowest = min(level.min(), 1)
        if len(seconds) != level.max() - lowest + 1 or seconds.min() < 0:
            raise InputError(
                f"level_seconds = {seconds.tolist()} does not fit levels {lowest} to {level.max()}. "
                "Give one value, 0 or more, for each."
            )
        return np.asarray(seconds[level - lowest] * self.settings.walking_speed)

    def units_by(self, priority: Array) -> Array:
        """The filled units, the highest item priority first. Ties go to the earlier item."""
        return np.argsort(-np.repeat(priority, self.items.faces), kind="stable")

    @property
    def busiest_first(self) -> Array:
        return self.units_by(self.ratio)

    @cached_property
    def _start(self) -> Plan:
        return first_plan(self)

    def start(self) -> Plan:
        """A plan that keeps every rule: today's, mended, or else the ranking phase's."""
        return self._start.copy()

    def cost(self, plan: Plan) -> float:
        return self.objective.cost(self.units.in_slot_order(plan))

    def breaches(self, plan: Plan) -> list[str]:
        """Every hard rule that a plan breaks, in words."""
        return breaches(self, self.units.contents(plan))

    def assignment(self, plan: Plan) -> dict[str, str]:
        """The SKU in each filled slot, by name."""
        return self.by_name(self.units.contents(plan))

    def by_name(self, contents: Array) -> dict[str, str]:
        filled = contents != BLANK
        return dict(zip(self.floor.names[filled], self.items.skus[contents[filled]], strict=True))

    def plan_of(self, assignment: Mapping[str, str], source: object = "The assignment") -> Plan:
        """The plan for a whole assignment of SKUs to slots, by name."""
        contents = np.full(self.size, BLANK)
        for slot, sku in assignment.items():
            for what, name, known in (("slot", slot, self.floor), ("SKU", sku, self.items)):
                if name not in known.index:
                    raise InputError(
                        f"{source}: the {what} {name!r} is not in the problem"
                        f"{near_hint(name, known.index)}. Correct it, or add it."
                    )
            contents[self.floor.index[slot]] = self.items.index[sku]
        held = np.bincount(contents[contents != BLANK], minlength=len(self.items))
        for item in np.flatnonzero(held != self.items.faces)[:1]:
            raise InputError(
                f"{source}: SKU {self.items.skus[item]!r} has {held[item]} slots and needs "
                f"{self.items.faces[item]}. Correct the assignment, or its 'slots' in --items."
            )
        return self.units.plan_of(contents)

    def with_orders(self, orders: Orders) -> "Problem":
        """The same warehouse with another history. A move costs the same for each tour."""
        share = len(orders) / len(self.history())
        settings = self.settings.model_copy(update={"move_cost": self.settings.move_cost * share})
        return replace(self, orders=orders, settings=settings, catalogue=None)

    def with_settings(self, **changes: Any) -> "Problem":
        """With other cost or rule settings. Files are not read again."""
        values = self.settings.model_dump(exclude_unset=True) | changes
        return replace(self, settings=validated(ProblemSettings, values, "Settings"))
