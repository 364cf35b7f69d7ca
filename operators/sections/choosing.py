"""The loop in which each face in turn takes the shelf where its walking and its rent are least."""

import numpy as np

from slotopt.operators.sections.tours import SectionTours, add_way, added_metres, clear_way, mark_way
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, kernel
from slotopt.problems.jit.random import below
from slotopt.problems.jit.structs import Struct

NO_SHELF = -1
BARRED = 1e30  # the cost of a shelf that a unit may not take


class Rents(Struct):
    """By shelf. More units may choose a shelf than it has room for, but each raises its rent."""

    room: Array
    held: Array  # the units that have chosen it
    base: Array  # the rent when it is just full
    slope: Array  # what each further unit adds to that
    due: Array  # the rent for one more unit


class Choices(Struct):
    """One search's units, and the shelves that they have chosen."""

    tours: SectionTours
    rents: Rents
    section: Array  # by shelf
    block: Array  # by shelf
    barred: Array  # by unit class and shelf: 0, or BARRED
    unit_class: Array
    linear_weight: Array  # by linear term and unit
    linear_cost: Array  # by linear term and shelf
    shelf: Array  # by unit
    home: Array  # by unit: its shelf today, or NO_SHELF
    home_bonus: float
    warmth: Array  # by unit: its temperature, over that of the search
    turns: Array  # the units that choose, in their order
    cursor: Array  # one number: whose turn it is
    noise: Array  # Gumbel numbers. To take the least cost less such noise is a heat-bath step.
    stream: Array
    walking: Array  # room, by stretch
    cost: Array  # room, by shelf


@inline
def _count(rents: Rents, shelf: int, change: int) -> None:
    rents.held[shelf] += change
    due = rents.base[shelf] + rents.slope[shelf] * (rents.held[shelf] + 1 - rents.room[shelf])
    rents.due[shelf] = due if due > 0 else 0


@inline
def _cheapest(choices: Choices, unit: int, temperature: float) -> int:
    cost, shelves, kind = choices.cost, len(choices.cost), choices.unit_class[unit]
    heat = np.float32(temperature * choices.warmth[unit])
    offset = np.uint64(below(choices.stream, len(choices.noise) - shelves))
    for shelf in range(shelves):
        noise = heat * choices.noise[offset + np.uint64(shelf)]
        cost[shelf] = choices.rents.due[shelf] + choices.barred[kind, shelf] - noise
    for term in range(len(choices.linear_cost)):
        weight = choices.linear_weight[term, unit]
        for shelf in range(shelves):
            cost[shelf] += weight * choices.linear_cost[term, shelf]
    if choices.home[unit] != NO_SHELF:
        cost[choices.home[unit]] -= choices.home_bonus
    best, least = int(choices.shelf[unit]), np.float32(BARRED)
    for shelf in range(shelves):
        total = cost[shelf] + choices.walking[choices.section[shelf]] + choices.walking[choices.block[shelf]]
        if total < least:
            best, least = shelf, total
    return best


@inline
def _mark(choices: Choices, shelf: int, change: int) -> None:
    mark_way(choices.tours, choices.section[shelf], change)
    mark_way(choices.tours, choices.block[shelf], change)


@kernel
def enter_all(choices: Choices) -> None:
    """Count the lines of every unit in its tours, before the first choice."""
    for unit in range(len(choices.shelf)):
        _mark(choices, choices.shelf[unit], 1)
        add_way(choices.tours, unit)
        clear_way(choices.tours)


@kernel
def choose(choices: Choices, temperature: float, turns: int) -> None:
    """Let so many units choose, in turn."""
    for _ in range(turns):
        unit = choices.turns[choices.cursor[0]]
        choices.cursor[0] = (choices.cursor[0] + 1) % len(choices.turns)
        old = choices.shelf[unit]
        _mark(choices, old, 1)
        added_metres(choices.tours, unit, choices.walking)
        _count(choices.rents, old, -1)
        choices.shelf[unit] = new = _cheapest(choices, unit, temperature)
        _count(choices.rents, new, 1)
        if choices.section[new] != choices.section[old]:
            _mark(choices, old, -2)  # so that the way is now the new one less the old
            _mark(choices, new, 1)
            add_way(choices.tours, unit)
        clear_way(choices.tours)
