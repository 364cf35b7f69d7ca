"""The kernels of a plan with some units out.

Every cost prices whole plans, and every rule judges a swap from a plan that keeps it. So a unit that is out
never leaves the plan: it waits in one of the free slots, until it is put in or another unit wants that slot.
Putting a unit in is then a swap with the unit that waits there. That makes each price exact under any
term, and the plan keeps the rules at every step.
"""

import numpy as np

from slotopt.operators.whole_items import ItemMoves, draw_exchange_into, item_moves
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.jit.structs import Method, Struct, invoke
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.objectives.swapping import State, apply_swap, may_swap, swap_delta
from slotopt.problems.rules.checks import fits, keeps_python_rules

NOWHERE = -1
_DRAWS_OF_A_WHOLE_ITEM = 4  # tries to find slots for an item's other faces


class Removal(Struct):
    """A plan, the units that are out of it, and what it takes to undo its changes."""

    state: State
    out: Array  # the units that are out, in the order that they were taken
    out_count: Array  # one number: how many entries of ``out`` are in use
    is_free: Array  # by slot: whether the unit there is out
    touched: Array  # the units that have been out since the plan was last kept
    touched_count: Array
    kept_slot: Array  # by touched unit: its slot in the plan that was last kept. NOWHERE for the others.
    kept_cost: Array  # one number
    effort: Array  # one number: a tally of the work done, in prices
    is_bound: Array  # by unit: whether its item's faces must stay together
    siblings: Array  # see Units.siblings
    draw_whole_items: Method  # (state, u, v): fills the next two, and returns the number of swaps
    mover: Array  # by swap of a move of whole items: a face
    partner: Array  # and the unit that gives way to it


class _WholeItems(Struct):
    moves: ItemMoves
    out: Array
    out_count: Array
    stream: Array


def new_removal(objective: Objective, plan: Plan) -> Removal:
    """Return a copy of ``plan`` with no unit out."""
    state, size, runs = objective.state(plan), objective.size, objective.rules.runs
    is_free = np.zeros(size, bool)
    unused = np.zeros(0, np.int64)
    removal = Removal(
        state=state,
        out=np.zeros(size, np.int64),
        out_count=np.zeros(1, np.int64),
        is_free=is_free,
        touched=np.zeros(size, np.int64),
        touched_count=np.zeros(1, np.int64),
        kept_slot=np.full(size, NOWHERE, np.int64),
        kept_cost=state.cost.copy(),
        effort=np.zeros(1, np.int64),
        is_bound=np.zeros(size, bool),
        siblings=unused.reshape(0, 2),
        draw_whole_items=Method(None),
        mover=unused,
        partner=unused,
    )
    if runs is None or not runs.is_bound.any():
        return removal
    moves = item_moves(objective, runs, region=is_free)
    whole_items = _WholeItems(moves, removal.out, removal.out_count, stream=np.zeros(1, np.uint64))
    return removal.but(
        is_bound=runs.is_bound,
        siblings=runs.siblings,
        draw_whole_items=Method(_draw_whole_items, (state, 0, 0), whole_items),
        mover=moves.mover,
        partner=moves.partner,
    )


@inline
def _lacks_room(whole_items: _WholeItems, plan: Array, unit: int, slot: int) -> bool:
    """Whether too few slots around this one are free for a unit's item. Most moves fail so, and quickly."""
    runs = whole_items.moves.runs
    faces = runs.siblings[unit, 1] - runs.siblings[unit, 0]
    free = 0
    for waiting in whole_items.out[: whole_items.out_count[0]]:
        free += abs(runs.bay[plan[waiting]] - runs.bay[slot]) < faces
    return bool(runs.is_bound[unit] and free < faces)


@kernel
def _draw_whole_items(whole_items: _WholeItems, state: State, u: int, v: int) -> float:
    plan = state.plan
    if _lacks_room(whole_items, plan, u, plan[v]) or _lacks_room(whole_items, plan, v, plan[u]):
        return 0.0
    # The draws depend only on the two units, so the move that was priced is the one that is made.
    whole_items.stream[0] = u * len(state.plan) + v
    for _ in range(_DRAWS_OF_A_WHOLE_ITEM):
        count = draw_exchange_into(state, whole_items.moves, whole_items.stream, u, v)
        if count:
            return float(count)
    return 0.0


# Taking out


@inline
def is_out(removal: Removal, unit: int) -> bool:
    """Whether a unit is out."""
    return bool(removal.is_free[removal.state.plan[unit]])


@inner
def take_out(removal: Removal, unit: int) -> None:
    """Take a unit out, with its whole item if that is bound. One that is out already stays so."""
    first, stop = unit, unit + 1
    if removal.is_bound[unit]:
        first, stop = removal.siblings[unit, 0], removal.siblings[unit, 1]
    for face in range(first, stop):
        if is_out(removal, face):
            continue
        slot = removal.state.plan[face]
        removal.is_free[slot] = True
        removal.out[removal.out_count[0]] = face
        removal.out_count[0] += 1
        if removal.kept_slot[face] == NOWHERE:
            removal.kept_slot[face] = slot
            removal.touched[removal.touched_count[0]] = face
            removal.touched_count[0] += 1


# Pricing and putting in. Unit u is to take the slot in which unit v waits, and both are out.


@inline
def is_plain_swap(state: State, u: int, v: int) -> bool:
    """Whether two units may swap with no other unit moving."""
    rules = state.rules
    if rules.kind[u] == rules.kind[v]:
        return fits(rules, u, state.plan[v])  # no rule tells the two apart, unless they are pinned
    return may_swap(state, u, v)


@inner
def _take_back_whole_items(removal: Removal, count: int, cost: float) -> None:
    for index in range(count - 1, -1, -1):
        apply_swap(removal.state, removal.mover[index], removal.partner[index], 0.0)
    removal.state.cost[0] = cost


@inner
def _move_whole_items(removal: Removal, u: int, v: int) -> int:
    """Swap units u and v along with the rest of their items. Returns the number of swaps, or 0."""
    state = removal.state
    if not (removal.is_bound[u] or removal.is_bound[v]) or removal.siblings[u, 0] == removal.siblings[v, 0]:
        return 0
    count, cost = int(invoke(removal.draw_whole_items, state, u, v)), state.cost[0]
    for index in range(count):
        face, partner = removal.mover[index], removal.partner[index]
        if not keeps_python_rules(state.rules, state.plan, face, partner):
            _take_back_whole_items(removal, index, cost)
            return 0
        apply_swap(state, face, partner, swap_delta(state, face, partner))
    return count


@inner
def price_of_whole_items(removal: Removal, u: int, v: int, move_price: float) -> float:
    """The price where a single swap is not allowed, with ``move_price`` for each further move."""
    state = removal.state
    cost, moved = state.cost[0], state.moved[0]
    count = _move_whole_items(removal, u, v)
    change = state.cost[0] - cost + move_price * (state.moved[0] - moved)
    _take_back_whole_items(removal, count, cost)
    return float(change) if count else np.inf


@inner
def price(removal: Removal, u: int, v: int) -> float:
    """What ``exchange`` would add to the cost, or infinity if it would be refused."""
    removal.effort[0] += 1
    if u == v:
        return 0.0
    if is_plain_swap(removal.state, u, v):
        return swap_delta(removal.state, u, v)
    return price_of_whole_items(removal, u, v, 0.0)


@inner
def exchange(removal: Removal, u: int, v: int) -> bool:
    """Move unit u to the slot of unit v if the rules allow, and return whether they do. Both stay out."""
    state = removal.state
    if u == v:
        return True
    if is_plain_swap(state, u, v):
        apply_swap(state, u, v, swap_delta(state, u, v))
        return True
    return _move_whole_items(removal, u, v) > 0


@inner
def put_where_it_waits(removal: Removal, unit: int) -> None:
    """Put a unit that is out into the slot in which it waits."""
    removal.is_free[removal.state.plan[unit]] = False
    count = 0
    for other in removal.out[: removal.out_count[0]]:
        if other != unit:
            removal.out[count] = other
            count += 1
    removal.out_count[0] = count


# Keeping and undoing


@kernel
def keep(removal: Removal) -> None:
    """Put each unit that is out where it waits, and make this the plan that ``undo`` returns to."""
    for unit in removal.touched[: removal.touched_count[0]]:
        removal.is_free[removal.state.plan[unit]] = False
        removal.kept_slot[unit] = NOWHERE
    removal.out_count[0] = removal.touched_count[0] = 0
    removal.kept_cost[0] = removal.state.cost[0]


@kernel
def undo(removal: Removal) -> None:
    """Go back to the plan that was last kept, with no unit out."""
    state = removal.state
    for unit in removal.touched[: removal.touched_count[0]]:
        holder = state.unit_at[removal.kept_slot[unit]]
        if holder != unit:
            apply_swap(state, unit, holder, 0.0)  # the cost is known, so the swap need not be priced
    state.cost[0] = removal.kept_cost[0]
    keep(removal)
