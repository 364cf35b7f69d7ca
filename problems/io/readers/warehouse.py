"""One problem from all of a warehouse's files."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError, counted, some
from slotopt.problems.common.names import loose, natural_sorted, near_matches
from slotopt.problems.demand.similarity import Similarity
from slotopt.problems.io.doubts.measures import missing_weight_doubts, unit_doubts
from slotopt.problems.io.readers.array_labels import similarity_labels
from slotopt.problems.io.readers.assignments import Stock, read_assignment, read_current, stock_on_floor
from slotopt.problems.io.readers.dimensions import warn_of_mixed_units
from slotopt.problems.io.readers.discontinued import (
    marked_in_items,
    read_discontinued,
    still_discontinued,
    without_skus,
)
from slotopt.problems.io.readers.earlier_results import check_previous, read_previous
from slotopt.problems.io.readers.floors import read_floor
from slotopt.problems.io.readers.forecasts import (
    add_forecast,
    check_forecast,
    end_what_is_left_out,
    read_forecast,
    skus_in_demand,
)
from slotopt.problems.io.readers.items import describe_items, read_apart, read_item_table
from slotopt.problems.io.readers.matrix import read_matrix
from slotopt.problems.io.readers.orders import History, read_orders
from slotopt.problems.io.readers.raw_stock import warn_of_raw_stock
from slotopt.problems.io.table_reader import TableReader
from slotopt.problems.io.tables.table import Table
from slotopt.problems.model.apart import apart_by_group
from slotopt.problems.model.earlier_plan import EarlierPlan
from slotopt.problems.model.in_memory import Source
from slotopt.problems.model.items import Items
from slotopt.problems.model.read_log import Origin, ReadLog
from slotopt.problems.model.units import BLANK
from slotopt.problems.preparation.faces import refuse_conflicts, usual_faces
from slotopt.problems.problem import Problem


def _compare(read_log: ReadLog, skus: Collection[str], known: Collection[str], what: str) -> None:
    """Warn of the SKUs that are not among the ``known``, and of any that nearly match one."""
    missing = natural_sorted(set(skus) - set(known))
    if missing and known:
        read_log.warnings.append(f"{what}: {counted(len(missing), 'SKU')} ({some(missing)}).")
    if near := near_matches(missing, set(known) - set(skus)):
        pairs = ", ".join(f"{a!r} and {b!r}" for a, b in near[:5])
        read_log.warnings.append(
            f"Near matches between files, kept as different SKUs ({len(near):,}): {pairs}. "
            "Check for lost zeros or letter case."
        )


def warn_of_look_alikes(read_log: ReadLog, skus: Collection[str]) -> None:
    """Add warnings for SKUs that a spreadsheet has damaged, or that differ only by case or zeros."""
    if mangled := [sku for sku in skus if re.fullmatch(r"\d[.,]\d+E\+\d+|#[A-Z/0]+[!?]?", sku)]:
        read_log.doubt(f"A spreadsheet seems to have damaged the SKUs {some(mangled)}. Export them as text.")
    alike = defaultdict(list)
    for sku in skus:
        alike[loose(sku)].append(sku)
    groups = [" and ".join(map(repr, names)) for names in alike.values() if len(names) > 1]
    if groups:
        read_log.warnings.append(
            f"SKUs that differ only by letter case or zeros are kept apart ({len(groups):,}): "
            f"{', '.join(groups[:4])}."
        )


def with_stock(problem: Problem, stock: Stock) -> Problem:
    """A copy of the problem with this stock as today's layout. What is none of its items is to leave."""
    slot = problem.floor.index
    item = problem.items.index
    today = np.full(problem.size, BLANK)
    for name, sku in stock.sku_in.items():
        today[slot[name]] = item.get(sku, BLANK)
    leaving = {slot[name]: sku for name, sku in stock.sku_in.items() if sku not in item}
    last_picked = {item[sku]: slot[name] for sku, name in stock.displaced.items() if sku in item}
    quantity = None
    if stock.quantity_in:
        quantity = np.array([stock.quantity_in.get(name, np.nan) for name in problem.floor.names])
    return replace(
        problem,
        today=today,
        last_picked=last_picked,
        leaving=leaving,
        today_origin=_latest(stock.origin, problem.previous),
        stock_quantity=quantity,
    )


def _latest(origin: Origin | None, previous: EarlierPlan | None) -> Origin | None:
    """A floor that has worked from an earlier plan knows the orders that the plan knew."""
    if previous is None:
        return origin
    is_later = origin is not None and (
        origin.last_time is None or origin.last_time > (previous.origin.last_time or "")
    )
    return origin if is_later else previous.origin


def read_warehouse(name: str, reader: TableReader) -> Problem:
    """The problem of this name, from all the inputs in the reader's settings, with every SKU.

    It is not checked yet. Items have 0 faces where ``--days-of-supply`` or ``--choose-faces`` is to decide.
    """
    settings = reader.settings
    refuse_conflicts(settings)
    read_log = reader.read_log
    if not (settings.orders or settings.items):
        raise InputError("There is no demand. Give --orders, or --items with throughputs.")
    previous = read_previous(settings)
    history = read_orders(reader, settings.orders) if settings.orders else None
    current = read_current(reader, settings.current) if settings.current else None
    floor = read_floor(reader)
    stock = Stock({}) if current is None else stock_on_floor(reader, current, floor)
    stocked = {*stock.sku_in.values(), *stock.displaced}
    table = read_item_table(reader, settings.items, stocked) if settings.items else None
    gone = _take_out_discontinued(reader, table, history, stocked, previous)
    history = history and without_skus(reader, history, gone)
    forecast = read_forecast(reader, settings.forecast, gone) if settings.forecast else None

    ordered = history.skus if history else []
    expected = [] if forecast is None else skus_in_demand(forecast)
    items = _items(read_log, table, ordered, stocked - gone.keys(), expected)
    if not len(items):
        raise InputError(f"{settings.items}: no items are left. Check the SKU column, status and filters.")
    if table:
        describe_items(items, table, floor)
        warn_of_mixed_units(read_log)
        for role in ("weight", "volume"):
            reader.doubt(unit_doubts(table, role, getattr(items, role)))
        reader.doubt(missing_weight_doubts(items, floor, settings))
    warn_of_raw_stock(reader, stock, floor, items)
    apart = apart_by_group(items, settings.apart_distance)
    if settings.apart:
        apart += read_apart(reader, settings.apart, items, gone)
    orders = None
    if history:
        orders = history.orders.renumbered(np.array([items.index[sku] for sku in ordered]))
    if forecast is not None and orders is not None:
        add_forecast(items, forecast)
        end_what_is_left_out(reader, items, orders)
    problem = Problem(name, items, floor, settings, orders, apart=apart, read_log=read_log, previous=previous)
    problem = replace(problem, discontinued=tuple(gone), leaving_descriptions=gone)
    if settings.similarity:
        problem = replace(problem, stated_similarity=_read_similarity(reader, items, table))
    if settings.current:
        problem = with_stock(problem, stock)
    if not (settings.days_of_supply or settings.choose_faces):
        items.faces[:] = usual_faces(problem)
    check_forecast(problem)
    check_previous(problem)
    return problem


def _take_out_discontinued(
    reader: TableReader,
    table: Table | None,
    history: History | None,
    stocked: Collection[str],
    previous: EarlierPlan | None,
) -> dict[str, str]:
    """The description of each discontinued SKU. Their rows leave the items table."""
    described = dict(zip(table.text("sku"), table.text("description"), strict=True)) if table else {}
    known = {*described, *stocked, *(history.skus if history else ())}
    skus = read_discontinued(reader, known) + (marked_in_items(table) if table else [])
    skus += [sku for sku in still_discontinued(reader, previous, table, skus) if sku in known]
    if table:
        table.leave_out(table.text("sku").is_in(skus), "discontinued SKU")
    return {sku: described.get(sku, "") for sku in natural_sorted(set(skus))}


def _items(
    read_log: ReadLog, table: Table | None, ordered: list[str], stocked: set[str], expected: list[str]
) -> Items:
    """An item for each SKU that any input names, the table's first. Their faces are not stated yet."""
    listed = table.text("sku").to_list() if table else []
    _compare(read_log, ordered, listed, "Ordered but not in the items file, so given defaults")
    _compare(read_log, stocked, {*listed, *ordered}, "In today's layout only, and kept on the floor")
    _compare(read_log, ordered, stocked, "Ordered but with no slot today, so taken to be in RESERVE")
    _compare(read_log, expected, {*listed, *ordered, *stocked}, "In the forecast only, and given a slot")
    warn_of_look_alikes(read_log, ordered)
    items = Items.plain(listed + natural_sorted({*ordered, *stocked, *expected} - set(listed)))
    items.faces[:] = 0
    return items


def read_contents(problem: Problem, source: Source) -> Array:
    """The item in each slot of an assignment, with any number of faces each. Unknown SKUs are left out."""
    reader = TableReader.for_plans(problem.settings, problem.read_log)
    return problem.known_contents(read_assignment(reader, source, problem.floor))


def _read_similarity(reader: TableReader, items: Items, table: Table | None) -> Similarity:
    path = reader.settings.similarity
    assert path is not None
    labels, matrix = read_matrix(
        reader, path, "similarity", lambda size: similarity_labels(size, path, table)
    )
    row = {label: index for index, label in enumerate(labels)}
    if missing := [sku for sku in items.skus if sku not in row]:
        raise InputError(f"{path}: there is no row for the SKUs {some(missing)}. Add them.")
    _compare(reader.read_log, labels, items.index, "In the similarity matrix only, and left out")
    rows = [row[sku] for sku in items.skus]
    return Similarity.from_matrix(matrix[np.ix_(rows, rows)])
