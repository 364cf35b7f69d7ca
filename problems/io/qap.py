"""A quadratic assignment problem (QAP) from two arrays, and its form as a QAPLIB file."""

import re
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.readers import qaplib
from slotopt.problems.io.tables.bare_arrays import refuse_entries, square_array
from slotopt.problems.io.tables.cells import floats_as_text
from slotopt.problems.model.in_memory import InMemory
from slotopt.problems.preparation.checking import check_problem
from slotopt.problems.problem import Problem

_LONGEST_STEM = 100  # characters of a problem's name that go into its file's name


def _checked_matrix(values: ArrayLike, label: str) -> Array:
    matrix = square_array(values, label)
    usable = np.abs(matrix) < limits.NUMBER
    reason = f"is not a usable number. Give finite numbers within {limits.NUMBER:g} of zero"
    refuse_entries(matrix, ~usable, label, reason)
    return matrix


def qap_problem(
    flows: ArrayLike, distances: ArrayLike, name: str = "qap", *, term: Any = (), constraint: Any = ()
) -> Problem:
    """The problem of minimising the sum of ``flows[i, j] * distances[plan[i], plan[j]]``.

    Args:
        flows: A square array or list of lists, with a row for each item.
        distances: One of the same size, with a row for each slot. Both matrices are copied, and may be
            asymmetric, hold negative numbers and have a diagonal.
        name: What results call the problem.
        term: More cost terms, as ``load_problem`` takes them.
        constraint: Hard rules, likewise.

    Returns:
        A problem whose items and slots are named 1, 2, ..., as those of a QAPLIB file are.

    Raises:
        InputError: The matrices are not square, differ in size, are too large, or are not finite.
    """
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"name = {name!r} cannot name a problem. Give some text, such as 'qap'.")
    flow_matrix = _checked_matrix(flows, "the flows array")
    distance_matrix = _checked_matrix(distances, "the distances array")
    if len(flow_matrix) != len(distance_matrix):
        raise InputError(
            f"The flows have the shape {flow_matrix.shape}, but the distances {distance_matrix.shape}. "
            "Give two of one size. Rows and columns of zero flow can stand for empty slots."
        )
    problem = qaplib.problem_of_matrices(name, flow_matrix, distance_matrix)
    problem.read_log.sha256["qaplib"] = as_qaplib_file(problem).sha256
    parts = {setting: stated for setting, stated in (("term", term), ("constraint", constraint)) if stated}
    if parts:
        problem = problem.with_settings(**parts)
        check_problem(problem)
    return problem


def _matrix_text(matrix: Array) -> str:
    return "\n".join(floats_as_text(pl.Series(row)).str.join(" ").item() for row in matrix)


def as_qaplib_file(problem: Problem) -> InMemory:
    """A QAP as a .dat file that is named after it, and from which every number reads back exactly."""
    if problem.qap is None:
        raise InputError(f"{problem.name} is not a QAP, so it has no QAPLIB file.")
    flows, diagonal = problem.qap
    distances = problem.floor.geometry.matrix[: problem.size, : problem.size].copy()
    np.fill_diagonal(distances, diagonal)
    text = f"{problem.size}\n\n{_matrix_text(flows)}\n\n{_matrix_text(distances)}\n"
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", problem.name)[:_LONGEST_STEM]
    return InMemory(f"{stem}.dat", text.encode(), f"the QAP {problem.name!r}")
