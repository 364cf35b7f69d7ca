"""The random strategy, which other plans are compared with."""

from slotopt.framework.search import Search
from slotopt.framework.strategy import Strategy


class Random(Strategy):
    """One random plan that keeps the rules: the baseline of no slotting at all."""

    is_search = False

    def run(self, search: Search) -> None:
        """Deliver one random plan to ``search``, whatever it costs."""
        search.deliver(search.random_plan())
