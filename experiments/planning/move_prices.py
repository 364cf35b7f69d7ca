"""What a job of moves saves, given the jobs before it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from slotopt.framework.aim import has_long_history
from slotopt.framework.strategies.anneal import Anneal
from slotopt.operators.swaps import go_to
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.model.units import BLANK
from slotopt.problems.moves.move import Move
from slotopt.problems.moves.rough_gains import RoughGains
from slotopt.problems.objectives.costs.tours import TourLengths
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.preparation.ranked import RECENT_HALF_LIFE, recency_weights
from slotopt.problems.problem import Problem
from slotopt.problems.surrogate.coming_demand import first_affordable
from slotopt.problems.surrogate.reach_model import ReachCost
from slotopt.problems.surrogate.recent import recent_objective

_MOST_LINES = 3_000_000  # the latest, on which moves are priced
_TOURS_IN_PYTHON = 2_000  # the latest, on which moves are priced under a routing in plain Python


class Pricer(Protocol):
    """Follows a layout as jobs are carried out. Savings are in the units of the cost."""

    def saving(self, moves: Sequence[Move]) -> float:
        """What these moves would save now."""

    def carry_out(self, moves: Sequence[Move]) -> float:
        """Make the moves, and return what they save."""


def measure_of(problem: Problem, plan: Plan) -> Objective:
    """What moves are priced by. Where the history is long, recent orders say most about what they save."""
    if not has_long_history(problem):
        return problem.objective
    if problem.objective_name == "hours":
        return Anneal().surrogate(problem).objective(plan)  # by which the moves were found to pay
    if problem.router.is_python:
        return recent_objective(problem, _TOURS_IN_PYTHON)
    first = first_affordable(problem.floor, problem.pick_lists, _MOST_LINES)
    return recent_objective(problem, len(problem.pick_lists) - first if first else None)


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
    """A ``Pricer`` by an objective, for a layout in which each item has the faces that it needs."""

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


class ForesightedPricer:
    """A ``Pricer`` for ranking, which also credits a job with what it will save once later jobs are done.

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
