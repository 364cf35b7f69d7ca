"""Growing a job from one face: it takes its final slot, and so does whatever it displaces."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from slotopt.problems.moves.job_rules import Breaches
from slotopt.problems.moves.move import OFF_FLOOR, JobSize
from slotopt.problems.moves.parking import parked
from slotopt.problems.moves.worksite import Draft, Worksite

_TRIED_HELPERS = 12  # faces whose moves might mend what a draft breaks


class Candidate(NamedTuple):
    """A draft that leaves no face without a slot."""

    draft: Draft
    temporary: int  # of its moves
    joined_for: tuple[str, ...]  # the rules between items that brought further faces into it

    @property
    def overhead(self) -> float:
        """Its temporary moves for each of its others."""
        return self.temporary / (len(self.draft) - self.temporary)


def without_cut(site: Worksite, face: int, size: JobSize, draft: Draft | None = None) -> Draft | None:
    """A draft, grown by a face and all that is in its way, with no temporary move. None if too long."""
    draft, displaced = dict(draft or {}), [face]
    while displaced and len(draft) < size.moves:
        displaced = _send(site, draft, displaced, displaced[0])
    return draft if not displaced and size.holds(site.moves(draft)) else None


def _send(site: Worksite, draft: Draft, displaced: list[int], face: int) -> list[int]:
    """Add a face's bundle to the draft, in its final slots. Returns the faces that then have no slot."""
    bundle = site.bundle(face)
    draft.update((each, site.open[each].target) for each in bundle)
    in_the_way = (site.in_the_way(each) for each in bundle)
    return [each for each in (*displaced, *in_the_way) if each is not None and each not in draft]


def candidates(site: Worksite, seed: int, size: JobSize, spare_first: bool) -> Iterator[Candidate]:
    """Ever longer ways to end a job that begins with a face. They may break rules between items."""
    draft: Draft = {}
    joined_for: dict[str, float] = {}
    displaced = _send(site, draft, [], seed)
    while len(draft) + len(displaced) <= size.moves:
        leaving = [face for face in displaced if site.open[face].target == OFF_FLOOR]
        ending = leaving[0] if leaving else parked(site, draft, displaced, spare_first)
        if isinstance(ending, int):  # that face cannot wait anywhere, so it goes to its final place
            displaced = _send(site, draft, displaced, ending)
            continue
        if size.holds(site.moves(ending)):
            yield Candidate(ending, site.temporary(ending), tuple(joined_for))
        if displaced:
            displaced = _send(site, draft, displaced, displaced[0])
            continue
        breaches = site.layout.breaches_after(site.moves(draft))
        if site.layout.accepts(breaches):
            return
        joined_for |= breaches.amounts
        displaced = [_helper(site, draft, breaches, size)]


def _helper(site: Worksite, draft: Draft, breaches: Breaches, size: JobSize) -> int:
    """A face whose move lessens a draft's breaches, or else one that is part of them, or else any."""
    involved = [face for face in map(site.holding, breaches.slots) if face is not None and face not in draft]
    others = (face for face in site.open if face not in draft)
    tried = list(dict.fromkeys(involved))[:_TRIED_HELPERS]
    tried += islice(others, _TRIED_HELPERS)
    for face in tried:
        longer = without_cut(site, face, size, draft)
        if longer and site.layout.breaches_after(site.moves(longer)).total < breaches.total:
            return face
    return tried[0]
