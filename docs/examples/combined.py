"""The combined routing of Roodbergen and de Koster (2001), for any number of blocks.

Each sub-aisle with picks is visited once. Dynamic programming chooses whether to walk through it, or to
leave it by the same end.
"""

import slotopt


def through_block(sub_aisles, front, back, start):
    """The corners of the shortest such walk from the cross aisle at ``start`` to the one at ``front``."""
    best = {start: (0.0, [])}  # by the cross aisle that the picker is on: metres, and corners
    for x, ys in sub_aisles:
        options = {front: [], back: []}
        for side, (metres, corners) in best.items():
            other, turn = (back, max(ys)) if side == front else (front, min(ys))
            options[other].append((metres + back - front, [*corners, (x, side), (x, other)]))
            options[side].append((metres + 2 * abs(turn - side), [*corners, (x, side), (x, turn), (x, side)]))
        best = {side: min(ways) for side, ways in options.items()}
    return best[front][1]


class Combined(slotopt.Routing):
    def path(self, floor, slots):
        picks = {}  # by block and by aisle, from left to right: the y of each pick
        for block, x, y in zip(
            *(a[slots].tolist() for a in (floor.block_number, floor.x, floor.y)), strict=True
        ):
            picks.setdefault(block, {}).setdefault(x, []).append(y)
        cross, leftmost, farthest = floor.cross_aisles.tolist(), floor.x[slots[0]], max(picks)
        # Up the leftmost aisle with picks, as far as the farthest block with any.
        corners = [(leftmost, cross[0]), (leftmost, cross[farthest])]
        for block in range(farthest, -1, -1):
            x, y = corners[-1]
            left = [each for each in picks.get(block, {}).items() if block == farthest or each[0] != leftmost]
            if left and abs(left[-1][0] - x) < abs(left[0][0] - x):
                left.reverse()
            corners += through_block(left, cross[block], cross[block + 1], y) if left else [(x, cross[block])]
        return corners
