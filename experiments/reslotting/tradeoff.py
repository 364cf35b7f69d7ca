"""The front of saving against the number of moves."""

import os
import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from slotopt.experiments.folders import add_to_folder, write_assignment
from slotopt.experiments.judging import holdout_split, saving_with_interval, seen_in
from slotopt.experiments.reslotting.moves import MOVE_COLUMNS, move_groups, move_rows
from slotopt.experiments.reslotting.payback import DAYS_A_YEAR, payback
from slotopt.framework.budget import Budget
from slotopt.framework.front import Front
from slotopt.framework.result import Progress
from slotopt.framework.solve import refuse_broken, solve
from slotopt.problems.arrays import Plan
from slotopt.problems.errors import InputError
from slotopt.problems.orders import Orders
from slotopt.problems.problem import Problem
from slotopt.problems.rules.verify import faces_moved
from slotopt.problems.tables.writing import write_csv, write_records
from slotopt.problems.walking import todays_metres, tour_metres

_POINTS = 14


@dataclass(frozen=True, eq=False)
class Tradeoff:
    problem: Problem
    points: list[dict[str, Any]]
    plans: list[Plan] = field(repr=False)
    best: int  # the point that gains most over the horizon, net of moving
    in_sample: bool
    horizon_days: float | None  # None without dates: the horizon is as many tours as the history

    def as_dict(self) -> dict[str, Any]:
        settings = self.problem.settings
        return {
            "problem": self.problem.name,
            "in_sample": self.in_sample,
            "horizon_days": self.horizon_days,
            **settings.model_dump(include={"walking_speed", "wage", "move_minutes"}),
            "best": self.points[self.best],
            "points": self.points,
        }


def _point(problem: Problem, plan: Plan, lists: Orders, horizon_days: float) -> dict[str, Any]:
    before, after = todays_metres(problem, lists), tour_metres(problem, plan, lists)
    moves = faces_moved(problem.todays_layout(), problem.units.contents(plan))
    saving, saved = saving_with_interval(before, after), float((before - after).mean())
    pay, settings = payback(problem, saved, moves), problem.settings
    if pay.money_a_year is None:
        gain = saved * len(problem.pick_lists) / settings.walking_speed / 3600 * settings.wage
    else:
        gain = pay.money_a_year * horizon_days / DAYS_A_YEAR
    figures = {"moves": moves, "mean_tour": float(after.mean()), "saving_percent": saving.percent}
    figures |= {"saving_low": saving.low, "saving_high": saving.high}
    return figures | {"payback": asdict(pay), "net_money": gain - pay.moving_money}


def tradeoff(
    problem: Problem,
    budget: Budget | None = None,
    seed: int = 0,
    *,
    horizon_days: float = 90,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Tradeoff:
    """Plans with ever more moves, made without the problem's holdout and judged on it."""
    problem.todays_layout("A trade-off")
    orders = problem.history("A trade-off")
    if not 0 < horizon_days < 1e6:
        raise InputError(f"--horizon-days {horizon_days} is not a span of time. Give 1 or more.")
    planning, later = holdout_split(problem) or (problem, None)
    lists = (orders if later is None else seen_in(planning, later)).tours(problem.settings.cart_size)
    strategy = Front(points=_POINTS)
    solve(planning, strategy, budget, seed, threads=threads, on_progress=on_progress, stop=stop)
    for plan in strategy.plans:
        refuse_broken(problem, plan, "trade-off")
    judged = [(_point(problem, plan, lists, horizon_days), plan) for plan in strategy.plans]
    judged.sort(key=lambda each: (each[0]["moves"], each[0]["mean_tour"]))
    # A point that more moves make no better is no offer to a manager.
    kept = judged[:1]
    for point, plan in judged[1:]:
        if point["mean_tour"] < kept[-1][0]["mean_tour"]:
            kept.append((point, plan))
    points, plans = [point for point, _ in kept], [plan for _, plan in kept]
    best = int(np.argmax([point["net_money"] for point in points]))
    return Tradeoff(problem, points, plans, best, later is None, orders.days and horizon_days)


def write_tradeoff(front: Tradeoff, folder: str | os.PathLike[str]) -> None:
    """tradeoff.csv and .json, and in tradeoff/ each point's assignment and move list."""
    folder, rows = Path(folder), []
    stale = {*folder.glob("tradeoff/assignment-*.csv"), *folder.glob("tradeoff/moves-*.csv")}
    problem = front.problem
    for index, (point, plan) in enumerate(zip(front.points, front.plans, strict=True)):
        assignment, moves = (folder / f"tradeoff/{n}-{point['moves']}.csv" for n in ("assignment", "moves"))
        write_assignment(assignment, problem, plan)
        write_csv(moves, MOVE_COLUMNS, move_rows(move_groups(problem, plan)))
        stale -= {assignment, moves}
        pay = {f"payback_{k}" if k in ("tours", "days") else k: v for k, v in point["payback"].items()}
        rows.append({k: v for k, v in point.items() if k != "payback"} | pay | {"best": index == front.best})
    for path in stale:
        path.unlink()
    write_records(folder / "tradeoff.csv", rows)
    add_to_folder(folder, "tradeoff.json", front.as_dict())
