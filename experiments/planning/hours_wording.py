"""A result under ``--objective hours`` in words, the same in the terminal, the report and the workbook."""

from slotopt.experiments.planning.labels import LABELS, Table, term_label
from slotopt.experiments.planning.records import HoursRecord, JudgementRecord, ResultRecord
from slotopt.problems.common.errors import counted

_SHOWN = ("today", "abc", "coi", "plan")
_NOTABLE_SHARE = 0.25
_NEGLIGIBLE_FROM = 20  # horizons: a longer half-life changes nothing
_WHOLE_FROM = 20  # hours: fewer get a decimal


def hours_text(hours: float) -> str:
    """Return a number of hours as text, with no more digits than mean something."""
    return f"{hours:z,.0f}" if abs(hours) >= _WHOLE_FROM or not hours else f"{hours:z,.1f}"


def interval_text(judgement: JudgementRecord, layout: str) -> str:
    """Return the 95% interval of the hours that the plan saves on a layout."""
    net = judgement["hours"]["net"][layout]
    return f"{hours_text(net['low'])} to {hours_text(net['high'])}"


def hours_by_part(hours: HoursRecord) -> dict[str, dict[str, float]]:
    """Return the hours to show, by the labels of the layout and the part. Parts that are all 0 go."""
    layouts = {name: hours["layouts"][name] for name in _SHOWN if name in hours["layouts"]}
    parts = [part for part in layouts["plan"] if any(each[part] for each in layouts.values())]
    return {
        LABELS[name]: {term_label(part).capitalize(): each[part] for part in parts}
        for name, each in layouts.items()
    }


def headline(judgement: JudgementRecord) -> str:
    """Return a sentence with the hours and the money saved on today's layout, or else on ABC."""
    hours, reference = judgement["hours"], judgement["reference"]
    net, percent = hours["net"][reference], judgement["savings"][reference]["percent"]
    over = f"Over {hours['horizon_days']:g} days"
    than = "today's layout" if reference == "today" else "ABC"
    if net["low"] == net["high"] == 0:
        return f"{over}, the plan takes as many hours as {than}."
    amount = f"{hours_text(abs(net['hours']))} hours"
    money = f"{abs(net['money']):,.0f} in wages"
    if net["hours"] >= 0:
        change = f"saves {amount} and {money} on {than} ({percent:.1f}%)"
    else:
        change = f"costs {amount} and {money} more than {than} ({-percent:.1f}%)"
    net_of_moving = ", net of moving" if any(hours["moves"].values()) else ""
    basis = "That is in-sample." if judgement["in_sample"] else "That is judged on later orders."
    basis = "That is if the forecast holds." if judgement.get("on_forecast") else basis
    chance = " It could be chance." if net["low"] <= 0 <= net["high"] else ""
    return f"{over}, the plan {change}{net_of_moving}. {basis}{chance}"


def baselines(judgement: JudgementRecord) -> Table:
    """Return a table with a row for each layout: its hours by part, and what the plan saves on it."""
    shown = hours_by_part(judgement["hours"])
    rows = []
    for name in _SHOWN:
        if (parts := shown.get(LABELS[name])) is None:
            continue
        row = [LABELS[name], *map(hours_text, parts.values()), hours_text(sum(parts.values()))]
        if net := judgement["hours"]["net"].get(name):
            row += [hours_text(net["hours"]), interval_text(judgement, name)]
        else:
            row += ["", ""]
        rows.append(row)
    return Table(["Layout", *shown[LABELS["plan"]], "All", "The plan saves (hours)", "95% interval"], rows)


def notes(values: ResultRecord) -> list[str]:
    """Return what was measured beside what is projected, and how drift was allowed for. Empty if no hours."""
    judgement = values["judgement"]
    if "hours" not in judgement:
        return []
    hours = judgement["hours"]
    sentences = []
    if hours["restock_by"] == "item":
        sentences.append("For every layout, one restock is taken to refill all of an item's faces.")
    if "moves" not in values:
        return [
            *sentences,
            "Moving is not counted, since today's layout is not known. Give it with --current.",
        ]
    if judgement["reference"] != "today" or not hours["moves"]["plan"]:
        return sentences
    if judgement.get("held_out") and not judgement.get("on_forecast"):
        sentences.append(_measured(hours, judgement["all_tours"]))
    if needed := hours["needed_moves"]:
        sentences.append(
            f"Any plan needs {counted(needed, 'move')}, to give each SKU its faces or mend a rule."
        )
    judged_moves = hours["moves"]["plan"]
    delivered_moves = values["moves"] + values["moves_from_reserve"] + values["moves_to_reserve"]
    if abs(delivered_moves - judged_moves) > _NOTABLE_SHARE * judged_moves:
        sentences.append(
            f"With the latest orders in view, {counted(delivered_moves, 'move')} were chosen and not "
            f"{judged_moves:,}, so expect the saving to differ too. moves.csv has the forecast for each."
        )
    half_life = hours["half_life_days"]
    if half_life and half_life < _NEGLIGIBLE_FROM * hours["horizon_days"]:
        sentence = f"As demand drifts here, gains halve in about {counted(round(half_life), 'day')}."
        sentence += " Only moves that pay all the same were chosen"
        if hours["lasting_share"] < 1:
            sentence += f", and {hours['lasting_share']:.0%} of the judged gain is counted over the horizon"
        sentences.append(f"{sentence}.")
    return sentences


def _measured(hours: HoursRecord, judged_tours: int) -> str:
    today, plan = (sum(hours["measured"][name].values()) for name in ("today", "plan"))
    days = hours["judged_days"]
    span = "the judged orders" if days is None else f"the {counted(round(days), 'judged day')}"
    sentence = (
        f"On {span} alone, today's layout took {hours_text(today)} hours, and the judged plan "
        f"{hours_text(plan)} with its {counted(hours['moves']['plan'], 'move')}."
    )
    pace = 1.0 if days is None else (judged_tours / days) / (hours["horizon_tours"] / hours["horizon_days"])
    if abs(pace - 1) < _NOTABLE_SHARE:
        return sentence
    return f"{sentence} Those days ran at {pace:.1f} times the history's pace, which the horizon has."
