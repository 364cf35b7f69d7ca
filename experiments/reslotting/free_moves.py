"""Planning as if moves took no time, for studies that choose the number of moves themselves."""

from slotopt.problems.problem import Problem


def with_free_moves(problem: Problem) -> Problem:
    """Return the problem without the price that ``hours`` puts on a move."""
    return problem.with_settings(move_minutes=0) if problem.objective_name == "hours" else problem
