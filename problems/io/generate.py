"""Generated problems: a realistic warehouse, cases like the paper's, and QAP instances."""

import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.demand.similarity import Similarity
from slotopt.problems.floors.floor import Slots
from slotopt.problems.floors.layout import Layout
from slotopt.problems.io import example_site as site
from slotopt.problems.io.example_orders import order_lines
from slotopt.problems.io.readers.networks import floor_from_depot_distances
from slotopt.problems.io.readers.qaplib import problem_of_matrices
from slotopt.problems.io.sources import CASES, case_names
from slotopt.problems.io.tables.writing import write_atomically, write_toml
from slotopt.problems.model.items import Items
from slotopt.problems.problem import Problem

EXAMPLE_FILES = ("orders.csv", "items.csv", "layout.toml", "slots.csv", "current.csv", "problem.toml")
_FAMILY_SIZE = 20
_LIU_SLOT_METRES = 1.42  # between neighbours on the paper's pick line


def _refuse_to_overwrite(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if (folder / name).exists():
            raise InputError(f"{folder / name} already exists. Name a new folder.")


def copy_case(name: str, folder: Path) -> Path:
    """Copy a built-in case's files to a folder, replacing none. Returns the copy's problem file."""
    if name not in case_names():
        raise unknown("case", name, case_names())
    files = list((CASES / name).iterdir())
    _refuse_to_overwrite(folder, (file.name for file in files))
    for file in files:
        write_atomically(folder / file.name, file.read_bytes())
    return folder / "problem.toml"


def write_example(folder: Path, skus: int = 600, orders: int = 30_000, seed: int = 0) -> Path:
    """Write a made-up warehouse to a folder, and return the path of its problem file.

    It has so many ``skus`` and a year of so many ``orders``, with skewed demand, families and seasons, a
    floor of pallet, flow and bin slots that fits them, and today's stock. Its objective is ``hours``.
    The same ``seed`` gives the same files. A file that exists already is an InputError.
    """
    if not (1 <= skus <= limits.SLOTS // 2 and 1 <= orders <= limits.ROWS // 6 and seed >= 0):
        raise InputError(
            f"Give 1 to {limits.SLOTS // 2:,} SKUs, 1 to {limits.ROWS // 6:,} orders, "
            "and a seed of 0 or more."
        )
    _refuse_to_overwrite(folder, EXAMPLE_FILES)
    rng = np.random.default_rng(seed)
    names = [f"SKU-{number:05d}" for number in range(1, skus + 1)]
    popularity = rng.permutation(1 / (np.arange(skus) + 5.0))
    family = rng.permutation(np.arange(skus) // _FAMILY_SIZE)
    lines = order_lines(popularity, family, orders, rng)
    table = lines.select("order", pl.Series("sku", names)[lines["item"]], "quantity", "date")
    write_atomically(folder / "orders.csv", table.write_csv(datetime_format="%Y-%m-%d %H:%M:%S"))
    items = pl.DataFrame({"sku": names, "family": [f"F{number + 1:03d}" for number in family.tolist()]})
    # Today's layout follows a rough idea of popularity, as one that has grown over the years does.
    ranked = np.argsort(-popularity * rng.lognormal(0, 1.5, skus))
    layout = _write_site(folder, items, ranked, rng)
    files = {Path(name).stem: name for name in EXAMPLE_FILES if name != "problem.toml"}
    costs = {"objective": "hours", "level_seconds": site.LEVEL_SECONDS[: layout.levels]}
    write_toml(folder / "problem.toml", files | costs)
    return folder / "problem.toml"


def _write_site(folder: Path, items: pl.DataFrame, ranked: Array, rng: np.random.Generator) -> Layout:
    """Write the floor, the items and today's stock, in which the ``ranked`` items fill the aisles in turn."""
    faces = site.faces_by_rank(len(items))
    layout = site.layout_for(len(items), int(faces.sum()))
    slots = site.slots_table(layout)
    item = np.repeat(ranked, faces)
    slot = site.todays_slots((slots["usage"] == "pick").to_numpy(), faces, rng)
    room = slots.select(site.DIMENSIONS).to_numpy()[slot]
    least_room = np.full((len(items), 3), room.max())
    np.minimum.at(least_room, item, room)
    goods = site.goods_table(least_room, rng)
    # The stock has pick faces only, so that it is right without slots.csv too.
    quantity = site.stock_in(room, goods[item], rng)
    stock = pl.DataFrame({"slot": slots["slot"][slot], "sku": items["sku"][item], "quantity": quantity})

    write_toml(folder / "layout.toml", layout.model_dump(exclude_none=True) | {"depot": [0.0, 0.0]})
    write_atomically(folder / "slots.csv", slots.write_csv())
    write_atomically(folder / "items.csv", items.hstack(goods).write_csv())
    write_atomically(folder / "current.csv", stock[np.argsort(slot)].write_csv())
    return layout


def case_like_the_papers(items: int, slots: int, seed: int) -> Problem:
    """A problem like Liu's: skewed throughputs and clustered similarities on a full pick line."""
    rng = np.random.default_rng([seed, items, slots])
    faces = np.bincount(rng.permutation(slots) % items, minlength=items)
    throughput = np.round(25 * items / np.arange(1, items + 1) ** 1.3 * rng.uniform(0.7, 1.3, items))
    taste = rng.random((items, 2))
    alike = np.exp(-4 * np.linalg.norm(taste[:, None] - taste, axis=2)).round(2)
    line = Slots.plain([str(number) for number in range(1, slots + 1)])
    line.depot_distance = _LIU_SLOT_METRES * np.arange(1, slots + 1)
    skus = Items.plain([str(number) for number in range(1, items + 1)])
    return Problem(
        f"liu-{items}x{slots}",
        replace(skus, faces=rng.permutation(faces), throughput=throughput),
        floor_from_depot_distances(line),
        stated_similarity=Similarity.from_matrix(alike),
    )


def generated_qap(kind: str, size: int, seed: int) -> Problem:
    """A symmetric QAP of this size, drawn from the seed.

    ``kind`` is "uniform" for noise, "grid" for sparse flows on a grid, or "clustered" for heavy-tailed
    flows between clusters of slots.
    """
    rng = np.random.default_rng([seed, size])
    if kind == "uniform":
        flows, distances = rng.integers(0, 100, (2, size, size))
    elif kind == "grid":
        cells = np.column_stack(np.divmod(np.arange(size), math.ceil(math.sqrt(size))))
        distances = np.abs(cells[:, None] - cells).sum(axis=2)
        flows = rng.choice((0, 1, 2, 5, 10), (size, size), p=(0.4, 0.15, 0.2, 0.17, 0.08))
    else:
        centres = rng.uniform(0, 500, (6, 2))
        places = centres[rng.integers(6, size=size)] + rng.normal(0, 25, (size, 2))
        distances = np.linalg.norm(places[:, None] - places, axis=2).round()
        flows = np.floor(10 ** rng.uniform(-4, 3, (size, size)))
    return problem_of_matrices(f"{kind}{size}-{seed}", _symmetric(flows), _symmetric(distances))


def _symmetric(matrix: Array) -> Array:
    """The upper triangle and its mirror, with zeros on the diagonal."""
    upper = np.triu(matrix, 1)
    return np.asarray(upper + upper.T)
