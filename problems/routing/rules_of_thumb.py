"""S-shape, return, midpoint and largest gap, after Roodbergen and de Koster (2001).

Each rule writes the corners of its walk, so one piece of code gives both length and picture.
"Near" and "far" are seen from the depot's cross aisle: ``away`` is +1 behind it, -1 before it.
A run is the stops of one sub-aisle, which is the part of an aisle between two cross aisles.
"""

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry, depot_point, end_point
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.routing.walker import MIDPOINT, RETURN, S_SHAPE, Walker, largest_gap

# Positions in ``Walker.cursor``: the corners so far, those up to the last pick, and that pick's point.
CORNERS, CORNERS_TO_LAST_PICK, LAST_PICK = range(3)
X, Y = range(2)  # the columns of ``Walker.path``
_FIRST, _STOP = range(2)  # the columns of ``Walker.runs``: a run's first stop, and the one after its last
_TINY = 1e-9


@inline
def _go(path: Array, cursor: Array, x: float, y: float) -> None:
    """Add a corner to the walk."""
    path[cursor[CORNERS], X], path[cursor[CORNERS], Y] = x, y
    cursor[CORNERS] += 1


@inline
def _visit(walker: Walker, point: int, enter_y: float, leave_y: float) -> None:
    """Enter a sub-aisle, pick as far as ``point``, and leave by the same or the other end."""
    x = walker.geometry.x[point]
    _go(walker.path, walker.cursor, x, enter_y)
    _go(walker.path, walker.cursor, x, walker.geometry.y[point])
    walker.cursor[CORNERS_TO_LAST_PICK] = walker.cursor[CORNERS]
    walker.cursor[LAST_PICK] = point
    _go(walker.path, walker.cursor, x, leave_y)


@inline
def _x_of(walker: Walker, run: int) -> float:
    return float(walker.geometry.x[walker.stops[walker.runs[run, _FIRST]]])


@inline
def _block_of(walker: Walker, run: int) -> int:
    return int(walker.geometry.block[walker.stops[walker.runs[run, _FIRST]]])


@inline
def _x_now(walker: Walker) -> float:
    """Return the x of the latest corner."""
    return float(walker.path[walker.cursor[CORNERS] - 1, X])


@inline
def _last_pick(walker: Walker, run: int, heading: int) -> int:
    """Return the point that a run ends at, when walked toward higher y (+1) or lower y (-1)."""
    return int(walker.stops[walker.runs[run, _STOP] - 1 if heading > 0 else walker.runs[run, _FIRST]])


@inner
def shortest_way(geometry: Geometry, path: Array, cursor: Array, a: int, b: int) -> None:
    """Add to ``path`` the three corners of a shortest way from point a to b, and move ``cursor`` on."""
    ya, yb = geometry.y[a], geometry.y[b]
    block = geometry.block[a]
    if block < 0:
        cross = ya
    elif geometry.block[b] < 0 or geometry.aisle[a] == geometry.aisle[b]:
        cross = yb
    elif block == geometry.block[b]:
        front, back = geometry.cross_y[block], geometry.cross_y[block + 1]
        cross = front if ya + yb <= front + back else back
    else:
        cross = geometry.cross_y[block + 1 if yb > ya else block]
    _go(path, cursor, geometry.x[a], cross)
    _go(path, cursor, geometry.x[b], cross)
    _go(path, cursor, geometry.x[b], yb)


@inline
def _split(walker: Walker, rule: int, run: int, near: float, far: float) -> int:
    """The first stop of a sub-aisle that is picked from its higher end."""
    y = walker.geometry.y
    first, stop = walker.runs[run, _FIRST], walker.runs[run, _STOP]
    low, high = min(near, far), max(near, far)
    if rule == MIDPOINT:
        # A pick at the very middle is made from the near side.
        middle = (low + high) / 2 + (_TINY if near < far else -_TINY)
        while first < stop and y[walker.stops[first]] < middle:
            first += 1
        return int(first)
    widest, after = largest_gap(y, walker.stops, first, stop)
    below = y[walker.stops[first]] - low
    above = high - y[walker.stops[stop - 1]]
    if above >= widest and above >= below:
        return int(stop)
    return int(first if below >= widest else after)


@inner
def _pick_from(walker: Walker, rule: int, run: int, cross: float, near: float, far: float) -> None:
    """Pick a sub-aisle's share on one side of its gap or midpoint."""
    split = _split(walker, rule, run, near, far)
    if cross == min(near, far):
        if split > walker.runs[run, _FIRST]:
            _visit(walker, walker.stops[split - 1], cross, cross)
    elif split < walker.runs[run, _STOP]:
        _visit(walker, walker.stops[split], cross, cross)


@inner
def _serve_block(
    walker: Walker, rule: int, first: int, stop: int, near: float, far: float, done_x: float
) -> None:
    """From the far cross aisle to the near one, through ``chosen[first:stop]``.

    The near shares of the sub-aisles before ``done_x`` were picked on the way out.
    """
    away = 1 if far > near else -1
    here = _x_now(walker)
    to_leftmost = abs(_x_of(walker, walker.chosen[first]) - here)
    to_rightmost = abs(_x_of(walker, walker.chosen[stop - 1]) - here)
    if to_leftmost <= to_rightmost:
        begin, last = first, stop - 1
        step = 1
    else:
        begin, last = stop - 1, first
        step = -1
    at_far = True
    for index in range(begin, last, step):
        run = walker.chosen[index]
        if rule != S_SHAPE:
            _pick_from(walker, rule, run, far, near, far)
        elif at_far:
            _visit(walker, _last_pick(walker, run, -away), far, near)
            at_far = False
        else:
            _visit(walker, _last_pick(walker, run, away), near, far)
            at_far = True
    heading = -away if at_far else away
    _visit(walker, _last_pick(walker, walker.chosen[last], heading), far if at_far else near, near)
    if rule != S_SHAPE:  # back along the near cross aisle, for the other shares
        for index in range(last - step, begin - step, -step):
            if _x_of(walker, walker.chosen[index]) >= done_x:
                _pick_from(walker, rule, walker.chosen[index], near, near, far)


@inner
def _serve_side(walker: Walker, rule: int, runs: int, base: int, away: int) -> None:
    """Walk all blocks on one side of the depot's cross aisle, number ``base``, the farthest first."""
    floor = walker.geometry
    nearest = base if away > 0 else base - 1
    depth = -1  # how many blocks lie before the farthest one with a pick
    left_x = 0.0  # the leftmost aisle with a pick, which leads out to that block
    for run in range(runs):
        beyond = (_block_of(walker, run) - nearest) * away
        if beyond >= 0 and depth < 0:
            left_x = _x_of(walker, run)
        depth = max(depth, beyond)
    for beyond in range(depth, -1, -1):
        block = nearest + beyond * away
        near, far = floor.cross_y[block], floor.cross_y[block + 1]
        if away < 0:
            near, far = far, near
        count = 0
        for run in range(runs):
            passed = beyond < depth and _x_of(walker, run) == left_x
            if _block_of(walker, run) == block and not passed:
                walker.chosen[count] = run
                count += 1
        here = _x_now(walker)
        first = 0
        done_x = left_x
        if beyond == depth:
            if depth == 0 and rule != S_SHAPE:
                done_x = here
                for index in range(count - 2, 0, -1):
                    if _x_of(walker, walker.chosen[index]) < here:
                        _pick_from(walker, rule, walker.chosen[index], near, near, far)
            _go(walker.path, walker.cursor, left_x, floor.cross_y[base])
            _go(walker.path, walker.cursor, left_x, near)
            _visit(walker, _last_pick(walker, walker.chosen[0], away), near, far if count > 1 else near)
            first = 1
        elif count == 0:
            _go(walker.path, walker.cursor, here, near)
        if count > first:
            _serve_block(walker, rule, first, count, near, far, done_x)


@inner
def _serve_by_returning(walker: Walker, runs: int, base: int) -> None:
    """Enter and leave each aisle from cross aisle ``base``, as far as its farthest pick on each side."""
    cross = walker.geometry.cross_y[base]
    for run in range(runs):
        x = _x_of(walker, run)
        behind = _block_of(walker, run) >= base
        if behind and (run == runs - 1 or _x_of(walker, run + 1) != x):
            _visit(walker, _last_pick(walker, run, 1), cross, cross)
        elif not behind and (run == 0 or _x_of(walker, run - 1) != x):
            _visit(walker, _last_pick(walker, run, -1), cross, cross)


@inner
def walk_by(walker: Walker, count: int, rule: int) -> float:
    """Return the metres of a ``rule``'s walk through the first ``count`` stops. ``path`` gets its corners."""
    floor = walker.geometry
    path, cursor = walker.path, walker.cursor
    depot, end = depot_point(floor), end_point(floor)
    runs = 0
    previous = depot
    for index in range(count):
        point = walker.stops[index]
        walker.runs[runs, _FIRST] = index
        # A new sub-aisle starts a run. Adding the boolean avoids a branch that is hard to predict.
        runs += (floor.aisle[point] != floor.aisle[previous]) | (floor.block[point] != floor.block[previous])
        walker.runs[runs - 1, _STOP] = index + 1
        previous = point
    base = 0  # the depot's cross aisle
    while floor.cross_y[base] != floor.y[depot]:
        base += 1
    cursor[CORNERS] = 0
    _go(path, cursor, floor.x[depot], floor.y[depot])
    if rule == RETURN:
        _serve_by_returning(walker, runs, base)
    else:
        sides = 2 if base > 0 else 1
        for side in range(sides):
            away = 1 if side == 0 else -1
            _serve_side(walker, rule, runs, base, away)
    if floor.y[end] == floor.y[depot]:
        _go(path, cursor, floor.x[end], floor.y[end])
    else:  # take back the way out of the last aisle, and go straight from the last pick
        cursor[CORNERS] = cursor[CORNERS_TO_LAST_PICK]
        shortest_way(floor, path, cursor, cursor[LAST_PICK], end)
    metres = 0.0
    for corner in range(1, cursor[CORNERS]):
        metres += abs(path[corner, X] - path[corner - 1, X])
        metres += abs(path[corner, Y] - path[corner - 1, Y])
    return metres


@kernel
def walk_by_rule(walker: Walker, count: int) -> float:
    """Return the metres of the walk through the first ``count`` stops, by the walker's own rule."""
    return walk_by(walker, count, walker.method)
