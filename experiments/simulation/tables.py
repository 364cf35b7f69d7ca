"""A simulation in words and rows, for the terminal and the report."""

from slotopt.experiments.planning.labels import Table
from slotopt.experiments.planning.wording import unplaced
from slotopt.experiments.simulation.records import Interval, Measure, SimulationRecord

_LABELS: dict[Measure, str] = {
    "minutes_per_order": "Minutes an order",
    "lines_per_hour": "Lines an hour",
    "waiting_minutes": "Minutes in the queue",
    "blocking_minutes": "Minutes blocked",
    "utilisation": "Utilisation",
    "metres_per_tour": "Metres a tour",
}


def interval_text(figure: Interval) -> str:
    """Return an interval as "mean ± margin", or the mean alone if there was one replication."""
    form = "z,.3f" if abs(figure["mean"]) < 10 else ",.1f"
    margin = "" if figure["high"] is None else f" ± {figure['high'] - figure['mean']:{form}}"
    return f"{figure['mean']:{form}}{margin}"


def results_table(study: SimulationRecord) -> Table:
    """Return a table with a row for each measure and a column for each layout."""
    results = study["results"]
    rows = []
    for measure, label in _LABELS.items():
        rows.append([label, *(interval_text(result[measure]) for result in results)])
    if len(results) > 1:
        saved = [interval_text(result["minutes_saved"]) for result in results]
        rows.append(["Minutes saved against the first", *saved])
    return Table(["", *(result["assignment"] for result in results)], rows)


def caption(study: SimulationRecord) -> str:
    """Return sentences on what was simulated: the orders, the pickers and the replications."""
    settings = study["settings"]
    source = "replayed (in-sample for a plan made from them)" if study["replayed"] else "generated"
    sentences = [
        f"{study['orders']:,} orders, {source}. Pickers: {settings['pickers']}.",
        f"Replications: {settings['replications']}, with 95% intervals.",
        "All orders queue from the start." if settings["arrivals_an_hour"] is None else None,
        unplaced(study.get("unplaced_lines", 0)),
    ]
    return " ".join(filter(None, sentences))
