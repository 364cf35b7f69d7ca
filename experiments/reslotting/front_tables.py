"""A trade-off in words and rows, for the terminal and the report."""

from slotopt.experiments.planning.wording import SHORT_BUDGET, Values, payback_time, unfair_test, unplaced
from slotopt.problems.common.errors import counted


def caption(front: Values) -> str:
    basis = "in-sample" if front["in_sample"] else "on later orders"
    return f"Saving against moves, {basis}" + ("" if front.get("finished", True) else " (interrupted)")


def counts_levels(front: Values) -> bool:
    """Whether the savings hold level time beside walking."""
    return any(point.get("mean_reaching") for point in front["points"])


def _what_counts(front: Values) -> list[str]:
    """The moves to and from reserve follow from the items' faces, so every point has the same."""
    sentences = ["Savings hold level time as well as walking."] if counts_levels(front) else []
    if reserve := front["best"].get("reserve_moves"):
        sentences.append(
            f"Each point also takes {counted(reserve, 'move')} to or from reserve, and pays for them."
        )
    return sentences


def _horizon(front: Values) -> str:
    days = front["horizon_days"]
    return "as many tours as the history" if days is None else f"{days:g} days"


def table(front: Values) -> tuple[list[str], list[list[str]]]:
    header = ["Moves", "Metres a tour", "Saving", "Hours a year", "Money a year", "Payback", "Net gain"]
    rows = []
    for point in front["points"]:
        pay = point["payback"]
        yearly = ["" if pay[n] is None else f"{pay[n]:z,.0f}" for n in ("hours_a_year", "money_a_year")]
        rows.append(
            [
                f"{point['moves']:,}" + " (best)" * (point == front["best"] and front.get("finished", True)),
                f"{point['mean_tour']:,.1f}",
                f"{point['saving_percent']:z.1f}%",
                *yearly,
                payback_time(pay) if point["moves"] or point.get("reserve_moves") else "",
                f"{point['net_money']:z,.0f}",
            ]
        )
    return header, rows


def _best_point(front: Values) -> str:
    best = front["best"]
    moves, reserve = best["moves"], best.get("reserve_moves", 0)
    if not moves and not reserve:
        return f"Over {_horizon(front)}, moving nothing gains most, net of moving."
    work = counted(moves, "move")
    if best["net_money"] < 0:
        return f"Over {_horizon(front)}, no point pays for its moves. The least is lost with {work}."
    chosen = (
        "" if front["in_sample"] else " That point is chosen on the judged orders, so its gain leans high."
    )
    return f"Over {_horizon(front)}, the most is gained with {work}, net of moving.{chosen}"


def advice(front: Values) -> str:
    """Which point to take, and on what assumptions."""
    if not front.get("finished", True):
        return "The search was interrupted, so these points understate what moves can save. Run it again."
    sentences = [
        _best_point(front),
        *_what_counts(front),
        f"This assumes {front['walking_speed']:g} m/s, a wage of {front['wage']:g} an hour and "
        f"{front['move_minutes']:g} minutes a move.",
        unplaced(front.get("unplaced_lines", 0)),
        unfair_test(front.get("hindsight")),
        SHORT_BUDGET if front.get("short_budget") else None,
    ]
    return " ".join(filter(None, sentences))
