"""Cutting the way to a layout into short jobs.

A chain of moves can be cut anywhere, if it is worked from its free end. A cycle is cut by a temporary move:
one face takes the slot that the job has freed, and goes on from there in a later job.
"""

import math
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from enum import Enum, auto

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from slotopt.problems.common.arrays import Array
from slotopt.problems.moves.drafting import Candidate, candidates, without_cut
from slotopt.problems.moves.move import MOST_TEMPORARY, OFF_FLOOR, Job, JobSize
from slotopt.problems.moves.parking import parked
from slotopt.problems.moves.worksite import Draft, Worksite, is_temporary
from slotopt.problems.problem import Problem

_LONG_CHAIN = 4  # jobs: a longer chain is cut like a cycle, so that its best moves need not wait for the rest
_ROUNDING = 1e-9
_MOST_JOBS_FOR_THRIFT = 60  # among more, it takes long and seldom works
_FAR_MORE = 2  # times
_OVERHEADS = (MOST_TEMPORARY, 1 / 3, math.inf)  # that a cut may have, in the order in which they are tried


class _Way(Enum):
    HURRIED = auto()  # spends spare temporary moves on getting the needed and the best moves done sooner
    SHORT = auto()  # takes as many as it needs to keep jobs short
    THRIFTY = auto()  # lets jobs grow to twice their size rather than take too many


class _TooLongError(Exception):
    """Thrift would take a job of more than twice the size."""


def jobs_to(problem: Problem, final: Array) -> list[Job]:
    """Jobs that lead from today's layout to the ``final`` one, in an order in which they keep the rules.

    A job is longer than the settings allow only where the rules bar a shorter one, or where a few slightly
    longer jobs keep the temporary moves within ``MOST_TEMPORARY``.
    """
    size = JobSize.of(problem.settings)

    def cut(way: _Way) -> _Cutter:
        cutter = _Cutter(Worksite(problem, final), size, way)
        cutter.run()
        return cutter

    if (hurried := cut(_Way.HURRIED)).is_within_budget:
        return hurried.jobs
    short = cut(_Way.SHORT)
    if short.is_within_budget or not size.cuts_are_cheap or len(short.jobs) > _MOST_JOBS_FOR_THRIFT:
        return short.jobs
    with suppress(_TooLongError):
        return cut(_Way.THRIFTY).jobs
    return short.jobs


def temporary_moves(problem: Problem, final: Array) -> int:
    """How many moves it takes to keep the jobs short, beside one for each face that changes place."""
    return sum(is_temporary(move, final) for job in jobs_to(problem, final) for move in job.moves)


class _Cutter:
    """Makes every job that needs no temporary move, then cuts what is left, and so on in turn."""

    def __init__(self, site: Worksite, size: JobSize, way: _Way) -> None:
        self._site = site
        self._size = size
        self._way = way
        self._spare_moves = MOST_TEMPORARY * len(site.open)  # temporary ones, that are still to be had

    @property
    def jobs(self) -> list[Job]:
        return self._site.jobs

    @property
    def is_within_budget(self) -> bool:
        return self._spare_moves > -_ROUNDING

    def run(self) -> None:
        site = self._site
        if self._way == _Way.HURRIED:
            for face in range(site.needed_faces):
                self._serve_at_once(face)
        if self._size.cuts_are_cheap:
            for face in self._in_sets_of("weak", _LONG_CHAIN * self._size.moves):
                self._cut(face, MOST_TEMPORARY)
        while site.open:
            done = len(site.jobs)
            self._take_whole(list(site.open))
            if len(site.jobs) == done:
                self._get_unstuck()

    def _serve_at_once(self, face: int) -> None:
        """A new or misplaced SKU whose own slot is several jobs away waits in a spare one."""
        site = self._site
        move = site.open[face]
        if move.target == OFF_FLOOR:
            return
        is_urgent = move.source == OFF_FLOOR or bool(site.slot_rules.barring(move.item, move.source))
        if not is_urgent or move.item in site.slot_rules.bound_items or without_cut(site, face, self._size):
            return
        draft = parked(site, {}, [face], spare_first=True)
        if not isinstance(draft, int) and self._spare_moves >= 1 and self._allows(draft):
            self._carry_out(draft)

    def _get_unstuck(self) -> None:
        """Make at least one job, in the least costly way that works."""
        site, done = self._site, len(self._site.jobs)
        in_cycles = self._in_sets_of("strong", 1)
        attempts = [(in_cycles, overhead) for overhead in _OVERHEADS] + [(list(site.open), math.inf)]
        for faces, overhead in attempts:
            for face in faces:
                self._take_whole(self._cut(face, overhead))
            if len(site.jobs) > done:
                return
        if not any(self._clear_the_way(face) for face in in_cycles):
            self._exceed_size(in_cycles)

    def _in_sets_of(self, connection: str, more_than: float) -> list[int]:
        """The open faces in sets of more than so many that wait for each other: ``weak`` or ``strong``."""
        site = self._site
        links = []
        for face in site.open:
            first = site.bundle(face)[0]
            in_the_way = site.in_the_way(face)
            links += [(face, first), (first, face), (face, face if in_the_way is None else in_the_way)]
        if not links:
            return []
        nodes = max(site.open) + 1
        graph = coo_array((np.ones(len(links)), np.array(links).T), shape=(nodes, nodes))
        label = connected_components(graph, connection=connection)[1]
        sizes = np.bincount(label)[label]
        return [face for face in site.open if sizes[face] > more_than]

    def _carry_out(self, draft: Draft, forced_by: tuple[str, ...] = ()) -> list[int]:
        """Returns the faces that waited for the job."""
        followers = self._site.followers(draft)
        self._spare_moves -= self._site.temporary(draft)
        self._site.carry_out(draft, forced_by)
        return followers

    def _allows(self, draft: Draft) -> bool:
        """Whether a draft keeps the rules, and under thrift leaves the later jobs their share of cuts."""
        site = self._site
        if self._way == _Way.THRIFTY and (temporary := site.temporary(draft)):
            open_after = len(site.open) - len(draft) + temporary
            if self._spare_moves - temporary < MOST_TEMPORARY * open_after - _ROUNDING:
                return False
        return site.layout.allows(site.moves(draft))

    def _take_whole(self, faces: Iterable[int]) -> None:
        """Make the jobs that take no temporary move, for these faces and for those that wait for them."""
        waiting = deque(faces)
        while waiting:
            face = waiting.popleft()
            draft = without_cut(self._site, face, self._size) if face in self._site.open else None
            if draft and self._allows(draft):
                waiting.extend(self._carry_out(self._with_followers(draft)))

    def _with_followers(self, draft: Draft) -> Draft:
        """With the rest of its chain, as far as that fits. Needed moves are not held up by others."""
        site = self._site
        is_needed = min(draft) < site.needed_faces
        followers = site.followers(draft)
        for face in followers:  # which grows
            if face in draft or (is_needed and face >= site.needed_faces):
                continue
            longer = without_cut(site, face, self._size, draft)
            if longer and self._allows(longer):
                followers += site.followers(longer.keys() - draft.keys())
                draft = longer
        return draft

    def _cut(self, face: int, overhead: float) -> list[int]:
        """Make the job for a face that has the least overhead. Returns the faces that waited for it."""
        if face not in self._site.open:
            return []
        # One face in a spare slot turns a whole cycle into a chain, but fixes the order of its jobs.
        found = candidates(self._site, face, self._size, spare_first=not self._size.cuts_are_cheap)
        ranked = sorted(found, key=lambda each: each.overhead)
        if not ranked or ranked[0].overhead > overhead:
            return []
        affordable = [each for each in ranked if each.overhead <= overhead]
        for candidate in self._hurried(ranked) + affordable:
            if self._allows(candidate.draft):
                return self._carry_out(candidate.draft)
        return []

    def _hurried(self, ranked: list[Candidate]) -> list[Candidate]:
        """A shorter job than the first, if it gains far more for its work and a further cut can be spared."""
        site = self._site

        def gain_a_move(candidate: Candidate) -> float:
            arriving = (face for face, slot in candidate.draft.items() if slot == site.open[face].target)
            return sum(site.gains[face] for face in arriving) / len(candidate.draft)

        is_worth_it = self._size.cuts_are_cheap and not site.problem.pays_for_moves
        if self._way != _Way.HURRIED or not (is_worth_it and ranked[0].temporary):
            return []
        best = max(ranked, key=gain_a_move)
        cuts_to_come = len(site.open) / (self._size.longest_cycle - 1)
        can_be_spared = best.temporary + cuts_to_come + 1 < self._spare_moves
        return [best] if can_be_spared and gain_a_move(best) > _FAR_MORE * abs(gain_a_move(ranked[0])) else []

    def _clear_the_way(self, face: int) -> bool:
        """For an item of many faces: first park what is in its way, in a job of its own."""
        site = self._site
        bundle = site.bundle(face)
        own = {each: site.open[each].target for each in bundle}
        in_the_way = [each for each in map(site.in_the_way, bundle) if each is not None and each not in own]
        clearing = parked(site, {}, in_the_way, spare_first=True)
        if isinstance(clearing, int) or not 0 < len(clearing) <= self._spare_moves:
            return False
        fits = all(self._size.holds(site.moves(draft)) for draft in (clearing, own))
        if not (fits and self._allows(clearing) and self._allows(clearing | own)):
            return False
        self._carry_out(clearing)
        self._carry_out(own)
        return True

    def _exceed_size(self, in_cycles: list[int]) -> None:
        """Make the shortest job that is found, whatever its size."""
        site, rows = self._site, self._size.rows
        while True:
            rows *= 2
            # Long drafts from different faces are much alike.
            seeds = [*in_cycles[: 1 + 2_000 // int(rows)], *list(site.open)[: 1 + 200 // int(rows)]]
            found = (self._first_allowed(face, JobSize(rows, rows)) for face in seeds)
            if shortest := min(filter(None, found), key=lambda each: len(each.draft), default=None):
                self._carry_out(shortest.draft, self._forcing_rules(shortest))
                return
            if self._way == _Way.THRIFTY:
                raise _TooLongError

    def _first_allowed(self, face: int, size: JobSize) -> Candidate | None:
        found = candidates(self._site, face, size, spare_first=True)
        return next((each for each in found if self._allows(each.draft)), None)

    def _forcing_rules(self, candidate: Candidate) -> tuple[str, ...]:
        site = self._site
        moves = site.moves(candidate.draft)
        if self._size.holds(moves):
            return ()
        names = list(candidate.joined_for)
        if any(move.item in site.slot_rules.bound_items for move in moves):
            names.append("faces_together")
        if not names:  # no face that it displaces may wait where it began
            freed = next(move.source for move in moves if move.source >= 0)
            names = [name for move in moves for name in site.slot_rules.barring(move.item, freed)]
        return tuple(dict.fromkeys(names or site.layout.rule_names or ["pinned_slot"]))
