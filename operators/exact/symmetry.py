"""The relabellings of units, or of slots, under which every plan costs the same and keeps the same rules."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from slotopt.problems.common.arrays import Array, encode
from slotopt.problems.jit.compiled import inner
from slotopt.problems.jit.structs import Struct

_MOST_MAPS = 64  # any subset of them is safe to use
_MOST_TRIES = 2_000


class Symmetry(Struct):
    """Of the units or of the slots. Twins may trade places. Each map is some other symmetry, or none."""

    twin_class: Array  # by element: the lowest of its twins
    maps: Array  # a permutation in each row, the identity among them
    orbit: Array  # room, by element: the lowest class that the maps in force send it to


def symmetry_of(between: Array, own: Array) -> Symmetry:
    """The symmetry of some elements.

    Args:
        between: By element, element and trait: what holds between two.
        own: A row for each element, which must be equal for elements that a symmetry exchanges.
    """
    size = len(own)
    link = encode(map(tuple, between.reshape(size * size, -1).tolist())).reshape(size, size)
    np.fill_diagonal(link, -1 - encode(map(tuple, own.tolist())))
    twin_class = np.arange(size)
    profile = encode(map(tuple, np.sort(link, axis=1).tolist()))  # which no symmetry changes
    for second in range(size):
        rivals = np.unique(twin_class[:second][profile[:second] == profile[second]])
        twins = rivals[_may_trade(link, rivals, second) & _may_trade(link.T, rivals, second)]
        twin_class[second] = twins[0] if len(twins) else second
    maps = np.array(list(islice(_maps(link, profile, twin_class), _MOST_MAPS)))
    return Symmetry(twin_class, maps, np.zeros(size, np.int64))


def _may_trade(link: Array, rivals: Array, element: int) -> Array:
    """By rival: whether its row is the element's, once the two have traded places."""
    rows, each = link[rivals], np.arange(len(rivals))
    rows[each, rivals], rows[each, element] = link[rivals, element], link[rivals, rivals]
    return np.asarray((rows == link[element]).all(axis=1))


def no_symmetry(size: int) -> Symmetry:
    """For a search that is too short to gain by any."""
    return Symmetry(np.arange(size), np.arange(size)[None].copy(), np.zeros(size, np.int64))


def _maps(link: Array, profile: Array, twin_class: Array) -> Iterator[list[int]]:
    """Permutations that keep ``link``, by backtracking. Of those that differ only among twins, one."""
    size = len(link)
    partial: list[list[int]] = [[]]
    for _ in range(_MOST_TRIES):
        if not partial:
            return
        image = partial.pop()
        element = len(image)
        if element == size:
            yield image
            continue
        fits = (profile == profile[element]) & (link.diagonal() == link[element, element])
        fits &= (link[:, image] == link[element, :element]).all(axis=1)
        fits &= (link[:element, element] == link[image].T).all(axis=1)
        fits[image] = False
        targets = np.flatnonzero(fits)
        targets = np.sort(targets[np.unique(twin_class[targets], return_index=True)[1]])
        partial += [[*image, target] for target in targets[::-1].tolist()]  # so the identity comes first


@inner
def find_orbits(symmetry: Symmetry, placed: Array, count: int) -> None:
    """Fill ``orbit``, by the maps that leave the first so many of ``placed`` where they are."""
    orbit = symmetry.orbit
    for element in range(len(orbit)):
        orbit[element] = symmetry.twin_class[element]
    for number in range(1, len(symmetry.maps)):
        fixed = 0
        while fixed < count and symmetry.maps[number, placed[fixed]] == placed[fixed]:
            fixed += 1
        for element in range(len(orbit) if fixed == count else 0):
            image = symmetry.twin_class[symmetry.maps[number, element]]
            if image < orbit[element]:
                orbit[element] = image
