"""The shortest tour of one block (Ratliff and Rosenthal, 1983), written out for speed."""

from math import inf

from slotopt.problems.floors.geometry import depot_point
from slotopt.problems.jit.compiled import kernel
from slotopt.problems.routing.walker import Walker


@kernel
def shortest_in_one_block(walker: Walker, count: int) -> float:
    """Return the metres of the shortest tour through the first ``count`` of the walker's stops.

    The tour must start and end at the head of an aisle. Between two aisles, it runs once along each
    cross aisle (``once``), twice along the depot's (``near``) or the other (``far``), or twice along
    both, in one piece (``joined``) or in two (``apart``). Each of these five variables holds the least
    metres of a partial tour that reaches the next aisle in that way.
    """
    floor, stops = walker.geometry, walker.stops
    depot = depot_point(floor)
    front, back = floor.cross_y[0], floor.cross_y[1]
    length = back - front
    home = 0  # the depot's aisle
    while floor.aisle_x[home] != floor.x[depot]:
        home += 1
    near = far = 0.0
    once = joined = apart = inf
    first = min(home, floor.aisle[stops[0]])
    last = max(home, floor.aisle[stops[count - 1]])
    index = 0
    closed = 0.0
    for aisle in range(first, last + 1):
        # The metres to pick this aisle without walking through it: from one end, or the best of all ways.
        from_near = from_far = cheapest = 0.0
        if index < count and floor.aisle[stops[index]] == aisle:
            low = high = floor.y[stops[index]]
            gap = 0.0
            while index < count and floor.aisle[stops[index]] == aisle:
                gap = max(gap, floor.y[stops[index]] - high)
                high = floor.y[stops[index]]
                index += 1
            from_near, from_far = 2 * (high - front), 2 * (back - low)
            if floor.y[depot] != front:
                from_near, from_far = from_far, from_near
            cheapest = min(from_near, from_far, 2 * (length - gap))
        if aisle == home:
            from_far = 2 * length  # the tour must come down to the depot
        linked = min(once + length, joined + cheapest, min(near, far, apart) + 2 * length)
        crossed = min(once + cheapest, min(near, far, joined, apart) + length)
        apart = min(near, far, apart) + cheapest
        near, far = min(linked, near + from_near), min(linked, far + from_far)
        closed = min(near, far)  # the tour, if it ends at this aisle
        step = 2 * (floor.aisle_x[min(aisle + 1, last)] - floor.aisle_x[aisle])
        once, near, far = crossed + step, near + step, far + step
        joined, apart = linked + 2 * step, apart + 2 * step
    return closed
