"""Parts as a user would write them, one for each shape."""

import numpy as np

import slotopt
from tests.builders import ROOT

CONGESTION = f"{ROOT / 'docs/examples/congestion.py'}:Congestion"
HEAVY_LOW = f"{ROOT / 'docs/examples/heavy_low.py'}:HeavyLow"
COMBINED = f"{ROOT / 'docs/examples/combined.py'}:Combined"


class BusiestAisle(slotopt.Term):
    """Plain numpy, and not linear."""

    weight: float = slotopt.param(30.0)

    def cost(self, problem, plan):
        picks = problem.units.spread(problem.picks_a_tour / problem.items.faces)
        return self.weight * np.bincount(problem.floor.aisle_number[plan], picks).max()


class FarIsGood(slotopt.Term):
    """Linear, negative, and against walking, so that a search that ignores it does badly."""

    def build(self, problem):
        return slotopt.Linear(problem.units.spread(-5 * problem.picks_a_tour), problem.floor.depot_distance)


class Lifting(slotopt.Term):
    unit = "seconds"

    def build(self, problem):
        levels, level = np.unique(problem.floor.slots.level, return_inverse=True)
        kilos = problem.picks_a_tour * np.nan_to_num(problem.items.weight) / problem.items.faces
        return slotopt.Table(problem.units.spread(np.outer(kilos, (levels - 2.0) ** 2)), level)


class Neighbours(slotopt.Term):
    def build(self, problem):
        return slotopt.Quadratic(problem, np.eye(len(problem.items), k=1))


class Crosswise(slotopt.Term):
    """Plain Python with its own delta."""

    def build(self, problem):
        picks, x = problem.units.spread(problem.picks_a_tour), problem.floor.x
        return slotopt.Function(
            lambda plan: picks @ x[plan], lambda plan, u, v: (picks[u] - picks[v]) * (x[plan[v]] - x[plan[u]])
        )


class AisleWeight(slotopt.Constraint):
    """Only the full check, and one breach may take several moves to mend."""

    share: float = slotopt.param(1.3)

    def breaches(self, problem, contents):
        aisle, weight = problem.floor.aisle_number, np.nan_to_num(problem.items.weight)
        limit = max(self.share * weight @ problem.items.faces / (aisle.max() + 1), 1.2 * weight.max())
        load = np.bincount(aisle, np.where(contents >= 0, weight[contents], 0))
        for number in np.flatnonzero(load > limit):
            slots = np.flatnonzero((aisle == number) & (contents >= 0))
            yield slotopt.Breach(f"aisle {number + 1} bears {load[number]:g} kg", slots, load[number] - limit)


def _in_different_aisles(data, plan, u, v):
    first, second = data.first, data.second
    a = plan[v] if first == u else plan[u] if first == v else plan[first]
    b = plan[v] if second == u else plan[u] if second == v else plan[second]
    return data.aisle[a] != data.aisle[b]


class Parted(slotopt.Constraint):
    """Items 1 and 2, which have one face each, are in different aisles. Its breach names no slots."""

    def breaches(self, problem, contents):
        aisle = problem.floor.aisle_number
        if set(aisle[contents == 1]) & set(aisle[contents == 2]):
            yield "two items share an aisle"

    def build(self, problem):
        first, second = problem.units.first[1:3]
        data = {"aisle": problem.floor.aisle_number, "first": first, "second": second}
        return slotopt.CompiledCheck(data, _in_different_aisles)


class OddInOdd(slotopt.Constraint):
    """A whole table of items by slots."""

    def allowed(self, problem):
        return (np.arange(len(problem.items))[:, None] % 3 > 0) | (np.arange(problem.size) % 2 == 1)

    def breaches(self, problem, contents):
        allowed = self.allowed(problem)
        for slot, item in enumerate(contents):
            if item >= 0 and not allowed[item, slot]:
                yield slotopt.Breach(f"{problem.items.skus[item]} is in an even slot", slot)

    def eligible(self, problem):
        return slotopt.Eligible(self.allowed(problem))


class TopDown(slotopt.Routing):
    """It tells apart the slots of one bay."""

    def order(self, floor, slots):
        return slots[np.argsort(-floor.slots.level[slots], kind="stable")]


def _as_listed(data, slots):
    metres = data.there[slots[0]] + data.back[slots[-1]]
    for k in range(1, len(slots)):
        metres += data.between[slots[k - 1], slots[k]]
    return metres


class AsListed(slotopt.Routing):
    def order(self, floor, slots):
        return slots

    def compiled(self, floor):
        slots, matrix = np.arange(len(floor)), floor.geometry.matrix
        data = {"there": matrix[floor.depot, floor.point], "back": matrix[floor.point, floor.end]}
        return slotopt.CompiledLength(
            data | {"between": floor.slot_distances(slots[:, None], slots)}, _as_listed
        )


class SinglesTogether(slotopt.Batching):
    """Orders of one line share a cart, three at a time."""

    def tour_of_order(self, problem, orders):
        is_single = orders.sizes == 1
        return np.where(is_single, -1 - (np.cumsum(is_single) - 1) // 3, np.arange(len(orders)))
