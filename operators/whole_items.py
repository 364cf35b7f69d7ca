"""Moves of a whole item. Where its faces must stay together, no single swap takes it to another aisle.

A move is a list of swaps. It is checked and priced before it is made, since most moves are refused.
"""

from collections.abc import Callable
from functools import partial
from math import log

import numpy as np

from slotopt.operators.annealing import try_swap
from slotopt.operators.best_plan import BestPlan, keep_if_best, note_any_change, note_swap
from slotopt.operators.blocks import block_moves
from slotopt.operators.improvements import ImprovementLog, log_cost
from slotopt.operators.proposals import Proposals, propose
from slotopt.problems.common.arrays import Array, group_by
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.random import below, uniform
from slotopt.problems.jit.structs import Struct
from slotopt.problems.objectives.costs.quadratic import Quadratic
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.swapping import State, apply_swap, swap_delta
from slotopt.problems.rules.checks import NO_LIMIT, Rules, fits, keeps_compiled_rules, keeps_python_rules
from slotopt.problems.rules.homes import extra_moves, is_away
from slotopt.problems.rules.runs import Runs, exchange, is_torn, tears

_WHOLE_SHARE = 0.3  # of the swaps that would tear an item become moves of all of it
_UNSCREENED_SHARE = 0.05  # of the moves are priced exactly whatever their estimate, which can be too high
_SLOTS_SEEN_A_FACE = 24  # in the search for slots beside a target
_ITEMS_SENT_HOME = 6  # at most, in one move


class ItemMoves(Struct):
    """What one search needs to move whole items, with room for the move in hand."""

    runs: Runs
    bound: Array  # the units that are bound
    others: Rules  # all other rules, with no limit on moves
    region: Array  # by slot: whether it may be used
    unscreened_share: float
    home_start: Array  # by item, into the next
    home_slot: Array  # today's slots
    faces: Array  # the units of the item in hand, in the order of their bays
    mover: Array  # by swap of the move in hand: a face
    partner: Array  # and the unit that gives way to it
    priced: Array  # one number: a tally of swaps, for a search that keeps none itself


def item_moves(objective: Objective, runs: Runs, region: Array | None = None) -> ItemMoves:
    """Moves within a ``region`` of slots, which must hold all of each bound item or none."""
    rules, today = objective.rules, objective.rules.homes.today
    # Flows between an item's own faces make each swap look dear on its own, so estimates would mislead.
    has_flows = any(isinstance(line.cost, Quadratic) for line in objective.lines)
    home_start, home_slot = group_by(today + 1, len(today) + 1)
    most_faces = int(np.diff(runs.siblings).max())
    return ItemMoves(
        runs=runs,
        bound=np.flatnonzero(runs.is_bound),
        others=rules.without_runs().but(max_moves=NO_LIMIT),
        region=np.ones(len(today), bool) if region is None else region,
        unscreened_share=1.0 if has_flows else _UNSCREENED_SHARE,
        home_start=home_start[1:].copy(),
        home_slot=home_slot,
        faces=np.zeros(most_faces, np.int64),
        mover=np.zeros(_ITEMS_SENT_HOME * most_faces, np.int64),
        partner=np.zeros(_ITEMS_SENT_HOME * most_faces, np.int64),
        priced=np.zeros(1, np.int64),
    )


# Drawing a move. Each function fills ``mover`` and ``partner``, and returns the number of swaps, or 0.


@inline
def _bound_faces(runs: Runs, unit: int) -> int:
    """How many units must go where this one goes."""
    return int(runs.siblings[unit, 1] - runs.siblings[unit, 0]) if runs.is_bound[unit] else 1


@inner
def _list_faces(runs: Runs, plan: Array, unit: int, listed: Array) -> None:
    """List the units of an item in the order of their bays, by insertion sort."""
    first = runs.siblings[unit, 0]
    for face in range(first, runs.siblings[unit, 1]):
        position = face - first
        while position and runs.rank[plan[listed[position - 1]]] > runs.rank[plan[face]]:
            listed[position] = listed[position - 1]
            position -= 1
        listed[position] = face


@inner
def _with_partners(state: State, moves: ItemMoves, unit: int, count: int, wanted: int) -> int:
    """Add a unit to the ``count`` partners, with its whole item if that is bound, or else add nothing."""
    runs, plan = moves.runs, state.plan
    more = _bound_faces(runs, unit)
    is_own = runs.siblings[unit, 0] == runs.siblings[moves.faces[0], 0]
    if count + more > wanted or is_own or not moves.region[plan[unit]]:
        return count
    for index in range(count):
        if moves.partner[index] == unit:
            return count
    # The faces of one item take slots that follow each other, so they land together too.
    moves.partner[count] = unit
    if more > 1:
        _list_faces(runs, plan, unit, moves.partner[count:])
    for index in range(count, count + more):
        face, partner = moves.faces[index], moves.partner[index]
        if not (fits(state.rules, face, plan[partner]) and fits(state.rules, partner, plan[face])):
            return count
        moves.mover[index] = face
    return count + more


@inner
def _draw_exchange(state: State, moves: ItemMoves, stream: Array, unit: int, target: int) -> int:
    """A unit's item changes places with the unit ``target``, and with as many beside that as it takes."""
    runs, plan = moves.runs, state.plan
    wanted = _bound_faces(runs, unit)
    _list_faces(runs, plan, unit, moves.faces)
    count = _with_partners(state, moves, target, 0, wanted)
    if count == 0:
        return 0
    # Skipping some slots lets the faces land on other levels, or on spare slots only.
    share_taken = 1.0 if uniform(stream) < 0.5 else 0.4
    direction = 1 if uniform(stream) < 0.5 else -1
    for step in (direction, -direction):
        rank, last_bay = runs.rank[plan[target]], runs.bay[plan[target]]
        for _ in range(_SLOTS_SEEN_A_FACE * wanted):
            rank += step
            if count == wanted or not 0 <= rank < len(plan):
                break
            slot = runs.slots[rank]
            if abs(runs.bay[slot] - last_bay) > 1:
                break
            if share_taken == 1.0 or uniform(stream) < share_taken:
                count = _with_partners(state, moves, state.unit_at[slot], count, wanted)
            for index in range(count):
                if moves.partner[index] == state.unit_at[slot]:
                    last_bay = runs.bay[slot]
    return count if count == wanted else 0


@inline
def _may_go_home(state: State, moves: ItemMoves, face: int) -> bool:
    rules, slot = state.rules, state.plan[face]
    is_pinned = rules.unit_class[face] == rules.pinned_class
    return bool(is_away(rules.homes, face, slot) and moves.region[slot] and not is_pinned)


@inner
def _send_home(state: State, moves: ItemMoves, unit: int, count: int) -> int:
    """Swap an item's faces into its slots of today, unpriced, after the ``count`` swaps so far."""
    homes, plan = state.rules.homes, state.plan
    item = homes.item[unit]
    if item < 0:
        return count
    face, stop = moves.runs.siblings[unit, 0], moves.runs.siblings[unit, 1]
    for slot in moves.home_slot[moves.home_start[item] : moves.home_start[item + 1]]:
        while face < stop and not _may_go_home(state, moves, face):
            face += 1
        holder = state.unit_at[slot]
        if face < stop and homes.item[holder] != item and moves.region[slot] and count < len(moves.mover):
            moves.mover[count], moves.partner[count] = face, holder
            exchange(plan, state.unit_at, face, holder)
            count += 1
    return count


@inner
def _take_back_unpriced(state: State, moves: ItemMoves, count: int) -> None:
    for index in range(count - 1, -1, -1):
        exchange(state.plan, state.unit_at, moves.mover[index], moves.partner[index])


@inner
def _draw_return(state: State, moves: ItemMoves, unit: int) -> int:
    """A unit's item goes back to today's slots, and so does each item that this tears."""
    count, index = _send_home(state, moves, unit, 0), 0
    while index < count:
        if is_torn(moves.runs, state.plan, moves.partner[index]):
            count = _send_home(state, moves, moves.partner[index], count)
        index += 1
    _take_back_unpriced(state, moves, count)
    return count


# Checking, pricing and making it


@inner
def _extra_moves_if_allowed(state: State, moves: ItemMoves, count: int) -> int:
    """What a move adds to the moves from today's layout, or NO_LIMIT if it breaks a compiled rule."""
    plan, extra, made = state.plan, 0, 0
    while made < count:
        u, v = moves.mover[made], moves.partner[made]
        if not keeps_compiled_rules(moves.others, plan, 0, u, v):
            break
        extra += extra_moves(state.rules.homes, plan, u, v)
        exchange(plan, state.unit_at, u, v)
        made += 1
    is_allowed = made == count and state.moved[0] + extra <= state.rules.max_moves
    for index in range(made):
        is_allowed = is_allowed and not is_torn(moves.runs, plan, moves.mover[index])
        is_allowed = is_allowed and not is_torn(moves.runs, plan, moves.partner[index])
    _take_back_unpriced(state, moves, made)
    return extra if is_allowed else NO_LIMIT


@inner
def draw_exchange_into(state: State, moves: ItemMoves, stream: Array, u: int, v: int) -> int:
    """Draw a move of whole items in which units u and v swap. It keeps the region and the compiled rules."""
    if _bound_faces(moves.runs, u) < _bound_faces(moves.runs, v):
        u, v = v, u
    count = _draw_exchange(state, moves, stream, u, v)
    of_u = of_v = 0
    for index in range(count):
        face, partner = moves.mover[index], moves.partner[index]
        if not (moves.region[state.plan[face]] and moves.region[state.plan[partner]]):
            return 0
        if face == u:
            of_u = index
        if partner == v:
            of_v = index
    moves.mover[of_u], moves.mover[of_v] = moves.mover[of_v], moves.mover[of_u]
    return count if count and _extra_moves_if_allowed(state, moves, count) != NO_LIMIT else 0


@inner
def _seems_below(state: State, moves: ItemMoves, count: int, limit: float, tally: Array) -> bool:
    """Whether a move's swaps, each priced alone, cost less than a limit. That spares making them."""
    estimate = 0.0
    for index in range(count):
        estimate += swap_delta(state, moves.mover[index], moves.partner[index])
        tally[0] += 1
    return estimate < limit


@inner
def _make_if_below(state: State, moves: ItemMoves, count: int, limit: float) -> bool:
    """Make a move if it costs less than a limit, and keeps the rules in Python. Returns whether it did."""
    before, change, made = state.cost[0], 0.0, 0
    while made < count:
        u, v = moves.mover[made], moves.partner[made]
        delta = swap_delta(state, u, v)
        change += delta
        if (made == count - 1 and change >= limit) or not keeps_python_rules(state.rules, state.plan, u, v):
            break
        apply_swap(state, u, v, delta)
        made += 1
    if made == count:
        return True
    for index in range(made - 1, -1, -1):
        apply_swap(state, moves.mover[index], moves.partner[index], 0.0)
    state.cost[0] = before
    return False


@inner
def _try_whole_item(
    state: State, moves: ItemMoves, stream: Array, heat: tuple[float, float], tally: Array, u: int, v: int
) -> None:
    """In place of a swap that would tear an item, try to move all of it that way."""
    temperature, price = heat
    homes = state.rules.homes
    if homes.item[u] >= 0 and not is_away(homes, u, state.plan[v]):
        count = _draw_return(state, moves, u)
    elif _bound_faces(moves.runs, u) >= _bound_faces(moves.runs, v):
        count = _draw_exchange(state, moves, stream, u, v)
    else:
        count = _draw_exchange(state, moves, stream, v, u)
    extra = _extra_moves_if_allowed(state, moves, count) if count else NO_LIMIT
    if extra == NO_LIMIT:
        return
    limit = -temperature * log(1 - uniform(stream)) - price * extra
    if uniform(stream) < moves.unscreened_share:
        tally[0] += count
    elif not _seems_below(state, moves, count, limit, tally):
        return
    _make_if_below(state, moves, count, limit)


@kernel
def metropolis_with_items(
    moves: ItemMoves,
    state: State,
    proposals: Proposals,
    stream: Array,
    heat: tuple[float, float],
    best: BestPlan,
    tally: Array,
    improvements: ImprovementLog,
    steps: int,
) -> int:
    """``metropolis``, in which a swap that would tear an item may become a move of the whole item."""
    note_any_change(best)  # the caller may have changed the plan
    for step in range(1, steps + 1):
        u, v = propose(state, proposals, stream)
        if not tears(moves.runs, state.plan, u, v):
            if try_swap(state, proposals.screen, stream, heat, tally, u, v):
                note_swap(best, u, v)
        elif uniform(stream) < _WHOLE_SHARE:
            _try_whole_item(state, moves, stream, heat, tally, u, v)
            note_any_change(best)
        if keep_if_best(state, best) and log_cost(improvements, step, state.cost[0]):
            return step
    return steps


@kernel
def block_and_item_moves(
    moves: ItemMoves, state: State, path: Array, stream: Array, tries: int, forced: bool, room: Array
) -> None:
    """``block_moves``, with half of the tries spent on taking a whole item to any other place."""
    heat = (np.inf if forced else 0.0, 0.0)
    for _ in range(tries):
        if uniform(stream) < 0.5:
            block_moves(state, path, stream, 1, forced, room)
        else:
            u, v = moves.bound[below(stream, len(moves.bound))], below(stream, len(state.plan))
            _try_whole_item(state, moves, stream, heat, moves.priced, u, v)


def block_mover(objective: Objective) -> Callable[..., None]:
    """``block_moves``, or what takes its place under this objective's rules. Each thread needs its own."""
    runs = objective.rules.runs
    if runs is None or not runs.is_bound.any():
        return block_moves
    return partial(block_and_item_moves, item_moves(objective, runs))


@kernel
def undo_idle_item_moves(state: State, moves: ItemMoves, anywhere: Array, tolerance: float) -> None:
    """Send bound items back to today's slots where that costs at most ``tolerance`` for each move spared.

    All units that this moves must be marked ``anywhere``.
    """
    runs = moves.runs
    for unit in range(len(state.plan)):
        if not (runs.is_bound[unit] and runs.siblings[unit, 0] == unit):
            continue
        count = _draw_return(state, moves, unit)
        is_quick = True
        for index in range(count):
            is_quick &= anywhere[moves.mover[index]] and anywhere[moves.partner[index]]
        if count and is_quick:
            spared = -_extra_moves_if_allowed(state, moves, count)
            if spared > 0:
                _make_if_below(state, moves, count, np.nextafter(tolerance * spared, np.inf))
