"""A result in words, the same in the terminal, the report and the workbook."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import groupby
from typing import Any

from slotopt.experiments.planning import batching_gain, hours_wording
from slotopt.experiments.planning.labels import LABELS, Figure, Table, less_or_more, term_label
from slotopt.experiments.planning.records import Evaluation, JudgementRecord, PaybackRecord, ResultRecord
from slotopt.problems.common.errors import counted
from slotopt.problems.moves.move import MOST_TEMPORARY
from slotopt.problems.preparation.ranked import ENOUGH_ORDERS

SHORT_BUDGET = "The budget was too short for a full search. More --time or --iterations may save more."
DOUBTS = "The files may have been misread. Settle this before you rely on the figures:"
MOVES_BY_HAND = "No search saw the judged orders. Moves by hand may have gone by figures that know them."
RANKING_FOR_TODAY = "Today's layout is not known. Moves and savings count from the ranking by distance."
CASE_NOTES = {
    "liu2004": "The floor of liu2004 is a reconstruction (52 slots on a line, 1.42 m apart), "
    "so its costs are near the paper's and not equal to them."
}
_NOTABLY_MORE = 1.005  # times today's metres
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
    """Return a title such as "demo: 40 items in 52 slots"."""
    return f"{name}: {counted(items, 'item')} in {counted(slots, 'slot')}"


def _beside_today(values: Evaluation) -> list[Figure]:
    rows = []
    unplaced_skus = values.get("skus_without_slot")
    if "today_mean_tour" in values and not unplaced_skus:
        label = "The same orders today, a tour" if "batching" in values else "The same tours today"
        rows.append(Figure(label, f"{values['today_mean_tour']:,.1f} m"))
    elif values.get("today_mean_tour"):
        rows.append(Figure("  only SKUs that have a slot today", f"{values['same_lines_mean_tour']:,.1f} m"))
        rows.append(Figure("  the same lines today", f"{values['today_mean_tour']:,.1f} m"))
    if "today_cost" in values:
        label = "Cost with only the moves that are needed" if reserve_moves(values) else "Cost today"
        rows.append(Figure(label, f"{values['today_cost']:,.2f}"))
    if "moves" in values:
        rows.append(Figure("Pick faces that change slot", f"{values['moves']:,}"))
    if from_reserve := values.get("moves_from_reserve"):
        rows.append(Figure("Pick faces that come from reserve", f"{from_reserve:,}"))
    if to_reserve := values.get("moves_to_reserve"):
        rows.append(Figure("Pick faces that go to reserve", f"{to_reserve:,}"))
    if temporary := values.get("moves_temporary"):
        rows.append(Figure("Temporary moves, which keep groups short", f"{temporary:,}"))
    return rows


def reserve_moves(values: Evaluation) -> int:
    """Count the moves to and from reserve, which the key ``moves`` leaves out."""
    return values.get("moves_from_reserve", 0) + values.get("moves_to_reserve", 0)


def figures(values: Evaluation, details: Mapping[str, Any]) -> list[Figure]:
    """Return a plan's cost, its parts, its tours and its moves as labelled numbers.

    ``details`` are the notes of the search that found it, which may hold a bound or a proof.
    """
    cost = values["cost"]
    measure = _COSTS.get(values["objective"]) or f"hours over {values['horizon_days']:g} days, in-sample"
    rows = [Figure(f"Cost ({measure})", f"{cost:,.2f}")]
    if len(values["parts"]) > 1:
        rows += [Figure(f"  {k.replace('_', ' ')}", f"{v:,.2f}") for k, v in values["parts"].items()]
    if "batching" in values:
        rows.append(Figure(f"All tours, {values['batching']}", f"{values['metres']:,.0f} m"))
        rows.append(Figure("  first come, first served", f"{values['fcfs_metres']:,.0f} m"))
        rows.append(Figure("  its tours, by which costs a tour are divided", f"{values['fcfs_tours']:,}"))
    if "mean_tour" in values:
        label = f"Mean of all {counted(values['tours'], 'tour')} ({values['routing']})"
        rows.append(Figure(label, f"{values['mean_tour']:,.1f} m"))
    if "new_skus" in values:
        rows.append(Figure("New SKUs, which have no slot", f"{values['new_skus']:,}"))
        rows.append(Figure("  their lines, left out", f"{values['new_sku_lines']:,}"))
    rows += _beside_today(values)
    if "best_known" in values:
        rows.append(Figure("Best known cost", f"{values['best_known']:,.2f}"))
        if values["gap_percent"] is not None:
            rows.append(Figure("Gap to the best known", f"{values['gap_percent']:.3f}%"))
    if details.get("optimal"):
        rows.append(Figure("Proven optimal", "yes"))
    elif "bound" in details:
        rows.append(Figure("Lower bound", f"{details['bound']:,.2f}"))
        if cost:
            rows.append(Figure("Gap to the bound", f"{(cost - details['bound']) / abs(cost):.1%}"))
    return rows


def search(values: ResultRecord) -> str:
    """Return a sentence on which strategy ran, for how long, and why it stopped."""
    if values["strategy"] == "planner":
        return "This plan was saved from the planner."
    strategy = values["strategy"]
    if method := values["details"].get("method"):
        strategy += f" ({method})"
    return (
        f"{strategy} ran {_STOPS[values['stopped_by']]}: "
        f"{counted(values['iterations'], 'iteration')} in {values['search_seconds']:.1f} s, "
        f"seed {values['seed']}."
    )


def counts_levels(judgement: JudgementRecord) -> bool:
    """Whether the savings hold level time beside walking."""
    return any(judgement.get("mean_reaching", {}).values())


def judged_on(values: ResultRecord) -> str:
    """Return a caption that says which orders the savings are measured on."""
    judgement = values["judgement"]
    orders = counted(judgement["judged_orders"], "order")
    measure = "walking"
    if "hours" in judgement:
        measure = f"hours over {judgement['hours']['horizon_days']:g} days, from"
    if judgement.get("on_forecast"):
        return f"If the forecast holds: {measure} {orders} that were brought into line with it"
    if judgement.get("hindsight"):
        return f"In-sample: {measure} the latest {orders}, which today's layout may know"
    if judgement["in_sample"] and judgement["judged_orders"] < values["orders"]:
        return f"In-sample: {measure} the latest {orders}, which the plan knows"
    if judgement["in_sample"]:
        return f"In-sample: {measure} the same {orders} that the plan was made from"
    latest = f"{measure.capitalize()} the latest {orders}"
    if judgement.get("chosen_late"):
        return f"{latest}, on which auto chose a simple rule that was made without them"
    return f"{latest}, which the search did not see"


def other_work(judgement: JudgementRecord) -> str:
    """Return the terms beside walking and reaching that the savings hold, in words. Empty if none."""
    return " and ".join(map(term_label, judgement.get("work_terms", [])))


def baselines(judgement: JudgementRecord) -> Table:
    """Return a table with a row for each judged layout: what a tour costs, and the plan's saving on it."""
    if "hours" in judgement:
        return hours_wording.baselines(judgement)
    with_levels = counts_levels(judgement)
    terms = judgement.get("mean_terms", {})
    rows = []
    for name, metres in judgement["mean_tour"].items():
        row = [LABELS[name], f"{metres:,.1f}"]
        if with_levels:
            row.append(f"{judgement['mean_reaching'][name]:,.1f}")
        row += [f"{cost:,.1f}" for cost in terms.get(name, {}).values()]
        if saving := judgement["savings"].get(name):
            row += [f"{saving['percent']:z.1f}%", f"{saving['low']:z.1f} to {saving['high']:z.1f}%"]
        else:
            row += ["", ""]
        rows.append(row)
    header = ["Layout", "Metres a tour", "Levels (m)"] if with_levels else ["Layout", "Metres a tour"]
    for term in terms.get("plan", {}):
        unit = "m" if term in judgement["work_terms"] else "penalty"
        header.append(f"{term_label(term).capitalize()} ({unit})")
    return Table([*header, "The plan saves", "95% interval"], rows)


def as_stated(saving: float, low: float, high: float) -> tuple[float, float]:
    """Return the ends of a saving's interval. A loss is stated as so much more, so its ends turn round."""
    return (low, high) if saving >= 0 else (-high, -low)


def headline(values: ResultRecord) -> str:
    """Return a sentence with the plan's saving on today's layout, or else on ABC."""
    judgement = values["judgement"]
    if "hours" in judgement:
        return hours_wording.headline(judgement)
    saving = judgement["savings"][judgement["reference"]]
    levels = counts_levels(judgement)
    than = "today" if judgement["reference"] == "today" else "under ABC"
    if saving["low"] == saving["high"] == 0:
        return f"Pickers walk {'and reach as much' if levels else 'as far'} as {than}."
    if other := other_work(judgement):
        work = "Walking, reaching" if levels else "Walking"
        change = f"{work} and {other} take {less_or_more(saving['percent'])} time"
    elif levels:
        change = f"Walking and reaching take {less_or_more(saving['percent'])} time"
    else:
        change = f"Pickers walk {less_or_more(saving['percent'])}"
    basis = "in-sample" if judgement["in_sample"] else "on later orders"
    sentence = f"{change} than {than} {'if the forecast holds' if judgement.get('on_forecast') else basis}."
    return sentence + (" That could be chance." if saving["low"] <= 0 <= saving["high"] else "")


def with_penalties(judgement: JudgementRecord) -> str | None:
    """Return the saving in the whole cost, if that has penalties beside the work."""
    terms = judgement.get("mean_terms", {}).get("plan", {})
    penalties = [term_label(term) for term in terms if term not in judgement["work_terms"]]
    if not penalties:
        return None
    percent = judgement["cost_savings"][judgement["reference"]]["percent"]
    return f"With the penalty for {' and '.join(penalties)}, the plan costs {less_or_more(percent)}."


def _restocking_undoes_it(values: ResultRecord) -> bool:
    judgement = values["judgement"]
    if "hours" in judgement or "labour_saving" not in judgement or values["stopped_by"] == "interrupt":
        return False
    return judgement["labour_saving"]["low"] <= 0 < judgement["savings"]["today"]["low"]


def saving_with_restocking(judgement: JudgementRecord) -> float | None:
    """Return the percent saved on today once restocking counts. None unless that changes the saving."""
    if "hours" in judgement or "labour_saving" not in judgement:
        return None
    percent = judgement["labour_saving"]["percent"]
    is_the_same = math.isclose(percent, judgement["savings"]["today"]["percent"], abs_tol=1e-6)
    return None if is_the_same else percent


def restocking(values: ResultRecord) -> str | None:
    """Return a sentence on the change in restocking, if sizes are known and the search did not mind it."""
    percent = saving_with_restocking(values["judgement"])
    if percent is None:
        return None
    sentence = f"With restocking, the plan takes {less_or_more(percent)} labour than today"
    if saved := values["payback"].get("restocking_hours_a_year"):
        sentence += f": restocking takes {abs(saved):,.0f} hours a year {'less' if saved > 0 else 'more'}"
    return f"{sentence}. The payback counts that, and --objective hours plans for it."


def advice(values: ResultRecord) -> str | None:
    """What to do instead of carrying out the plan. None if it is worth carrying out."""
    kind = values.get("advice")
    judgement = values["judgement"]
    moves_nothing = values.get("moves") == 0 and reserve_moves(values) == 0
    if kind and moves_nothing and values["stopped_by"] != "interrupt":
        return "Advice: keep today's layout. No better plan was found."
    if kind in ("keep", "unclear") and _restocking_undoes_it(values):
        return (
            "Advice: keep today's layout, or plan with --objective hours. Restocking undoes this plan's gain."
        )
    if kind == "keep":
        is_whole = not reserve_moves(values) and not values.get("today_breaches")
        needed = "" if is_whole else ", apart from the moves that give each SKU its faces or mend a rule"
        how = "" if is_whole else " A run with the lowest --max-moves lists just those moves."
        return f"Advice: keep today's layout{needed}. This plan does not clearly beat it.{how}"
    if kind == "abc":
        return "Advice: ABC does better than this plan. Use --strategy abc, or auto with more --time."
    if kind == "unclear" and values["stopped_by"] == "interrupt":
        return "The search was interrupted, so a better plan may exist."
    if kind == "unclear":
        test = "orders that are newer than today's layout" if judgement["hindsight"] else "more orders"
        return f"Advice: no gain on today's layout was shown. Test on {test} before moving anything."
    return None


def unfair_test(hindsight: str | None) -> str | None:
    """Return a warning that the held-out orders do not count as unseen, or None if there is no reason."""
    if hindsight is None:
        return None
    return (
        f"Today's layout may know the judged orders, since it {hindsight}. Plans start from it, so this "
        "is no fair test: it can understate a saving on today, and overstate any other."
    )


def unplaced(lines: int) -> str | None:
    """Return a sentence on the lines left out for want of a slot today, or None if there are none."""
    if not lines:
        return None
    return f"No saving is claimed for SKUs that have no slot today: {counted(lines, 'line')} left out."


def short_budget(values: ResultRecord) -> str | None:
    """Return a warning if the search had no time to do its best, and otherwise None."""
    return SHORT_BUDGET if values["details"].get("short_budget") else None


def upkeep(values: ResultRecord) -> list[str]:
    """Return a sentence each on any open moves, many temporary ones, discontinued SKUs and a forecast."""
    sentences = []
    if previous := values["details"].get("previous"):
        open_moves = counted(previous["open"], "open move")
        kept = f"Of the previous plan's {open_moves}, kept: {previous['kept']:,}."
        if previous["kept"] < previous["open"]:
            is_limited = "max_moves" in values["inputs"]["settings"]
            kept += " The others no longer pay or cannot be made" + (
                ", or exceed --max-moves." if is_limited else "."
            )
        sentences.append(kept if previous["open"] else "The previous plan has no open moves.")
    temporary = values.get("moves_temporary", 0)
    if temporary > MOST_TEMPORARY * (moves := values.get("moves", 0) + reserve_moves(values)):
        sentences.append(
            f"Short groups add {temporary / moves:.0%} to the moves. A larger --max-group adds fewer."
        )
    if gone := values.get("discontinued"):
        sentences.append(f"No slot for {counted(len(gone), 'discontinued SKU')}: see discontinued.csv.")
    if forecast := values.get("forecast"):
        rest = "" if forecast["percent_of_picks"] > 99.5 else " The other SKUs go on as in the history."
        stated = f"{counted(round(forecast['picks']), 'pick')} of {counted(forecast['skus'], 'SKU')}"
        sentences.append(
            f"The forecast has {stated} in {forecast['horizon_days']:g} days, where the history has "
            f"{forecast['usual_picks']:,.0f}.{rest} The plan is made and judged on that demand, so its "
            "saving is in-sample."
        )
    return sentences


def answers(values: ResultRecord) -> list[str]:
    """The business case in sentences, the headline first."""
    if "judgement" not in values:
        return list(filter(None, [short_budget(values), *upkeep(values)]))
    sentences = [
        headline(values),
        with_penalties(values["judgement"]),
        advice(values),
        short_budget(values),
        unfair_test(values["judgement"].get("hindsight")),
        restocking(values),
        payback(values),
        batching_gain.sentence(values["judgement"]),
        *upkeep(values),
        *hours_wording.notes(values),
        provenance(values),
    ]
    return list(filter(None, sentences))


def payback_time(figures: PaybackRecord) -> str:
    """Return the time until moving has paid, in words: days, tours if there are no dates, or "never"."""
    if figures["tours"] is None:
        return "never"
    if figures["days"] is None:
        return counted(round(figures["tours"]), "tour")
    return "under a day" if figures["days"] < 1 else counted(round(figures["days"]), "day")


def payback(values: ResultRecord) -> str | None:
    """Return a sentence on what all the moves take and when they have paid, or None if there are none."""
    reserve = reserve_moves(values)
    if "payback" not in values or values["moves"] + reserve == 0:
        return None
    pay = values["payback"]
    faces = counted(values["moves"] + reserve, "pick face")
    faces += f" ({reserve:,} to or from reserve)" if reserve else ""
    if temporary := values.get("moves_temporary"):
        faces += f", with {counted(temporary, 'temporary move')} to keep groups short,"
    sentence = f"Moving {faces} takes {pay['moving_hours']:,.1f} hours"
    if values["judgement"]["reference"] != "today":
        return f"{sentence}. No judged SKU has a slot today, so the payback is not known."
    if pay["tours"] is None:
        return f"{sentence}, and never pays back."
    sentence += f", and pays back in {payback_time(pay)}"
    if (pay["hours_a_year"] or 0) >= 1 and values["objective"] != "hours":  # that has its own, faded figure
        sentence += f", if the saving holds ({pay['hours_a_year']:,.0f} hours a year)"
    return f"{sentence}."


def _lines_left_out(judgement: JudgementRecord) -> list[str]:
    counts_reserve = "hours" in judgement and "reserve_picking" in judgement["hours"]["layouts"]["plan"]
    sentences = [] if counts_reserve else [unplaced(judgement.get("unplaced_lines", 0))]
    if judgement.get("unplaced_lines") and "hours" not in judgement:
        saving = judgement["abc_on_all_lines"]["percent"]
        sentences.append(f"With those lines, the plan saves {saving:z.1f}% on ABC.")
    if unseen := judgement["unseen_lines"]:
        sentences.append(f"The judging leaves out {counted(unseen, 'line')} of SKUs that were new by then.")
    if (in_reserve := judgement.get("reserve_lines")) and "hours" not in judgement:
        sentences.append(f"Picking {counted(in_reserve, 'line')} from reserve is not counted for any layout.")
    return list(filter(None, sentences))


def provenance(values: ResultRecord) -> str:
    """Which orders each plan was made from, and which lines the judging leaves out."""
    judgement = values["judgement"]
    total = values["orders"]
    first = f"The judged plan was made from the first {judgement['planning_orders']:,} orders"
    if not judgement.get("held_out", not judgement["in_sample"]):
        sentence = f"The plan was made from all {counted(total, 'order')}. Expect less on later ones."
        return " ".join([sentence, *_lines_left_out(judgement)])
    if values["strategy"] == "planner":
        sentence = MOVES_BY_HAND
    elif values["planned_from"] != total:
        sentence = f"{first}. The search was interrupted, so it is also the delivered plan."
    else:
        sentence = f"{first}. The delivered plan was refitted on all {total:,}, so its own cost is in-sample."
    if judgement.get("chosen_late"):
        sentence += " The rule was chosen with the judged orders in view, so its figures lean a little high."
    if stand_in := judgement.get("stand_in"):
        fallback = "today's layout" if stand_in == "today" else stand_in.replace("abc", "ABC")
        sentence += f" On the first orders auto fell back on {fallback}, so the figures are of that."
    own = values.get("same_lines_mean_tour", values["mean_tour"])
    today = values.get("today_mean_tour")
    aimed = (
        values["objective"] == "route" and values["orders"] >= ENOUGH_ORDERS and not counts_levels(judgement)
    )
    if today is not None and own > _NOTABLY_MORE * today and aimed and "forecast" not in values:
        sentence += " It aims at coming demand, so over the whole past it walks more than today's layout."
    return " ".join([sentence, *_lines_left_out(judgement)])


def left_out(values: ResultRecord) -> list[str]:
    """Return a sentence for each input that had rows left out, and one for SKUs without a face."""
    sentences = []
    for kind, group in groupby(values["intake"]["files"], lambda file: file["kind"]):
        files = list(group)
        if counts := sum((Counter(file["left_out"]) for file in files), Counter[str]()):
            name = counted(len(files), "file") if files[1:] else files[0]["file"]
            reasons = ", ".join(f"{rows:,} {reason}" for reason, rows in counts.items())
            sentences.append(f"Left out of {name} (as {kind}): {reasons}.")
    if reserve := values.get("reserve"):
        sentences.append(f"No pick face for {counted(len(reserve), 'SKU')}: see reserve.csv.")
    return sentences
