"""A run's trace: when each better plan came, and what it cost."""

from typing import NamedTuple

import numpy as np

from slotopt.framework.result import Improvement
from slotopt.problems.common.arrays import Array

MOST_POINTS = 5_000
_MOST_HELD = 200_000  # points from kernels, beyond which they are thinned while the search runs
_SECONDS, _ITERATIONS, _COST = range(3)


class Moment(NamedTuple):
    """A point in a run: its search time, and its iterations on all threads together."""

    seconds: float
    iterations: int


class Trace:
    """Collects improvements in any order, one by one from Python or in arrays from kernels."""

    def __init__(self) -> None:
        self._offered: list[Improvement] = []
        self._logged = [np.zeros((0, 3))]
        self._logged_points = 0

    def add(self, moment: Moment, cost: float) -> None:
        """Add a plan's cost. It takes the place of a kernel's at that moment, which may be rounded."""
        self._offered.append(Improvement(*moment, cost))

    def add_logged(self, points: Array) -> None:
        """Add rows of seconds, iterations and cost."""
        self._logged.append(points)
        self._logged_points += len(points)
        if self._logged_points > _MOST_HELD:
            self._logged = [_thinned(_falling(_in_order(self._logged)), _MOST_HELD // 4)]
            self._logged_points = len(self._logged[0])

    def ending_at(self, final_cost: float, end: Moment) -> list[Improvement]:
        """Return the improvements, with falling costs that end at the delivered plan's.

        If no point has that cost, the last one is at the run's ``end``.
        """
        points = _in_order(
            [*self._logged, np.reshape(self._offered, (-1, 3)), np.array([[*end, final_cost]])]
        )
        last = np.isclose(points[:, _COST], final_cost, rtol=1e-9, atol=0).argmax()
        earlier = _falling(points[:last][points[:last, _COST] > final_cost])
        points = np.vstack((earlier, [*points[last, :_COST], final_cost]))
        # A thread does not know of the steps that others have not reported yet.
        points[:, _ITERATIONS] = np.maximum.accumulate(points[:, _ITERATIONS])
        return [
            Improvement(min(seconds, end.seconds), int(iterations), cost)
            for seconds, iterations, cost in _thinned(points, MOST_POINTS).tolist()
        ]


def _in_order(arrays: list[Array]) -> Array:
    """All rows by time. Of those with the same moment, only the last is kept."""
    points = np.vstack(arrays)
    points = points[np.argsort(points[:, _SECONDS], kind="stable")]
    is_last = np.append((points[1:, :_COST] != points[:-1, :_COST]).any(axis=1), True)
    return np.asarray(points[is_last])


def _falling(points: Array) -> Array:
    """The points that cost less than all before them."""
    best_before = np.minimum.accumulate(np.append(np.inf, points[:, _COST]))[:-1]
    return np.asarray(points[points[:, _COST] < best_before])


def _thinned(points: Array, most: int) -> Array:
    """Of too many falling points: the first to reach each of evenly spaced costs, and the last."""
    if len(points) <= most:
        return points
    costs = points[:, _COST]
    levels = np.linspace(costs[0], costs[-1], most)
    first_to_reach = np.searchsorted(-costs, -levels)
    return np.asarray(points[np.unique(first_to_reach)])
