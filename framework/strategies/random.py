from slotopt.framework.search import Search
from slotopt.framework.strategy import Strategy


class Random(Strategy):
    """One random plan that keeps the rules: the baseline of no slotting at all."""

    def run(self, search: Search) -> None:
        search.deliver(search.random_plan())
