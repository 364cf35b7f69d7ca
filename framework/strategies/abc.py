from slotopt.framework.ranking import ranked_within_rules
from slotopt.framework.search import Search
from slotopt.framework.strategy import Strategy, param
from slotopt.problems.ranked import SlotOrder, recent_ratio, slots_in_order


class Abc(Strategy):
    """The busiest items in the best slots."""

    needs = ("throughputs",)

    order: SlotOrder = param("distance", "Slots by distance, aisle by aisle, or along the path.")
    half_life: float = param(
        0.0, "Share of the history in which an order's weight halves; 0 is never.", low=0, high=2
    )

    def run(self, search: Search) -> None:
        ratio = recent_ratio(search.problem, self.half_life)
        search.deliver(ranked_within_rules(search, ratio, slots_in_order(search.problem, self.order)))
