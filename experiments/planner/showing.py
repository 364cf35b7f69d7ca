"""What the page is shown of a project."""

import math

import numpy as np

from slotopt.experiments.planner.data_sets import named
from slotopt.experiments.planner.form import without_flags
from slotopt.experiments.planner.project import Project
from slotopt.experiments.planner.scenario import scenario_folders
from slotopt.experiments.planner.views import (
    MeasureView,
    Moving,
    Overview,
    ScenarioLine,
    ScenarioView,
    SearchView,
)
from slotopt.experiments.planning import measure_wording
from slotopt.experiments.planning.labels import term_label
from slotopt.experiments.planning.payback import MoveCount, moving_hours
from slotopt.experiments.planning.profiling import describe, ordered_with
from slotopt.experiments.reports.floor_plan import floor_data
from slotopt.experiments.reports.page_data import assumptions
from slotopt.experiments.reports.stock import stock_data
from slotopt.framework.registry import strategy_names
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.preparation.labour import counts_reserve_picks
from slotopt.problems.problem import Problem

_COMPANIONS = 8


def _measure(project: Project) -> MeasureView:
    problem = project.problem
    lacks_skus = not (problem.faces_today.all() or counts_reserve_picks(problem))
    note = measure_wording.explanation(
        problem.forecast is not None, problem.forms_tours_for_layouts, lacks_skus
    )
    return {
        "name": measure_wording.name(problem.objective_name, problem.settings.horizon_days),
        "looks_ahead": project.measure.looks_ahead,
        "note": note if project.measure.looks_ahead else "",
        "today_is_mended": project.measure.is_before_mended,
        "today_parts": project.pricer.today.parts,
        "today_past_parts": project.pricer.today.past_parts,
        "wage": problem.settings.wage if problem.objective_name == "hours" else None,
    }


def overview(project: Project, notice: str = "") -> Overview:
    """Return what the page needs once: the floor, the SKUs, and how the files were read."""
    problem, split = project.problem, project.judge.split
    understood = describe(problem)
    understood["warnings"] = list(map(without_flags, understood["warnings"]))
    return {
        **stock_data(problem),
        "id": project.id,
        "name": problem.name,
        "objective": problem.objective_name,
        "terms": [term_label(term.name) for term in problem.terms if not term.is_picking],
        "measure": _measure(project),
        "floor": floor_data(problem.floor),
        "today": problem.todays_layout().tolist(),
        "has_today": project.has_today,
        "pinned": [slot for pins in problem.items.pins for slot in pins],
        "blocked": np.flatnonzero(problem.floor.slots.blocked).tolist(),
        "start_cost": project.pricer.today.past,
        "max_moves": project.stated.max_moves,
        "strategies": strategy_names(),
        "latest_orders": len(split.all_later) if split else 0,
        "can_hold_back": project.judge.can_hold_back,
        "has_later_orders": project.stated.until is not None,
        "understood": understood,
        "assumptions": list(map(without_flags, assumptions(problem))),
        "first": project.first,
        "notice": notice,
    }


def _moves(project: Project, key: str) -> MoveCount:
    problem = project.problem
    contents = project.scenarios[key].board.contents
    return MoveCount.between(problem.todays_layout(), contents, len(problem.leaving))


def _moving(problem: Problem, moves: MoveCount) -> Moving:
    settings = problem.settings
    minutes = moves.total * settings.move_minutes
    shifts = None if settings.shift_minutes is None else math.ceil(minutes / settings.shift_minutes)
    return {"hours": moving_hours(problem, moves.total), "shifts": shifts, "reserve": moves.reserve}


def _line(project: Project, key: str) -> ScenarioLine:
    scenario, price = project.scenarios[key], project.prices[key]
    return {
        "key": key,
        "name": scenario.name,
        "revision": scenario.revision,
        "measure": price.measure,
        "cost": price.past,
        "moves": _moves(project, key).total,
    }


def _search(project: Project) -> SearchView | None:
    key = project.searched
    return (
        None if key is None else {"key": key, "name": project.scenarios[key].name, **project.jobs[key].view()}
    )


def scenario_view(project: Project, key: str, said: str = "") -> ScenarioView:
    """Return one scenario's layout, cost and search, with a line for every scenario."""
    scenario, price, job = project.scenario(key), project.prices[key], project.jobs.get(key)
    board = scenario.board
    return {
        "key": key,
        "name": scenario.name,
        "revision": scenario.revision,
        "measure": price.measure,
        "parts": price.parts,
        "cost": price.past,
        "past_parts": price.past_parts,
        "moving": _moving(project.problem, _moves(project, key)),
        "contents": board.contents.tolist(),
        "pinned": sorted(board.pinned),
        "blocked": sorted(board.blocked),
        "knows_latest": board.knows_latest,
        "can_undo": bool(scenario.undo),
        "can_redo": bool(scenario.redo),
        "said": said,
        "job": job.view() if job and job.revision == scenario.revision else None,
        "search": _search(project),
        "notice": project.files[key].notice,
        "scenarios": [_line(project, each) for each in sorted(project.scenarios)],
        "damaged": [{**named(project.folder / each), "why": why} for each, why in project.damaged.items()],
        "deleted": list(map(named, scenario_folders(project.folder, deleted=True))),
    }


def companions(problem: Problem, item: int) -> list[tuple[int, str]]:
    """Return the items most often ordered with an item, each with a few words on how often."""
    if not 0 <= item < len(problem.items):
        raise InputError("There is no such item.")
    if problem.orders is not None:
        return [(other, counted(count, "order")) for other, count in ordered_with(problem.orders, item)]
    similarity = problem.similarity
    row = np.arange(similarity.start[item], similarity.start[item + 1])
    strongest = row[np.argsort(-similarity.value[row], kind="stable")[:_COMPANIONS]]
    return [(int(similarity.other[k]), f"similarity {similarity.value[k]:.2f}") for k in strongest]


def slot_facts(project: Project, key: str, slot: int) -> list[str]:
    """Return a few words each on a slot's zone and type, and on how much of its item it holds."""
    problem, slots = project.problem, project.problem.floor.slots
    if not 0 <= slot < problem.size:
        raise InputError("There is no such slot.")
    facts = [
        f"{label} {name}" for label, name in (("zone", slots.zone[slot]), ("type", slots.type[slot])) if name
    ]
    item = project.scenario(key).board.contents[slot]
    if item >= 0 and problem.sizes.are_known:
        held = float(problem.sizes.units_held(np.array(item), np.array(slot)))
        facts += [f"holds {counted(int(held), 'unit')}"] if math.isfinite(held) else []
    return facts
