"""report.html and plan.xlsx, from what a result folder holds."""

import os
from pathlib import Path
from typing import Any

from slotopt.experiments import wording
from slotopt.experiments.reports import charts
from slotopt.experiments.reports.map_export import export_map
from slotopt.experiments.reports.pages import write_page
from slotopt.experiments.reports.workbook import write_workbook
from slotopt.experiments.reslotting import front_tables
from slotopt.problems.errors import InputError
from slotopt.problems.tables.writing import read_stored

_MOVES_SHOWN = 300


def _cards(result: dict[str, Any]) -> list[tuple[str, str, str]]:
    """The manager's questions: label, answer, small print."""
    cards = []
    if judgement := result.get("judgement"):
        reference = judgement["reference"]
        saving, metres = judgement["savings"][reference], judgement["mean_tour"]
        label = "Less walking" if saving["percent"] >= 0 else "More walking"
        than = "today" if reference == "today" else "under ABC"
        note = f"{metres['plan']:,.1f} m a tour, against {metres[reference]:,.1f} m {than}"
        basis = "in-sample" if judgement["in_sample"] else f"on {judgement['judged_orders']:,} later orders"
        cards.append((label, f"{abs(saving['percent']):.1f}%", note))
        cards.append(("How sure", f"{saving['low']:.1f} to {saving['high']:.1f}%", f"95% interval, {basis}"))
    else:
        cards.append(("Cost", f"{result['cost']:,.2f}", "in-sample, by the model"))
        if result["trace"] and (start := result["trace"][0][2]) > result["cost"] > 0:
            cards.append(
                ("Less than the start", f"{1 - result['cost'] / start:.1%}", f"which cost {start:,.2f}")
            )
    if "moves" in result:
        cards.append(("Moves", f"{result['moves']:,}", "pick faces change slot"))
    elif judgement:
        cards.append(("Moves and payback", "Not known", "they need today's layout (--current)"))
    if result.get("moves") and (pay := result.get("payback")):
        note = f"after {pay['moving_hours']:,.1f} hours of moving"
        cards.append(("Pays back in", wording.payback_time(pay), note))
    return cards


def _charts(result: dict[str, Any], data: dict[str, Any]) -> dict[str, str]:
    drawn = {}
    if judgement := result.get("judgement"):
        metres = {wording.LABELS[name]: value for name, value in judgement["mean_tour"].items()}
        drawn["baselines"] = charts.bars(metres, "Metres a tour", wording.LABELS["plan"])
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


def _studies(folder: Path) -> list[dict[str, Any]]:
    studies = []
    if (folder / "tradeoff.json").exists():
        front = read_stored(folder / "tradeoff.json")
        x, y = ([point[name] for point in front["points"]] for name in ("moves", "saving_percent"))
        star = (front["best"]["moves"], front["best"]["saving_percent"])
        chart = charts.lines({"": (x, y)}, "Moves", "Less walking (%)", star=star)
        text, table = front_tables.advice(front), front_tables.table(front)
        studies.append({"title": front_tables.caption(front), "text": text, "chart": chart, "table": table})
    if (folder / "simulation.json").exists():
        from slotopt.experiments.simulation.study import caption, results_table

        study = read_stored(folder / "simulation.json")
        studies.append(
            {"title": "Simulation", "text": caption(study), "chart": "", "table": results_table(study)}
        )
    return studies


def write_report(folder: str | os.PathLike[str], map_file: Path | None = None) -> list[Path]:
    """Write the page and the workbook again, and the floor map as SVG or PNG if it is named."""
    folder = Path(folder)
    if not (folder / "result.json").exists() or not (folder / "report.json").exists():
        raise InputError(f"{folder} holds no result with a report. Make one with: slotopt run --out {folder}")
    result, data = read_stored(folder / "result.json"), read_stored(folder / "report.json")
    try:
        if map_file:
            export_map(data, map_file)
        _write(folder, result, data)
    except KeyError as missing:
        raise InputError(f"The files in {folder} lack {missing}. Run the plan again.") from None
    return [folder / "report.html", folder / "plan.xlsx", *filter(None, [map_file])]


def _write(folder: Path, result: dict[str, Any], data: dict[str, Any]) -> None:
    judged = "judgement" in result
    title = wording.heading(result["problem"], result["items"], result["slots"])
    answers = (
        [wording.headline(result), wording.payback(result), wording.provenance(result)] if judged else []
    )
    notes = [*data["assumptions"], *wording.left_out(result), *result["intake"]["warnings"]]
    notes += filter(None, [wording.CASE_NOTES.get(result["problem"])])
    summary = {
        "title": title,
        "answers": [sentence for sentence in answers if sentence],
        "figures": wording.figures(result),
        "baselines": (wording.BASELINE_HEADER, wording.baselines(result["judgement"])) if judged else None,
        "judged_on": wording.judged_on(result) if judged else "",
        "search": wording.search(result),
        "notes": notes,
    }
    write_page(
        folder / "report.html",
        "run.html",
        **summary,
        cards=_cards(result),
        charts=_charts(result, data),
        studies=_studies(folder),
        moves=data["moves"][:_MOVES_SHOWN],
        steps=len(data["moves"]),
        data={name: data[name] for name in ("floor", "skus", "picks", "titles", "layouts", "route")},
    )
    write_workbook(folder / "plan.xlsx", summary, data)
