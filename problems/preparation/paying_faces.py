"""``--choose-faces``: the faces that pay, and the layout in which they do."""

from dataclasses import replace

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.model.units import BLANK
from slotopt.problems.parts.part import PartError
from slotopt.problems.preparation.checking import check_inputs
from slotopt.problems.preparation.face_search.annealing import best_layout
from slotopt.problems.preparation.face_search.limits import Limits, has_known_size, limits_of
from slotopt.problems.preparation.reserve import choose_skus, keeping
from slotopt.problems.problem import Problem
from slotopt.problems.rules.first_plan import like_first_layout
from slotopt.problems.rules.homes import count_moves
from slotopt.problems.rules.placing import ShortageError


def with_faces(problem: Problem, faces: Array) -> Problem:
    """The problem with these numbers of faces, by item."""
    return replace(problem, items=replace(problem.items, faces=faces), first_layout=None)


def laid_out_as(problem: Problem, contents: Array) -> Problem:
    """The problem with the faces of a layout, which it then starts from. That is the item in each slot.

    An item that the layout lacks is in reserve under ``--choose-skus``, and otherwise needs a face.
    """
    held = problem.faces_held(contents)
    pins = np.array(list(map(len, problem.items.pins)))
    laid_out = replace(with_faces(problem, np.maximum(np.maximum(held, pins), 1)), first_layout=contents)
    if not problem.settings.choose_skus:
        return laid_out
    return keeping(laid_out, (held > 0) | (pins > 0))


def choose_faces(problem: Problem, max_moves: int | None = None) -> Problem:
    """The problem with the faces that pay, and under ``--choose-skus`` with only the SKUs that earn any.

    Its items' faces, 1 or more each, are where the search starts. ``with_faces_chosen`` has ``max_moves``.
    """
    _warn_of_settings(problem)
    whole, started = _starting_point(problem)
    if not (whole.sizes.are_known or whole.settings.choose_skus):
        return started
    chosen = laid_out_as(whole, best_layout(whole, search_limits(whole, started, max_moves)))
    if not chosen.orders:
        raise InputError(
            f"No ordered SKU earns a pick face at --reserve-pick-minutes "
            f"{problem.settings.reserve_pick_minutes:g}. Raise that, or leave out --choose-skus."
        )
    if not _can_be_mended(chosen):
        problem.read_log.warn(
            "--choose-faces changes no faces, since no layout near its choice keeps every --constraint."
        )
        return started
    return chosen


def _can_be_mended(chosen: Problem) -> bool:
    """The search does not know of users' constraints between items, nor of any that depend on the faces."""
    try:
        return like_first_layout(chosen, chosen.rules) is not None
    except ShortageError:
        return False


def search_limits(whole: Problem, started: Problem, max_moves: int | None = None) -> Limits:
    """The limits of a search over all the items of ``whole``, from the first plan of ``started``."""
    plan, rules = started.start(), started.rules
    number = np.array([*(whole.items.index[sku] for sku in started.items.skus), BLANK])
    limit = rules.max_moves
    if max_moves is not None:
        limit = min(limit, max(max_moves, count_moves(rules.homes, plan)))
    return limits_of(whole, number[started.units.contents(plan)], rules, limit)


def _warn_of_settings(problem: Problem) -> None:
    if problem.settings.max_moves is not None:
        problem.read_log.warn(
            "--max-moves limits moves between slots. Faces that --choose-faces adds or clears come on top."
        )
    if not problem.sizes.are_known:
        problem.read_log.warn(
            "--choose-faces cannot count restocks, so each item keeps its number of faces. "
            "Give 'volume' in --items and 'capacity' in --slots, or the dimensions of both."
        )
    elif not problem.restocks_by_item:
        problem.read_log.warn(
            "With --restock-by face, a further face saves no restocks, so --choose-faces adds none."
        )


def _starting_point(problem: Problem) -> tuple[Problem, Problem]:
    """The problem with faces to start from, and the part of it that has slots. Fewer faces if need be."""
    items, is_sized = problem.items, has_known_size(problem)
    pins = np.array(list(map(len, items.pins)))
    faces = items.faces
    if problem.today is not None:  # any other number would start with moves that may not pay
        held = problem.faces_today
        faces = np.where(is_sized & (held > 0), held, faces)
    most = int(faces[is_sized].clip(max=problem.settings.max_faces).max(initial=1))
    while True:
        whole = with_faces(problem, np.where(is_sized, np.maximum(faces.clip(max=most), pins), faces))
        try:
            started = choose_skus(whole) if problem.settings.choose_skus else whole
            check_inputs(started)
            started.start()
        except PartError:
            raise
        except InputError:
            if most == 1:
                raise
            most = most * 3 // 4
        else:
            return whole, started
