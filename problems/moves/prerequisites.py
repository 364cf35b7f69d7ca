"""Which jobs must wait for which, and which must be done in any case."""

from collections.abc import Collection, Sequence

from slotopt.problems.moves.job_rules import SlotRules
from slotopt.problems.moves.move import OFF_FLOOR, Job
from slotopt.problems.moves.pairing import is_needed
from slotopt.problems.problem import Problem


def prerequisites(problem: Problem, jobs: Sequence[Job], in_turn: Collection[int] = ()) -> list[set[int]]:
    """By job: the latest jobs before it that touch one of its slots, or of its items in a run.

    The jobs whose numbers are ``in_turn`` also keep their order among themselves.
    """
    bound_items = SlotRules(problem).bound_items
    latest: dict[tuple[str, int], int] = {}
    waits_for = []
    for number, job in enumerate(jobs):
        slots = {slot for move in job.moves for slot in (move.source, move.target)} - {OFF_FLOOR}
        touched = [("slot", slot) for slot in slots]
        touched += [("item", move.item) for move in job.moves if move.item in bound_items]
        if number in in_turn:
            touched.append(("turn", 0))
        waits_for.append({latest[each] for each in touched if each in latest})
        latest |= dict.fromkeys(touched, number)
    return waits_for


def needed_jobs(problem: Problem, jobs: Sequence[Job], waits_for: Sequence[set[int]]) -> set[int]:
    """The jobs that mend a rule or give a SKU its faces, and those that make room for them."""
    needed = set()
    for number, job in reversed(list(enumerate(jobs))):
        if number in needed or job.mends or any(is_needed(problem, move) for move in job.moves):
            needed |= {number, *waits_for[number]}
    return needed
