"""The one thing that a report tells its reader to do. It takes in any trade-off, so the two never differ."""

import math
from typing import NamedTuple

from slotopt.experiments.planning import money_wording, wording
from slotopt.experiments.planning.payback import DAYS_A_YEAR
from slotopt.experiments.planning.records import ResultRecord
from slotopt.experiments.reports.move_list import MoveList
from slotopt.experiments.reslotting.records import TradeoffRecord
from slotopt.problems.common.errors import counted
from slotopt.problems.model.settings import ProblemSettings

_CLEARLY = 0.1  # the share of its gain, and of its moves, by which a point must differ from the plan


class Recommendation(NamedTuple):
    """What to do, and whether that is to carry out the result's own plan."""

    text: str
    is_for_the_plan: bool


def gain_as_a_point(result: ResultRecord, front: TradeoffRecord) -> float | None:
    """Return the net wages that the plan gains over the trade-off's horizon.

    It is None if the two do not compare, as with another wage or other minutes a move.
    """
    if "payback" not in result or result["judgement"]["reference"] != "today":
        return None
    days = front["horizon_days"]
    if (money := result.get("money")) is None:
        return _gain_of_first_release(result, front)
    assumed = (front["wage"], front["walking_speed"], front["move_minutes"])
    is_faded_alike = "hours" not in result["judgement"] or days in (None, money["days"])
    if assumed != (money["wage"], money["walking_speed"], money["move_minutes"]) or not is_faded_alike:
        return None
    return money_wording.net_gain(money, days)


def _gain_of_first_release(result: ResultRecord, front: TradeoffRecord) -> float | None:
    """Release 0.1.0 stored only the payback. What a move costs in it shows whether the two assume alike."""
    pay, days = result["payback"], front["horizon_days"]
    moving = result["moves"] * front["wage"] * front["move_minutes"] / 60
    if days is None or pay["money_a_year"] is None or not math.isclose(moving, pay["moving_money"]):
        return None
    return pay["money_a_year"] * days / DAYS_A_YEAR - moving


def _by_the_tradeoff(result: ResultRecord, front: TradeoffRecord) -> str | None:
    """Advice for the trade-off's best point, if that clearly gains more than the plan."""
    best, own_gain = front["best"], gain_as_a_point(result, front)
    if own_gain is None or not front.get("finished", True):
        return None
    if front["in_sample"] != result["judgement"]["in_sample"]:  # then one figure is flattered
        return None
    gains_more = best["net_money"] - own_gain > _CLEARLY * abs(best["net_money"])
    is_another_plan = abs(best["moves"] - result["moves"]) > _CLEARLY * result["moves"]
    if not (gains_more and is_another_plan):
        return None
    span = "" if front["horizon_days"] is None else f" over {front['horizon_days']:g} days"
    if not best["moves"]:
        needed = ", apart from the moves that give each SKU its faces" if best.get("reserve_moves") else ""
        return f"Advice: keep today's layout{needed}. No plan of the trade-off pays for its moves{span}."
    if best["saving_low"] <= 0 or best["net_money"] <= 0:
        return None
    moves, gain = best["moves"], best["net_money"]
    return (
        f"Advice: work from tradeoff/moves-{moves}.csv, with {counted(moves, 'move')} between slots, and not "
        f"from this plan with {result['moves']:,}. Net of moving, it gains {gain:,.0f} in wages{span}, "
        f"against {own_gain:z,.0f}."
    )


def _for_the_plan(result: ResultRecord, moves: MoveList) -> str:
    judgement = result["judgement"]
    if judgement["reference"] != "today":
        is_clear = judgement["savings"]["abc"]["low"] > 0
        choice = "use this plan" if is_clear else "this plan or ABC will do, as neither is clearly better"
        unknown = "" if "moves" in result else " Whether moving pays is not known without today's layout."
        return f"Advice: {choice}.{unknown}"
    pay = result["payback"]
    horizon = result["money"]["horizon_days"] if "money" in result else ProblemSettings().horizon_days
    if pay["tours"] is None:
        return (
            "Advice: carry out the plan for its lower penalties. It saves no labour, so it never pays back."
        )
    if "hours" not in judgement and horizon and (pay["days"] or 0) > horizon:
        return (
            f"Advice: carry out the whole plan only if its saving will last. It takes "
            f"{wording.payback_time(pay)} to pay back, and the horizon is {horizon:g} days. Otherwise stop "
            "after the first groups, which save most."
        )
    shifts = f", in {counted(len(moves.shifts), 'shift')}" if "shift" in moves.known else ""
    caution = " Its saving is in-sample, so expect less." if judgement["in_sample"] else ""
    return f"Advice: carry out the plan. That is {pay['moving_hours']:,.1f} hours of moving{shifts}.{caution}"


def recommend(result: ResultRecord, moves: MoveList, front: TradeoffRecord | None) -> Recommendation | None:
    """Return what to do. None for a problem without orders, on which no saving can be judged."""
    if "judgement" not in result:
        return None
    against = (front and _by_the_tradeoff(result, front)) or wording.advice(result)
    return Recommendation(against, False) if against else Recommendation(_for_the_plan(result, moves), True)
