"""Periodic review, replayed: each period is walked under a plan made from what came before."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from slotopt.experiments.reslotting.payback import metres_a_move
from slotopt.framework.budget import Budget
from slotopt.framework.solve import solve
from slotopt.framework.strategy import Strategy
from slotopt.problems.arrays import Array, Plan
from slotopt.problems.errors import InputError
from slotopt.problems.orders import Orders
from slotopt.problems.problem import Problem
from slotopt.problems.rules.verify import faces_moved
from slotopt.problems.walking import tour_metres

POLICIES = ("never", "full", "limited")
_DEFAULT_LIMIT = 0.05  # of the faces


@dataclass
class _Policy:
    limit: int | None
    plan: Plan
    periods: list[dict[str, Any]] = field(default_factory=list)


def _periods(problem: Problem, days: int) -> list[tuple[str, int, int]]:
    """Each period's first day, first order and stop. Periods with no orders are skipped."""
    orders = problem.history("A review")
    if orders.time is None:
        raise InputError("A review needs dated orders. Add a date column, or name it with --column.")
    day = orders.time.astype("M8[D]")
    number, first = np.unique((day - day[0]).astype(int) // days, return_index=True)
    if len(first) < 2:
        raise InputError(
            f"The orders span {orders.days:g} days, so there is nothing to review every {days}. "
            "Lower --period-days."
        )
    opening = (day[0] + (number * days).astype("m8[D]")).astype(str).tolist()
    return list(zip(opening, first.tolist(), [*first[1:].tolist(), len(orders)], strict=True))


def _drift(a: Orders, b: Orders, items: int) -> float:
    """The share of picks that would have to change SKU to turn one period's mix into the other's."""
    shares: list[Array] = [orders.picks(items) / len(orders.item) for orders in (a, b)]
    return float(50 * np.abs(shares[0] - shares[1]).sum())


def _walk_period(problem: Problem, policy: _Policy, plan: Plan, lists: Orders) -> None:
    moves = faces_moved(problem.units.contents(policy.plan), problem.units.contents(plan))
    walked, unchanged = (float(tour_metres(problem, p, lists).sum()) for p in (plan, policy.plan))
    moving, hour = moves * metres_a_move(problem), problem.settings.walking_speed * 3600
    policy.plan = plan
    policy.periods.append(
        {"mean_tour": walked / len(lists), "moves": moves, "paid": unchanged - walked > moving}
        | {"walking_hours": walked / hour, "moving_hours": moving / hour}
    )


def _totals(policy: _Policy, never: _Policy, wage: float) -> dict[str, Any]:
    names = ("moves", "walking_hours", "moving_hours", "paid")
    total = {name: sum(period[name] for period in policy.periods) for name in names}
    baseline = sum(period["walking_hours"] for period in never.periods)
    net = baseline - total["walking_hours"] - total["moving_hours"]
    return total | {"net_hours": net, "net_percent": 100 * net / (baseline or 1), "net_money": net * wage}


def review(
    problem: Problem,
    strategy: Strategy | str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    *,
    period_days: int = 30,
    max_moves: int | None = None,
    threads: int | None = None,
    on_progress: Callable[[float, str], None] | None = None,
    stop: threading.Event | None = None,
) -> dict[str, Any]:
    """All policies start from today's layout, or else from ABC on the first period.

    Every line of a period is walked, also those of SKUs that were new then: all policies have
    them in the slots that were left over.
    """
    if period_days < 1:
        raise InputError("--period-days must be 1 or more.")
    periods, orders = _periods(problem, period_days), problem.history()
    limit = max(2, round(_DEFAULT_LIMIT * problem.units.filled)) if max_moves is None else max_moves
    each = (budget or Budget()).bounded(problem.size).share_of_time(1 / (2 * len(periods) - 2))
    problem, stop = problem.with_settings(max_moves=None), stop or threading.Event()
    first = previous = orders.take(slice(periods[0][2]))
    start = problem.with_orders(first).start()
    never, full, limited = (_Policy(moves, start) for moves in (0, None, limit))
    rows: list[dict[str, Any]] = []
    for day, begin, end in periods[1:]:
        known, coming = problem.with_orders(orders.take(slice(begin))), orders.take(slice(begin, end))
        plans = [start]
        for policy in (full, limited):
            if on_progress:
                on_progress((len(rows) + (policy is limited) / 2) / (len(periods) - 1), f"planning for {day}")
            today = replace(known, today=problem.units.contents(policy.plan), last_picked={})
            today = today.with_settings(max_moves=policy.limit)
            plans.append(solve(today, strategy, each, seed, threads=threads, stop=stop).plan)
        if stop.is_set():
            break
        lists = coming.tours(problem.settings.cart_size)
        for policy, plan in zip((never, full, limited), plans, strict=True):
            _walk_period(problem, policy, plan, lists)
        rows.append(
            {"first_day": day, "orders": len(coming)}
            | {"drift_percent": _drift(previous, coming, len(problem.items))}
            | {"drift_since_start_percent": _drift(first, coming, len(problem.items))}
            | {n: p.periods[-1] for n, p in zip(POLICIES, (never, full, limited), strict=True)}
        )
        previous = coming
    wage = problem.settings.wage
    return {
        "problem": problem.name,
        "period_days": period_days,
        "max_moves": limit,
        **problem.settings.model_dump(include={"walking_speed", "wage", "move_minutes"}),
        "periods": rows,
        "policies": {
            n: _totals(p, never, wage) for n, p in zip(POLICIES, (never, full, limited), strict=True)
        },
    }
