"""QAPLIB instances and solutions. The cost is the sum of A[i, j] * B[p[i], p[j]]."""

import csv
import re
from pathlib import Path

import numpy as np

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.common.errors import InputError
from slotopt.problems.floors.floor import Slots
from slotopt.problems.floors.from_slots import matrix_floor
from slotopt.problems.io.tables.decoding import decode, read_bytes
from slotopt.problems.model.items import Items
from slotopt.problems.problem import Problem


def _numbers(text: str, path: Path) -> Array:
    try:
        numbers = np.array(text.replace(",", " ").split(), float)
        if (np.abs(numbers) < limits.NUMBER).all():
            return numbers
    except ValueError:
        pass
    number = r"[+-]?(\d{1,15}\.?\d*|\.\d+)"
    wrong = next(m for m in re.finditer(r"[^\s,]+", text) if not re.fullmatch(number, m[0]))
    row = text.count("\n", 0, wrong.start()) + 1
    raise InputError(f"{path}, row {row}: {wrong[0][:40]!r} is not a usable number. Correct it.")


def problem_of_matrices(name: str, flows: Array, distances: Array) -> Problem:
    """The QAP of two square arrays of one size, unchecked. ``io.qap`` has the checked one for users."""
    names = [str(number) for number in range(1, len(flows) + 1)]
    matrix = np.pad(distances.astype(float), (0, 2))  # a depot and an end, at no distance
    np.fill_diagonal(matrix, 0)
    floor = matrix_floor(Slots.plain(names), np.arange(len(names)), matrix)
    qap = (flows.astype(float), distances.diagonal().astype(float))
    return Problem(name, Items.plain(names), floor, qap=qap)


def stem(path: Path) -> str:
    """A file's name without its suffix or any ``.gz``."""
    return Path(path.name.removesuffix(".gz")).stem


def read_instance(path: Path) -> Problem:
    """The problem in a QAPLIB .dat file: its size, then the flows, then the distances."""
    text, _ = decode(read_bytes(path), path)
    header = re.match(r"\s*([0-9]{1,18})(?!\S)(.*)", text)
    if not header or int(header[1]) < 1:
        raise InputError(f"{path}, row 1: a QAPLIB file starts with its size. Add it.")
    size = int(header[1])
    limits.refuse_past(limits.MATRIX_SIDE, size, "slots", path, "Check the first number.")
    numbers = _numbers(text, path)[1:]
    # Some files put one or two more numbers, such as the best cost, on the line of the size.
    on_first_line = len(header[2].split())
    if on_first_line <= 2 and len(numbers) != 2 * size**2:
        numbers = numbers[on_first_line:]
    if len(numbers) != 2 * size**2:
        raise InputError(
            f"{path}: size {size} needs {2 * size**2:,} numbers, but there are {len(numbers):,}. "
            "Check that the file is whole."
        )
    flows, distances = numbers.reshape(2, size, size)
    return problem_of_matrices(stem(path), flows, distances)


def read_solution(path: Path, problem: Problem) -> tuple[Plan, float | None]:
    """The plan in a .sln file, and its stated cost or None.

    Some files list the inverse permutation, so the reading that comes closer to the stated cost is taken.
    """
    numbers = _numbers(decode(read_bytes(path), path)[0], path)
    head = numbers[: -problem.size]  # at most the size and the cost
    listed = numbers[-problem.size :]
    from_zero = listed - listed.min(initial=1)
    plan = from_zero.astype(np.int64)
    if len(head) > 2 or sorted(from_zero) != list(range(problem.size)):
        raise InputError(
            f"{path}: this is not a permutation of {problem.size} slots. "
            f"Check that it belongs to {problem.name}."
        )
    if not len(head):
        return plan, None
    stated = float(head[-1])
    return min(plan, inverse(plan), key=lambda p: abs(problem.cost(p) - stated)), stated


def best_known_cost(path: Path, problem: Problem) -> float | None:
    """The best known cost of the instance at ``path``, or None.

    It comes from best_known.csv beside the instance, or else is the true cost of its .sln file.
    """
    listing = path.with_name("best_known.csv")
    solution = path.with_name(f"{problem.name}.sln")
    try:
        if listing.exists():
            for row in csv.DictReader(decode(read_bytes(listing), listing)[0].splitlines()):
                if row.get("name") == problem.name:
                    return float(row["best_known"])
        return problem.cost(read_solution(solution, problem)[0]) if solution.exists() else None
    except (ValueError, KeyError, TypeError) as error:
        problem.read_log.warnings.append(f"The best known cost could not be read: {error}")
        return None
