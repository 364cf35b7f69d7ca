"""How many pick faces an item gets, and which items get any."""

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.model.settings import ProblemSettings
from slotopt.problems.model.sizes import litres_of_slots, litres_of_units
from slotopt.problems.preparation.paying_faces import choose_faces, with_faces
from slotopt.problems.preparation.reserve import choose_skus
from slotopt.problems.problem import Problem
from slotopt.problems.rules.composing import eligibility


def faces_for_supply(problem: Problem, days: float) -> Array:
    """Faces that hold so many days of mean demand, in slots of the median size open to the item."""
    items, settings = problem.items, problem.settings
    unit_litres, slot_litres = litres_of_units(items), litres_of_slots(problem.floor.slots)
    orders = problem.history("--days-of-supply")
    if orders.days is None or np.isnan(unit_litres).all() or np.isnan(slot_litres).all():
        raise InputError(
            "--days-of-supply needs dated orders, 'volume' in --items and 'capacity' in --slots. "
            "Dimensions can stand for either size. Add what is missing."
        )
    quantity = np.bincount(orders.item, orders.quantity, len(items)) / orders.days
    if problem.forecast is not None:
        quantity = problem.forecast.units / settings.horizon_days
    # Items that are still to be sized have 0 faces, which a constraint should not have to expect.
    with_a_face = with_faces(problem, np.maximum(items.faces, 1))
    eligible = eligibility(with_a_face, with_a_face.constraints)
    open_to = (slot_litres[row[eligible.slot_class] & (slot_litres > 0)] for row in eligible.allowed)
    capacity = np.array([np.median(sizes) if len(sizes) else np.inf for sizes in open_to])
    needed = np.nan_to_num(quantity * days * unit_litres / capacity[eligible.item_class])
    return np.asarray(np.ceil(needed - 1e-9).clip(1, settings.max_faces), np.int64)


def usual_faces(problem: Problem) -> Array:
    """By item: its stated faces, or else as many as today or as it has pins, and at least one."""
    items = problem.items
    held = 0 if problem.today is None else problem.faces_today
    usual = np.maximum(np.maximum(held, list(map(len, items.pins))), 1)
    return np.where(items.faces == 0, usual, items.faces)


def refuse_conflicts(settings: ProblemSettings) -> None:
    """Raise InputError for settings that ``--choose-faces`` cannot go with."""
    if not settings.choose_faces:
        return
    if settings.days_of_supply:
        raise InputError("--choose-faces and --days-of-supply both set the number of faces. Leave one out.")
    if settings.objective in ("route", "liu"):
        raise InputError(
            f"--choose-faces weighs restocking and moving in hours, which --objective {settings.objective} "
            "does not count. Use --objective hours, or leave one out."
        )
    if not settings.orders:
        raise InputError("--choose-faces needs an order history. Give one with --orders.")


def with_faces_chosen(problem: Problem, max_moves: int | None = None) -> Problem:
    """Apply ``--choose-faces``, or ``--days-of-supply`` to the items with 0 faces, and ``--choose-skus``.

    ``max_moves`` limits what ``--choose-faces`` moves, but gives way where mending today's layout takes more.
    """
    items, settings = problem.items, problem.settings
    if settings.choose_faces:
        return choose_faces(with_faces(problem, usual_faces(problem)), max_moves)
    if settings.days_of_supply:
        needed = np.maximum(faces_for_supply(problem, settings.days_of_supply), list(map(len, items.pins)))
        problem = with_faces(problem, np.where(items.faces == 0, needed, items.faces))
    return choose_skus(problem) if settings.choose_skus else problem
