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
from slotopt.problems.io.readers.networks import floor_from_depot_distances
from slotopt.problems.io.readers.qaplib import qap_problem
from slotopt.problems.io.sources import CASES, case_names
from slotopt.problems.io.tables.writing import write_atomically, write_csv, write_toml
from slotopt.problems.model.items import Items
from slotopt.problems.problem import Problem

EXAMPLE_FILES = ("orders.csv", "items.csv", "layout.toml", "current.csv", "problem.toml")
_FAMILY_SIZE, _MONTHS, _FROM_OWN_FAMILY = 20, 12, 0.65


def _order_lines(popularity: Array, family: Array, orders: int, rng: np.random.Generator) -> pl.DataFrame:
    """Each order has a family that most of its lines come from, and each family has a season."""
    families = int(family.max()) + 1
    peak, swing = rng.uniform(0, 2 * np.pi, families), rng.choice((0.2, 1.2), families, p=(0.6, 0.4))
    second = np.sort(rng.integers(0, 365 * 10 * 3600, orders))
    day = second // (10 * 3600)
    order = np.repeat(np.arange(orders), np.minimum(rng.geometric(0.2, orders), 60))
    item, members = np.zeros(len(order), np.int64), np.argsort(family, kind="stable")
    bounds = np.searchsorted(family[members], np.arange(families + 1))
    for month in range(_MONTHS):
        lines = np.flatnonzero(day[order] * _MONTHS // 365 == month)
        season = np.exp(swing * np.cos(2 * np.pi * month / _MONTHS - peak))
        total = np.append(0, np.cumsum((popularity * season[family])[members]))
        theme = np.searchsorted(total[bounds], rng.random(orders) * total[-1], "right") - 1
        low, high = total[bounds[theme[order[lines]]]], total[bounds[theme[order[lines]] + 1]]
        draw, own = rng.random(len(lines)), rng.random(len(lines)) < _FROM_OWN_FAMILY
        draw = np.where(own, low + draw * (high - low), draw * total[-1])
        item[lines] = members[(np.searchsorted(total, draw, "right") - 1).clip(0, len(members) - 1)]
    opening = np.datetime64("2025-01-01T08:00:00", "ms") + day.astype("m8[D]")
    time = opening + (second % (10 * 3600)).astype("m8[s]")
    columns = {"order": order + 100_001, "item": item, "quantity": rng.geometric(0.45, len(order))}
    return pl.DataFrame(columns | {"date": time[order]}).unique(["order", "item"], maintain_order=True)


def _refuse_to_overwrite(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if (folder / name).exists():
            raise InputError(f"{folder / name} already exists. Name a new folder.")


def copy_case(name: str, folder: Path) -> Path:
    if name not in case_names():
        raise unknown("case", name, case_names())
    files = list((CASES / name).iterdir())
    _refuse_to_overwrite(folder, (file.name for file in files))
    for file in files:
        write_atomically(folder / file.name, file.read_bytes())
    return folder / "problem.toml"


def write_example(folder: Path, skus: int = 600, orders: int = 30_000, seed: int = 0) -> Path:
    """Write a warehouse with skewed demand, families and seasons. Returns its problem file."""
    if not (1 <= skus <= limits.SLOTS // 2 and 1 <= orders <= limits.ROWS // 6 and seed >= 0):
        raise InputError(
            f"Give 1 to {limits.SLOTS // 2:,} SKUs, 1 to {limits.ROWS // 6:,} orders, "
            "and a seed of 0 or more."
        )
    _refuse_to_overwrite(folder, EXAMPLE_FILES)
    rng = np.random.default_rng(seed)
    names = np.array([f"SKU-{number:05d}" for number in range(1, skus + 1)], object)
    popularity = rng.permutation(1 / (np.arange(skus) + 5.0))
    family = rng.permutation(np.arange(skus) // _FAMILY_SIZE)
    lines = _order_lines(popularity, family, orders, rng)
    levels = 3 if skus < 2_000 else 4
    aisles = max(2, round(math.sqrt(skus / levels / 3)))
    layout = Layout(aisles=aisles, bays=math.ceil(1.08 * skus / (2 * aisles * levels)), levels=levels)

    table = lines.select("order", pl.Series("sku", names.astype(str)[lines["item"]]), "quantity", "date")
    write_atomically(folder / "orders.csv", table.write_csv(datetime_format="%Y-%m-%d %H:%M:%S"))
    weight, volume = (rng.lognormal(mean, 0.9, skus).round(2).clip(0.01) for mean in (-0.3, 0.5))
    write_csv(
        folder / "items.csv",
        ("sku", "family", "weight", "volume"),
        zip(names, (f"F{number + 1:03d}" for number in family), weight, volume, strict=True),
    )
    write_toml(folder / "layout.toml", layout.model_dump(exclude_none=True) | {"depot": [0.0, 0.0]})
    # Today's layout follows a rough idea of popularity, as one that has grown over the years does.
    ranked = np.argsort(-popularity * rng.lognormal(0, 1.5, skus))
    write_csv(folder / "current.csv", ("slot", "sku"), zip(layout.slots().names, names[ranked], strict=False))
    write_toml(folder / "problem.toml", {Path(name).stem: name for name in EXAMPLE_FILES[:-1]})
    return folder / "problem.toml"


def case_like_the_papers(items: int, slots: int, seed: int) -> Problem:
    """Skewed throughputs and clustered similarities on a pick line, with every slot filled."""
    rng = np.random.default_rng([seed, items, slots])
    faces = np.bincount(rng.permutation(slots) % items, minlength=items)
    throughput = np.round(25 * items / np.arange(1, items + 1) ** 1.3 * rng.uniform(0.7, 1.3, items))
    taste = rng.random((items, 2))
    alike = np.exp(-4 * np.linalg.norm(taste[:, None] - taste, axis=2)).round(2)
    line = Slots.plain([str(number) for number in range(1, slots + 1)])
    line.depot_distance = 1.42 * np.arange(1, slots + 1)
    skus = Items.plain([str(number) for number in range(1, items + 1)])
    return Problem(
        f"liu-{items}x{slots}",
        replace(skus, faces=rng.permutation(faces), throughput=throughput),
        floor_from_depot_distances(line),
        stated_similarity=Similarity.from_matrix(alike),
    )


def generated_qap(kind: str, size: int, seed: int) -> Problem:
    """``uniform`` noise, sparse flows on a ``grid``, or heavy-tailed flows between ``clustered`` slots."""
    rng = np.random.default_rng([seed, size])
    if kind == "uniform":
        flows, distances = rng.integers(0, 100, (2, size, size))
    elif kind == "grid":
        cells = np.column_stack(np.divmod(np.arange(size), math.ceil(math.sqrt(size))))
        distances = np.abs(cells[:, None] - cells).sum(axis=2)
        flows = rng.choice((0, 1, 2, 5, 10), (size, size), p=(0.4, 0.15, 0.2, 0.17, 0.08))
    else:
        places = rng.uniform(0, 500, (6, 2))[rng.integers(6, size=size)] + rng.normal(0, 25, (size, 2))
        distances = np.linalg.norm(places[:, None] - places, axis=2).round()
        flows = np.floor(10 ** rng.uniform(-4, 3, (size, size)))
    flows, distances = (np.triu(matrix, 1) + np.triu(matrix, 1).T for matrix in (flows, distances))
    return qap_problem(f"{kind}{size}-{seed}", flows, distances)
