"""report.html and plan.xlsx, from what a result folder holds."""

import os
from pathlib import Path
from typing import Any

from slotopt.experiments.planning import wording
from slotopt.experiments.reports import charts
from slotopt.experiments.reports.map_export import export_map
from slotopt.experiments.reports.pages import write_page
from slotopt.experiments.reports.studies import study_sections
from slotopt.experiments.reports.workbook import write_workbook
from slotopt.problems.common.errors import InputError, counted
from slotopt.problems.common.names import RESERVE
from slotopt.problems.io.hashes import changes_since_run, input_hashes, input_paths
from slotopt.problems.io.sources import RUN_SETTINGS, resolve
from slotopt.problems.io.tables.updating import Update, recover, updating
from slotopt.problems.io.tables.writing import read_stored
from slotopt.problems.model.read_log import ReadLog

_MOVES_SHOWN = 300


def _work_a_tour(judgement: dict[str, Any]) -> dict[str, float]:
    reaching = judgement.get("mean_reaching", {})
    return {name: metres + reaching.get(name, 0) for name, metres in judgement["mean_tour"].items()}


def _cards(result: dict[str, Any]) -> list[tuple[str, str, str]]:
    """The manager's questions: label, answer, small print."""
    cards = []
    if judgement := result.get("judgement"):
        reference = judgement["reference"]
        saving, metres = judgement["savings"][reference], _work_a_tour(judgement)
        levels = wording.counts_levels(judgement)
        label = f"{'Less' if saving['percent'] >= 0 else 'More'} walking{' and reaching' if levels else ''}"
        than = "today" if reference == "today" else "under ABC"
        note = f"{metres['plan']:,.1f} m a tour, against {metres[reference]:,.1f} m {than}"
        note += ", with level time as metres" if levels else ""
        basis = "in-sample" if judgement["in_sample"] else f"on {judgement['judged_orders']:,} later orders"
        cards.append((label, f"{abs(saving['percent']):.1f}%", note))
        cards.append(
            ("How sure", f"{saving['low']:z.1f} to {saving['high']:z.1f}%", f"95% interval, {basis}")
        )
    else:
        cards.append(("Cost", f"{result['cost']:,.2f}", "in-sample, by the model"))
        if result["trace"] and (start := result["trace"][0][2]) > result["cost"] > 0:
            cards.append(
                ("Less than the start", f"{1 - result['cost'] / start:.1%}", f"which cost {start:,.2f}")
            )
    if "moves" in result:
        reserve = wording.reserve_moves(result)
        note = f"of pick faces, {reserve:,} to or from reserve" if reserve else "pick faces change slot"
        cards.append(("Moves", f"{result['moves'] + reserve:,}", note))
    elif judgement:
        cards.append(("Moves and payback", "Not known", "they need today's layout (--current)"))
    if (result.get("moves") or wording.reserve_moves(result)) and (pay := result.get("payback")):
        note = f"after {pay['moving_hours']:,.1f} hours of moving"
        is_known = result["judgement"]["reference"] == "today"
        cards.append(("Pays back in", wording.payback_time(pay) if is_known else "Not known", note))
    return cards


def _charts(result: dict[str, Any], data: dict[str, Any]) -> dict[str, str]:
    drawn = {}
    if judgement := result.get("judgement"):
        metres = {wording.LABELS[name]: value for name, value in _work_a_tour(judgement).items()}
        measure = "Metres a tour" + (", with level time" if wording.counts_levels(judgement) else "")
        drawn["baselines"] = charts.bars(metres, measure, wording.LABELS["plan"])
    if aisles := data["aisles"]:
        loads = dict(zip(data["titles"], aisles["percent"], strict=True))
        drawn["aisles"] = charts.paired_bars(aisles["labels"], loads, "Aisle", "Share of picks (%)")
    if len(trace := result["trace"]) > 1:
        seconds, _, cost = zip(*trace, strict=True)
        drawn["trace"] = charts.lines(
            {"": (seconds, cost)}, "Seconds of search", "Cost, in-sample", steps=True
        )
    if merges := result["details"].get("merges"):
        drawn["dendrogram"] = charts.dendrogram(merges)
    return drawn


def _changed_inputs(update: Update, result: dict[str, Any]) -> list[str]:
    """A report is written without its inputs, so only those that are still there are looked at."""
    if RUN_SETTINGS in update.written or "inputs" not in result:
        return []
    try:
        _, instance, settings = resolve(update.folder, {})
    except InputError:
        return []
    paths = {name: path for name, path in input_paths(settings, instance).items() if path.exists()}
    return list(filter(None, [changes_since_run(update.folder, paths, ReadLog(sha256=input_hashes(paths)))]))


def _uncounted_moves(result: dict[str, Any], data: dict[str, Any]) -> list[str]:
    """Release 0.1.0 stored a payback without the moves to and from reserve."""
    reserve = sum(RESERVE in (source, target) for _, _, source, target, *_ in data["moves"])
    if "moves_from_reserve" in result or not reserve:
        return []
    moves = counted(reserve, "move")
    return [
        f"slotopt 0.1.0 made this result, and did not count its {moves} to or from reserve. Run it again."
    ]


def draft_report(update: Update) -> list[str]:
    """Add the page and the workbook to an update of a result folder. Returns what the user should know."""
    folder, paths = update.folder, [update.coming(name) for name in ("result.json", "report.json")]
    result, data = (read_stored(path or folder) for path in paths)
    try:
        changes = _changed_inputs(update, result) + _uncounted_moves(result, data)
        sections, left_out = study_sections(update, result)
        summary = _summary(result, data, changes, left_out)
        write_page(
            update.draft("report.html"),
            "run.html",
            **summary,
            cards=_cards(result),
            charts=_charts(result, data),
            studies=sections,
            moves=data["moves"][:_MOVES_SHOWN],
            steps=len(data["moves"]),
            data={name: data[name] for name in ("floor", "skus", "picks", "titles", "layouts", "route")},
        )
        write_workbook(update.draft("plan.xlsx"), summary, data)
    except KeyError as missing:
        raise InputError(f"The files in {folder} lack {missing}. Run the plan again.") from None
    return changes + left_out


def _summary(
    result: dict[str, Any], data: dict[str, Any], changes: list[str], left_out: list[str]
) -> dict[str, Any]:
    """What the page and the workbook both say."""
    judged = "judgement" in result
    notes = [*data["assumptions"], *wording.left_out(result), *result["intake"]["warnings"], *left_out]
    notes += filter(None, [wording.CASE_NOTES.get(result["problem"])])
    return {
        "title": wording.heading(result["problem"], result["items"], result["slots"]),
        "changes": changes,
        "answers": wording.answers(result),
        "advice": wording.advice(result) if judged else None,
        "figures": wording.figures(result),
        "baselines": wording.baselines(result["judgement"]) if judged else None,
        "judged_on": wording.judged_on(result) if judged else "",
        "search": wording.search(result),
        "notes": list(dict.fromkeys(notes)),
    }


def rewrite_report(folder: Path, map_file: Path | None) -> tuple[list[Path], list[str]]:
    """``write_report``, with what the user should know beside the paths."""
    recover(folder)
    if not (folder / "result.json").exists() or not (folder / "report.json").exists():
        raise InputError(f"{folder} holds no result with a report. Make one with: slotopt run --out {folder}")
    with updating(folder) as update:
        warnings = draft_report(update)
        if map_file:
            export_map(read_stored(folder / "report.json"), map_file)
    return [folder / "report.html", folder / "plan.xlsx", *filter(None, [map_file])], warnings


def write_report(folder: str | os.PathLike[str], map_file: Path | None = None) -> list[Path]:
    """Write the page and the workbook again, and the floor map as SVG or PNG if it is named."""
    return rewrite_report(Path(folder), map_file)[0]
