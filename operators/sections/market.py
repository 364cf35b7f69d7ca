"""A market for shelves: faces choose where they add least walking, and rents rise where too many do.

A swap tries one other place for a face, and needs a partner that gains too. Here a face weighs every shelf
of the floor at once, for little more work. That finds the right aisle for a rare item in one step.
Within a shelf, and for the faces that find theirs full or are never picked, the rule is the busiest first.
"""

import numpy as np

from slotopt.operators.sections.choosing import BARRED, NO_SHELF, Choices, Rents, choose, enter_all
from slotopt.operators.sections.shelves import Shelves
from slotopt.operators.sections.tours import SectionTours
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.jit.random import new_stream
from slotopt.problems.objectives.costs.linear import Linear
from slotopt.problems.objectives.objective import Objective
from slotopt.problems.problem import Problem
from slotopt.problems.rules.placing import UNPLACED, is_free, place
from slotopt.problems.surrogate.reach_model import ReachCost

# Temperatures, the bonus and rents are in units of what a median face pays to enter an aisle alone.
_HOT = 1.0  # over the root of that face's number of lines, as the chance in its costs goes
_HOTTEST = 0.5
_COOLING = 0.1  # the last temperature, over the first
_QUENCH_FROM = 0.93
_WARMTH = 0.7  # a face's temperature grows with this power of its picks, or the busy ones would never move
_HOME_BONUS = 0.02
_LEAST_SLOPE = 0.4  # a shelf with twice its room costs this much more, and twice its own rent
_STIFFENING = 3  # the slopes grow by this factor on the way, so that at the end hardly a shelf is too full
_RENT_STEP = 0.5  # the share of the surcharge that goes into the rent, in each sweep
_SECTIONS, _SECTIONS_IF_WALKED_THROUGH = 5, 2  # of a branch
_NOISE = 8_192  # numbers, drawn once
_SINGLE = np.float32  # twice as fast as doubles, and fine enough for a choice


def suits(objective: Objective) -> bool:
    """Whether a cost is a sketch of tours with only ``Linear`` terms beside it, and faces move freely."""
    walking, *others = (line.cost for line in objective.lines)
    if not (isinstance(walking, ReachCost) and all(isinstance(cost, Linear) for cost in others)):
        return False
    if objective.minds_moves or objective.rules.runs is not None:
        return False
    return bool(_may_choose(objective).any())


def _may_choose(objective: Objective) -> Array:
    """By unit: whether it is picked and not pinned."""
    return np.asarray((objective.popularity > 0) & (objective.rules.unit_class < objective.rules.blank_class))


def _sketch(objective: Objective) -> ReachCost:
    sketch = objective.lines[0].cost
    assert isinstance(sketch, ReachCost)
    return sketch


class Market:
    """One thread's search of an objective that it ``suits``, from a ``plan`` with the busiest nearest.

    Attributes:
        choosers: How many turns make a sweep.
    """

    def __init__(self, problem: Problem, objective: Objective, plan: Plan, rng: np.random.Generator) -> None:
        reaches, rules, picks = _sketch(objective).reaches, objective.rules, objective.popularity
        self._problem = problem
        sections = _SECTIONS_IF_WALKED_THROUGH if problem.router.walks_through_aisles else _SECTIONS
        self._shelves = shelves = Shelves(reaches, rules.slot_class, problem.level_cost, sections)
        self._busiest_first = np.argsort(-picks[: problem.units.filled], kind="stable")
        self._choosers = self._busiest_first[_may_choose(objective)[self._busiest_first]]
        self.choosers = len(self._choosers)
        median_picks = float(np.median(picks[self._choosers]))
        self._scale = median_picks * float(reaches.depth[1].mean()) * reaches.step
        median_lines = float(np.median(np.diff(reaches.unit_start)[self._choosers]))
        self._hot = min(_HOT / max(median_lines, 1) ** 0.5, _HOTTEST)
        self._today = None if problem.today is None else problem.start()

        slot_cost = _cost_of_a_pick(objective, plan)
        self._best_slots = np.argsort(slot_cost, kind="stable")
        shelf = shelves.of_slot[plan]
        self._rents = Rents(
            room=shelves.room,
            held=np.bincount(shelf[self._choosers], minlength=len(shelves)),
            base=_first_rents(shelves.mean(slot_cost), shelves.room, picks[self._choosers]),
            slope=np.zeros(len(shelves), _SINGLE),
            due=np.zeros(len(shelves), _SINGLE),
        )
        stretches = len(shelves.parent)
        tours = SectionTours(
            unit_start=reaches.unit_start,
            unit_tour=reaches.unit_tour,
            unit_weight=reaches.unit_weight.astype(_SINGLE),
            lines=np.zeros((len(reaches.weight), stretches), np.uint8),
            parent=shelves.parent,
            length=np.zeros(stretches, _SINGLE),
            way=np.zeros(stretches, np.uint8),
        )
        self._choices = Choices(
            tours=tours,
            rents=self._rents,
            section=shelves.section.astype(np.uint32),
            block=shelves.block.astype(np.uint32),
            barred=np.where(rules.allowed[:, shelves.slot_class], 0, BARRED).astype(_SINGLE, order="C"),
            unit_class=rules.unit_class,
            linear_weight=np.zeros((0, 0), _SINGLE),
            linear_cost=np.zeros((0, 0), _SINGLE),
            shelf=shelf,
            home=np.full(len(plan), NO_SHELF) if self._today is None else shelves.of_slot[self._today],
            home_bonus=_HOME_BONUS * self._scale,
            warmth=((picks / median_picks) ** _WARMTH).astype(_SINGLE),
            turns=np.sort(self._choosers),  # in the order of their tours in memory
            cursor=np.zeros(1, np.int64),
            noise=rng.gumbel(size=_NOISE + len(shelves)).astype(_SINGLE),
            stream=new_stream(rng),
            walking=np.zeros(stretches, _SINGLE),
            cost=np.zeros(len(shelves), _SINGLE),
        )
        self._temperature = 0.0
        self.price_by(objective)
        enter_all(self._choices)

    def price_by(self, objective: Objective) -> None:
        """Take the prices of an objective that has been renewed. Its tours must be the same."""
        self._choices.tours.length[:] = self._shelves.lengths(_sketch(objective).reaches)
        unit_weight, slot_cost = objective.linear_terms
        shelf_cost = np.array([self._shelves.mean(cost) for cost in slot_cost], _SINGLE)
        self._choices = self._choices.but(
            linear_weight=(unit_weight / objective.lines[0].factor).astype(_SINGLE),
            linear_cost=shelf_cost.reshape(len(slot_cost), len(self._shelves)),
        )

    def cool(self, progress: float, turns: int) -> None:
        """Set the temperature for a share of the schedule, and the rents after so many more ``turns``."""
        heat = self._hot * _COOLING**progress if progress < _QUENCH_FROM else 0.0
        self._temperature = heat * self._scale
        rents = self._rents
        surcharge = rents.slope * np.minimum(rents.held - rents.room, rents.room)
        rents.base[:] = np.maximum(rents.base + _RENT_STEP * turns / self.choosers * surcharge, 0)
        rents.slope[:] = (_LEAST_SLOPE * self._scale + rents.base) * _STIFFENING**progress / rents.room
        rents.due[:] = np.maximum(rents.base + rents.slope * (rents.held + 1 - rents.room), 0)

    def run(self, turns: int) -> None:
        """Let so many faces choose."""
        choose(self._choices, self._temperature, turns)

    def plan(self) -> Plan:
        """The slots for the choices so far. It keeps the rules on single items."""
        shelf, units, slots = self._choices.shelf, self._choosers, self._best_slots
        plan = np.full(len(shelf), UNPLACED)
        if self._today is not None:
            # Within its own shelf, a slow face gains too little from a better slot to be worth a move.
            slow = units[len(units) // 2 :]
            staying = slow[shelf[slow] == self._choices.home[slow]]
            plan[staying] = self._today[staying]
            units, slots = units[plan[units] == UNPLACED], slots[is_free(plan)[slots]]
        plan = np.maximum(plan, self._shelves.seated(shelf, units, slots))
        if self._today is not None:
            waiting = np.flatnonzero((plan == UNPLACED) & is_free(plan)[self._today])
            plan[waiting] = self._today[waiting]
        return place(self._problem, self._problem.rules, self._busiest_first, self._best_slots, plan)


def _cost_of_a_pick(objective: Objective, plan: Plan) -> Array:
    """By slot: the metres that an average pick costs there, in the sketch and in the linear terms."""
    unit_weight, slot_cost = objective.linear_terms
    linear = unit_weight.sum(axis=1) @ slot_cost / objective.popularity.sum() / objective.lines[0].factor
    return np.asarray(_sketch(objective).mean_detour(plan) + linear)


def _first_rents(pick_cost: Array, room: Array, falling_picks: Array) -> Array:
    """Rents at which the busiest would fill the best shelves: the first left out of each is indifferent."""
    best_first = np.argsort(pick_cost, kind="stable")
    left_out = np.append(falling_picks, 0)[np.minimum(np.cumsum(room[best_first]), len(falling_picks))]
    over_the_next = left_out[:-1] * np.diff(pick_cost[best_first])
    rents = np.zeros(len(room), _SINGLE)
    rents[best_first[:-1]] = np.cumsum(over_the_next[::-1])[::-1]
    return rents
