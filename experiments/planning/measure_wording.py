"""The measure that a search lowers, in words: the same in the terminal, the report and the planner."""

from slotopt.experiments.planning.labels import TitledTable, term_label
from slotopt.experiments.planning.records import ResultRecord, SideBySide

COMING = "on coming demand"
PAST = "on all past orders"
_NAMES = {"route": "Metres a tour", "liu": "Cost by Liu's equation 3", "qap": "Cost"}
_SAVING_UNITS = {"route": "m a tour", "hours": "hours"}


def name(objective: str, horizon_days: float | None) -> str:
    """Return what an objective counts, such as "Metres a tour" or "Hours over 90 days"."""
    return _NAMES.get(objective) or f"Hours over {horizon_days:g} days"


def saving_unit(objective: str) -> str:
    """Return the unit of the savings on a move list."""
    return _SAVING_UNITS.get(objective, "cost")


def explanation(has_forecast: bool, forms_tours: bool, lacks_skus: bool) -> str:
    """Return a few sentences on how coming demand differs from the past orders.

    Args:
        has_forecast: Whether the user gave a forecast.
        forms_tours: Whether the batching forms other tours for each layout.
        lacks_skus: Whether some SKUs have no slot today, and are priced as if they had.
    """
    demand = (
        "your forecast" if has_forecast else "a forecast in which recent orders and rising SKUs count most"
    )
    past = "All past orders, brought into line with it, count" if has_forecast else "All past orders count"
    sentences = [
        f"A search lowers the figure {COMING}, which goes by {demand}.",
        f"{past} alike in the other, so that one can rise as the first falls.",
        "Both are in-sample, and the first is the search's own estimate.",
    ]
    if forms_tours:
        sentences.append("Both are for first-come carts.")
    if lacks_skus:
        sentences.append("In today's figures, the SKUs that have no slot stand in the nearest free ones.")
    return " ".join(sentences)


def explanation_of(values: ResultRecord) -> str:
    """Return the ``explanation`` for a result."""
    lacks_skus = bool(values.get("skus_without_slot")) and "reserve_picking" not in values["parts"]
    return explanation("forecast" in values, "batching" in values, lacks_skus)


def _change(costs: SideBySide) -> str:
    before, after = sum(costs["before"].values()), sum(costs["plan"].values())
    return f"{100 * (after - before) / abs(before):+z.1f}%" if before else ""


def table(values: ResultRecord) -> TitledTable | None:
    """Return the plan beside the layout before it, by part. None unless the search aimed at coming demand."""
    measure = values.get("measure")
    if measure is None or "expected" not in measure:
        return None
    expected, past = measure["expected"], measure["past"]
    columns = [expected["before"], expected["plan"], past["before"], past["plan"]]
    parts = [part for part in expected["plan"] if any(column[part] for column in columns)]
    rows = [[term_label(part).capitalize(), *(f"{each[part]:z,.1f}" for each in columns)] for part in parts]
    if len(rows) > 1:
        rows.append(["All", *(f"{sum(column.values()):z,.1f}" for column in columns)])
    rows.append(["Change", "", _change(expected), "", _change(past)])
    before = "today" if "moves" in values else "ABC"
    header = ["", f"Coming demand: {before}", "the plan", f"Past orders: {before}", "the plan"]
    title = f"{name(values['objective'], values.get('horizon_days'))}, in-sample"
    return TitledTable(title, header, rows)
