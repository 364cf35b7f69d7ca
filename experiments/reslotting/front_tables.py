"""A trade-off in words and rows, for the terminal and the report."""

from slotopt.experiments.wording import Values, payback_time
from slotopt.problems.errors import counted


def caption(front: Values) -> str:
    return "Saving against moves, " + ("in-sample" if front["in_sample"] else "on later orders")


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
                f"{point['moves']:,}" + " (best)" * (point == front["best"]),
                f"{point['mean_tour']:,.1f}",
                f"{point['saving_percent']:.1f}%",
                *yearly,
                payback_time(pay) if point["moves"] else "",
                f"{point['net_money']:z,.0f}",
            ]
        )
    return header, rows


def advice(front: Values) -> str:
    moves = front["best"]["moves"]
    return (
        f"Over {_horizon(front)}, {counted(moves, 'move') + ' gain' if moves else 'moving nothing gains'} "
        f"most, net of moving. This assumes {front['walking_speed']:g} m/s, a wage of "
        f"{front['wage']:g} an hour and {front['move_minutes']:g} minutes a move."
    )
