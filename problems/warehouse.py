"""The facts of a problem, as its parts see them: items, floor, orders and today's layout."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.validation import validated
from slotopt.problems.demand.fading import Fade, learn_fade
from slotopt.problems.demand.outlook import Outlook, outlook_of
from slotopt.problems.demand.reshaping import reshaped
from slotopt.problems.demand.similarity import Similarity, similarity_from_orders, trip_weights
from slotopt.problems.demand.stated import StatedForecast, stated_forecast
from slotopt.problems.floors.floor import Floor
from slotopt.problems.model.apart import Apart
from slotopt.problems.model.catalogue import Catalogue, ReserveDemand
from slotopt.problems.model.earlier_plan import EarlierPlan
from slotopt.problems.model.items import Items
from slotopt.problems.model.orders import Orders
from slotopt.problems.model.read_log import Origin, ReadLog
from slotopt.problems.model.settings import ProblemSettings
from slotopt.problems.model.sizes import Sizes, sizes_of
from slotopt.problems.model.units import Units, faces_held
from slotopt.problems.routing.router import Router
from slotopt.problems.routing.routing import router_for


@dataclass(frozen=True, eq=False, repr=False)
class Warehouse(ABC):
    """All of a ``Problem`` but its cost and its rules, which parts build from this.

    What derives from the data is worked out when it is first needed.
    """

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
    leaving_descriptions: Mapping[str, str] = field(default_factory=dict)  # by SKU
    reserve: tuple[str, ...] = ()  # SKUs that earn no pick face
    discontinued: tuple[str, ...] = ()  # SKUs that are none of the items, though an input names them
    previous: EarlierPlan | None = None  # whose open moves a search keeps where they pay
    apart: list[Apart] = field(default_factory=list)
    read_log: ReadLog = field(default_factory=ReadLog)
    today_origin: Origin | None = None
    catalogue: Catalogue | None = None  # set where the orders chose the faces or the SKUs
    held_out_orders: int = 0  # how many later orders were set aside to judge a plan for this problem
    history_share: float = 1.0  # of the orders that were read, after ``with_orders``
    stock_quantity: Array | None = None  # by slot: the units in it today, or NaN. None if none are stated.
    reserve_demand: ReserveDemand = field(default_factory=ReserveDemand)  # which ``orders`` lacks
    first_layout: Array | None = None  # the item in each slot, where the faces were chosen for a layout

    def __getstate__(self) -> dict[str, Any]:
        return {column.name: getattr(self, column.name) for column in fields(self)}

    @property
    def size(self) -> int:
        """The number of slots, and so of units."""
        return len(self.floor)

    @property
    def objective_name(self) -> str:
        """What the main cost is: ``hours``, ``route``, ``liu`` or ``qap``."""
        if self.qap is not None:
            return "qap"
        if self.settings.objective:
            return self.settings.objective
        if self.settings.choose_faces:
            return "hours"
        return "liu" if self.orders is None else "route"

    @property
    def walks_tours(self) -> bool:
        """Whether the cost holds the length of each tour, as under ``route`` and ``hours``."""
        return self.objective_name in ("route", "hours")

    @property
    def pays_for_moves(self) -> bool:
        """Whether the cost holds the time that moves from today's layout take."""
        return self.objective_name == "hours" and self.today is not None and self.settings.move_minutes > 0

    @cached_property
    def units(self) -> Units:
        """What a plan places: each pick face of each item, and a blank for each spare slot."""
        return Units(self.items.faces, self.size)

    def history(self, purpose: str = "This") -> Orders:
        """The orders. Without any, an InputError says that ``purpose`` needs them."""
        if self.orders is None:
            raise InputError(f"{purpose} needs an order history. Give one with --orders.")
        return self.orders

    def todays_layout(self, purpose: str = "This") -> Array:
        """The item in each slot today. Without that, an InputError says that ``purpose`` needs it."""
        if self.today is None:
            raise InputError(f"{purpose} needs today's assignment. Give it with --current.")
        return self.today

    @cached_property
    def faces_today(self) -> Array:
        """By item: the number of slots that it has today."""
        return faces_held(self.todays_layout(), len(self.items))

    # Tours

    @cached_property
    def router(self) -> Router:
        """The routing on this floor."""
        return router_for(self.floor, self.settings.routing)

    @abstractmethod
    def tour_of_order(self, orders: Orders) -> Array:
        """Each of these orders' tour under the batching, counted from 0."""

    def tours(self, orders: Orders) -> Orders:
        """The pick lists that these orders make under the batching."""
        return orders.merged(self.tour_of_order(orders))

    def tour_count(self, orders: Orders) -> int:
        """The number of tours that these orders make."""
        return int(self.tour_of_order(orders).max(initial=-1)) + 1

    @cached_property
    def pick_lists(self) -> Orders:
        """The tours of the history, as ``demand`` has it."""
        return self.tours(self.demand)

    @cached_property
    def tour_weights(self) -> Array:
        """How much each of ``pick_lists`` counts. They sum to 1."""
        return np.full(len(self.pick_lists), 1 / len(self.pick_lists))

    @cached_property
    def tours_in_horizon(self) -> float:
        """The tours of the next ``horizon_days``: at the history's pace, or as many as a forecast takes."""
        if self.forecast is not None:
            return len(self.pick_lists) * float(self.forecast.picks.sum()) / len(self.demand.item)
        return self.tour_count(self.history("--objective hours")) / self._horizons_in_history

    @property
    def _horizons_in_history(self) -> float:
        """Without dates, all the orders that were read are one horizon."""
        days = self.history().days
        if days is None:
            return self.history_share
        return (days + self.reserve_demand.days) / self.settings.horizon_days

    @property
    def cost_scale(self) -> float:
        """What one metre on every tour costs: hours over the horizon under ``hours``, and otherwise 1."""
        if self.objective_name != "hours":
            return 1.0
        return self.tours_in_horizon / self.settings.walking_speed / 3600

    # Demand

    @cached_property
    def forecast(self) -> StatedForecast | None:
        """The demand of the horizon, if ``--forecast`` states any of it."""
        if self.settings.forecast is None or self.orders is None:
            return None
        return stated_forecast(self.items, self.orders, self._horizons_in_history)

    def as_forecast(self, orders: Orders) -> Orders:
        """These orders with the picks of ``--forecast``. Without one, they stay as they are."""
        return orders if self.forecast is None or not len(orders) else reshaped(orders, self.forecast)

    @cached_property
    def demand(self) -> Orders:
        """The orders that plans are costed on: the history, brought into line with any ``--forecast``."""
        return self.as_forecast(self.history())

    @cached_property
    def without_forecast(self) -> Self:
        """The warehouse as its history alone has it."""
        if self.forecast is None:
            return self
        return self._with_same_router(
            replace(self, settings=self.settings.model_copy(update={"forecast": None}))
        )

    @cached_property
    def throughput(self) -> Array:
        """Liu's T, by item: as forecast, or as stated, or else the number of orders that hold the item."""
        if self.forecast is not None:
            usual = self.without_forecast.throughput / self._horizons_in_history
            return self.forecast.over(usual, self.forecast.picks)
        counted = np.zeros(len(self.items))
        if self.orders is not None:
            weight = trip_weights(self.orders) if self.settings.measure == "trip" else None
            counted = self.orders.picks(len(self.items), weight)
        return np.where(np.isnan(self.items.throughput), counted, self.items.throughput)

    @property
    def ratio(self) -> Array:
        """Liu's equation 2, by item: its throughput for each of its faces."""
        return np.asarray(self.throughput / self.items.faces)

    @cached_property
    def picks_a_tour(self) -> Array:
        """By item: the share of tours that pick it. With no orders, each tour is taken to have one pick."""
        if self.orders is None:
            return np.asarray(self.throughput / (self.throughput.sum() or 1))
        return self.pick_lists.picks(len(self.items), self.tour_weights)

    @cached_property
    def quantity_a_tour(self) -> Array:
        """By item: the mean quantity that a tour picks of it."""
        lists = self.pick_lists
        line_weight = np.repeat(self.tour_weights, lists.sizes)
        quantity = np.bincount(lists.item, line_weight * lists.quantity, len(self.items)).astype(float)
        if self.forecast is None:
            return quantity
        return self.forecast.over(quantity, self.forecast.units / self.tours_in_horizon)

    @cached_property
    def fade(self) -> Fade:
        """How fast the gain of re-slotting has faded in this history. A stated forecast does not fade."""
        if self.forecast is not None:
            return Fade(self.without_forecast.fade.rate * (1 - self.forecast.listed_share))
        days = self.history().days or self.settings.horizon_days * self.history_share
        return learn_fade(self.pick_lists, len(self.items), days)

    @cached_property
    def outlook(self) -> Outlook:
        """The demand that a plan can count on over the horizon."""
        if self.forecast is not None:
            return self.without_forecast.outlook.with_stated(
                self.forecast, self.history(), self.without_forecast.pick_lists
            )
        lasting_tours = self.tours_in_horizon * self.fade.lasting_share(self.settings.horizon_days)
        return outlook_of(self.pick_lists, self.items, lasting_tours)

    @cached_property
    def face_picks(self) -> Array:
        """``picks_a_tour`` by unit, with an item's lines dealt in turn to its faces in slot order."""
        lists = self.pick_lists
        line_weight = np.repeat(self.tour_weights, lists.sizes)
        return np.bincount(self.units.dealt(lists.item), line_weight, self.size).astype(float)

    @property
    def popularity(self) -> Array:
        """By unit: how much its place matters to the main cost. Searches try the popular ones most."""
        if self.qap is not None:
            flows = np.abs(self.qap[0])
            return np.asarray(flows.sum(axis=0) + flows.sum(axis=1))
        return self.face_picks if self.walks_tours else self.units.spread(self.ratio)

    @cached_property
    def similarity(self) -> Similarity:
        """Liu's s between items: as stated, or else from the orders."""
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

    @cached_property
    def sizes(self) -> Sizes:
        """How many units of each item each slot holds."""
        return sizes_of(self.items, self.floor.slots, self.settings.fill)

    @property
    def restock_by(self) -> str:
        """What a restock refills. ``--choose-faces`` implies the item, or no further face would ever pay."""
        return self.settings.restock_by or ("item" if self.settings.choose_faces else "face")

    @property
    def restocks_by_item(self) -> bool:
        """Whether one restock refills all of an item's faces."""
        return self.restock_by == "item"

    def units_by(self, priority: Array) -> Array:
        """The filled units, the highest item priority first. Ties go to the earlier item."""
        return np.argsort(-np.repeat(priority, self.items.faces), kind="stable")

    @property
    def busiest_first(self) -> Array:
        """The filled units, the highest ``ratio`` first."""
        return self.units_by(self.ratio)

    # Variants

    def with_orders(self, orders: Orders) -> Self:
        """The same warehouse with another history. A move costs the same for each tour."""
        share = len(orders) / len(self.history())
        settings = self.settings.model_copy(update={"move_cost": self.settings.move_cost * share})
        demand = self.reserve_demand.scaled(share)
        variant = replace(self, orders=orders, settings=settings, catalogue=None, reserve_demand=demand)
        return self._with_same_router(replace(variant, history_share=self.history_share * share))

    def _with_same_router(self, variant: Self) -> Self:
        vars(variant)["router"] = self.router  # it may remember tours
        return variant

    def with_settings(self, **changes: Any) -> Self:
        """Return the same problem with other parts, costs or rules. Files are not read again.

        ``changes`` are named as in ``load_problem``. Raises InputError for an unknown name or a wrong value.
        """
        values = {name: value for name, value in self.settings if name in self.settings.model_fields_set}
        changed = replace(self, settings=validated(ProblemSettings, values | changes, "Settings"))
        chooses_faces = self.settings.choose_faces
        if changed.settings.choose_faces != chooses_faces or (
            chooses_faces and changed.objective_name != "hours"
        ):
            raise InputError("Faces are chosen as a problem is read. Give these settings to load_problem.")
        return changed

    def looking_ahead(self, lists: Orders, weights: Array, picks_a_tour: Array | None = None) -> Self:
        """As ``weighted``. Under ``hours``, the quantities and the horizon's tours are the outlook's."""
        view = self.weighted(lists, weights, picks_a_tour)
        if self.objective_name == "hours":
            outlook = self.outlook
            vars(view).update(quantity_a_tour=outlook.quantity_a_tour, tours_in_horizon=outlook.paying_tours)
        return view

    def weighted(self, lists: Orders, weights: Array, picks_a_tour: Array | None = None) -> Self:
        """The warehouse as cost terms should see it when these tours, so weighted, stand for demand.

        ``picks_a_tour`` is a forecast by item, where that differs from what the tours hold.
        """
        view = self._with_same_router(replace(self))
        known = vars(view)  # what is set here is not worked out from the history
        known.update(pick_lists=lists, tour_weights=weights)
        if self.forecast is not None:
            known["tours_in_horizon"] = self.tours_in_horizon
        if picks_a_tour is not None:
            known["picks_a_tour"] = picks_a_tour
            known["face_picks"] = self.units.spread(picks_a_tour / self.items.faces)
        expected = view.picks_a_tour * len(self.history().item) / (view.picks_a_tour.sum() or 1)
        known["throughput"] = np.where(np.isnan(self.items.throughput), expected, self.items.throughput)
        if self.forecast is not None:
            known["throughput"] = self.throughput
        return view
