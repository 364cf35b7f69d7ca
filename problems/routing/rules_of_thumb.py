"""S-shape, return, midpoint and largest gap, after Roodbergen and de Koster (2001).

Each rule writes the corners of its walk, so one piece of code gives both length and picture.
"Near" and "far" are seen from the depot's cross aisle: ``away`` is +1 behind it, -1 before it.
"""

from slotopt.problems.common.arrays import Array
from slotopt.problems.floors.geometry import Geometry
from slotopt.problems.jit.compiled import inline, inner, kernel
from slotopt.problems.routing.walker import MIDPOINT, RETURN, S_SHAPE, Walker, largest_gap


@inline
def _go(path: Array, cursor: Array, x: float, y: float) -> None:
    path[cursor[0], 0], path[cursor[0], 1] = x, y
    cursor[0] += 1


@inline
def _visit(w: Walker, point: int, enter_y: float, leave_y: float) -> None:
    """Enter a sub-aisle, pick as far as ``point``, and leave by the same or the other end."""
    x = w.geometry.x[point]
    _go(w.path, w.cursor, x, enter_y)
    _go(w.path, w.cursor, x, w.geometry.y[point])
    w.cursor[1], w.cursor[2] = w.cursor[0], point
    _go(w.path, w.cursor, x, leave_y)


@inline
def _x_of(w: Walker, run: int) -> float:
    return float(w.geometry.x[w.stops[w.runs[run, 0]]])


@inline
def _last_pick(w: Walker, run: int, heading: int) -> int:
    return int(w.stops[w.runs[run, 1] - 1 if heading > 0 else w.runs[run, 0]])


@inner
def shortest_way(geometry: Geometry, path: Array, cursor: Array, a: int, b: int) -> None:
    """Add the corners of a shortest way between two points."""
    ya, yb, block = geometry.y[a], geometry.y[b], geometry.block[a]
    if block < 0:
        cross = ya
    elif geometry.block[b] < 0 or geometry.aisle[a] == geometry.aisle[b]:
        cross = yb
    elif block == geometry.block[b]:
        front, back = geometry.cross_y[block], geometry.cross_y[block + 1]
        cross = front if ya + yb <= front + back else back
    else:
        cross = geometry.cross_y[block + (yb > ya)]
    _go(path, cursor, geometry.x[a], cross)
    _go(path, cursor, geometry.x[b], cross)
    _go(path, cursor, geometry.x[b], yb)


@inline
def _split(w: Walker, rule: int, run: int, near: float, far: float) -> int:
    """The first stop of a sub-aisle that is picked from its higher end."""
    y, first, stop = w.geometry.y, w.runs[run, 0], w.runs[run, 1]
    low, high = min(near, far), max(near, far)
    if rule == MIDPOINT:
        middle = (low + high) / 2 + (1e-9 if near < far else -1e-9)
        while first < stop and y[w.stops[first]] < middle:
            first += 1
        return int(first)
    widest, after = largest_gap(y, w.stops, first, stop)
    below, above = y[w.stops[first]] - low, high - y[w.stops[stop - 1]]
    if above >= widest and above >= below:
        return int(stop)
    return int(first if below >= widest else after)


@inner
def _pick_from(w: Walker, rule: int, run: int, cross: float, near: float, far: float) -> None:
    """Pick a sub-aisle's share on one side of its gap or midpoint."""
    split = _split(w, rule, run, near, far)
    if cross == min(near, far):
        if split > w.runs[run, 0]:
            _visit(w, w.stops[split - 1], cross, cross)
    elif split < w.runs[run, 1]:
        _visit(w, w.stops[split], cross, cross)


@inner
def _serve_block(w: Walker, rule: int, first: int, stop: int, near: float, far: float, done_x: float) -> None:
    """From the far cross aisle to the near one, through ``chosen[first:stop]``.

    The near shares of the sub-aisles before ``done_x`` were picked on the way out.
    """
    away = 1 if far > near else -1
    here = w.path[w.cursor[0] - 1, 0]
    rightward = abs(_x_of(w, w.chosen[first]) - here) <= abs(_x_of(w, w.chosen[stop - 1]) - here)
    begin, last, step = (first, stop - 1, 1) if rightward else (stop - 1, first, -1)
    at_far = True
    for index in range(begin, last, step):
        run = w.chosen[index]
        if rule != S_SHAPE:
            _pick_from(w, rule, run, far, near, far)
        elif at_far:
            _visit(w, _last_pick(w, run, -away), far, near)
            at_far = False
        else:
            _visit(w, _last_pick(w, run, away), near, far)
            at_far = True
    heading = -away if at_far else away
    _visit(w, _last_pick(w, w.chosen[last], heading), far if at_far else near, near)
    if rule != S_SHAPE:
        for index in range(last - step, begin - step, -step):
            if _x_of(w, w.chosen[index]) >= done_x:
                _pick_from(w, rule, w.chosen[index], near, near, far)


@inner
def _serve_side(w: Walker, rule: int, runs: int, base: int, away: int) -> None:
    """All blocks on one side of the depot's cross aisle, the farthest first."""
    floor = w.geometry
    nearest = base if away > 0 else base - 1
    depth, left_x = -1, 0.0
    for run in range(runs):
        beyond = (floor.block[w.stops[w.runs[run, 0]]] - nearest) * away
        if beyond >= 0 and depth < 0:
            left_x = _x_of(w, run)
        depth = max(depth, beyond)
    for beyond in range(depth, -1, -1):
        block = nearest + beyond * away
        near, far = floor.cross_y[block + (away < 0)], floor.cross_y[block + (away > 0)]
        count = 0
        for run in range(runs):
            passed = beyond < depth and _x_of(w, run) == left_x
            if floor.block[w.stops[w.runs[run, 0]]] == block and not passed:
                w.chosen[count] = run
                count += 1
        here, first, done_x = w.path[w.cursor[0] - 1, 0], 0, left_x
        if beyond == depth:
            if depth == 0 and rule != S_SHAPE:
                done_x = here
                for index in range(count - 2, 0, -1):
                    if _x_of(w, w.chosen[index]) < here:
                        _pick_from(w, rule, w.chosen[index], near, near, far)
            _go(w.path, w.cursor, left_x, floor.cross_y[base])
            _go(w.path, w.cursor, left_x, near)
            _visit(w, _last_pick(w, w.chosen[0], away), near, far if count > 1 else near)
            first = 1
        elif count == 0:
            _go(w.path, w.cursor, here, near)
        if count > first:
            _serve_block(w, rule, first, count, near, far, done_x)


@inner
def _serve_by_returning(w: Walker, runs: int, base: int) -> None:
    floor, cross = w.geometry, w.geometry.cross_y[base]
    for run in range(runs):
        x, behind = _x_of(w, run), floor.block[w.stops[w.runs[run, 0]]] >= base
        if behind and (run == runs - 1 or _x_of(w, run + 1) != x):
            _visit(w, _last_pick(w, run, 1), cross, cross)
        elif not behind and (run == 0 or _x_of(w, run - 1) != x):
            _visit(w, _last_pick(w, run, -1), cross, cross)


@inner
def walk_by(w: Walker, count: int, rule: int) -> float:
    """The metres of one rule's walk, whose corners are left in ``path``."""
    floor, path, cursor = w.geometry, w.path, w.cursor
    depot, end = len(floor.x) - 2, len(floor.x) - 1
    runs, previous = 0, depot
    for index in range(count):
        point = w.stops[index]
        w.runs[runs, 0] = index
        runs += (floor.aisle[point] != floor.aisle[previous]) | (floor.block[point] != floor.block[previous])
        w.runs[runs - 1, 1] = index + 1
        previous = point
    base = 0
    while floor.cross_y[base] != floor.y[depot]:
        base += 1
    cursor[0] = 0
    _go(path, cursor, floor.x[depot], floor.y[depot])
    if rule == RETURN:
        _serve_by_returning(w, runs, base)
    else:
        for away in range(1, -2 if base else 0, -2):
            _serve_side(w, rule, runs, base, away)
    if floor.y[end] == floor.y[depot]:
        _go(path, cursor, floor.x[end], floor.y[end])
    else:
        cursor[0] = cursor[1]
        shortest_way(floor, path, cursor, cursor[2], end)
    metres = 0.0
    for corner in range(1, cursor[0]):
        metres += abs(path[corner, 0] - path[corner - 1, 0])
        metres += abs(path[corner, 1] - path[corner - 1, 1])
    return metres


@kernel
def walk_by_rule(w: Walker, count: int) -> float:
    """The same, by the walker's own rule."""
    return walk_by(w, count, w.method)
