"""Problems for studies that choose the moves themselves."""

from dataclasses import replace

from slotopt.problems.problem import Problem


def with_free_moves(problem: Problem) -> Problem:
    """Return the problem without the price that ``hours`` puts on a move."""
    return problem.with_settings(move_minutes=0) if problem.objective_name == "hours" else problem


def afresh(problem: Problem, study: str) -> Problem:
    """Return the problem without the open moves of ``--previous``, and warn that the study keeps none."""
    if problem.previous is None:
        return problem
    problem.read_log.warn(f"{study} chooses all its moves afresh, and keeps none from --previous.")
    return replace(problem, previous=None)
