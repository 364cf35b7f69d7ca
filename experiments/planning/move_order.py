"""The order of a move list: the needed jobs, and then always the one that saves most for its work."""

import heapq
from typing import NamedTuple

from slotopt.experiments.planning.face_prices import FacePricer, NoPricer
from slotopt.experiments.planning.move_prices import (
    ForesightedPricer,
    PlanPricer,
    Pricer,
    Ranker,
    StandInPricer,
    quick_measure_of,
)
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.moves.job_rules import LayoutInProgress
from slotopt.problems.moves.move import OFF_FLOOR, Job, Move
from slotopt.problems.moves.prerequisites import needed_jobs, prerequisites
from slotopt.problems.moves.rough_gains import RoughGains
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.preparation.labour import counts_reserve_picks
from slotopt.problems.problem import Problem

_PRICED_AT_EACH_STEP = 40  # jobs. Among more, only the likeliest is priced afresh.
_LOOK_AHEAD = 4  # jobs that are ranked as one, so that those which only make room count with what follows
_ALL_PRICED_AFTER = 0.2  # the share of the waiting jobs after which all are priced afresh


class PricedJob(NamedTuple):
    """A job, and what it saves once those before it are done."""

    job: Job
    saving: float
    is_by_objective: bool  # otherwise some item lacked its faces, and no term can be told to lead


class _StuckError(Exception):
    """Each job that is left would break a rule between items."""


def best_first(problem: Problem, jobs: list[Job], plan: Plan, measure: Objective) -> list[PricedJob]:
    """The jobs that lead to a plan, from ``jobs_to``, in the order in which to work them."""
    final = problem.units.contents(plan)
    ranking = quick_measure_of(problem, plan, measure) if len(jobs) > _PRICED_AT_EACH_STEP else measure
    try:
        return _Order(problem, jobs, final, checked_jobs_in_turn=False).run(measure, ranking)
    except _StuckError:
        return _Order(problem, jobs, final, checked_jobs_in_turn=True).run(measure, ranking)


class _Order:
    """Carries out jobs one by one. A job's lead is the jobs that it still waits for."""

    def __init__(self, problem: Problem, jobs: list[Job], final: Array, checked_jobs_in_turn: bool) -> None:
        self._problem = problem
        self._jobs = jobs
        self._final = final
        self._layout = LayoutInProgress(problem, final)
        checked = {number for number, job in enumerate(jobs) if self._layout.is_checked(job.moves)}
        self._waits_for = prerequisites(problem, jobs, in_turn=checked if checked_jobs_in_turn else ())
        self._followers: list[list[int]] = [[] for _ in jobs]
        for number, earlier in enumerate(self._waits_for):
            for other in earlier:
                self._followers[other].append(number)
        self._ordered: list[PricedJob] = []

    def run(self, measure: Objective, ranking: Objective) -> list[PricedJob]:
        problem = self._problem
        needed = needed_jobs(problem, self._jobs, self._waits_for)
        by_faces = FacePricer(problem) if self._changes_faces() and problem.walks_tours else NoPricer()
        while_faces_change = StandInPricer(problem, measure) if self._can_stand_in(measure) else by_faces
        for numbers in filter(None, (needed, set(range(len(self._jobs))) - needed)):
            if self._changes_faces():
                self._work_through(numbers, while_faces_change, by_faces)
                continue
            pricer = PlanPricer(problem, measure, self._layout.contents)
            if len(numbers) <= _PRICED_AT_EACH_STEP or not problem.walks_tours:
                self._work_through(numbers, pricer, pricer)
                continue
            all_moves = _net([move for number in sorted(numbers) for move in self._jobs[number].moves])
            gains = RoughGains(problem, self._final)
            present = PlanPricer(problem, ranking, self._layout.contents)
            self._work_through(numbers, pricer, ForesightedPricer(gains, present, all_moves))
        return self._ordered

    def _can_stand_in(self, measure: Objective) -> bool:
        """On the problem's own cost, ``FacePricer`` is exact. It also knows what picks from reserve take."""
        problem = self._problem
        if measure is problem.objective or counts_reserve_picks(problem) or not self._changes_faces():
            return False
        return StandInPricer.suits(problem, self._jobs)

    def _changes_faces(self) -> bool:
        """Whether any job that is left changes the number of an item's faces."""
        problem = self._problem
        loses_its_face = problem.settings.choose_skus and problem.leaving and not self._ordered
        return bool(
            loses_its_face or (problem.faces_held(self._layout.contents) != problem.items.faces).any()
        )

    def _work_through(self, waiting: set[int], pricer: Pricer, ranker: Ranker) -> None:
        """Savings change as jobs are done, so a job is ranked afresh before it is taken."""

        def entry(number: int) -> tuple[float, int]:
            moves = [move for each in self._with_lead(number) for move in self._jobs[each].moves]
            return -ranker.saving(_net(moves)) / len(moves), number

        near = self._near([number for number in sorted(waiting) if not self._waits_for[number]], waiting)
        while near:
            queue = sorted(map(entry, near))  # and so a heap
            steps = 1 if len(near) <= _PRICED_AT_EACH_STEP else _ALL_PRICED_AFTER * len(near)
            fresh, done = set(near), 0
            while queue and done < steps:
                _, number = heapq.heappop(queue)
                if number in waiting and number not in fresh:
                    fresh.add(number)
                    heapq.heappush(queue, entry(number))
                elif number in waiting and (taken := self._take(number, pricer, ranker)):
                    waiting -= set(taken)
                    fresh = self._near(taken, waiting)
                    near |= fresh
                    for each in fresh:
                        heapq.heappush(queue, entry(each))
                    done += len(taken)
            if not done:
                raise _StuckError
            near &= waiting

    def _with_lead(self, number: int) -> list[int]:
        """A job with those that it still waits for, in order. Empty if they are too many to look past."""
        numbers = [number]
        for each in numbers:  # which grows
            numbers += self._waits_for[each].difference(numbers)
            if len(numbers) > _LOOK_AHEAD:
                return []
        return sorted(numbers)

    def _near(self, numbers: list[int], waiting: set[int]) -> set[int]:
        """Of these jobs and all that follow them, the waiting ones that have a short lead."""
        near, reached = set(), list(numbers)
        for number in reached:  # which grows
            if number in waiting:
                if number in near or not self._with_lead(number):
                    continue
                near.add(number)
            reached += [follower for follower in self._followers[number] if follower in waiting]
        return near

    def _take(self, number: int, pricer: Pricer, ranker: Ranker) -> list[int]:
        """Carry out a job and its lead, as far as the rules allow. Returns the jobs that were done."""
        taken = []
        for each in self._with_lead(number):
            job = self._jobs[each]
            if not self._layout.allows(job.moves):
                break
            self._layout.carry_out(job.moves)
            self._ordered.append(PricedJob(job, pricer.carry_out(job.moves), isinstance(pricer, PlanPricer)))
            if ranker is not pricer:
                ranker.carry_out(job.moves)
            for follower in self._followers[each]:
                self._waits_for[follower].remove(each)
            taken.append(each)
        return taken


def _net(moves: list[Move]) -> list[Move]:
    """The moves of several jobs, with each face moved only once."""
    net: list[Move] = []
    arrived: dict[tuple[int, int], int] = {}  # by item and slot: the position in ``net``
    for move in moves:
        position = None if move.source == OFF_FLOOR else arrived.pop((move.item, move.source), None)
        if position is None:
            position = len(net)
            net.append(move)
        net[position] = net[position]._replace(target=move.target)
        arrived[move.item, move.target] = position
    return net
