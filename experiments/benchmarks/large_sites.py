"""Generated inputs that are large, or awkward in one way. Every release can read their files."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from slotopt.problems.floors.layout import Layout
from slotopt.problems.io.example_orders import order_lines
from slotopt.problems.io.tables.writing import write_toml

Settings = dict[str, Any]  # for ``load_problem``
_FAMILY_SIZE = 20
_LEVELS = 4
_SLOTS_A_SKU = 1.05


def _names(skus: int) -> pl.Series:
    return pl.Series("sku", [f"S{number:06d}" for number in range(skus)])


def write_site(folder: Path, skus: int, orders: int, blocks: int = 1) -> Settings:
    """Write orders.csv, items.csv, layout.toml and current.csv. Most SKUs are rare, and come in families.

    Returns the settings for the orders and the layout. An order has about four lines.
    """
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(skus)
    popularity = rng.permutation(1 / (np.arange(skus) + 5.0))
    family = rng.permutation(np.arange(skus) // _FAMILY_SIZE)
    names = _names(skus)
    lines = order_lines(popularity, family, orders, rng)
    lines = lines.select("order", names[lines["item"]], "quantity", "date")
    lines.write_csv(folder / "orders.csv", datetime_format="%Y-%m-%d %H:%M:%S")
    pl.DataFrame({"sku": names, "family": family % 5}).write_csv(folder / "items.csv")

    aisles = max(2, round(math.sqrt(skus / _LEVELS / 3 / blocks)))
    bays = math.ceil(_SLOTS_A_SKU * skus / (2 * _LEVELS * aisles * blocks))
    write_toml(folder / "layout.toml", {"aisles": aisles, "bays": bays, "levels": _LEVELS, "blocks": blocks})
    slots = Layout(aisles=aisles, bays=bays, levels=_LEVELS, blocks=blocks).slots().names
    # Today's layout follows a rough idea of popularity, as one that has grown over the years does.
    ranked = np.argsort(-popularity * rng.lognormal(0, 1.5, skus))
    pl.DataFrame({"slot": slots[:skus].tolist(), "sku": names[ranked]}).write_csv(folder / "current.csv")
    return {"orders": str(folder / "orders.csv"), "layout": str(folder / "layout.toml")}


def _many_skus(folder: Path) -> Settings:
    return write_site(folder, 100_000, 280_000) | {"items": str(folder / "items.csv")}


def _five_families(folder: Path) -> Settings:
    return write_site(folder, 10_000, 30_000) | {"items": str(folder / "items.csv"), "family_weight": 1}


def _many_blocks(folder: Path) -> Settings:
    return write_site(folder, 10_000, 30_000, blocks=100)


def _graph_with_a_huge_order(folder: Path) -> Settings:
    """Aisles of 80 nodes with a slot each, and an order for every SKU among the others."""
    aisles, bays = 40, 80
    orders = pl.read_csv(write_site(folder, aisles * bays, 5_000)["orders"])
    huge = orders[len(orders) * 3 // 4].drop("sku").with_columns(order=pl.lit(1, pl.Int64))
    huge = huge.join(_names(aisles * bays).to_frame(), how="cross").select(orders.columns)
    pl.concat([orders, huge]).write_csv(folder / "orders.csv")

    edges = [(f"{a}-{b}", f"{a}-{b + 1}", 1) for a in range(aisles) for b in range(bays - 1)]
    edges += [(f"{a}-{b}", f"{a + 1}-{b}", 3) for a in range(aisles - 1) for b in (0, bays - 1)]
    edges.append(("depot", "0-0", 1))
    pl.DataFrame(edges, ["from", "to", "length"], orient="row").write_csv(folder / "graph.csv")
    slots = [f"{a}-{b}" for a in range(aisles) for b in range(bays)]
    pl.DataFrame({"slot": slots, "node": slots}).write_csv(folder / "slots.csv")
    files = {name: str(folder / f"{name}.csv") for name in ("orders", "graph", "slots")}
    return files | {"depot_node": "depot"}


#: Each writes its files to a folder.
AWKWARD: dict[str, Callable[[Path], Settings]] = {
    "100,000 SKUs": _many_skus,
    "10,000 SKUs in five families": _five_families,
    "a graph, and an order of 3,200 lines": _graph_with_a_huge_order,
    "100 blocks": _many_blocks,
}
