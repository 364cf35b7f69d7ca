"""The coi strategy: slotting by the cube-per-order index."""

from slotopt.framework.search import Search
from slotopt.framework.strategies.ranking import ranked_within_rules
from slotopt.framework.strategy import Strategy, param
from slotopt.problems.preparation.ranked import SlotOrder, picks_a_litre, slots_in_order
from slotopt.problems.problem import Problem


class Coi(Strategy):
    """Cube per order (Heskett 1963): the least space for each pick goes nearest."""

    needs = ("throughputs", "sizes")
    is_search = False

    order: SlotOrder = param("distance", "Slots by distance, aisle by aisle, or along the path.")

    def check(self, problem: Problem) -> None:
        """Raise InputError unless ``problem`` has throughputs, and volumes or numbers of faces."""
        # Where volumes are unknown, the number of faces is the measure of size.
        if problem.qap is not None or not _sized_by_faces(problem):
            super().check(problem)

    def run(self, search: Search) -> None:
        """Deliver to ``search`` the plan that ranks items by their picks for each litre of space."""
        problem = search.problem
        slots = slots_in_order(problem, self.order)
        search.deliver(ranked_within_rules(search, picks_a_litre(problem), slots))


def _sized_by_faces(problem: Problem) -> bool:
    """Return whether the items' table stated how many slots each item takes."""
    return any("slots" in file.columns for file in problem.read_log.files if file.kind == "items")
