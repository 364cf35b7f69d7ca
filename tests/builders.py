"""Small problems for tests, and answers worked out without slotopt's kernels."""

import csv
import itertools
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import tomli_w

from slotopt import load_problem
from slotopt.problems.floors.layout import Layout

ROOT = Path(__file__).parent.parent
THRESHOLD = f"{ROOT / 'docs/examples/threshold.py'}:Threshold"


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def read_table(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write_inputs(folder, **settings):
    """Lists of dicts become CSV files, text and bytes are written as they are, a layout is a dict."""
    for name, value in settings.items():
        path = Path(folder, f"{name}.csv")
        if name == "layout":
            settings[name] = Path(folder, "layout.toml")
            settings[name].write_text("".join(f"{key} = {each}\n" for key, each in value.items()))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            settings[name] = write_table(path, value)
        elif isinstance(value, bytes) or (isinstance(value, str) and "\n" in value):
            path.write_bytes(value if isinstance(value, bytes) else value.encode())
            settings[name] = path
    return settings


def warehouse(**settings):
    with tempfile.TemporaryDirectory() as folder:
        return load_problem(**write_inputs(folder, **settings))


def as_route(problem_file):
    """Makes an example's problem file ask for metres walked, with no level time."""
    kept = tomllib.loads(Path(problem_file).read_text())
    del kept["level_seconds"]
    Path(problem_file).write_text(tomli_w.dumps(kept | {"objective": "route"}))
    return problem_file


def lines(*orders):
    return [{"order": number, "sku": sku} for number, skus in enumerate(orders, 1) for sku in skus]


def slot_names(**layout):
    return Layout(**layout).slots().names.tolist()


def random_warehouse(seed, rules=True, skus=8, from_reserve=0, **settings):
    """Several faces, blanks and two levels; with ``rules``, also zones, a pin and a pair kept apart.

    ``rules="single items"`` leaves out the pair. So many faces as ``from_reserve`` have no slot today.
    Under ``hours``, items and slots have sizes.
    """
    rng, layout = np.random.default_rng(seed), {"aisles": 3, "bays": 2, "levels": 2}
    names, slots = [f"S{k}" for k in range(skus)], slot_names(**layout)
    items = [
        {"sku": sku, "slots": 1 + (k % 3 == 0), "family": "ab"[k % 2], "weight": k + 1, "fragile": int(k < 3)}
        for k, sku in enumerate(names)
    ]
    floor = [
        {"slot": slot, "zone": "cold" * (k >= 20), "blocked": int(k == 3)} for k, slot in enumerate(slots)
    ]
    faces = [item["sku"] for item in items for _ in range(item["slots"])]
    current = [{"slot": slot, "sku": sku} for slot, sku in zip(rng.permutation(slots), faces, strict=False)]
    del current[1 : 1 + from_reserve]
    if rules:
        items[1]["zone"], items[3]["pinned_slot"] = "cold", slots[9]
        items[4]["keep_apart"] = items[5]["keep_apart"] = "rivals" if rules is True else ""
        settings["slots"] = floor
    if settings.get("objective") == "hours":
        for k, item in enumerate(items):
            item["volume"] = 1 + k % 4
        sized = floor if rules else [{"slot": slot} for slot in slots]
        settings["slots"] = [slot | {"capacity": 5 + 20 * (k % 3)} for k, slot in enumerate(sized)]
    orders = lines(*(rng.choice(names, rng.integers(1, 5), replace=False) for _ in range(25)))
    return warehouse(orders=orders, items=items, layout=layout, current=current, **settings)


def skewed_orders(orders, skus, seed=0, most_lines=4):
    """Dated lines, ten orders a day. SKU k is ordered in proportion to 1 / (k + 1), each on its own."""
    rng, share = np.random.default_rng(seed), 1 / np.arange(1, skus + 1)
    return [
        {"order": order, "sku": f"K{k}", "date": str(np.datetime64("2024-01-01") + order // 10)}
        for order in range(orders)
        for k in rng.choice(skus, rng.integers(1, most_lines + 1), replace=False, p=share / share.sum())
    ]


def as_flags(folder, **files):
    return [part for name, path in write_inputs(folder, **files).items() for part in (f"--{name}", path)]


def all_plans(problem):
    for slots in itertools.permutations(range(problem.size), problem.units.filled):
        yield np.array([*slots, *sorted(set(range(problem.size)) - set(slots))])


def brute_force(problem):
    plans = np.array([plan for plan in all_plans(problem) if not problem.breaches(plan)])
    return problem.objective.costs(plans).min()


def todays(problem):
    held = {slot: problem.items.skus[item] for slot, item in enumerate(problem.today) if item >= 0}
    return {problem.floor.names[slot]: sku for slot, sku in (held | dict(problem.leaving)).items()}


def carry_out(floor, staged, sku, source, target):
    """One row of a move list, on ``{slot: sku}``."""
    if source == "STAGING":
        assert staged.pop() == sku
    elif source != "RESERVE":
        assert floor.pop(source) == sku
    if target == "STAGING":
        assert not staged
        staged.append(sku)
    elif target != "RESERVE":
        assert target not in floor
        floor[target] = sku
