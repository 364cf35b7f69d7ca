"""What one more line adds to a tour at each slot, measured with the problem's own routing."""

import numpy as np

from slotopt.problems.common.arrays import Array, starts
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.problem import Problem

_RECENT_SHARE = 0.25  # of the tours: lines are drawn from these
_LEAST_RECENT = 500
_SAMPLED_LINES = 256
_PROBES = 512
_MOST_STOPS = 60  # of a sampled tour: a longer one passes nearly every slot anyway
# Routings that search for a tour, or that call Python, can take far longer than a rule of thumb.
_SLOW_SAMPLED_LINES = 48
_SLOW_PROBES = 96
_SLOW_MOST_STOPS = 12


def detours(problem: Problem, contents: Array) -> Array:
    """By slot: the mean metres that a line adds to a recent tour, given the item in each slot.

    The way from the depot would overstate that many times, where a tour passes close by for its other lines.
    """
    router = problem.router
    is_slow = _is_slow(problem)
    if is_slow:
        tours = _sampled_tours(problem, contents, _SLOW_SAMPLED_LINES, _SLOW_MOST_STOPS)
    else:
        tours = _sampled_tours(problem, contents, _SAMPLED_LINES, _MOST_STOPS)
    probes, probe_of_slot = _probes(problem, _SLOW_PROBES if is_slow else _PROBES)
    added = np.zeros(len(probes))
    for others in tours:
        with_probe = np.column_stack((np.tile(others, (len(probes), 1)), probes))
        start = starts(np.full(len(probes), len(others) + 1))
        added += router.lengths(start, with_probe.ravel()) - router.length(others)
    return np.asarray(added[probe_of_slot] / len(tours))


def metres_a_tour(problem: Problem, contents: Array) -> float:
    """The mean length of the history's tours, given the item in each slot. Reserve takes no walking."""
    walked, slots = _picked_from_faces(problem, problem.pick_lists, contents)
    return float(problem.router.lengths(walked.start, slots).sum() / len(problem.pick_lists))


def _is_slow(problem: Problem) -> bool:
    router = problem.router
    searches = router.name == "optimal" and len(problem.floor.cross_aisles) != 2  # one block has a formula
    return searches or router.is_python or not router.follows_aisles


def _picked_from_faces(problem: Problem, lists: Orders, contents: Array) -> tuple[Orders, Array]:
    """The lines of the items that have a slot, and the slot of each."""
    layout, items = Placement(contents), len(problem.items)
    walked = lists.only_items(layout.has_slot(items))
    return walked, layout.line_slots(items, walked)


def _sampled_tours(problem: Problem, contents: Array, count: int, most_stops: int) -> list[Array]:
    """For lines spread evenly over the recent tours: the slots of the other lines on each one's tour."""
    lists = problem.pick_lists
    recent = lists.take(slice(-max(int(_RECENT_SHARE * len(lists)), _LEAST_RECENT), None))
    recent, slots = _picked_from_faces(problem, recent, contents)
    if not len(recent):
        return [np.zeros(0, np.int64)]
    # By tour size, so that an even spread takes short and long tours in their true proportions.
    tour_of_line = recent.order_of_line
    by_size = np.argsort(recent.sizes[tour_of_line], kind="stable")
    tours = []
    for line in _spread(by_size, count).tolist():
        first, stop = recent.start[tour_of_line[line] : tour_of_line[line] + 2]
        tours.append(_spread(np.delete(slots[first:stop], line - first), most_stops))
    return tours


def _probes(problem: Problem, most: int) -> tuple[Array, Array]:
    """The slots at which detours are measured, and for each slot the index of the nearest of those."""
    floor = problem.floor
    _, one_slot, point_of_slot = np.unique(floor.point, return_index=True, return_inverse=True)
    if len(one_slot) <= most:
        return one_slot, point_of_slot
    probes = _spread(floor.along_path, most)
    metres = floor.slot_distances(one_slot[:, None], probes)
    return probes, metres.argmin(axis=1)[point_of_slot]


def _spread(values: Array, most: int) -> Array:
    """At most so many of the values, evenly spaced."""
    if len(values) <= most:
        return values
    return np.asarray(values[((np.arange(most) + 0.5) * len(values) / most).astype(np.int64)])
