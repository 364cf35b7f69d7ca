"""A slotting problem: a warehouse with its cost terms, constraints, routing and batching."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from slotopt.problems.batching.batching import Batching, numbered_tours
from slotopt.problems.batching.forming import Waves
from slotopt.problems.batching.waves import wave_starts
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.common.callers import count_if_from_user
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.names import near_hint
from slotopt.problems.model.orders import Orders
from slotopt.problems.model.units import BLANK, faces_held
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.open_tours import OpenTours
from slotopt.problems.objectives.term import Term, line_of, terms_of
from slotopt.problems.parts.choice import Choice
from slotopt.problems.rules.checks import Rules
from slotopt.problems.rules.composing import compose_rules
from slotopt.problems.rules.constraint import Constraint, broken_rules, constraints_of
from slotopt.problems.rules.first_plan import first_plan
from slotopt.problems.rules.placing import place, units_in_layout
from slotopt.problems.rules.shapes import PythonCheck
from slotopt.problems.warehouse import Warehouse

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Warehouse):
    """Made by ``load_problem`` or ``qap_problem``. A plan for it is an array with the slot of each unit."""

    def __repr__(self) -> str:
        return f"Problem({self.name!r}, {len(self.items)} items, {self.size} slots)"

    # Parts

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """The cost terms: those that the settings imply, and then those of ``--term``."""
        return terms_of(self)

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """The hard rules: those that the inputs imply, and then those of ``--constraint``."""
        return constraints_of(self)

    @cached_property
    def batching(self) -> Batching:
        """Which orders share a tour. By default that is as the orders state, or else ``fcfs``."""
        has_batches = self.orders is not None and self.orders.batch is not None
        part = Choice.of("batching", self.settings.batching or ("stated" if has_batches else "fcfs")).part
        assert isinstance(part, Batching)
        return part

    def tour_of_order(self, orders: Orders) -> Array:
        """Each of these orders' tour, counted from 0. If the batching needs a layout, it is first come."""
        return numbered_tours(self.batching, self, orders)

    @property
    def forms_tours_for_layouts(self) -> bool:
        """Whether each layout gets tours of its own."""
        return self.batching.needs_layout and self.settings.carts_take_several

    @property
    def mixes_orders_by_chance(self) -> bool:
        """Whether past tours hold several orders, of which later tours will hold quite other mixes."""
        if self.orders is None or self.batching.repeats_its_tours:
            return False
        return len(self.pick_lists) < len(self.demand)

    @cached_property
    def order_by_order(self) -> Self:
        """The same problem where each order is a tour."""
        no_carts = dict.fromkeys(("cart_units", "cart_litres", "cart_kg", "wave_orders", "wave_minutes"))
        changes = no_carts | {"cart_size": 1, "batching": Choice.of("batching", "fcfs")}
        return self._with_same_router(replace(self, settings=self.settings.model_copy(update=changes)))

    def tours_as_picked(self, orders: Orders, threads: int = 1) -> Orders:
        """The pick lists to judge layouts on. Unlike ``tours``, they follow a batching that needs one."""
        if not (self.forms_tours_for_layouts and len(orders)):
            return self.tours(orders)
        waves = Waves(self, orders, wave_starts(self.settings, orders, daily=True))
        return OpenTours.of(waves, self.batching, threads)

    # The parts as searches read them

    @cached_property
    def objective(self) -> Objective:
        """The sum of the terms, under the rules."""
        lines = tuple(line_of(term, self) for term in self.terms)
        return Objective(self.objective_name, lines, self.rules, self.popularity).scaled(self.cost_scale)

    @cached_property
    def rules(self) -> Rules:
        """The constraints, in the form that searches and operators read."""
        return compose_rules(self, self.constraints)

    @property
    def is_picking_only(self) -> bool:
        """Whether picking is all that counts, and moves are free, so that a simple rule is a fair rival."""
        return all(term.is_picking for term in self.terms) and not self.rules.has_move_limit

    @cached_property
    def parts_in_python(self) -> list[str]:
        """The terms and constraints that call Python for each swap. One thread does as much as several."""
        lines = zip(self.terms, self.objective.lines, strict=True)
        terms = [term.name for term, line in lines if line.cost.is_python and not term.is_built_in()]
        checks = self.rules.checks.value
        return terms + [rule.name for rule, check in checks if isinstance(check, PythonCheck)]

    # Plans

    @cached_property
    def _start(self) -> Plan:
        return first_plan(self, self.rules)

    def start(self) -> Plan:
        """A plan that keeps every rule: today's layout, mended, or else the busiest items nearest.

        With ``--choose-faces``, it is the layout for which the faces were chosen.
        """
        return self._start.copy()

    def cost(self, plan: Plan) -> float:
        """The sum of all terms for a plan, whether or not it keeps the rules."""
        count_if_from_user()
        return self.objective.cost(self.units.in_slot_order(plan))

    def breaches(self, plan: Plan) -> list[str]:
        """Every hard rule that a plan breaks, in words. An empty list means that it keeps them all."""
        return self.layout_breaches(self.units.contents(plan))

    def layout_breaches(self, contents: Array) -> list[str]:
        """The same for the item in each slot. Items may have other numbers of faces there, as today."""
        return broken_rules(self, self.constraints, contents)

    def faces_held(self, contents: Array) -> Array:
        """By item: the number of slots that it has, given the item in each slot."""
        return faces_held(contents, len(self.items))

    def plan_like(self, contents: Array) -> Plan:
        """The plan for the item in each slot. Where items have other numbers of faces, the nearest to it."""
        if np.array_equal(self.faces_held(contents), self.items.faces):
            return self.units.plan_of(contents)
        keep = units_in_layout(self, self.rules, contents)
        return place(self, self.rules, self.busiest_first, self.floor.nearest_first, keep)

    def assignment(self, plan: Plan) -> dict[str, str]:
        """A plan as ``{slot: SKU}``, by name. Empty slots are left out."""
        return self.by_name(self.units.contents(plan))

    def assignment_frame(self, plan: Plan) -> "pl.DataFrame":
        """A plan as a polars frame with the columns of assignment.csv: ``slot`` and ``sku``."""
        import polars as pl

        assignment = self.assignment(plan)
        return pl.DataFrame({"slot": list(assignment), "sku": list(assignment.values())})

    def by_name(self, contents: Array) -> dict[str, str]:
        """``{slot: SKU}``, given the item in each slot."""
        filled = contents != BLANK
        return dict(zip(self.floor.names[filled], self.items.skus[contents[filled]], strict=True))

    def known_contents(self, assignment: Mapping[str, str]) -> Array:
        """The item in each slot, given ``{slot: SKU}``. Unknown slots and SKUs are left out."""
        contents = np.full(self.size, BLANK)
        for slot, sku in assignment.items():
            if slot in self.floor.index:
                contents[self.floor.index[slot]] = self.items.index.get(sku, BLANK)
        return contents

    def todays_stock(self) -> dict[str, str]:
        """Today's ``{slot: SKU}`` in slot order, with the SKUs that are to leave the floor."""
        today = self.todays_layout()
        held = {slot: self.items.skus[today[slot]] for slot in np.flatnonzero(today != BLANK).tolist()}
        held.update(self.leaving)
        return {self.floor.names[slot]: held[slot] for slot in sorted(held)}

    def plan_of(self, assignment: Mapping[str, str], source: object = "The assignment") -> Plan:
        """The plan for a whole ``{slot: SKU}``. If that does not fit, an InputError names ``source``."""
        contents = np.full(self.size, BLANK)
        for slot, sku in assignment.items():
            for what, name, known in (("slot", slot, self.floor), ("SKU", sku, self.items)):
                if name not in known.index:
                    raise InputError(
                        f"{source}: the {what} {name!r} is not in the problem"
                        f"{near_hint(name, known.index)}. Correct it, or add it."
                    )
            contents[self.floor.index[slot]] = self.items.index[sku]
        held = self.faces_held(contents)
        wrong = np.flatnonzero(held != self.items.faces)
        if len(wrong):
            item = wrong[0]
            raise InputError(
                f"{source}: SKU {self.items.skus[item]!r} has {held[item]} slots and needs "
                f"{self.items.faces[item]}. Correct the assignment or its 'slots' in --items. "
                "For a plan that chose its faces, give --choose-faces."
            )
        return self.units.plan_of(contents)
