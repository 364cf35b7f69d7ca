"""How ``auto`` plans from a long history: try settings on its own latest orders, then refit."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from slotopt.framework.aim import Aim, usual_model
from slotopt.framework.search import Search
from slotopt.framework.strategies.anneal import Anneal
from slotopt.framework.strategies.rounds import Watcher
from slotopt.framework.strategies.sections import TURNS_A_SECOND, choose_sections, search_tours
from slotopt.framework.strategies.simple_rules import (
    ABC,
    ABC_FORECAST,
    ABC_RECENT,
    SEARCH,
    TODAY,
    check_against_rule,
    check_against_today,
    deliver_rule,
    rule_plan,
)
from slotopt.framework.tidying.tidy import tidy_moves
from slotopt.operators.sections.market import suits
from slotopt.problems.common.arrays import Plan
from slotopt.problems.jit.clock import off_the_clock
from slotopt.problems.objectives.picking import picking_work
from slotopt.problems.preparation.other_terms import OtherTerms
from slotopt.problems.problem import Problem

# Shares of the budget that is left: for the trials, for trying the polish, and for the polish itself.
_TRIAL_SHARE = 0.24
_POLISH_TRIAL_SHARE = 0.05
_POLISH_SHARE = 0.25
_CART_TRIAL_SHARE = 0.1
_FAR_BETTER = 0.99  # a rule must beat so short a trial by this factor
_CLEARLY = 0.995  # a choice must beat the default by this factor, as short trials are noisy
_CLEARLY_AFTER_SECTIONS = 0.985  # theirs end on quite different plans
_TRIAL_SWEEPS = 100
FEWEST_SWEEPS = 20  # iterations a face, below which a search has hardly begun
_JUDGED_TOURS = 5_000


@dataclass
class _Trial:
    aim: Aim
    plan: Plan
    cost: float = math.inf
    path: list[tuple[float, float]] = field(default_factory=list)  # cost, share of the cooling

    @property
    def stopping_point(self) -> float:
        cost, share = min(self.path, default=(math.inf, 1.0))
        return share if cost < _CLEARLY * self.cost else 1.0


def _suits_the_sketch(problem: Problem) -> bool:
    return problem.floor.is_one_block and problem.router.follows_aisles


def _candidates(problem: Problem, asked: Aim) -> list[Aim]:
    """The run's own aim first, and then others. A setting that was stated is the same in all."""
    unusual = not _suits_the_sketch(problem)
    other_model = Aim(model="pairs" if usual_model(problem) == "sketch" else "sketch")
    usual = [
        Aim(),
        Aim(shrinkage=0.5),
        Aim(half_life=0.3, shrinkage=0.1),
        other_model if unusual and problem.floor.has_aisles else Aim(half_life=0.08),
    ]
    return list(dict.fromkeys(aim.model_copy(update=asked.stated()) for aim in usual))


def _search_briefly(search: Search, watch: Watcher | None = None) -> None:
    if suits(search.objective):
        choose_sections(search, 1.0, _TRIAL_SWEEPS)
    else:
        Anneal().cool(search, watch=watch)


def _try(search: Search, trials: list[_Trial], training: Problem, judge: Problem) -> None:
    for number, trial in enumerate(trials):
        if not search.running:
            return

        def watch(share: float, plan: Plan, trial: _Trial = trial) -> None:
            if share > 0.5:
                trial.path.append((judge.cost(plan), share))

        stage = search.stage(1 / (len(trials) - number), training)
        trial.aim.steer(stage)
        _search_briefly(stage, watch)
        trial.plan, trial.cost = stage.best, judge.cost(stage.best)


def _polish(search: Search, aim: Aim, plan: Plan) -> Plan:
    """A cool search on exact tour lengths, which the sketch only approximates."""
    aim.model_copy(update={"model": "tours"}).steer(search, plan)
    Anneal(hot=0.03).run(search)
    return search.best


def _affordable_trials(search: Search) -> int:
    """Four trials, one or none. Each has a set-up of its own, like that of the run."""
    if math.isinf(search.iterations_left):
        # A trial that has hardly begun would lose to any rule, and so end the search.
        searching = 2 * FEWEST_SWEEPS * search.problem.units.filled / TURNS_A_SECOND
        trials = search.seconds_left * _TRIAL_SHARE / (search.objective.building_seconds + searching)
        return 4 if trials > 1 + 4 / min(search.threads, 2) else 1 if trials > 1.5 else 0
    return 4 if search.iterations_left >= FEWEST_SWEEPS * search.problem.units.filled else int(search.running)


def _handicap(problem: Problem) -> float:
    """For a plan that is judged only on orders that it has seen. Few lines an item flatter it most."""
    orders = problem.history()
    ordered_items = np.count_nonzero(orders.picks(len(problem.items)))
    return 1 + 0.6 * math.sqrt(ordered_items / len(orders.item))


def _best_rule(
    search: Search, training: Problem, judge: Problem, rules: list[str]
) -> tuple[str, Plan, float]:
    """The rule to fall back on, ABC unless another is clearly better; its plan; and the least cost of any.

    Today's layout is no rival here: it may have been made from the very orders that judge.
    """
    on_training = search.stage(0, training)
    plans = {rule: rule_plan(on_training, rule) for rule in rules}
    costs = {rule: judge.cost(plan) for rule, plan in plans.items()}
    best = min(costs, key=costs.__getitem__)
    rule = best if _beyond_chance(judge, plans[best], plans[ABC]) else ABC
    return rule, plans[rule], costs[best]


def _beyond_chance(judge: Problem, plan: Plan, other: Plan) -> bool:
    """Whether a plan saves more than three standard errors on the other, tour by tour."""
    lists, terms = judge.pick_lists, OtherTerms(judge, judge.pick_lists)
    saved = picking_work(judge, other, lists).total - picking_work(judge, plan, lists).total
    saved += terms.costs(other).total - terms.costs(plan).total
    return bool(saved.mean() > 3 * saved.std() / len(saved) ** 0.5)


def _note_validation(
    search: Search, judge: Problem, trials: list[_Trial], chosen: _Trial, polished: float, by_rule: float
) -> None:
    finished = [trial for trial in trials if math.isfinite(trial.cost)]
    search.note(
        validation={
            "orders": len(judge.history()),
            "trials": [{**trial.aim.model_dump(), "cost": trial.cost} for trial in finished],
            "chosen": chosen.aim.model_dump(),
            "stopping_point": chosen.stopping_point,
            "polished_cost": polished,
            "simple_rule_cost": by_rule,
        }
    )


def _deliver_unbeaten_rule(search: Search, rule: str) -> None:
    search.note(method=f"{rule}, which search did not beat on validation")
    with off_the_clock():
        deliver_rule(search, rule, rule_plan(search, rule))
        check_against_today(search)


def _deliver(search: Search, rule: str, handicap: float) -> None:
    tidy_moves(search)
    search.note(measure=search.objective.name, measured=search.best_cost)
    with off_the_clock():  # checking is no part of the search
        check_against_rule(search, rule, rule_plan(search, rule), handicap)
        check_against_today(search)


def search_with_validation(search: Search, aim: Aim, share: float) -> None:
    """Choose settings on the latest ``share`` of the orders, plan from all, and check against the rules.

    The run has steered ``search`` by its ``aim`` already.
    """
    problem = search.problem
    search.note(delivered=SEARCH)
    if problem.pays_for_moves:
        _search_for_moves_that_pay(search)
        return
    if problem.forecast is not None:  # past orders are no test of a plan for other demand
        search.note(method=search_tours(search))
        _deliver(search, ABC, handicap=1.0)
        return
    earlier, later = problem.history().split(share)
    later = later.take(slice(None, None, 1 + len(later) // _JUDGED_TOURS))
    later = later.seen_in(earlier, len(problem.items))
    trials = _affordable_trials(search)
    if trials < 4:
        search.note(short_budget=True)

    if len(later):
        training, judge = problem.with_orders(earlier), problem.with_orders(later)
        if trials and problem.mixes_orders_by_chance and _suits_the_sketch(problem):
            _search_for_carts(search, training, judge, aim)
            return
        if trials:
            _search_with_trials(search, training, judge, aim, trials)
            return
    search.note(method=f"{search_tours(search)}, not validated")
    with off_the_clock():
        # A second forecast takes too long. Where recent orders beat plain ABC, the forecast is worth having.
        drifts = len(later) and _best_rule(search, training, judge, [ABC, ABC_RECENT])[0] == ABC_RECENT
    _deliver(search, ABC_FORECAST if drifts else ABC, _handicap(problem))


def _search_for_moves_that_pay(search: Search) -> None:
    """Trials on past orders would mislead: today's layout may know them, and then no move seems to pay."""
    search.note(method="anneal")
    Anneal().run(search)
    tidy_moves(search)
    if not search.cancelled and search.iterations < FEWEST_SWEEPS * search.problem.units.filled:
        search.note(short_budget=True)
    contents = search.problem.units.contents
    if np.array_equal(contents(search.best), contents(search.problem.start())):
        search.note(delivered=TODAY)
    search.note(measure=search.objective.name, measured=search.best_cost)


def _search_for_carts(search: Search, training: Problem, judge: Problem, aim: Aim) -> None:
    """Carts blur what differs between settings, and gain much from a long search. So one trial is a check."""
    search.announce("validating")
    rule, rule_trial, rule_cost = _best_rule(search, training, judge, [ABC, ABC_RECENT, ABC_FORECAST])
    trial = search.stage(_CART_TRIAL_SHARE, training)
    aim.steer(trial)
    _search_briefly(trial)
    cost = judge.cost(trial.best)
    only = _Trial(aim, trial.best, cost)
    _note_validation(search, judge, [only], only, cost, rule_cost)
    by_order = judge.order_by_order  # large carts are few, and too noisy to decide alone
    if rule_cost < _FAR_BETTER * cost and by_order.cost(rule_trial) < by_order.cost(trial.best):
        _deliver_unbeaten_rule(search, rule)
        return
    search.announce("refitting")
    search.note(method="interrupted while validating" if search.cancelled else search_tours(search))
    _deliver(search, rule, handicap=1.0)


def _search_with_trials(search: Search, training: Problem, judge: Problem, aim: Aim, count: int) -> None:
    search.announce("validating")
    rule, rule_trial, rule_cost = _best_rule(search, training, judge, [ABC, ABC_RECENT, ABC_FORECAST])
    trials = [_Trial(each, search.start()) for each in _candidates(search.problem, aim)[:count]]
    threads = min(search.threads, len(trials))
    jobs = [partial(_try, trials=trials[k::threads], training=training, judge=judge) for k in range(threads)]
    search.stage(_TRIAL_SHARE).each(jobs, shared=False)
    clearly = _CLEARLY_AFTER_SECTIONS if suits(search.objective) else _CLEARLY
    best = min(trials, key=lambda trial: trial.cost / (1 if trial is trials[0] else clearly))
    polished_plan = best.plan
    # Under a routing in Python, one swap on exact tours can take as long as the whole stage.
    may_polish = aim.model == "auto" and not search.problem.router.is_python
    if count > 1 and may_polish and not search.cancelled:
        polished_plan = _polish(search.stage(_POLISH_TRIAL_SHARE, training), best.aim, best.plan)
    polished = judge.cost(polished_plan)
    if search.cancelled:
        search.note(method="interrupted while validating")
        # A rule that depends on demand may differ between the trial's orders and all of them.
        search.offer(search.nearest_valid(best.plan) if search.problem.breaches(best.plan) else best.plan)
        _deliver(search, rule, _handicap(search.problem))
        return

    _note_validation(search, judge, trials, best, polished, rule_cost)
    if rule_cost <= min(best.cost, polished):
        _deliver_unbeaten_rule(search, rule)
        return

    search.announce("refitting")
    polish = polished < 0.997 * best.cost
    is_proven = _beyond_chance(judge, polished_plan if polish else best.plan, rule_trial)
    if best is not trials[0]:
        best.aim.steer(search)
    method = search_tours(search, 1 - _POLISH_SHARE if polish else 1, until=best.stopping_point)
    search.note(method=f"{method}, then exact tours" if polish else method)
    if polish and search.running:
        _polish(search, best.aim, search.best)
    _deliver(search, rule, _CLEARLY if is_proven else _handicap(search.problem))
