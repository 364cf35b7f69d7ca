"""The abc strategy: slotting by popularity alone."""

from typing import Literal

from slotopt.framework.search import Search
from slotopt.framework.strategies.ranking import ranked_within_rules, within_rules
from slotopt.framework.strategy import Strategy, param
from slotopt.problems.preparation.ranked import abc_plan, recent_ratio, slots_in_order


class Abc(Strategy):
    """The busiest items in the best slots. With its defaults, it is the ABC that plans are judged against."""

    needs = ("throughputs",)
    is_search = False

    order: Literal["best", "distance", "aisle", "path"] = param(
        "best", "Slots by distance, aisle by aisle, whichever of those walks less, or along the path."
    )
    half_life: float = param(
        0.0, "Share of the history in which an order's weight halves; 0 is never.", low=0, high=2
    )

    def run(self, search: Search) -> None:
        """Deliver to ``search`` the plan that ranks items by their picks for each face."""
        problem = search.problem
        ratio = recent_ratio(problem, self.half_life)
        if self.order == "best":
            search.deliver(within_rules(search, abc_plan(problem, self.half_life), ratio))
        else:
            search.deliver(ranked_within_rules(search, ratio, slots_in_order(problem, self.order)))
