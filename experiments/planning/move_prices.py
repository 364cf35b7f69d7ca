"""What a job of moves saves, given the jobs before it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from slotopt.framework.aim import has_long_history
from slotopt.operators.swaps import go_to
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.job_rules import make_moves
from slotopt.problems.moves.move import OFF_FLOOR, Job, Move
from slotopt.problems.moves.rough_gains import RoughGains
from slotopt.problems.objectives.costs.tours import TourLengths
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.preparation.ranked import RECENT_HALF_LIFE, recency_weights
from slotopt.problems.problem import Problem
from slotopt.problems.surrogate.coming_demand import first_affordable
from slotopt.problems.surrogate.reach_model import ReachCost

_MOST_LINES = 3_000_000  # the latest, on which jobs are ranked


class Pricer(Protocol):
    """Follows a layout as jobs are carried out. Savings are in the units of the cost."""

    def carry_out(self, moves: Sequence[Move]) -> float:
        """Make the moves, and return what they save."""


class Ranker(Pricer, Protocol):
    """A ``Pricer`` that can also look at a job without doing it."""

    def saving(self, moves: Sequence[Move]) -> float:
        """What these moves would save now."""


def quick_measure_of(problem: Problem, plan: Plan, measure: Objective) -> Objective:
    """What jobs are ranked by. Each is priced many times for that, which exact tours may be too slow for."""
    if not (measure.is_slow and problem.floor.has_aisles):
        return measure
    lists = problem.pick_lists
    weight = recency_weights(lists, RECENT_HALF_LIFE if has_long_history(problem) else 0)
    latest = slice(first_affordable(problem.floor, lists, _MOST_LINES), None)
    sketch = ReachCost(
        problem, [problem.start(), plan], lists.take(latest), weight[latest] / weight[latest].sum()
    )
    lines = (
        replace(line, cost=sketch) if isinstance(line.cost, TourLengths) else line for line in measure.lines
    )
    return replace(measure, lines=tuple(lines))


class PlanPricer:
    """A ``Ranker`` by an objective, for a layout in which each item has the faces that it needs."""

    def __init__(self, problem: Problem, objective: Objective, contents: Array) -> None:
        # The objective charges once for a face that is away, however often it has moved.
        recurring = tuple(line for line in objective.lines if not line.cost.charges_moves)
        self._move_price = objective.move_price
        self._state = replace(objective, lines=recurring).state(problem.units.plan_of(contents))
        self._target = self._state.plan.copy()
        self._clearing_price = problem.settings.move_minutes / 60 if problem.pays_for_moves else 0.0

    def saving(self, moves: Sequence[Move]) -> float:
        """What these moves would save now."""
        saving = self.carry_out(moves)
        self.carry_out([Move(move.item, move.target, move.source) for move in moves])
        return saving

    def carry_out(self, moves: Sequence[Move]) -> float:
        """Make the moves, and return what they save."""
        state, before = self._state, float(self._state.cost[0])
        between_slots = [move for move in moves if move.item != BLANK]
        movers = state.unit_at.take([move.source for move in between_slots])
        self._target.put(movers, [move.target for move in between_slots])
        go_to(state, self._target, movers)
        return before - float(state.cost[0]) - self.moving(moves)

    def moving(self, moves: Sequence[Move]) -> float:
        """What the objective charges for making these moves."""
        return sum(self._clearing_price if move.item == BLANK else self._move_price for move in moves)


class StandInPricer:
    """A ``Pricer`` by an objective, for a layout that still lacks the SKUs with no slot today.

    An objective prices only whole plans, so their faces stand in free slots until they come. Nothing is
    claimed for where they go from there, since nobody knows where they are picked now.
    """

    @staticmethod
    def suits(problem: Problem, jobs: Sequence[Job]) -> bool:
        """Whether all other items have their faces, and any job leaves the stand-ins room to step aside."""
        held = problem.faces_today
        has_room = problem.size - problem.units.filled >= max(len(job.moves) for job in jobs)
        return has_room and bool(((held == 0) | (held == problem.items.faces)).all())

    def __init__(self, problem: Problem, objective: Objective) -> None:
        self._floor = floor = problem.floor
        self._contents = contents = problem.todays_layout().copy()
        items = problem.units.item[problem.busiest_first]
        lacking = items[problem.faces_today[items] == 0]
        free = floor.nearest_first[contents[floor.nearest_first] == BLANK][: len(lacking)]
        contents[free] = lacking
        self._stands_in = np.isin(np.arange(problem.size), free)  # by slot
        self._pricer = PlanPricer(problem, objective, contents)

    def carry_out(self, moves: Sequence[Move]) -> float:
        """Make the moves, and return what they save."""
        of_items = [move for move in moves if move.item != BLANK]
        targets = [move.target for move in of_items]
        for slot in targets:
            if self._stands_in[slot]:
                free = np.setdiff1d(np.flatnonzero(self._contents == BLANK), targets)
                nearest = int(free[self._floor.slot_distances(slot, free).argmin()])
                self._move_stand_in(slot, nearest)
                self._stands_in[nearest] = True
        saving = self._make([move for move in of_items if move.source != OFF_FLOOR])
        for move in of_items:
            if move.source == OFF_FLOOR:
                holds_its_stand_in = self._stands_in & (self._contents == move.item)
                self._move_stand_in(int(holds_its_stand_in.argmax()), move.target)
        return saving - self._pricer.moving(moves)

    def _move_stand_in(self, source: int, target: int) -> None:
        self._make([Move(int(self._contents[source]), source, target)])
        self._stands_in[source] = False

    def _make(self, moves: Sequence[Move]) -> float:
        """What they save, before the charge for moving."""
        make_moves(self._contents, moves)
        return self._pricer.carry_out(moves) + self._pricer.moving(moves)


class ForesightedPricer:
    """A ``Ranker`` that also credits a job with what it will save once later jobs are done.

    A tour shortens only when its last far pick has come near. So going by the present saving alone would
    put off the busiest items, which share their tours with many others.
    """

    def __init__(self, gains: RoughGains, present: PlanPricer, all_moves: Sequence[Move]) -> None:
        self._present = present
        self._gains = gains
        roughly = float(self._gains.of(all_moves).sum())
        truly = present.saving(all_moves) + present.moving(all_moves)
        # Where the two disagree, the plan is for something that rough gains do not know.
        self._scale = truly / roughly if roughly > 0 and truly > 0 else 0.0

    def saving(self, moves: Sequence[Move]) -> float:
        """The mean of what these moves would save now, and their rough share of the whole saving."""
        share = self._scale * float(self._gains.of(moves).sum()) - self._present.moving(moves)
        return (self._present.saving(moves) + share) / 2

    def carry_out(self, moves: Sequence[Move]) -> float:
        """Make the moves, and return what they save."""
        return self._present.carry_out(moves)
