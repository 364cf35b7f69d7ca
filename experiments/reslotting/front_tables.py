"""A trade-off in words and rows, for the terminal and the report."""

import math

from slotopt.experiments.planning.labels import Table
from slotopt.experiments.planning.wording import SHORT_BUDGET, payback_time, unfair_test, unplaced
from slotopt.experiments.reslotting.records import TradeoffPoint, TradeoffRecord
from slotopt.problems.common.errors import counted


def caption(front: TradeoffRecord) -> str:
    """Return the title of a trade-off's table, which says what the savings are measured on."""
    basis = "in-sample" if front["in_sample"] else "on later orders"
    return f"Saving against moves, {basis}" + ("" if front.get("finished", True) else " (interrupted)")


def counts_levels(front: TradeoffRecord) -> bool:
    """Whether the savings hold level time beside walking."""
    return any(point.get("mean_reaching") for point in front["points"])


def counts_other_work(front: TradeoffRecord) -> bool:
    """Whether the savings hold terms beside walking and level time."""
    return any(point.get("mean_other_work") for point in front["points"])


def _what_counts(front: TradeoffRecord) -> list[str]:
    """The moves to and from reserve follow from the items' faces, so every point has the same."""
    sentences = ["Savings hold level time as well as walking."] if counts_levels(front) else []
    if counts_other_work(front):
        sentences.append("Savings hold all the cost terms that are work.")
    elif any(point["payback"].get("restocking_hours_a_year") for point in front["points"]):
        sentences.append("Hours, money and payback hold the change in restocking.")
    if reserve := front["best"].get("reserve_moves"):
        sentences.append(
            f"Each point also takes {counted(reserve, 'move')} to or from reserve, and pays for them."
        )
    return sentences


def _horizon(front: TradeoffRecord) -> str:
    days = front["horizon_days"]
    return "as many tours as the history" if days is None else f"{days:g} days"


def _whole_number(value: float | None) -> str:
    return "" if value is None or math.isnan(value) else f"{value:z,.0f}"


def _row(point: TradeoffPoint, mark: str) -> list[str]:
    pay = point["payback"]
    return [
        f"{point['moves']:,}{mark}",
        f"{point['mean_tour']:,.1f}",
        f"{point['saving_percent']:z.1f}%",
        _whole_number(pay["hours_a_year"]),
        _whole_number(pay["money_a_year"]),
        payback_time(pay) if point["moves"] or point.get("reserve_moves") else "",
        _whole_number(point["net_money"]),
    ]


def table(front: TradeoffRecord, delivered: TradeoffPoint | None = None) -> Table:
    """Return a table with a row for each point, and one for any ``delivered`` plan of the same problem.

    The best point is marked, unless the search was interrupted.
    """
    best = front["best"] if front.get("finished", True) else None
    marked = [(point, " (best)" if point == best else "") for point in front["points"]]
    if delivered:
        marked.append((delivered, " (this plan)"))
    marked.sort(key=lambda each: each[0]["moves"])
    header = ["Moves", "Metres a tour", "Saving", "Hours a year", "Wages a year", "Payback", "Net wages"]
    return Table(header, [_row(point, mark) for point, mark in marked])


def _best_point(front: TradeoffRecord) -> str:
    best = front["best"]
    moves = best["moves"]
    reserve = best.get("reserve_moves", 0)
    if not moves and not reserve:
        return f"Over {_horizon(front)}, moving nothing gains most, net of moving."
    work = counted(moves, "move")
    if best["net_money"] < 0:
        return f"Over {_horizon(front)}, no point pays for its moves. The least is lost with {work}."
    chosen = (
        "" if front["in_sample"] else " That point is chosen on the judged orders, so its gain leans high."
    )
    return f"Over {_horizon(front)}, the most is gained with {work}, net of moving.{chosen}"


def advice(front: TradeoffRecord) -> str:
    """Return a paragraph on which point to take, and on what assumptions."""
    if not front.get("finished", True):
        return "The search was interrupted, so these points understate what moves can save. Run it again."
    sentences = [
        _best_point(front),
        "Net wages are those saved over that time, less those for moving.",
        *_what_counts(front),
        f"This assumes {front['walking_speed']:g} m/s, a wage of {front['wage']:g} an hour and "
        f"{front['move_minutes']:g} minutes a move.",
        unplaced(front.get("unplaced_lines", 0)),
        unfair_test(front.get("hindsight")),
        SHORT_BUDGET if front.get("short_budget") else None,
    ]
    return " ".join(filter(None, sentences))
