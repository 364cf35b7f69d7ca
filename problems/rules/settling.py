"""The kernels that bring one torn item into a run of bays. gathering.py takes the items in turn.

A face is *settled* once it lies in its item's run. Any other unit that is not pinned is *loose*, and gives
way by a swap. Where no loose unit is in reach, settled faces are pushed along the aisle toward one, each
staying in its own item's run. Every swap keeps the other rules.
"""

from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Struct
from slotopt.problems.rules.checks import NO_LIMIT, Rules, fits, keeps_rules
from slotopt.problems.rules.homes import extra_moves, is_away
from slotopt.problems.rules.runs import Runs, exchange, is_run_with

_NONE = -1
_FAILED = NO_LIMIT  # the effort of an attempt that found no way
_SWAPS_A_MOVE = 1 << 20  # in an effort: fewer moves from today's layout come first, and then fewer swaps
_PUSHING_TRIES_A_ROW = 4
_SLOTS_SEARCHED_TO_SPARE_MOVES = 3_000


class Settling(Struct):
    """A plan that is being mended, with room to work in."""

    runs: Runs
    rules: Rules  # all the others, with no limit on moves
    plan: Array
    unit_at: Array
    is_settled: Array  # by unit
    queue: Array  # the slots that a search for room has reached
    came_from: Array  # by slot: that whose face would be pushed here, or _NONE beside the item itself
    is_reached: Array  # by slot
    log: Array  # a row of two units for each swap of the latest attempt
    swaps: Array  # one number: the rows of the log
    moves: Array  # one number: what those swaps add to the moves from today's layout


@inline
def _is_pinned(work: Settling, unit: int) -> bool:
    return bool(work.rules.unit_class[unit] == work.rules.pinned_class)


@inline
def _is_loose(work: Settling, unit: int) -> bool:
    return not (work.is_settled[unit] or _is_pinned(work, unit))


@inline
def _is_at_home(work: Settling, unit: int) -> bool:
    homes = work.rules.homes
    return homes.item[unit] >= 0 and not is_away(homes, unit, work.plan[unit])


@inner
def _may_swap(work: Settling, u: int, v: int) -> bool:
    return keeps_rules(work.rules, work.plan, 0, u, v)


@inner
def _swap(work: Settling, u: int, v: int) -> None:
    work.log[work.swaps[0], 0] = u
    work.log[work.swaps[0], 1] = v
    work.swaps[0] += 1
    work.moves[0] += extra_moves(work.rules.homes, work.plan, u, v)
    exchange(work.plan, work.unit_at, u, v)


@inner
def _undo(work: Settling, unit: int) -> None:
    """Take back the latest attempt, which was for this unit's item."""
    for row in range(work.swaps[0] - 1, -1, -1):
        exchange(work.plan, work.unit_at, work.log[row, 0], work.log[row, 1])
    for face in range(work.runs.siblings[unit, 0], work.runs.siblings[unit, 1]):
        work.is_settled[face] = False


@inner
def _reach_bay(work: Settling, unit: int, bay: int, origin: int, reached: int) -> int:
    """Queue the new slots of a bay that a unit may take. Returns the length of the queue."""
    runs = work.runs
    for rank in range(runs.bay_start[bay], runs.bay_start[bay + 1]):
        slot = runs.slots[rank]
        if not work.is_reached[slot] and fits(work.rules, unit, slot):
            work.is_reached[slot] = True
            work.came_from[slot] = origin
            work.queue[reached] = slot
            reached += 1
    return reached


@inner
def _push_on(work: Settling, stray: int, slot: int, reached: int) -> int:
    """Queue the slots to which the settled face in ``slot`` could be pushed. Returns the queue's length."""
    runs, face = work.runs, work.unit_at[slot]
    first, stop = runs.siblings[face, 0], runs.siblings[face, 1]
    if not work.is_settled[face] or first <= stray < stop:
        return reached
    # Each push is checked alone, so a chain must not push two faces of one item.
    earlier = work.came_from[slot]
    while earlier != _NONE:
        if first <= work.unit_at[earlier] < stop:
            return reached
        earlier = work.came_from[earlier]
    low = high = runs.bay[slot]
    for sibling in range(first, stop):
        low = min(low, runs.bay[work.plan[sibling]])
        high = max(high, runs.bay[work.plan[sibling]])
    for bay in range(low - 1, high + 2):
        if is_run_with(runs, work.plan, face, bay):
            reached = _reach_bay(work, face, bay, slot, reached)
    return reached


@inner
def _best_to_give_way(work: Settling, stray: int, begin: int, end: int) -> int:
    """The slot in this part of the queue whose loose unit adds the fewest moves, or _NONE."""
    best, fewest = _NONE, NO_LIMIT
    for index in range(begin, end):
        slot = work.queue[index]
        unit = work.unit_at[slot]
        if not _is_loose(work, unit) or not fits(work.rules, unit, work.plan[stray]):
            continue
        moves = extra_moves(work.rules.homes, work.plan, stray, unit)
        if moves < fewest and (work.came_from[slot] != _NONE or _may_swap(work, stray, unit)):
            best, fewest = slot, moves
    return best


@inner
def _bring_in(work: Settling, stray: int, low: int, high: int, may_push: bool) -> bool:
    """Bring a face into or beside the bays from ``low`` to ``high``, by the shortest chain of pushes."""
    reached = 0
    for bay in range(low, high + 1):
        reached = _reach_bay(work, stray, bay, _NONE, reached)
    reached = _reach_bay(work, stray, low - 1, _NONE, reached)
    reached = _reach_bay(work, stray, high + 1, _NONE, reached)
    slot, begin = _best_to_give_way(work, stray, 0, reached), 0
    while may_push and slot == _NONE and begin < reached:
        end = reached
        for index in range(begin, end):
            reached = _push_on(work, stray, work.queue[index], reached)
        slot, begin = _best_to_give_way(work, stray, end, reached), end
    for index in range(reached):
        work.is_reached[work.queue[index]] = False
    if slot == _NONE:
        return False

    # The loose unit goes back along the chain, and ends where the stray face was.
    loose = work.unit_at[slot]
    while slot != _NONE:
        slot = work.came_from[slot]
        face = stray if slot == _NONE else work.unit_at[slot]
        if not _may_swap(work, face, loose):
            return False
        _swap(work, face, loose)
    return True


@inner
def _take_anchor(work: Settling, first: int, stop: int, anchor: int) -> bool:
    """Settle one of these faces in the slot ``anchor``, or else those of them that are pinned."""
    holder, has_pins = work.unit_at[anchor], False
    for face in range(first, stop):
        work.is_settled[face] = _is_pinned(work, face)
        has_pins |= work.is_settled[face]
    if has_pins:
        return True
    if first <= holder < stop:
        work.is_settled[holder] = True
        return True
    for face in range(first, stop):
        if _is_loose(work, holder) and _may_swap(work, face, holder):
            _swap(work, face, holder)
            work.is_settled[face] = True
            return True
    return False


@inner
def _settle_one_more(work: Settling, first: int, stop: int, may_push: bool) -> bool:
    """Settle a face that lies beside the settled ones already, or else bring one in."""
    bay, plan = work.runs.bay, work.plan
    low, high = NO_LIMIT, 0
    for face in range(first, stop):
        if work.is_settled[face]:
            low = min(low, bay[plan[face]])
            high = max(high, bay[plan[face]])
    stray = _NONE
    for face in range(first, stop):
        if work.is_settled[face]:
            continue
        if low - 1 <= bay[plan[face]] <= high + 1:
            work.is_settled[face] = True
            return True
        # A face that is away from home goes first, since it may link up one that is at home.
        if stray == _NONE or _is_at_home(work, stray):
            stray = face
    if stray == _NONE:
        return True
    work.is_settled[stray] = _bring_in(work, stray, low, high, may_push)
    return bool(work.is_settled[stray])


@inner
def _attempt(work: Settling, unit: int, anchor: int, may_push: bool) -> int:
    """Settle a unit's item around a slot, and return the effort. A failed attempt changes nothing."""
    first, stop = work.runs.siblings[unit, 0], work.runs.siblings[unit, 1]
    work.swaps[0] = work.moves[0] = 0
    succeeds = _take_anchor(work, first, stop, anchor)
    for _ in range(stop - first - 1):
        succeeds = succeeds and _settle_one_more(work, first, stop, may_push)
    if not succeeds:
        _undo(work, unit)
        return _FAILED
    return int(_SWAPS_A_MOVE * work.moves[0] + work.swaps[0])


@inner
def _effort(work: Settling, unit: int, anchor: int, may_push: bool) -> int:
    """What an attempt would take, without making it."""
    effort = _attempt(work, unit, anchor, may_push)
    if effort != _FAILED:
        _undo(work, unit)
    return effort


@inline
def _outward(centre: int, step: int) -> int:
    """The centre, and then the numbers on either side of it in turn."""
    return centre + (step + 1) // 2 if step % 2 else centre - step // 2


@inline
def _is_open(work: Settling, unit: int, slot: int) -> bool:
    return _is_loose(work, work.unit_at[slot]) and fits(work.rules, unit, slot)


@inner
def _anchor_in_row(work: Settling, unit: int, row: int) -> int:
    """A slot of this row around which a unit's item can settle, or _NONE."""
    runs = work.runs
    slots = runs.slots[runs.row_start[row] : runs.row_start[row + 1]]
    room = 0
    for slot in slots:
        room += _is_open(work, unit, slot)
    if room < runs.siblings[unit, 1] - runs.siblings[unit, 0]:
        return _NONE
    # Begin as far along this row as the item is along its own, which is about as good a place.
    along = runs.rank[work.plan[unit]] - runs.row_start[runs.row[work.plan[unit]]]
    centre, tries = min(along, len(slots) - 1), 0
    for step in range(2 * len(slots)):
        index = _outward(centre, step)
        if 0 <= index < len(slots) and _is_open(work, unit, slots[index]):
            tries += 1
            if _effort(work, unit, slots[index], tries <= _PUSHING_TRIES_A_ROW) != _FAILED:
                return int(slots[index])
    return _NONE


@inner
def _anchor_elsewhere(work: Settling, unit: int) -> int:
    """A slot in the nearest row that has room for a unit's item, or _NONE."""
    rows = len(work.runs.row_start) - 1
    for step in range(2 * rows):
        row = _outward(work.runs.row[work.plan[unit]], step)
        if 0 <= row < rows:
            anchor = _anchor_in_row(work, unit, row)
            if anchor != _NONE:
                return anchor
    return _NONE


@inner
def _anchor_with_fewer_moves(work: Settling, unit: int, anchor: int, effort: int) -> int:
    """Moving a whole item to spare slots can take fewer moves than making room for it at home."""
    runs, at_home = work.runs, 0
    for face in range(runs.siblings[unit, 0], runs.siblings[unit, 1]):
        at_home += _is_at_home(work, face)
    for step in range(min(2 * len(runs.slots), _SLOTS_SEARCHED_TO_SPARE_MOVES)):
        if at_home == 0 or effort // _SWAPS_A_MOVE <= at_home:
            break
        rank = _outward(runs.rank[work.plan[unit]], step)
        if not 0 <= rank < len(runs.slots):
            continue
        slot = runs.slots[rank]
        if _is_open(work, unit, slot) and not _is_at_home(work, work.unit_at[slot]):
            other_effort = _effort(work, unit, slot, False)
            if other_effort < effort:
                anchor, effort = slot, other_effort
    return anchor


@kernel
def settle(work: Settling, unit: int, anchor: int) -> bool:
    """Settle a unit's item around the slot ``anchor``. Returns whether there was a way.

    With an anchor of -1, that is around one of its own faces, or else in the nearest row with room.
    """
    if anchor == _NONE:
        least = _FAILED
        for face in range(work.runs.siblings[unit, 0], work.runs.siblings[unit, 1]):
            effort = _effort(work, unit, work.plan[face], True)
            if effort < least:
                anchor, least = work.plan[face], effort
        anchor = _anchor_with_fewer_moves(work, unit, anchor, least)
    if anchor == _NONE:
        anchor = _anchor_elsewhere(work, unit)
    return anchor != _NONE and _attempt(work, unit, anchor, True) != _FAILED
