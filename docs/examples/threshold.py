"""A strategy in one file. Run it with: slotopt run --strategy threshold.py:Threshold"""

import numpy as np

from slotopt import Search, Strategy, param


class Threshold(Strategy):
    """Threshold accepting: take a swap unless it costs more than a falling threshold."""

    start: float = param(0.2, "First threshold, over a typical swap.", low=0.001, high=2, log=True)
    batch: int = param(20, "Swaps priced at a time.", low=1, high=200, log=True)

    def run(self, search: Search) -> None:
        swaps = search.swaps(search.start())  # it keeps zones, pins and limits on moves
        sample = swaps.deltas(swaps.propose(200))
        allowed = sample[np.isfinite(sample)]
        typical = np.median(np.abs(allowed)) if len(allowed) else 0.0

        while search.running:
            search.count()
            pairs = swaps.propose(self.batch)
            deltas = swaps.deltas(pairs)  # infinite where a swap would break a rule
            best = deltas.argmin()
            if deltas[best] <= self.start * typical * (1 - search.progress):
                swaps.apply(*pairs[best])
                search.offer(swaps.plan, swaps.cost)
