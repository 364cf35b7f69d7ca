"""A cost term that is not linear, with compiled deltas: pickers wait for each other in busy aisles."""

import numba
import numpy as np

import slotopt


@numba.njit
def waiting(data, picks):
    """Seconds a tour in an aisle with so many picks a tour. The others are there as often as we are."""
    return data.delay * picks * (1 - (1 - picks / data.all_picks) ** data.others)


def cost(data, plan):
    data.load[:] = np.bincount(data.aisle[plan], data.picks, len(data.load))
    return sum([waiting(data, picks) for picks in data.load])


def delta(data, plan, u, v):
    a, b, shift = data.aisle[plan[u]], data.aisle[plan[v]], data.picks[u] - data.picks[v]
    if a == b:
        return 0.0
    before = waiting(data, data.load[a]) + waiting(data, data.load[b])
    return waiting(data, data.load[a] - shift) + waiting(data, data.load[b] + shift) - before


def swapped(data, plan, u, v):
    data.load[data.aisle[plan[u]]] += data.picks[u] - data.picks[v]
    data.load[data.aisle[plan[v]]] -= data.picks[u] - data.picks[v]


class Congestion(slotopt.Term):
    unit = "seconds"
    pickers: int = slotopt.param(6, "Pickers on the floor at once.", low=1)
    delay: float = slotopt.param(10.0, "Seconds lost on a pick while another picker is in the aisle.", low=0)

    def build(self, problem):
        picks = problem.units.spread(problem.picks_a_tour / problem.items.faces)
        aisle = problem.floor.aisle_number
        data = {
            "picks": picks,
            "all_picks": picks.sum() or 1.0,
            "delay": self.delay,
            "others": self.pickers - 1,
        }
        data |= {"aisle": aisle, "load": np.zeros(aisle.max() + 1)}
        return slotopt.Compiled(data, cost, delta, swapped, scratch=["load"], local=True, never_negative=True)
