"""A result in words, the same in the terminal, the report and the workbook."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from slotopt.problems.errors import counted

Values: TypeAlias = Mapping[str, Any]

LABELS = {
    "today": "Today's layout",
    "random": "Random",
    "abc": "ABC",
    "abc_recent": "ABC on recent orders",
    "plan": "The plan",
}
BASELINE_HEADER = ("Layout", "Metres a tour", "The plan saves", "95% interval")
CASE_NOTES = {
    "liu2004": "The floor of liu2004 is a reconstruction (52 slots on a line, 1.42 m apart), "
    "so its costs are near the paper's and not equal to them."
}
_COSTS = {"liu": "Liu's equation 3", "qap": "quadratic assignment", "route": "metres a tour, in-sample"}
_STOPS = {
    "time": "until its time was up",
    "iterations": "until its iterations were spent",
    "stagnation": "until it stagnated",
    "target": "until it reached the target",
    "interrupt": "until it was interrupted",
    "finished": "to its end",
}


def heading(name: str, items: int, slots: int) -> str:
    return f"{name}: {counted(items, 'item')} in {counted(slots, 'slot')}"


def figures(values: Values) -> list[tuple[str, str]]:
    cost, details = values["cost"], values.get("details", {})
    rows = [(f"Cost ({_COSTS[values['objective']]})", f"{cost:,.2f}")]
    if len(values["parts"]) > 1:
        rows += [(f"  {k.replace('_', ' ')}", f"{v:,.2f}") for k, v in values["parts"].items()]
    if "mean_tour" in values:
        label = f"Mean of all {counted(values['tours'], 'tour')} ({values['routing']})"
        rows.append((label, f"{values['mean_tour']:,.1f} m"))
    if "today_mean_tour" in values:
        rows.append(("The same tours today", f"{values['today_mean_tour']:,.1f} m"))
    if "today_cost" in values:
        rows.append(("Cost today", f"{values['today_cost']:,.2f}"))
    if "moves" in values:
        rows.append(("Pick faces that move", f"{values['moves']:,}"))
    if "best_known" in values:
        rows.append(("Best known cost", f"{values['best_known']:,.2f}"))
        if values["gap_percent"] is not None:
            rows.append(("Gap to the best known", f"{values['gap_percent']:.3f}%"))
    if details.get("optimal"):
        rows.append(("Proven optimal", "yes"))
    elif "bound" in details:
        rows.append(("Lower bound", f"{details['bound']:,.2f}"))
        if cost:
            rows.append(("Gap to the bound", f"{(cost - details['bound']) / abs(cost):.1%}"))
    return rows


def search(values: Values) -> str:
    if values["strategy"] == "planner":
        return "This plan was saved from the planner."
    method = values["details"].get("method")
    return (
        f"{values['strategy']}{f' ({method})' if method else ''} ran {_STOPS[values['stopped_by']]}: "
        f"{counted(values['iterations'], 'iteration')} in {values['search_seconds']:.1f} s, "
        f"seed {values['seed']}."
    )


def judged_on(values: Values) -> str:
    judgement = values["judgement"]
    orders = counted(judgement["judged_orders"], "order")
    if judgement["in_sample"]:
        return f"In-sample: walking the same {orders} that the plan was made from"
    return f"Walking the latest {orders}, which the search did not see"


def baselines(judgement: Values) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for name, metres in judgement["mean_tour"].items():
        s = judgement["savings"].get(name)
        saving = (f"{s['percent']:.1f}%", f"{s['low']:.1f} to {s['high']:.1f}%") if s else ("", "")
        rows.append((LABELS[name], f"{metres:,.1f}", *saving))
    return rows


def headline(values: Values) -> str:
    judgement = values["judgement"]
    saving = judgement["savings"][judgement["reference"]]
    if saving["low"] == saving["high"] == 0:
        return f"Pickers walk as far as {'today' if judgement['reference'] == 'today' else 'under ABC'}."
    than = "today" if judgement["reference"] == "today" else "under ABC"
    sentence = (
        f"Pickers walk {abs(saving['percent']):z.1f}% {'less' if saving['percent'] >= 0 else 'more'} "
        f"than {than} {'in-sample' if judgement['in_sample'] else 'on later orders'}."
    )
    return sentence + (" That could be chance." if saving["low"] <= 0 <= saving["high"] else "")


def payback_time(figures: Values) -> str:
    if figures["tours"] is None:
        return "never"
    if figures["days"] is None:
        return counted(round(figures["tours"]), "tour")
    return "under a day" if figures["days"] < 1 else counted(round(figures["days"]), "day")


def payback(values: Values) -> str | None:
    if not values.get("moves") or "payback" not in values:
        return None
    pay = values["payback"]
    sentence = f"Moving {counted(values['moves'], 'pick face')} takes {pay['moving_hours']:,.1f} hours"
    if pay["tours"] is None:
        return f"{sentence}, and never pays back."
    sentence += f", and pays back in {payback_time(pay)}"
    if (pay["hours_a_year"] or 0) >= 1:
        sentence += f", if the saving holds ({pay['hours_a_year']:,.0f} hours a year)"
    return f"{sentence}."


def provenance(values: Values) -> str:
    judgement, total = values["judgement"], values["orders"]
    if judgement["in_sample"]:
        return f"The plan was made from all {counted(total, 'order')}. Expect less on later ones."
    first = f"The judged plan was made from the first {judgement['planning_orders']:,} orders"
    if values["planned_from"] < total:
        sentence = f"{first}. The search was interrupted, so it is also the delivered plan."
    else:
        sentence = f"{first}. The delivered plan was refitted on all {total:,}, so its own cost is in-sample."
    if values["mean_tour"] > values.get("today_mean_tour", float("inf")) and values["objective"] == "route":
        sentence += " It aims at coming demand, so over the whole past it walks more than today's layout."
    if unseen := judgement["unseen_lines"]:
        sentence += f" The judging leaves out {counted(unseen, 'line')} of SKUs that were new by then."
    return sentence


def left_out(values: Values) -> list[str]:
    sentences = [
        f"Left out of {file['file']} (as {file['kind']}): "
        + ", ".join(f"{rows:,} {reason}" for reason, rows in file["left_out"].items())
        + "."
        for file in values["intake"]["files"]
        if file["left_out"]
    ]
    if reserve := values.get("reserve"):
        sentences.append(f"No pick face for {counted(len(reserve), 'SKU')}: see reserve.csv.")
    return sentences
