"""A saving in percent, and how sure it is."""

from dataclasses import dataclass

import numpy as np

from slotopt.experiments.planning.records import SavingRecord
from slotopt.problems.common.arrays import Array

_RESAMPLES = 2_000
_MOST_BLOCKS = 1_000
_INTERVAL = (2.5, 97.5)  # percentiles


@dataclass(frozen=True)
class Saving:
    """A saving in percent of the work before, with the ends of its 95% interval. A loss is negative."""

    percent: float
    low: float
    high: float

    def as_dict(self) -> SavingRecord:
        """Return the saving as ``result.json`` stores it."""
        return {"percent": self.percent, "low": self.low, "high": self.high}


def saving_with_interval(before: Array, after: Array) -> Saving:
    """Return the saving from ``before`` to ``after``, which hold the work of the same tours in order."""
    old, new = _resampled_sums(before, after)
    low, high = np.percentile(100 * (old - new) / np.maximum(np.abs(old), 1e-12), _INTERVAL)
    percent = 100 * (before.sum() - after.sum()) / max(abs(before.sum()), 1e-12)
    return Saving(float(percent), float(low), float(high))


def difference_with_interval(before: Array, after: Array) -> tuple[float, float, float]:
    """Return how much less ``after`` is in all, and the ends of that figure's 95% interval."""
    old, new = _resampled_sums(before, after)
    low, high = np.percentile(old - new, _INTERVAL)
    return float(before.sum() - after.sum()), float(low), float(high)


def _resampled_sums(before: Array, after: Array) -> Array:
    """A paired bootstrap over blocks of consecutive tours, since neighbours resemble each other."""
    # A block's length is the cube root of the number of tours, or more among very many.
    blocks = min(int(len(before) ** (2 / 3)), _MOST_BLOCKS)
    edges = np.linspace(0, len(before), blocks, endpoint=False).astype(int)
    sums = np.add.reduceat(np.array([before, after]), edges, axis=1)
    draws = np.random.default_rng(0).integers(len(edges), size=(_RESAMPLES, len(edges)))
    return np.array([of_blocks[draws].sum(axis=1) for of_blocks in sums])
