"""One problem from all of a warehouse's files."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError, counted, some
from slotopt.problems.common.names import loose, natural_sorted, near_matches
from slotopt.problems.demand.similarity import Similarity
from slotopt.problems.io.readers.array_labels import similarity_labels
from slotopt.problems.io.readers.assignments import Stock, read_assignment, read_current, stock_on_floor
from slotopt.problems.io.readers.dimensions import warn_of_mixed_units
from slotopt.problems.io.readers.floors import read_floor
from slotopt.problems.io.readers.items import describe_items, read_apart, read_item_table
from slotopt.problems.io.readers.orders import read_orders
from slotopt.problems.io.readers.raw_stock import warn_of_raw_stock
from slotopt.problems.io.tables.matrix import read_matrix
from slotopt.problems.io.tables.table import Table, TableReader
from slotopt.problems.model.apart import apart_by_group
from slotopt.problems.model.catalogue import Catalogue
from slotopt.problems.model.in_memory import Source
from slotopt.problems.model.items import Items
from slotopt.problems.model.read_log import ReadLog
from slotopt.problems.model.units import BLANK
from slotopt.problems.preparation.faces import refuse_conflicts, usual_faces, with_faces_chosen
from slotopt.problems.preparation.paying_faces import laid_out_as
from slotopt.problems.problem import Problem

#: The layout that a problem takes its faces from: an assignment, or today's if there is one.
FacesFrom: TypeAlias = Source | Literal["today"]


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
        read_log.warnings.append(
            f"A spreadsheet seems to have damaged the SKUs {some(mangled)}. Export them as text."
        )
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
    """A copy of the problem with this stock as today's layout."""
    slot = problem.floor.index
    item = problem.items.index
    today = np.full(problem.size, BLANK)
    for name, sku in stock.sku_in.items():
        today[slot[name]] = item[sku]
    last_picked = {item[sku]: slot[name] for sku, name in stock.displaced.items()}
    quantity = None
    if stock.quantity_in:
        quantity = np.array([stock.quantity_in.get(name, np.nan) for name in problem.floor.names])
    return replace(
        problem, today=today, last_picked=last_picked, today_origin=stock.origin, stock_quantity=quantity
    )


def read_warehouse(name: str, reader: TableReader, faces_from: FacesFrom | None = None) -> Problem:
    """The problem of this name, from all the inputs in the reader's settings. It is not checked yet.

    Under ``--choose-faces``, a layout in ``faces_from`` takes the place of the search for faces.
    """
    settings = reader.settings
    refuse_conflicts(settings)
    read_log = reader.read_log
    if not (settings.orders or settings.items):
        raise InputError("There is no demand. Give --orders, or --items with throughputs.")
    history = read_orders(reader, settings.orders) if settings.orders else None
    current = read_current(reader, settings.current) if settings.current else None
    floor = read_floor(reader)
    stock = Stock({}) if current is None else stock_on_floor(reader, current, floor)
    stocked = {*stock.sku_in.values(), *stock.displaced}
    table = read_item_table(reader, settings.items, stocked) if settings.items else None
    listed = table.text("sku").to_list() if table else []
    ordered = history.skus if history else []
    _compare(read_log, ordered, listed, "Ordered but not in the items file, so given defaults")
    _compare(read_log, stocked, {*listed, *ordered}, "In today's layout only, and kept on the floor")
    _compare(read_log, ordered, stocked, "Ordered but with no slot today, so brought from RESERVE")
    warn_of_look_alikes(read_log, ordered)
    items = Items.plain(listed + natural_sorted({*ordered, *stocked} - set(listed)))
    if not len(items):
        raise InputError(f"{settings.items}: no items are left. Check the SKU column and filters.")
    items.faces[:] = 0  # not stated
    if table:
        describe_items(items, table, floor)
        warn_of_mixed_units(read_log)
    warn_of_raw_stock(reader, stock, floor, items)
    apart = apart_by_group(items, settings.apart_distance)
    if settings.apart:
        apart += read_apart(reader, settings.apart, items)
    orders = None
    if history:
        orders = history.orders.renumbered(np.array([items.index[sku] for sku in ordered]))
    problem = Problem(name, items, floor, settings, orders, apart=apart, read_log=read_log)
    if settings.similarity:
        problem = replace(problem, stated_similarity=_read_similarity(reader, items, table))
    if settings.current:
        problem = with_stock(problem, stock)
    if not (settings.days_of_supply or settings.choose_faces):
        items.faces[:] = usual_faces(problem)
    layout = _given_layout(problem, faces_from) if settings.choose_faces else None
    chosen = with_faces_chosen(problem) if layout is None else laid_out_as(problem, layout)
    if chosen is problem or orders is None:
        return chosen
    return replace(chosen, catalogue=Catalogue(items, orders, problem.today, problem.last_picked, apart))


def _given_layout(problem: Problem, faces_from: FacesFrom | None) -> Array | None:
    """The item in each slot of the layout that gives the faces, if there is one."""
    if faces_from is None:
        return None
    layout = problem.today if faces_from == "today" else read_contents(problem, faces_from)
    if (
        layout is not None
        and problem.settings.choose_skus
        and not np.isin(problem.history().item, layout).any()
    ):
        what = "Today's layout" if faces_from == "today" else faces_from
        raise InputError(f"{what} holds none of the ordered SKUs. Check that it belongs to these orders.")
    return layout


def read_contents(problem: Problem, source: Source) -> Array:
    """The item in each slot of an assignment, with any number of faces each. Unknown SKUs are left out."""
    contents = np.full(problem.size, BLANK)
    for slot, sku in read_assignment(TableReader(problem.settings), source, problem.floor).items():
        contents[problem.floor.index[slot]] = problem.items.index.get(sku, BLANK)
    return contents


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
