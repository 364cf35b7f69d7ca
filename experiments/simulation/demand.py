"""The orders that a simulation works through."""

import numpy as np

from slotopt.experiments.simulation.settings import SimulationSettings
from slotopt.problems.common.arrays import starts
from slotopt.problems.common.errors import InputError
from slotopt.problems.model.orders import Orders
from slotopt.problems.problem import Problem

_GENERATED = 1_000


def generated_orders(problem: Problem, count: int, rng: np.random.Generator) -> Orders:
    """Return so many random orders of the kind that Liu's equation 3 assumes.

    Item i starts an order in proportion to its throughput, and item k joins it with the chance s_ik.
    """
    throughput = problem.throughput
    similarity = problem.similarity
    if not throughput.any():
        raise InputError(f"{problem.name} has no demand to simulate. Give --orders or throughputs.")
    lines = []
    for first in rng.choice(len(throughput), count, p=throughput / throughput.sum()):
        row = slice(similarity.start[first], similarity.start[first + 1])
        joined = similarity.other[row][rng.random(row.stop - row.start) < similarity.value[row]]
        lines.append(rng.permutation(np.append(joined, first)))
    item = np.concatenate(lines).astype(np.int64)
    names = np.arange(1, count + 1).astype(str).astype(object)
    return Orders(names, starts(np.array([len(each) for each in lines])), item, np.ones(len(item)))


def replays_history(problem: Problem, settings: SimulationSettings) -> bool:
    """Return whether the simulation picks the problem's own orders, rather than generated ones."""
    return settings.demand == "history" or (settings.demand is None and problem.orders is not None)


def orders_to_simulate(problem: Problem, settings: SimulationSettings, rng: np.random.Generator) -> Orders:
    """Return one replication's orders: the latest of the history, or ones generated with ``rng``."""
    if replays_history(problem, settings):
        orders = problem.history("--demand history")
        return orders.take(slice(-(settings.order_count or len(orders)), None))
    if problem.orders is not None and problem.stated_similarity is None:
        # Equation 1 scores one chance meeting as 1, which would make orders of thousands of lines.
        problem = problem.with_settings(measure="jaccard")
    return generated_orders(problem, settings.order_count or _GENERATED, rng)
