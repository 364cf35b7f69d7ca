"""The short answers at the top of a report."""

from typing import NamedTuple

from slotopt.experiments.planning import hours_wording, money_wording, wording
from slotopt.experiments.planning.records import JudgementRecord, ResultRecord


class Card(NamedTuple):
    """One figure, with what it is and a note below it."""

    label: str
    answer: str
    note: str


def work_a_tour(judgement: JudgementRecord) -> dict[str, float]:
    """Return, by layout, the metres walked, with level time and other work as metres."""
    work = {}
    for name, metres in judgement["mean_tour"].items():
        reaching = judgement.get("mean_reaching", {}).get(name, 0.0)
        other = sum(judgement["mean_terms"][name][term] for term in judgement.get("work_terms", []))
        work[name] = metres + reaching + other
    return work


def beside_walking(judgement: JudgementRecord) -> str:
    """Return what else ``work_a_tour`` holds, in words. Empty if it is walking alone."""
    levels = "level time" if wording.counts_levels(judgement) else ""
    return " and ".join(filter(None, [levels, wording.other_work(judgement)]))


def _basis(judgement: JudgementRecord) -> str:
    basis = "in-sample" if judgement["in_sample"] else f"on {judgement['judged_orders']:,} later orders"
    return f"95% interval, {'if the forecast holds' if judgement.get('on_forecast') else basis}"


def _in_hours(judgement: JudgementRecord) -> list[Card]:
    hours, reference = judgement["hours"], judgement["reference"]
    net = hours["net"][reference]
    change = "saved" if net["hours"] >= 0 else "lost"
    low, high = map(hours_wording.hours_text, wording.as_stated(net["hours"], net["low"], net["high"]))
    against = "net of moving" if reference == "today" else "against ABC"
    percent = abs(judgement["savings"][reference]["percent"])
    span = f"over {hours['horizon_days']:g} days"
    return [
        Card(
            f"Hours {change}",
            hours_wording.hours_text(abs(net["hours"])),
            f"{percent:.1f}% {span}, {against}",
        ),
        Card(f"Hours {change}, how sure", f"{low} to {high}", _basis(judgement)),
        Card(
            f"Wages {change}", f"{abs(net['money']):,.0f}", f"{span}, {against}, at {hours['wage']:g} an hour"
        ),
    ]


def _in_metres(judgement: JudgementRecord) -> list[Card]:
    reference = judgement["reference"]
    saving, metres = judgement["savings"][reference], work_a_tour(judgement)
    work = "walking and reaching" if wording.counts_levels(judgement) else "walking"
    work = "work" if wording.other_work(judgement) else work
    change = "less" if saving["percent"] >= 0 else "more"
    than = "today" if reference == "today" else "under ABC"
    note = f"{metres['plan']:,.1f} m a tour, against {metres[reference]:,.1f} m {than}"
    note += f", with {beside} as metres" if (beside := beside_walking(judgement)) else ""
    low, high = wording.as_stated(saving["percent"], saving["low"], saving["high"])
    return [
        Card(f"{change.capitalize()} {work}", f"{abs(saving['percent']):.1f}%", note),
        Card("How sure", f"{low:z.1f} to {high:z.1f}%", f"{change} {work}: {_basis(judgement)}"),
    ]


def _in_wages(result: ResultRecord) -> list[Card]:
    """Release 0.1.0 stored only the saving a year."""
    if money := result.get("money"):
        saved = money["before"] - money["plan"]
        note = f"{money_wording.period(money)}, of {money['before']:,.0f}, at {money['wage']:g} an hour"
    elif "payback" in result and (a_year := result["payback"]["money_a_year"]) is not None:
        saved, note = a_year, "a year"
    else:
        return []
    return [Card(f"Wages {'saved' if saved >= 0 else 'lost'}", f"{abs(saved):,.0f}", note)]


def _of_the_model(result: ResultRecord) -> list[Card]:
    cost = result["cost"]
    cards = [Card("Cost", f"{cost:,.2f}", "in-sample, by the model")]
    costs = (cost for _seconds, _iterations, cost in result["trace"])
    start = next(costs, cost)
    if start > cost > 0:
        cards.append(Card("Less than the start", f"{1 - cost / start:.1%}", f"which cost {start:,.2f}"))
    return cards


def _of_moving(result: ResultRecord) -> list[Card]:
    if "moves" not in result:
        unknown = Card("Moves and payback", "Not known", "they need today's layout (--current)")
        return [unknown] if "judgement" in result else []
    reserve = wording.reserve_moves(result)
    note = f"of pick faces, {reserve:,} to or from reserve" if reserve else "pick faces change slot"
    if temporary := result.get("moves_temporary"):
        note += f", and {temporary:,} temporary on top"
    cards = [Card("Moves", f"{result['moves'] + reserve:,}", note)]
    if (result["moves"] or reserve) and (pay := result.get("payback")):
        note = f"moving takes {pay['moving_hours']:,.1f} hours, or {pay['moving_money']:,.0f} in wages"
        is_known = result["judgement"]["reference"] == "today"
        cards.append(Card("Pays back in", wording.payback_time(pay) if is_known else "Not known", note))
    return cards


def cards_of(result: ResultRecord) -> list[Card]:
    """Return a result's saving, how sure that is, its worth in wages, and its moves."""
    judgement = result.get("judgement")
    if judgement is None:
        saving = _of_the_model(result)
    elif "hours" in judgement:
        saving = _in_hours(judgement)
    else:
        saving = _in_metres(judgement) + _in_wages(result)
    return saving + _of_moving(result)
