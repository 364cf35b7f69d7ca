"""Cooling in rounds, for ``anneal`` and ``lns``.

Each round renews the measure. On a large floor, it also deals the aisles out to the threads afresh.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias, TypeVar

import numpy as np

from slotopt.framework.search import Search
from slotopt.operators.tabu.dense_model import DENSE_UP_TO
from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.objectives.objective import Objective

Outcome = TypeVar("Outcome")
_BAYS_SHARED_OUT_TOGETHER = 4


@dataclass(frozen=True)
class Leg:
    """What one thread is to do in one round.

    Attributes:
        objective: What to minimise. Where it has been renewed, it is not the search's own.
        plan: The plan to go on from.
        span: The shares of the schedule at which the round starts and ends.
        region: By slot: whether this thread may use it. None for the whole floor.
    """

    objective: Objective
    plan: Plan
    span: tuple[float, float]
    region: Array | None = None

    def is_priced_as(self, search: Search) -> bool:
        """Return whether this leg's plans and costs can be offered to its search as they are.

        A region's plan is not the whole, and the costs of a renewed measure are not the search's.
        """
        return self.region is None and self.objective is search.objective

    def share_of_schedule(self, search: Search) -> float:
        """Return how far the schedule has got, given the search of this leg."""
        first, last = self.span
        return first + (last - first) * search.progress


#: Searches over one leg, and returns the plan that it ends on.
Walk: TypeAlias = Callable[[Search, Leg], Plan]
#: Is shown the share of the schedule and the plan, after each round.
Watcher: TypeAlias = Callable[[float, Plan], None]


def on_threads(search: Search, work: Callable[[Search], Outcome]) -> list[Outcome]:
    """Call ``work`` once with all threads if they can share the floor out, and otherwise on each thread."""
    objective = search.objective
    if search.threads > 1 and objective.size > DENSE_UP_TO and objective.splits_by_aisle:
        return [work(search)]
    return search.parallel(work)


def in_rounds(
    search: Search, walks: Sequence[Walk], sweeps: float, until: float = 1.0, watch: Watcher | None = None
) -> None:
    """Spend a search's budget in rounds, and offer the plan that each ends on.

    Args:
        search: One that ``on_threads`` handed over.
        walks: One for each of its threads.
        sweeps: How often the budget allows to pass over all units.
        until: The share of the schedule at which to end.
        watch: Called after each round.
    """
    in_parts = search.threads > 1
    rounds = int(np.clip(sweeps / 20, 4, 80 if in_parts else 12))
    plan, objective, origin = search.start(), search.objective, search.progress
    for number in range(rounds):
        if not search.running:
            break
        if search.renew and number:
            objective = search.renew(plan)
        stage = search.stage(1 / (rounds - number))
        reached = until * (search.progress - origin) / (1 - origin or 1)
        leg = Leg(objective, plan, span=(reached, until * (number + 1) / rounds))
        if in_parts:
            regions = _regions(search, plan)
            legs = [replace(leg, region=region) for region in regions]
            jobs = [partial(_walk_leg, walk, own) for walk, own in zip(walks, legs, strict=True)]
            plan = np.select([region[plan] for region in regions], stage.each(jobs, shared=False))
        else:
            plan = walks[0](stage, leg)
        search.offer(plan)
        if watch:
            watch(leg.span[1], plan)


def _walk_leg(walk: Walk, leg: Leg, search: Search) -> Plan:
    return walk(search, leg)


def _regions(search: Search, plan: Plan) -> list[Array]:
    """Random sets of whole aisles, or of parts where aisles are few, with about equal shares of the slots."""
    floor, runs = search.problem.floor, search.objective.rules.runs
    if floor.aisle_number.max() >= 3 * search.threads:
        group = floor.aisle_number
    elif runs is None:
        group = floor.point
    else:
        # Two threads that each moved a face of one item could tear it, so one of them gets all its slots.
        shifted_bay = runs.bay + search.rng.integers(_BAYS_SHARED_OUT_TOGETHER)
        group = runs.with_whole_items(shifted_bay // _BAYS_SHARED_OUT_TOGETHER, plan)
    part = inverse(search.rng.permutation(group.max() + 1))[group] % search.threads
    return [part == thread for thread in range(search.threads)]
