"""The order of a move list: the needed jobs, and then always the one that saves most for its work."""

import heapq
from collections.abc import Collection
from typing import NamedTuple

from slotopt.experiments.planning.face_prices import FacePricer, NoPricer
from slotopt.experiments.planning.move_prices import PlanPricer, Pricer
from slotopt.problems.common.arrays import Array
from slotopt.problems.moves.job_rules import Layout, SlotRules
from slotopt.problems.moves.move import OFF_FLOOR, Job
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.problem import Problem

_PRICED_AT_EACH_STEP = 40  # jobs. Among more, only the likeliest is priced afresh.
_ALL_PRICED_AFTER = 0.2  # the share of the waiting jobs after which all are priced afresh


class PricedJob(NamedTuple):
    """A job, and what it saves once those before it are done."""

    job: Job
    saving: float
    is_needed: bool  # to mend a rule or to give a SKU its faces, if only by making room


class _StuckError(Exception):
    """Each job that is left would break a rule between items."""


def best_first(problem: Problem, jobs: list[Job], final: Array, objective: Objective) -> list[PricedJob]:
    """The jobs of ``jobs_to`` in the order in which to work them, priced by the objective."""
    try:
        return _Order(problem, jobs, final, checked_jobs_in_turn=False).run(objective)
    except _StuckError:
        return _Order(problem, jobs, final, checked_jobs_in_turn=True).run(objective)


class _Order:
    def __init__(self, problem: Problem, jobs: list[Job], final: Array, checked_jobs_in_turn: bool) -> None:
        self._problem = problem
        self._jobs = jobs
        self._layout = Layout(problem, final)
        self._waits_for = self._prerequisites(checked_jobs_in_turn)
        self._followers: list[list[int]] = [[] for _ in jobs]
        for number, earlier in enumerate(self._waits_for):
            for other in earlier:
                self._followers[other].append(number)
        self._ordered: list[PricedJob] = []

    def _prerequisites(self, checked_jobs_in_turn: bool) -> list[set[int]]:
        """By job: the latest jobs before it that touch one of its slots, or of its items in a run."""
        bound_items = SlotRules(self._problem).bound_items
        latest: dict[tuple[str, int], int] = {}
        waits_for = []
        for number, job in enumerate(self._jobs):
            slots = {slot for move in job.moves for slot in (move.source, move.target)} - {OFF_FLOOR}
            touched = [("slot", slot) for slot in slots]
            touched += [("item", move.item) for move in job.moves if move.item in bound_items]
            if checked_jobs_in_turn and self._layout.is_checked(job.moves):
                touched.append(("rules", 0))
            waits_for.append({latest[each] for each in touched if each in latest})
            latest |= dict.fromkeys(touched, number)
        return waits_for

    def _needed(self) -> set[int]:
        needed = set()
        for number, job in reversed(list(enumerate(self._jobs))):
            uses_reserve = any(OFF_FLOOR in (move.source, move.target) for move in job.moves)
            if uses_reserve or job.mends or number in needed:
                needed |= {number, *self._waits_for[number]}
        return needed

    def run(self, objective: Objective) -> list[PricedJob]:
        problem, layout = self._problem, self._layout
        needed = self._needed()
        has_its_faces = (problem.faces_held(layout.contents) == problem.items.faces).all()
        pricer: Pricer
        if not has_its_faces or (problem.leaving and problem.settings.choose_skus):
            pricer = FacePricer(problem) if problem.walks_tours else NoPricer()
        else:
            pricer = PlanPricer(problem, objective, layout.contents)
        self._work_through(needed, pricer, are_needed=True)
        if not isinstance(pricer, PlanPricer):
            pricer = PlanPricer(problem, objective, layout.contents)
        self._work_through(set(range(len(self._jobs))) - needed, pricer, are_needed=False)
        return self._ordered

    def _work_through(self, numbers: Collection[int], pricer: Pricer, are_needed: bool) -> None:
        def entry(number: int) -> tuple[float, int]:
            moves = self._jobs[number].moves
            return -pricer.saving(moves) / len(moves), number

        ready = [number for number in sorted(numbers) if not self._waits_for[number]]
        while ready:
            queue = sorted(map(entry, ready))  # and so a heap
            steps = 1 if len(ready) <= _PRICED_AT_EACH_STEP else _ALL_PRICED_AFTER * len(ready)
            fresh, barred, done = set(ready), [], 0
            while queue and done < steps:
                _, number = heapq.heappop(queue)
                if number not in fresh:
                    fresh.add(number)
                    heapq.heappush(queue, entry(number))
                elif not self._layout.allows(self._jobs[number].moves):
                    barred.append(number)
                else:
                    fresh = {each for each in self._carry_out(number, pricer, are_needed) if each in numbers}
                    for each in sorted(fresh):
                        heapq.heappush(queue, entry(each))
                    done += 1
            if not done:
                raise _StuckError
            ready = [number for _, number in queue] + barred

    def _carry_out(self, number: int, pricer: Pricer, is_needed: bool) -> list[int]:
        """Returns the jobs that waited only for this one."""
        job = self._jobs[number]
        self._layout.carry_out(job.moves)
        self._ordered.append(PricedJob(job, pricer.carry_out(job.moves), is_needed))
        for follower in self._followers[number]:
            self._waits_for[follower].remove(number)
        return [follower for follower in self._followers[number] if not self._waits_for[follower]]
