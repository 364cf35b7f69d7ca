"""Coming demand as recent tours, brought into line with each item's forecast.

Recent tours weigh more, and so do those of rising items. A fading item loses its oldest lines, and what a
rising one still lacks is counted as typical lines: lines that join no known tour, and are priced by the mean
detour to their slot.
"""

from dataclasses import dataclass, replace

import numpy as np

from slotopt.problems.common.arrays import Array, group_by, starts
from slotopt.problems.demand.forecast import FAR, NEAR, forecast_shares
from slotopt.problems.demand.signals import incidence, leverage
from slotopt.problems.demand.stated import relative_leverage
from slotopt.problems.floors.floor import Floor
from slotopt.problems.model.orders import Orders
from slotopt.problems.preparation.ranked import recency_weights
from slotopt.problems.warehouse import Warehouse

_NEGLIGIBLE = 0.04  # of the latest tour's weight
_RAKINGS = 4  # with more, a few tours stand for all
_STEADY_PICKS = 2  # added to an item's picks and to its forecast, so that a rare item says little
_STEADY_LINES = 3  # of steady items, added to every tour for the same reason
_EXCESS_KEPT = 1.8  # times an item's forecast: old lines still show what it is ordered with
_MOST_LINES = 2_000_000
_MOST_CELLS = 80_000_000  # tours times sub-aisles: a search takes four to six bytes for each


@dataclass(frozen=True, eq=False)
class ComingDemand:
    """What a search should expect to be picked."""

    shares: Array  # by item: its share of the coming picks
    picks_a_tour: Array  # by item
    recent: Orders  # the tours that still count
    recent_weight: Array  # they sum to 1
    trimmed: Orders  # the same tours, without the oldest lines of fading items
    trimmed_weight: Array
    typical_lines: Array  # by item: its lines a tour that ``trimmed`` does not hold


def coming_demand(problem: Warehouse, half_life: float, shrinkage: float) -> ComingDemand:
    """Tours' weights halve with each ``half_life`` share of the history, or never if that is 0.

    ``shrinkage`` is the share of every item's lines that counts as typical, a prior for rare items.
    """
    shares = _forecast(problem, drifting=half_life > 0)
    lists, weight = _recent_tours(problem, half_life)
    if half_life:
        weight = _raked(lists, weight, shares)
    lines_a_tour = float(weight @ lists.sizes)
    line_weight = np.repeat(weight * leverage(lists), lists.sizes)
    line_weight /= line_weight.sum()
    kept = np.ones(len(line_weight), bool)
    if half_life:
        kept = _latest_lines(lists, line_weight, _EXCESS_KEPT * shares)
    lacking = np.zeros(len(shares))
    if half_life or shrinkage:
        covered = np.bincount(lists.item[kept], line_weight[kept], len(shares))
        lacking = np.maximum(shares - covered, 0)
    trimmed = replace(
        lists, start=starts(kept)[lists.start], item=lists.item[kept], quantity=lists.quantity[kept]
    )
    not_empty = np.flatnonzero(trimmed.sizes)
    return ComingDemand(
        shares=shares,
        picks_a_tour=shares * lines_a_tour,
        recent=lists,
        recent_weight=weight,
        trimmed=trimmed.take(not_empty),
        trimmed_weight=weight[not_empty] * (1 - shrinkage),
        typical_lines=(shrinkage * shares + (1 - shrinkage) * lacking) * lines_a_tour,
    )


def on_its_carts(problem: Warehouse, by_order: ComingDemand, half_life: float) -> ComingDemand:
    """The coming demand of single orders, with the problem's own tours as the ``recent`` ones."""
    lists, weight = _recent_tours(problem, half_life)
    picks_a_tour = by_order.shares * float(weight @ lists.sizes)
    return replace(by_order, picks_a_tour=picks_a_tour, recent=lists, recent_weight=weight)


def _forecast(problem: Warehouse, drifting: bool) -> Array:
    if (stated := problem.forecast) is None:
        return _own_forecast(problem, drifting)
    history = problem.without_forecast
    if problem.objective_name == "hours":  # there the number of tours counts too, so the two must agree
        return np.asarray(problem.outlook.picks_a_tour / problem.outlook.picks_a_tour.sum())
    picks = stated.over(
        _own_forecast(history, drifting) * stated.usual_picks.sum(),
        stated.picks * relative_leverage(history.pick_lists, len(problem.items)),
    )
    return np.asarray(picks / picks.sum())


def _own_forecast(problem: Warehouse, drifting: bool) -> Array:
    ahead = NEAR if problem.pays_for_moves else FAR
    shares = forecast_shares(problem.pick_lists, problem.items, drifting, ahead)
    if problem.today is None:
        return shares
    # On the floor all along and never picked: that is dead stock, and not a newcomer.
    is_dead = (problem.throughput == 0) & np.isin(np.arange(len(shares)), problem.today)
    return np.asarray(np.where(is_dead, 0, shares) / shares[~is_dead].sum())


def first_affordable(floor: Floor, lists: Orders, most_lines: int) -> int:
    """The number of the earliest tour that a model has room for, with all that follow it."""
    first = int(np.searchsorted(lists.start, lists.start[-2] - most_lines))
    sub_aisles = max(len(floor.geometry.aisle_x) * (len(floor.cross_aisles) - 1), 1)
    return max(first, len(lists) - _MOST_CELLS // sub_aisles)


def _recent_tours(problem: Warehouse, half_life: float) -> tuple[Orders, Array]:
    lists = problem.without_forecast.pick_lists
    weight = recency_weights(lists, half_life)
    first_that_counts = int(np.argmax(weight >= _NEGLIGIBLE * weight[-1]))
    recent = slice(max(first_that_counts, first_affordable(problem.floor, lists, _MOST_LINES)), None)
    return lists.take(recent), weight[recent] / weight[recent].sum()


def _raked(lists: Orders, weight: Array, shares: Array) -> Array:
    """Weights under which the tours' picks come nearer to the forecast ``shares``, as in raking a survey.

    A rising item's coming orders will be like its past ones, which say more than a typical line does.
    """
    lines, tour_leverage = incidence(lists.start, lists.item, len(shares)), leverage(lists)
    for _ in range(_RAKINGS):
        picks = lines.T @ (weight * tour_leverage)
        prior = _STEADY_PICKS * np.average(weight * tour_leverage, weights=weight)
        lift = np.log((shares * picks.sum() + prior) / (picks + prior))
        weight = weight * np.exp(lines @ lift / (lists.sizes + _STEADY_LINES))
        weight /= weight.sum()
    return weight


def _latest_lines(lists: Orders, line_weight: Array, allowance: Array) -> Array:
    """Which lines stay: each item's latest, up to its allowance of weight."""
    start, latest_first = group_by(lists.item[::-1], len(allowance))
    lines = len(lists.item) - 1 - latest_first
    total = np.append(0, np.cumsum(line_weight[lines]))
    newer = total[:-1] - np.repeat(total[start[:-1]], np.diff(start))
    kept = np.empty(len(lines), bool)
    kept[lines] = newer + line_weight[lines] / 2 <= allowance[lists.item[lines]]
    return kept
