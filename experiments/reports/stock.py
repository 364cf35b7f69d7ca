"""The SKUs of a problem, as the report and the planner are given them."""

from slotopt.experiments.reports.records import OffFloor, StockData
from slotopt.problems.common.arrays import Array
from slotopt.problems.preparation.splitting import whole_warehouse
from slotopt.problems.problem import Problem


def picks_a_face(problem: Problem) -> Array:
    """Return each item's picks for each of its faces. For a QAPLIB problem, its flows stand in."""
    return problem.ratio if problem.qap is None else problem.objective.popularity


def _off_floor(problem: Problem) -> list[OffFloor]:
    """Those that are left in reserve, and those that are discontinued but still in a slot."""
    whole = whole_warehouse(problem)
    found: dict[str, OffFloor] = {}
    for sku in dict.fromkeys((*problem.reserve, *problem.leaving.values())):
        description, picks = problem.leaving_descriptions.get(sku, ""), None
        if (item := whole.items.index.get(sku)) is not None:
            description, picks = whole.items.description[item], round(float(whole.throughput[item]), 2)
        found[sku] = {"sku": sku, "description": description, "picks": picks, "slots": []}
    for slot, sku in problem.leaving.items():
        found[sku]["slots"].append(slot)
    return sorted(found.values(), key=lambda each: -(each["picks"] or 0))


def stock_data(problem: Problem) -> StockData:
    """Return the SKUs with their picks and descriptions, and those that get no slot."""
    descriptions = problem.items.description.tolist()
    return {
        "skus": problem.items.skus.tolist(),
        "picks": picks_a_face(problem).round(2).tolist(),
        "descriptions": descriptions if any(descriptions) else [],
        "off_floor": _off_floor(problem),
    }
