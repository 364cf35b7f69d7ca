"""A simulation in words and rows, for the terminal and the report."""

from pathlib import PureWindowsPath

from slotopt.experiments.planning.labels import Table
from slotopt.experiments.planning.wording import unplaced
from slotopt.experiments.simulation.records import Interval, Measure, SimulationRecord

_MOST_COLUMNS = 3
_LABELS: dict[Measure, str] = {
    "minutes_per_order": "Minutes an order",
    "lines_per_hour": "Lines an hour",
    "waiting_minutes": "Minutes in the queue",
    "blocking_minutes": "Minutes blocked",
    "utilisation": "Utilisation",
    "metres_per_tour": "Metres a tour",
}


def interval_text(figure: Interval) -> str:
    """Return an interval as "mean ± margin", or the mean alone if the margin is unknown or rounds to 0."""
    form = "z,.3f" if abs(figure["mean"]) < 10 else ",.1f"
    margin = format(0 if figure["high"] is None else figure["high"] - figure["mean"], form)
    return format(figure["mean"], form) + (f" ± {margin}" if margin.strip("0.") else "")


def short_names(study: SimulationRecord) -> list[str]:
    """Return the layouts' names. Paths keep only what tells them apart: the file's name, or the folder's."""
    names = [result["assignment"] for result in study["results"]]
    paths = [PureWindowsPath(name) for name in names]  # which takes either slash
    for short in ([path.stem for path in paths], [path.parent.name for path in paths]):
        if all(short) and len(set(short)) == len(names) and any(path.parent.name for path in paths):
            return short
    return names


def results_table(study: SimulationRecord) -> Table:
    """Return a table with a column for each layout, or a row for each if they are too many for that."""
    results, names = study["results"], short_names(study)
    by_measure = {label: [result[measure] for result in results] for measure, label in _LABELS.items()}
    if len(results) > 1:
        by_measure["Minutes saved against the first"] = [result["minutes_saved"] for result in results]
    if len(results) <= _MOST_COLUMNS:
        return Table(["", *names], [[label, *map(interval_text, each)] for label, each in by_measure.items()])
    # Room is short, so a measure in which no layout differs is left out.
    columns = {"Layout": names}
    for label, figures in by_measure.items():
        cells = list(map(interval_text, figures))
        if len(set(cells)) > 1 or label == _LABELS["minutes_per_order"]:
            columns[label] = cells
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(list(columns), rows)


def conclusion(study: SimulationRecord) -> str:
    """Return a sentence on which layout picks quickest, and by how much it beats the first."""
    results, names = study["results"], [repr(name) for name in short_names(study)]
    minutes = [result["minutes_per_order"]["mean"] for result in results]
    if len(results) == 1:
        lines = results[0]["lines_per_hour"]["mean"]
        return f"Under {names[0]}, an order takes {minutes[0]:,.2f} minutes, at {lines:,.0f} lines an hour."
    best = min(range(1, len(results)), key=minutes.__getitem__)
    saved = results[best]["minutes_saved"]
    if not saved["mean"]:
        return f"No layout is quicker than {names[0]}, where an order takes {minutes[0]:,.2f} minutes."
    change = "less" if saved["mean"] > 0 else "more"
    amount = interval_text(saved).lstrip("-")
    share = f"{abs(saved['mean']) / minutes[0]:.1%}"
    which = names[best] if len(results) == 2 else f"{names[best]}, the quickest of the others"
    sentence = f"Under {which}, an order takes {amount} minutes {change} than under {names[0]} ({share})."
    if saved["low"] is None or saved["high"] is None:
        return f"{sentence} One replication cannot tell that from chance."
    return f"{sentence} That could be chance." if saved["low"] <= 0 <= saved["high"] else sentence


def caption(study: SimulationRecord) -> str:
    """Return sentences on what was simulated: the orders, the pickers and the replications."""
    settings = study["settings"]
    source = "replayed (in-sample for a plan made from them)" if study["replayed"] else "generated"
    sentences = [
        f"{study['orders']:,} orders, {source}. Pickers: {settings['pickers']}.",
        f"Replications: {settings['replications']}, with 95% intervals.",
        "All orders queue from the start." if settings["arrivals_an_hour"] is None else None,
        unplaced(study.get("unplaced_lines", 0)),
        "Lines of SKUs without a pick face are not simulated." if study.get("reserve_skus") else None,
    ]
    return " ".join(filter(None, sentences))
