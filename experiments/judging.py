"""How much less a plan walks than today's layout and the simple rules, and how sure that is."""

from dataclasses import dataclass

import numpy as np

from slotopt.operators.repair import shuffled
from slotopt.problems.arrays import Array, Plan
from slotopt.problems.orders import Orders
from slotopt.problems.problem import Problem
from slotopt.problems.ranked import ENOUGH_ORDERS, RECENT_HALF_LIFE, ranked_plan, recent_ratio, slots_in_order
from slotopt.problems.rules.checks import NO_LIMIT
from slotopt.problems.walking import todays_metres, tour_metres

_RESAMPLES = 2_000


@dataclass(frozen=True)
class Saving:
    percent: float
    low: float  # the 95% interval
    high: float


@dataclass(frozen=True)
class Judgement:
    in_sample: bool
    planning_orders: int
    judged_orders: int
    tours: int
    unseen_lines: int  # of SKUs that only the judged orders hold, left out for every plan
    mean_tour: dict[str, float]
    savings: dict[str, Saving]  # of the plan, against each of the others
    reference: str  # today if there is one, or else abc


def saving_with_interval(before: Array, after: Array) -> Saving:
    """A paired bootstrap over blocks of consecutive tours, since neighbours resemble each other."""
    edges = np.linspace(0, len(before), int(len(before) ** (2 / 3)), endpoint=False).astype(int)
    sums = np.add.reduceat(np.array([before, after]), edges, axis=1)
    draws = np.random.default_rng(0).integers(len(edges), size=(_RESAMPLES, len(edges)))
    old, new = sums[:, draws].sum(axis=2)
    low, high = np.percentile(100 * (old - new) / np.maximum(old, 1e-12), (2.5, 97.5))
    percent = 100 * (before.sum() - after.sum()) / max(before.sum(), 1e-12)
    return Saving(float(percent), float(low), float(high))


def seen_in(planning: Problem, later: Orders) -> Orders:
    return later.seen_in(planning.history(), len(planning.items))


def abc_metres(planning: Problem, lists: Orders, half_life: float = 0.0) -> Array:
    """The best of ABC's variants on these very tours, which favours the baseline."""
    ratios = [recent_ratio(planning, half_life)]
    if not half_life:
        # Among many rare items, it matters whether ties go to the earlier or the lately picked.
        ratios.append(planning.ratio + 1e-4 * recent_ratio(planning, RECENT_HALF_LIFE))
    slot_orders = [slots_in_order(planning, "distance"), slots_in_order(planning, "aisle")]
    plans = (ranked_plan(planning, ratio, slots) for ratio in ratios for slots in slot_orders)
    return min((tour_metres(planning, plan, lists) for plan in plans), key=np.sum)


def judge(planning: Problem, plan: Plan, later: Orders | None = None) -> Judgement:
    """Walk the ``later`` orders, or with none the planning orders themselves."""
    orders = planning.history()
    judged = orders if later is None else seen_in(planning, later)
    lists = judged.tours(planning.settings.cart_size)
    free = planning.rules.but(max_moves=NO_LIMIT)
    metres = {} if planning.today is None else {"today": todays_metres(planning, lists)}
    metres |= {
        "random": tour_metres(planning, shuffled(free, plan, np.random.default_rng(0)), lists),
        "abc": abc_metres(planning, lists),
        "abc_recent": abc_metres(planning, lists, RECENT_HALF_LIFE),
    }
    own = tour_metres(planning, plan, lists)
    return Judgement(
        in_sample=later is None,
        planning_orders=len(orders),
        judged_orders=len(orders if later is None else later),
        tours=len(lists),
        unseen_lines=0 if later is None else len(later.item) - len(judged.item),
        mean_tour={name: float(each.mean()) for name, each in (metres | {"plan": own}).items()},
        savings={name: saving_with_interval(each, own) for name, each in metres.items()},
        reference="abc" if planning.today is None else "today",
    )


def holdout_split(problem: Problem) -> tuple[Problem, Orders] | None:
    """The problem without its latest orders, and those orders. None if it is not to be judged."""
    orders, share = problem.orders, problem.settings.holdout
    if orders is None or share == 0 or (share is None and len(orders) < ENOUGH_ORDERS):
        return None
    earlier, later = orders.split(share or 0.2)
    if len(earlier) and len(seen_in(planning := problem.with_orders(earlier), later)):
        return planning, later
    warning = "The history is too short to hold any orders out, so all figures are in-sample."
    if warning not in problem.intake.warnings:
        problem.intake.warnings.append(warning)
    return None
