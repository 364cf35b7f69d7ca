"""How ``auto`` plans from a long history: try settings on its own latest orders, then refit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from slotopt.framework.clock import now
from slotopt.framework.ranking import ranked_within_rules
from slotopt.framework.search import Search
from slotopt.framework.strategies.anneal import Anneal
from slotopt.problems.arrays import Array, Plan
from slotopt.problems.forecast import forecast_shares
from slotopt.problems.problem import Problem
from slotopt.problems.ranked import RECENT_HALF_LIFE, SlotOrder, recent_ratio, slots_in_order

_TRIAL_SHARE, _POLISH_TRIAL_SHARE, _POLISH_SHARE = 0.24, 0.05, 0.25
_CLEARLY = 0.995  # a choice must beat the default by this factor, as short trials are noisy
_JUDGED_TOURS = 5_000
_PRIORITIES: dict[str, Callable[[Problem], Array]] = {
    "abc": lambda problem: problem.ratio,
    "abc on recent orders": lambda problem: recent_ratio(problem, RECENT_HALF_LIFE),
    "abc on the forecast": lambda p: forecast_shares(p.pick_lists, p.items, True) / p.items.faces,
}


@dataclass
class _Trial:
    method: Anneal
    plan: Plan
    cost: float = math.inf
    path: list[tuple[float, float]] = field(default_factory=list)  # cost, share of the cooling

    @property
    def stopping_point(self) -> float:
        cost, share = min(self.path, default=(math.inf, 1.0))
        return share if cost < _CLEARLY * self.cost else 1.0


def _candidates(problem: Problem) -> list[Anneal]:
    """The default first."""
    several_blocks = len(problem.floor.geometry.cross_y) > 2
    unusual = several_blocks or problem.router.name == "sequence"
    return [
        Anneal(),
        Anneal(half_life=1, shrinkage=0.2),
        Anneal(half_life=0.3, shrinkage=0.5),
        Anneal(model="pairs") if unusual and problem.floor.has_aisles else Anneal(half_life=0.08),
    ]


def _simple_rule(search: Search, rule: tuple[str, SlotOrder]) -> Plan:
    problem = search.problem
    return ranked_within_rules(search, _PRIORITIES[rule[0]](problem), slots_in_order(problem, rule[1]))


def _try(search: Search, trials: list[_Trial], training: Problem, judge: Problem) -> None:
    for number, trial in enumerate(trials):
        if not search.running:
            return

        def watch(share: float, plan: Plan, trial: _Trial = trial) -> None:
            if share > 0.5:
                trial.path.append((judge.cost(plan), share))

        stage = search.stage(1 / (len(trials) - number), training)
        trial.method.aim(stage)
        trial.method.cool(stage, watch=watch)
        trial.plan, trial.cost = stage.best, judge.cost(stage.best)


def _polish(search: Search, method: Anneal, plan: Plan) -> Plan:
    """A cool search on exact tour lengths, which the sketch only approximates."""
    exact = method.model_copy(update={"model": "tours", "hot": 0.03})
    exact.aim(search, plan)
    exact.improve(search)
    return search.best


def search_with_validation(search: Search, share: float) -> None:
    problem, began = search.problem, now()
    default = _candidates(problem)[0]
    default.aim(search)
    earlier, later = problem.history().split(share)
    later = later.take(slice(None, None, 1 + len(later) // _JUDGED_TOURS))
    later = later.seen_in(earlier, len(problem.items))
    if math.isinf(search.iterations_left):
        affordable = search.seconds_left * _TRIAL_SHARE > 5 * (now() - began)
    else:
        affordable = search.iterations_left >= 20 * problem.size
    if not (affordable and len(later)):
        search.note(method="anneal, not validated")
        default.improve(search)
        return

    search.announce("validating")
    training, judge = problem.with_orders(earlier), problem.with_orders(later)
    trials = [_Trial(method, search.start()) for method in _candidates(problem)]
    lanes = min(search.threads, len(trials))
    jobs = [partial(_try, trials=trials[k::lanes], training=training, judge=judge) for k in range(lanes)]
    search.stage(_TRIAL_SHARE).each(jobs, shared=False)
    best = min(trials, key=lambda trial: trial.cost / (1 if trial is trials[0] else _CLEARLY))
    polished = judge.cost(_polish(search.stage(_POLISH_TRIAL_SHARE, training), best.method, best.plan))
    if search.cancelled:
        search.note(method="anneal, interrupted while validating")
        search.offer(best.plan)
        return

    on_training = search.stage(0, training)
    orders: tuple[SlotOrder, ...] = ("distance", "aisle")
    # Today's layout is no rival here: it may have been made from the very orders that judge.
    rules = [(priority, order) for priority in _PRIORITIES for order in orders]
    rule_cost, rule = min(
        ((judge.cost(_simple_rule(on_training, r)), r) for r in rules), key=lambda each: each[0]
    )
    polish = polished < 0.997 * best.cost
    search.note(
        validation={
            "orders": len(later),
            "trials": [
                {**t.method.model_dump(include={"half_life", "shrinkage", "model"}), "cost": t.cost}
                for t in trials
                if math.isfinite(t.cost)
            ],
            "chosen": best.method.model_dump(include={"half_life", "shrinkage", "model"}),
            "stopping_point": best.stopping_point,
            "polished_cost": polished,
            "simple_rule_cost": rule_cost,
        }
    )
    if rule_cost <= min(best.cost, polished):
        name = " by ".join(rule)
        search.note(method=f"{name}, which search did not beat on validation")
        search.deliver(_simple_rule(search, rule))
        return

    search.announce("refitting")
    search.note(method="anneal, then exact tours" if polish else "anneal")
    if best is not trials[0]:
        best.method.aim(search)
    best.method.cool(search.stage(1 - _POLISH_SHARE * polish), until=best.stopping_point)
    if polish and search.running:
        _polish(search, best.method, search.best)
    search.note(measure=search.objective.name, measured=search.best_cost)
