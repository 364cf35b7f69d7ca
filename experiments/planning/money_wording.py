"""A result in wages, for the report and the workbook."""

from slotopt.experiments.planning.labels import LABELS, TitledTable
from slotopt.experiments.planning.payback import DAYS_A_YEAR
from slotopt.experiments.planning.records import MoneyRecord, ResultRecord
from slotopt.problems.common.errors import counted


def period(money: MoneyRecord) -> str:
    """Return the span that the wages are for, such as "a year" or "over 90 days"."""
    if money["days"] is None:
        return "for as many orders as the history has"
    return "a year" if money["days"] == DAYS_A_YEAR else f"over {money['days']:g} days"


def net_gain(money: MoneyRecord, days: float | None) -> float:
    """Return the wages that are saved in so many days, less those for moving. None is the record's period."""
    share = days / money["days"] if days and money["days"] else 1.0
    return share * (money["before"] - money["plan"]) - money["moving"]


def table(values: ResultRecord) -> TitledTable | None:
    """Return what the judged work costs before and after, and what is left once moving is paid for."""
    if (money := values.get("money")) is None:
        return None
    span = period(money)
    figures = {
        f"{LABELS[values['judgement']['reference']]}, {span}": money["before"],
        f"The plan, {span}": money["plan"],
        f"Saved {span}": money["before"] - money["plan"],
    }
    if money["moving"]:
        days = money["horizon_days"]
        hours = values["judgement"].get("hours")
        whose = "" if hours is None else f": the judged plan's {counted(hours['moves']['plan'], 'move')}"
        figures[f"Moving, once{whose}"] = money["moving"]
        horizon = f"over {days:g} days" if days else span
        figures[f"Saved {horizon}, net of moving"] = net_gain(money, days)
    rows = [[label, f"{wages:z,.0f}"] for label, wages in figures.items()]
    title = f"Wages at {money['wage']:g} an hour, for the work that the layout changes"
    return TitledTable(title, ["", "Wages"], rows)
