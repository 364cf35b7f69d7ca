"""The metres that an assignment makes pickers walk, on any orders."""

import numpy as np

from slotopt.problems.arrays import Array, Plan, group_by
from slotopt.problems.orders import Orders
from slotopt.problems.problem import Problem
from slotopt.problems.rules.units import BLANK, Units


def slots_of_lines(problem: Problem, contents: Array, lists: Orders) -> Array:
    """Where each line is picked. ``contents`` may give an item any number of faces but none."""
    start, slots = group_by(contents + 1, len(problem.items) + 1)
    faces = np.diff(start[1:])
    return np.asarray(slots[start[1] + Units(faces, problem.size).dealt(lists.item)])


def tour_metres(problem: Problem, plan: Plan, lists: Orders | None = None) -> Array:
    """The length of each tour, on the problem's own pick lists unless others are given."""
    lists = problem.pick_lists if lists is None else lists
    slots = slots_of_lines(problem, problem.units.contents(plan), lists)
    return problem.router.lengths(lists.start, slots)


def todays_line_slots(problem: Problem, lists: Orders) -> Array:
    """Where each line is picked today, rules broken or not.

    A SKU with no slot today is picked where the history last saw it, or else from the slot that
    it would get with no re-slotting.
    """
    assert problem.today is not None
    held = np.isin(np.arange(len(problem.items)), problem.today[problem.today != BLANK])
    fallback = problem.start()[problem.units.first[:-1]]
    fallback[list(problem.last_picked)] = list(problem.last_picked.values())
    slots = fallback[lists.item]
    slots[held[lists.item]] = slots_of_lines(problem, problem.today, lists.only_items(held))
    return slots


def todays_metres(problem: Problem, lists: Orders) -> Array:
    return problem.router.lengths(lists.start, todays_line_slots(problem, lists))
