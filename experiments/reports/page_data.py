"""What the report draws. It is stored, so that a report can be written again without the inputs."""

import numpy as np

from slotopt.experiments.planning.followed_tours import FollowedTour, TourFinder
from slotopt.experiments.planning.moves import move_rows
from slotopt.experiments.planning.running import Outcome
from slotopt.experiments.reports.floor_plan import aisles_of, floor_data
from slotopt.experiments.reports.records import AisleLoads, PageData, RouteData
from slotopt.experiments.reports.stock import picks_a_face, stock_data
from slotopt.problems.common.arrays import Array
from slotopt.problems.model.in_memory import short_name
from slotopt.problems.model.settings import FILE_SETTINGS, PART_SETTINGS
from slotopt.problems.objectives.picking import Placement
from slotopt.problems.problem import Problem

# The page holds the tours of only the latest orders, or it would be too large to send.
_MOST_ORDERS, _MOST_LINES = 1_000, 15_000
_CANDIDATE_TOURS = 51
_FEWEST_LINES = 3  # a shorter tour shows little of a route


def _latest_tours(problem: Problem, layouts: list[Placement]) -> list[list[FollowedTour]]:
    orders = problem.orders
    if orders is None:
        return []
    first = int(np.searchsorted(orders.start, orders.start[-1] - _MOST_LINES))
    first = max(first, len(orders) - _MOST_ORDERS)
    if first == len(orders):  # the last order alone is too long
        return []
    finder = TourFinder(problem)
    return [finder.tours(layout, first, len(orders) - 1) for layout in layouts]


def _typical_route(tours: list[list[FollowedTour]]) -> RouteData | None:
    """Of tours of middling size that change, the one with a saving nearest the mean."""
    if not tours:
        return None
    after_by_order = {order: tour for tour in tours[1] for order in tour["orders"]}
    pairs = [(tour, after_by_order.get(tour["orders"][0])) for tour in tours[0]]
    # A tour that lacks lines today would look shorter than it is.
    alike = [(before, after) for before, after in pairs if after and _are_comparable(before, after)]
    if not alike:
        return None
    sizes = np.array([len(before["slots"]) for before, _ in alike])
    off_middle = np.abs(sizes - max(np.median(sizes), _FEWEST_LINES))
    chosen = [alike[number] for number in np.argsort(off_middle, kind="stable")[:_CANDIDATE_TOURS]]
    saved = np.array([before["metres"] - after["metres"] for before, after in chosen])
    if np.allclose(saved, 0):
        return None
    typical = chosen[np.lexsort((np.abs(saved - saved.mean()), np.isclose(saved, 0)))[0]]
    if not all(tour["corners"] for tour in typical):
        return None
    return {
        "order": typical[0]["orders"][0],
        "walks": [{"slots": t["slots"], "metres": t["metres"], "corners": t["corners"]} for t in typical],
    }


def _are_comparable(before: FollowedTour, after: FollowedTour) -> bool:
    return before["orders"] != after["orders"] or len(before["slots"]) == len(after["slots"])


def _aisle_loads(problem: Problem, layouts: list[Array]) -> AisleLoads | None:
    aisles = aisles_of(problem.floor)
    if len(aisles) < 2:
        return None
    picks = np.append(picks_a_face(problem), 0)
    loads = [np.bincount(problem.floor.aisle_number, picks[contents]) for contents in layouts]
    return {
        "labels": [aisle["label"] for aisle in aisles],
        "percent": [(100 * load / (load.sum() or 1)).round(2).tolist() for load in loads],
    }


def _restocking(problem: Problem) -> str:
    if not problem.sizes.are_known:
        return "Restocking is not counted, since the sizes of items or slots are not known."
    settings = problem.settings
    refilled = "all of an item's faces" if problem.restocks_by_item else "one face"
    return (
        f"A restock takes {settings.restock_minutes:g} minutes, and refills {refilled}: with whole cases "
        f"where dimensions are known, and otherwise to {settings.fill:.0%} of its capacity."
    )


def assumptions(problem: Problem) -> list[str]:
    """Return sentences on how the work is taken to be done, and on the settings."""
    settings = problem.settings
    notes = []
    if problem.orders is not None:
        batched = problem.batching.describe(problem)
        notes.append(f"Pickers walk by {problem.router.name} routing, and take orders {batched}.")
        if problem.forms_tours_for_layouts:
            notes.append("Each layout has tours of its own. Single moves are priced on first-come carts.")
        source = "past demand" if problem.forecast is None else "the forecast, and else from past demand"
        notes.append(f"Later demand is taken to follow from {source}.")
        notes.append(_restocking(problem))
    if problem.today is not None or problem.objective_name == "hours":
        notes.append(
            f"Walking speed is {settings.walking_speed:g} m/s, a move takes "
            f"{settings.move_minutes:g} minutes, and an hour costs {settings.wage:g}."
        )
    stated = settings.not_at_default()
    shown = []
    for name, value in stated.items():
        if name in PART_SETTINGS:
            shown += [f"{name} = {choice}" for choice in settings.choices() if choice.kind == name]
        elif name in FILE_SETTINGS:
            shown.append(f"{name} = {short_name(getattr(settings, name))}")
        else:
            shown.append(f"{name} = {value}")
    if shown:
        notes.append(f"Settings: {', '.join(shown)}.")
    return notes


def page_data(outcome: Outcome) -> PageData:
    """Return what ``report.json`` holds for a run: the floor, both layouts, some tours and the moves."""
    problem = outcome.problem
    after = problem.units.contents(outcome.result.plan)
    before = problem.units.contents(problem.start()) if problem.today is None else problem.today
    layouts = [Placement(before, problem.last_picked), Placement(after)]
    tours = _latest_tours(problem, layouts)
    ranking = "Numbered order" if problem.qap is not None else "ABC by distance"
    return {
        "floor": floor_data(problem.floor),
        **stock_data(problem),
        "titles": [ranking if problem.today is None else "Today", "The plan"],
        "layouts": [each.tolist() for each in (before, after)],
        "route": _typical_route(tours),
        "tours": tours,
        "aisles": _aisle_loads(problem, [before, after]),
        "moves": move_rows(outcome.moves),
        "assumptions": assumptions(problem),
    }
