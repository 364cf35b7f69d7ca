"""What a result promised, beside what later orders show."""

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from slotopt.experiments.auditing.later_orders import since_the_plan, warehouse_now
from slotopt.experiments.auditing.progress import done_and_open
from slotopt.experiments.auditing.records import AuditRecord
from slotopt.experiments.folders.outputs import is_among
from slotopt.experiments.folders.result_tables import open_result, read_moves
from slotopt.experiments.planning.hours import total_by_part
from slotopt.experiments.planning.payback import hours_of, moving_hours
from slotopt.experiments.planning.records import ResultRecord, read_record
from slotopt.experiments.planning.savings import Saving, saving_with_interval
from slotopt.framework.solve import cores
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.demand.fading import Fade
from slotopt.problems.io.loading import load_problem
from slotopt.problems.io.readers.earlier_results import stored_layout
from slotopt.problems.io.tables.updating import updating
from slotopt.problems.io.tables.writing import write_csv, write_json
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.preparation.labour import (
    MEASURED_TERMS,
    Labour,
    all_parts,
    counts_reserve_picks,
    labour_of,
)
from slotopt.problems.preparation.other_terms import OtherTerms
from slotopt.problems.preparation.paying_faces import laid_out_as
from slotopt.problems.preparation.ranked import abc_plan
from slotopt.problems.preparation.reserve import keeping
from slotopt.problems.preparation.splitting import renumbering
from slotopt.problems.problem import Problem


def audit(folder: str | os.PathLike[str], **settings: Any) -> AuditRecord:
    """Pick later orders under the layout before a plan and the layout now, and compare with its promise.

    Args:
        folder: A folder that ``write_results`` wrote.
        **settings: As ``load_problem`` takes them. ``orders`` are the later orders, of which those that the
            plan knew are left out. ``current`` is the layout now. Without it, every move is taken as done.

    Returns:
        A dict with ``promised_percent`` and ``achieved_percent``, the counts ``moves_done`` and
        ``moves_open``, and those moves as ``done`` and ``open``. ``AuditRecord`` lists every key.
    """
    folder = Path(folder)
    warnings = open_result(folder)
    result = read_record(folder / "result.json", ResultRecord)
    problem, in_sample = since_the_plan(warehouse_now(folder, settings), result)
    has_before = (folder / "before.csv").is_file()
    before = stored_layout(folder / "before.csv") if has_before else _abc_of_the_run(folder, warnings)
    planned = stored_layout(folder / "assignment.csv")
    layouts = {
        "before": _placed(problem, before),
        "now": Placement.today(problem),
        "plan": _placed(problem, planned),
    }

    orders, items = problem.history(), len(problem.items)
    known_skus = {*before.values(), *planned.values(), *result.get("reserve", ())}
    is_new = np.array([sku not in known_skus for sku in problem.items.skus])
    is_judged = np.all([layout.has_slot(items) for layout in layouts.values()], axis=0)
    judged = orders.only_items(~is_new if counts_reserve_picks(problem) else is_judged)
    if not len(judged):
        raise InputError(
            f"No SKU of these orders has a slot both before the plan in {folder} and now. "
            "Check that --orders and --current are of this warehouse."
        )
    lists = problem.tours_as_picked(judged, cores())
    labour = {name: _labour(problem, layout, lists) for name, layout in layouts.items()}

    done, still_open = done_and_open(read_moves(folder) if has_before else [], problem.todays_stock())
    moving = moving_hours(problem, len(done))
    all_moving = moving_hours(problem, len(done) + len(still_open))
    achieved = _saving(problem, result, labour["before"], labour["now"], moving)
    judgement = result.get("judgement")
    reference = "today" if has_before else "abc"
    promised = judgement["savings"].get(reference) if judgement else None
    new_sku_lines = int(np.count_nonzero(is_new[orders.item]))
    record: AuditRecord = {
        "problem": result["problem"],
        "objective": problem.objective_name,
        "reference": reference,
        "promised_percent": promised["percent"] if promised else None,
        "promised": promised,
        "promise_in_sample": bool(judgement and judgement["in_sample"]),
        "achieved_percent": achieved.percent,
        "achieved": achieved.as_dict(),
        "whole_plan_percent": _saving(problem, result, labour["before"], labour["plan"], all_moving).percent,
        "in_sample": in_sample,
        "assumed_done": settings.get("current") is None,
        "orders": len(orders),
        "days": orders.days,
        "lines": len(judged.item),
        "new_skus": len(np.unique(orders.item[is_new[orders.item]])),
        "new_sku_lines": new_sku_lines,
        "unplaced_lines": len(orders.item) - len(judged.item) - new_sku_lines,
        "mean_tour": {
            name: float(each["walking"].mean() / hours_of(problem, 1)) for name, each in labour.items()
        },
        "hours": {
            "before": total_by_part(labour["before"]),
            "now": total_by_part(labour["now"]),
            "moving": moving,
            "net": float((all_parts(labour["before"]) - all_parts(labour["now"])).sum()) - moving,
        },
        "moves_done": len(done),
        "moves_open": len(still_open),
        "done": done,
        "open": still_open,
        "warnings": warnings + problem.read_log.warnings,
    }
    if problem.objective_name == "hours":
        record["horizon_days"] = problem.settings.horizon_days
    return record


def _abc_of_the_run(folder: Path, warnings: list[str]) -> dict[str, str]:
    """A plan with no layout before it was promised against ABC, which only its own orders can give again."""
    problem = load_problem(folder)
    warnings += [warning for warning in problem.read_log.warnings if "changed since the run" in warning]
    return problem.assignment(abc_plan(problem))


def _placed(problem: Problem, sku_in: Mapping[str, str]) -> Placement:
    """SKUs that nobody has ordered since, and slots that are gone, play no part."""
    return Placement(problem.known_contents(sku_in))


def _labour(problem: Problem, layout: Placement, lists: Orders) -> Labour:
    """The hours of each tour by part, with any users' terms that are work."""
    hours = labour_of(problem, layout, lists)
    if not problem.settings.term:
        return hours
    placed = laid_out_as(problem, layout.contents)
    if not problem.settings.choose_skus:  # which has left out the SKUs with no slot already
        placed = keeping(placed, problem.faces_held(layout.contents) > 0)
    number = renumbering(problem, placed)
    terms = OtherTerms(placed, lists.renumbered(number), beside=MEASURED_TERMS)
    costs = terms.costs(Placement(number[layout.contents]))
    return hours | {
        term: np.full(len(lists), hours_of(problem, costs.parts[term])) for term in terms.work_terms
    }


def _saving(problem: Problem, result: ResultRecord, before: Labour, after: Labour, moving: float) -> Saving:
    """In the measure of the promise: under ``hours``, over the horizon and net of the hours of ``moving``."""
    if problem.objective_name != "hours":
        return saving_with_interval(_picking(before), _picking(after))
    horizon, promise = problem.settings.horizon_days, result.get("judgement", {}).get("hours")
    days = problem.history().days
    if days is None:
        horizon_tours = promise["horizon_tours"] if promise else problem.tours_in_horizon
        days = horizon * problem.tour_count(problem.history()) / horizon_tours
    half_life = promise and promise["half_life_days"]
    fade = Fade(math.log(2) / half_life if half_life else 0.0)
    lasting = fade.share_left(days, horizon)
    old = all_parts(before) * horizon / days
    gain = (all_parts(before) - all_parts(after)) * lasting * horizon / days
    return saving_with_interval(old, old - gain + moving / len(old))


def _picking(labour: Labour) -> Array:
    return all_parts({part: hours for part, hours in labour.items() if part not in MEASURED_TERMS})


def write_audit(record: AuditRecord, folder: Path, inputs: Iterable[object]) -> None:
    """Write audit.json, and audit.csv with each move and its state, unless that replaces an input."""
    for value in inputs:
        if isinstance(value, str) and is_among(Path(value), folder, ("audit.json", "audit.csv")):
            raise InputError(f"The results would replace {value}. Give --out another folder.")
    rows = [[*move.values(), "done"] for move in record["done"]]
    rows += [[*move.values(), "open"] for move in record["open"]]
    rows.sort()  # by step
    with updating(folder) as update:
        write_json(update.draft("audit.json"), record)
        write_csv(update.draft("audit.csv"), ("step", "sku", "from", "to", "group", "now", "state"), rows)
