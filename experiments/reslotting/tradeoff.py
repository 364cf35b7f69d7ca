"""The front of saving against the number of moves."""

import os
import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from slotopt.experiments.planning.folders import (
    check_study_folder,
    draft_study,
    tradeoff_files,
    write_assignment,
)
from slotopt.experiments.planning.judging import JudgedTours
from slotopt.experiments.planning.moves import MOVE_COLUMNS, move_groups, move_rows
from slotopt.experiments.planning.payback import DAYS_A_YEAR, MoveCount, hours_of, payback, tours_in_history
from slotopt.experiments.planning.running import fit_to_deliver, last_order
from slotopt.experiments.planning.savings import saving_with_interval
from slotopt.experiments.planning.stamps import stamp
from slotopt.framework.budget import Budget
from slotopt.framework.result import Progress
from slotopt.framework.solve import refuse_broken, solve
from slotopt.framework.strategies.pareto import Front
from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.updating import updating
from slotopt.problems.io.tables.writing import write_csv, write_records
from slotopt.problems.objectives.picking import Placement, Work, picking_work
from slotopt.problems.preparation.splitting import holdout_split
from slotopt.problems.problem import Problem

_POINTS = 14


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """Plans by rising number of moves, and what each saves."""

    problem: Problem
    points: list[dict[str, Any]]
    plans: list[Plan] = field(repr=False)
    best: int  # the point that gains most over the horizon, net of moving
    in_sample: bool
    horizon_days: float | None  # None without dates: the horizon is as many tours as the history
    details: dict[str, Any] = field(repr=False)  # how the search ended, and what the judging left out

    def as_dict(self) -> dict[str, Any]:
        """What ``tradeoff.json`` holds."""
        settings = self.problem.settings
        return {
            "problem": self.problem.name,
            "in_sample": self.in_sample,
            "horizon_days": self.horizon_days,
            **settings.model_dump(include={"walking_speed", "wage", "move_minutes"}),
            **self.details,
            "best": self.points[self.best],
            "points": self.points,
            "inputs": stamp(self.problem),
        }


def _point(
    problem: Problem, judged: JudgedTours, work: tuple[Work, Work], moves: MoveCount, horizon_days: float
) -> dict[str, Any]:
    """``work`` is today's and the plan's, on the judged tours."""
    before, after = work
    saving = saving_with_interval(before.total, after.total)
    saved = float((before.total - after.total).sum()) / judged.all_tours
    pay = payback(problem, saved, moves.total)
    if pay.money_a_year is None:
        gain = hours_of(problem, saved * tours_in_history(problem)) * problem.settings.wage
    else:
        gain = pay.money_a_year * horizon_days / DAYS_A_YEAR
    return {
        "moves": moves.between_slots,
        "mean_tour": float(after.walking.mean()),
        "saving_percent": saving.percent,
        "saving_low": saving.low,
        "saving_high": saving.high,
        "payback": asdict(pay),
        "net_money": gain - pay.moving_money,
        "reserve_moves": moves.reserve,
        "mean_reaching": float(after.reaching.mean()),
    }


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
    judged = JudgedTours.of(problem, holdout_split(problem))
    if not judged.against_today:
        raise InputError(
            "No SKU of the judged orders has a slot today. Check that --current has the same SKUs."
        )
    planning, strategy = judged.planning, Front(points=_POINTS)
    result = solve(planning, strategy, budget, seed, threads=threads, on_progress=on_progress, stop=stop)
    today = picking_work(planning, Placement.today(planning), judged.lists)
    # The search alone decides which points there are. Dropping any by the holdout would flatter the rest.
    by_moves: dict[int, tuple[dict[str, Any], Plan]] = {}
    for searched in strategy.plans:
        plan = fit_to_deliver(searched, planning, problem)
        refuse_broken(problem, plan, "trade-off")
        moves, work = MoveCount.of(problem, plan), picking_work(planning, searched, judged.lists)
        by_moves[moves.between_slots] = (_point(problem, judged, (today, work), moves, horizon_days), plan)
    fewest_moves_first = [by_moves[count] for count in sorted(by_moves)]
    points = [point for point, _ in fewest_moves_first]
    plans = [plan for _, plan in fewest_moves_first]
    details = {
        "finished": result.stopped_by != "interrupt",
        "short_budget": bool(result.details.get("short_budget")),
        "hindsight": judged.hindsight,
        "unplaced_lines": judged.unplaced_lines,
        **last_order(problem if judged.hindsight else planning),
    }
    best = int(np.argmax([point["net_money"] for point in points]))
    return Tradeoff(problem, points, plans, best, judged.in_sample, orders.days and horizon_days, details)


def _row(point: dict[str, Any], is_best: bool) -> dict[str, Any]:
    """New columns go last, so that the released ones keep their places."""
    row = {name: value for name, value in point.items() if name != "payback"}
    newer = {name: row.pop(name) for name in ("reserve_moves", "mean_reaching")}
    pay = {f"payback_{k}" if k in ("tours", "days") else k: v for k, v in point["payback"].items()}
    return row | pay | {"best": is_best} | newer


def write_tradeoff(front: Tradeoff, folder: str | os.PathLike[str]) -> None:
    """Write tradeoff.csv and .json, and in tradeoff/ each point's assignment and move list."""
    folder, problem = Path(folder), front.problem
    check_study_folder(folder, problem, tradeoff_files(folder))
    with updating(folder) as update:
        update.remove(*tradeoff_files(folder))
        for point, plan in zip(front.points, front.plans, strict=True):
            write_assignment(update.draft(f"tradeoff/assignment-{point['moves']}.csv"), problem, plan)
            steps = move_rows(move_groups(problem, plan))
            write_csv(update.draft(f"tradeoff/moves-{point['moves']}.csv"), MOVE_COLUMNS, steps)
        rows = [_row(point, index == front.best) for index, point in enumerate(front.points)]
        write_records(update.draft("tradeoff.csv"), rows)
        draft_study(update, problem, "tradeoff.json", front.as_dict())
