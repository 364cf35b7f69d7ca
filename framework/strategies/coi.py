"""The coi strategy: slotting by the cube-per-order index."""

import numpy as np

from slotopt.framework.search import Search
from slotopt.framework.strategies.ranking import ranked_within_rules
from slotopt.framework.strategy import Strategy, param
from slotopt.problems.model.sizes import litres_of_units
from slotopt.problems.preparation.ranked import SlotOrder, slots_in_order
from slotopt.problems.problem import Problem

_LEAST_VOLUME = 1e-9  # keeps an item of no volume from dividing by zero


class Coi(Strategy):
    """Cube per order (Heskett 1963): the least space for each pick goes nearest."""

    needs = ("throughputs", "sizes")

    order: SlotOrder = param("distance", "Slots by distance, aisle by aisle, or along the path.")

    def check(self, problem: Problem) -> None:
        """Raise InputError unless ``problem`` has throughputs, and volumes or numbers of faces."""
        # Where volumes are unknown, the number of faces is the measure of size.
        if problem.qap is not None or not _sized_by_faces(problem):
            super().check(problem)

    def run(self, search: Search) -> None:
        """Deliver to ``search`` the plan that ranks items by their picks for each litre of space."""
        problem = search.problem
        volume = litres_of_units(problem.items)
        typical = 1.0 if np.isnan(volume).all() else float(np.nanmedian(volume))
        cube = np.nan_to_num(volume, nan=typical).clip(_LEAST_VOLUME) * problem.items.faces
        slots = slots_in_order(problem, self.order)
        search.deliver(ranked_within_rules(search, problem.throughput / cube, slots))


def _sized_by_faces(problem: Problem) -> bool:
    """Return whether the items' table stated how many slots each item takes."""
    return any("slots" in file.columns for file in problem.read_log.files if file.kind == "items")
