"""report.html, plan.xlsx and moves.html, from what a result folder holds."""

import os
from pathlib import Path

from slotopt.experiments.planning import batching_gain, hours_wording, measure_wording, money_wording, wording
from slotopt.experiments.planning.labels import LABELS
from slotopt.experiments.planning.records import ResultRecord, read_record
from slotopt.experiments.reports import charts, move_wording
from slotopt.experiments.reports.cards import beside_walking, cards_of, work_a_tour
from slotopt.experiments.reports.map_export import export_map
from slotopt.experiments.reports.move_list import MoveList
from slotopt.experiments.reports.moves_page import write_moves_page
from slotopt.experiments.reports.pages import write_page
from slotopt.experiments.reports.recommendation import Recommendation, recommend
from slotopt.experiments.reports.records import MapData, PageData, Summary
from slotopt.experiments.reports.studies import studies_of
from slotopt.experiments.reports.workbook import write_workbook
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.common.names import RESERVE
from slotopt.problems.common.shell import typed
from slotopt.problems.io.hashes import changes_since_run, input_hashes, input_paths
from slotopt.problems.io.sources import RUN_SETTINGS, resolve
from slotopt.problems.io.tables.updating import Update, recover, updating
from slotopt.problems.model.read_log import ReadLog

# The report prints so many steps, and then the rest of that group. On a screen it starts with fewer.
_STEPS_PRINTED, _STEPS_SHOWN = 10_000, 300


def _charts(result: ResultRecord, data: PageData) -> dict[str, str]:
    drawn = {}
    judgement = result.get("judgement")
    if judgement and "hours" in judgement:
        measure = f"Hours over {judgement['hours']['horizon_days']:g} days"
        drawn["baselines"] = charts.stacked_bars(hours_wording.hours_by_part(judgement["hours"]), measure)
    elif judgement:
        metres = {LABELS[name]: value for name, value in work_a_tour(judgement).items()}
        beside = beside_walking(judgement)
        measure = f"Metres a tour, with {beside}" if beside else "Metres a tour"
        drawn["baselines"] = charts.bars(metres, measure, LABELS["plan"])
    if aisles := data["aisles"]:
        loads = dict(zip(data["titles"], aisles["percent"], strict=True))
        drawn["aisles"] = charts.paired_bars(aisles["labels"], loads, "Aisle", "Share of picks (%)")
    if len(trace := result["trace"]) > 1:
        seconds, _, cost = zip(*trace, strict=True)
        label = f"Cost {measure_wording.PAST}" if judgement else "Cost"
        drawn["trace"] = charts.lines({"": (seconds, cost)}, "Seconds of search", label, steps=True)
    if merges := result["details"].get("merges"):
        drawn["dendrogram"] = charts.dendrogram(merges)
    return drawn


def _changed_inputs(update: Update, result: ResultRecord) -> list[str]:
    """A report is written without its inputs, so only those that are still there are looked at."""
    if RUN_SETTINGS in update.written or "inputs" not in result:
        return []
    try:
        _, instance, settings = resolve(update.folder, {})
    except InputError:
        return []
    paths = {name: path for name, path in input_paths(settings, instance).items() if path.exists()}
    change = changes_since_run(update.folder, paths, ReadLog(sha256=input_hashes(paths)))
    return [change] if change else []


def _uncounted_moves(result: ResultRecord, moves: MoveList) -> list[str]:
    """Release 0.1.0 stored a payback without the moves to and from reserve."""
    reserve = sum(RESERVE in (row.source, row.target) for row in moves.rows)
    if "moves_from_reserve" in result or not reserve:
        return []
    missed = counted(reserve, "move")
    return [
        f"slotopt 0.1.0 made this result, and did not count its {missed} to or from reserve. Run it again."
    ]


def _for_the_script(data: PageData) -> dict[str, object]:
    stored = {key: value for key, value in data.items() if key in MapData.__annotations__}
    return {"tours": [], **stored}  # release 0.1.0 stored none


def draft_report(update: Update) -> list[str]:
    """Add the pages and the workbook to an update of a result folder. Returns what the user should know."""
    folder = update.folder
    result = read_record(update.coming("result.json") or folder, ResultRecord)
    data = read_record(update.coming("report.json") or folder, PageData)
    try:
        moves = MoveList(data["moves"])
        changes = _changed_inputs(update, result) + _uncounted_moves(result, moves)
        changes += [wording.RANKING_FOR_TODAY] if result["details"].get("today_is_ranking") else []
        studies = studies_of(update, result)
        recommendation = recommend(result, moves, studies.front)
        summary = _summary(result, data, recommendation, changes, studies.left_out)
        write_page(
            update.draft("report.html"),
            "run.html",
            **summary,
            cards=cards_of(result),
            charts=_charts(result, data),
            studies=studies.sections,
            moves=moves,
            steps_printed=_STEPS_PRINTED,
            steps_shown=_STEPS_SHOWN,
            words=move_wording,
            in_hours=result["objective"] == "hours",
            data=_for_the_script(data),
        )
        write_workbook(update.draft("plan.xlsx"), summary, data)
        if moves.rows:
            write_moves_page(update.draft("moves.html"), result["problem"], summary, moves)
    except KeyError as missing:
        raise InputError(f"The files in {folder} lack {missing}. Run the plan again.") from None
    return changes + studies.left_out


def _summary(
    result: ResultRecord,
    data: PageData,
    recommendation: Recommendation | None,
    changes: list[str],
    left_out: list[str],
) -> Summary:
    """What the page and the workbook both say."""
    judged = "judgement" in result
    own_advice = wording.advice(result) if judged else None  # the recommendation takes its place
    doubts = result["intake"].get("doubts", [])
    warnings = [warning for warning in result["intake"]["warnings"] if warning not in doubts]
    notes = [*data["assumptions"], *wording.left_out(result), *warnings, *left_out]
    notes += filter(None, [wording.CASE_NOTES.get(result["problem"])])
    return {
        "title": wording.heading(result["problem"], result["items"], result["slots"]),
        "changes": changes,
        "doubts": [wording.DOUBTS, *doubts] if doubts else [],
        "answers": [sentence for sentence in wording.answers(result) if sentence != own_advice],
        "recommendation": recommendation.text if recommendation else None,
        "advice": recommendation.text if recommendation and not recommendation.is_for_the_plan else None,
        "money": money_wording.table(result),
        "measure": measure_wording.table(result),
        "measure_note": measure_wording.explanation_of(result),
        "saving_unit": measure_wording.saving_unit(result["objective"]),
        "figures": wording.figures(result, result["details"]),
        "baselines": wording.baselines(result["judgement"]) if judged else None,
        "batching": batching_gain.table(result["judgement"]) if judged else None,
        "judged_on": wording.judged_on(result) if judged else "",
        "search": wording.search(result),
        "notes": list(dict.fromkeys(notes)),
    }


def rewrite_report(folder: Path, map_file: Path | None) -> tuple[list[Path], list[str]]:
    """Do what ``write_report`` does. Returns the paths written, and warnings for the user."""
    recover(folder)
    if not (folder / "result.json").exists() or not (folder / "report.json").exists():
        command = f"slotopt run --out {typed(folder)}"
        raise InputError(f"{folder} holds no result with a report. Make one with: {command}")
    with updating(folder) as update:
        warnings = draft_report(update)
        if map_file:
            export_map(read_record(folder / "report.json", PageData), map_file)
    return [*(folder / name for name in update.written), *filter(None, [map_file])], warnings


def write_report(folder: str | os.PathLike[str], map_file: Path | None = None) -> list[Path]:
    """Write a result folder's report.html, plan.xlsx and any moves.html again, from its own files.

    Args:
        folder: A folder that ``write_results`` wrote. The problem's input files are not needed.
        map_file: If given, the floor before and after is also drawn to this .svg or .png file.

    Returns:
        The paths of the files written.
    """
    return rewrite_report(Path(folder), map_file)[0]
