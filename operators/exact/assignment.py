"""The linear assignment that bounds a node, by shortest augmenting paths."""

from math import inf

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner
from slotopt.problems.jit.structs import Struct

_NONE = -1


class Assignment(Struct):
    """Room for one problem. ``cost`` is infinite where a row may not take a column."""

    cost: Array
    row_dual: Array
    column_dual: Array  # any values will do to start from, and good ones save work
    row_of: Array  # by column
    column_of: Array  # by row
    reached: Array  # by column: the length of the shortest path so far
    came_from: Array  # by column: the row before it on that path
    is_done: Array  # by column: whether that path is final


def new_assignment(size: int) -> Assignment:
    """Room for up to so many rows and columns."""
    return Assignment(
        cost=np.zeros((size, size)),
        row_dual=np.zeros(size),
        column_dual=np.zeros(size),
        row_of=np.zeros(size, np.int64),
        column_of=np.zeros(size, np.int64),
        reached=np.zeros(size),
        came_from=np.zeros(size, np.int64),
        is_done=np.zeros(size, bool),
    )


@inline
def _reduce_rows(problem: Assignment, size: int) -> float:
    """Give each row its cheapest column, if that is still free. Returns the sum of the duals."""
    total = 0.0
    for column in range(size):
        problem.row_of[column] = _NONE
        total += problem.column_dual[column]
    for row in range(size):
        best, least = 0, inf
        for column in range(size):
            reduced = problem.cost[row, column] - problem.column_dual[column]
            if reduced < least:
                best, least = column, reduced
        problem.row_dual[row] = least
        total += least
        problem.column_of[row] = _NONE
        if problem.row_of[best] == _NONE:
            problem.row_of[best], problem.column_of[row] = row, best
    return total


@inline
def _augment(problem: Assignment, size: int, first_row: int) -> float:
    """Give one more row a column. Returns how much that adds to the bound."""
    reached, is_done = problem.reached, problem.is_done
    for column in range(size):
        reached[column], is_done[column] = inf, False
    row, length, end = first_row, 0.0, 0
    while row != _NONE:
        so_far, length = length - problem.row_dual[row], inf
        for column in range(size):
            if not is_done[column]:
                by_row = so_far + problem.cost[row, column] - problem.column_dual[column]
                if by_row < reached[column]:
                    reached[column], problem.came_from[column] = by_row, row
                if reached[column] < length:
                    end, length = column, reached[column]
        if length == inf:
            return inf
        is_done[end] = True
        row = problem.row_of[end]

    problem.row_dual[first_row] += length
    for column in range(size):
        if is_done[column] and column != end:
            problem.column_dual[column] -= length - reached[column]
            problem.row_dual[problem.row_of[column]] += length - reached[column]
    while end != _NONE:
        row = problem.came_from[end]
        problem.row_of[end] = row
        problem.column_of[row], end = end, problem.column_of[row]
    return length


@inner
def least_cost(problem: Assignment, size: int, enough: float) -> float:
    """The least cost of the first ``size`` rows and columns, or any lower bound of at least ``enough``."""
    bound = _reduce_rows(problem, size)
    for row in range(size):
        if bound < enough and problem.column_of[row] == _NONE:
            bound += _augment(problem, size, row)
    return bound
