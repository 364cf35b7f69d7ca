"""What programs can rely on, read off the slotopt that is installed: names, flags, routes and keys.

record.py stores this for a release, and test_surface.py holds today's code to what was stored.
"""

import contextlib
import csv
import dataclasses
import importlib
import inspect
import io
import json
import subprocess
import sys
import urllib.request
from pathlib import Path

import fastexcel
import typer

import slotopt
from slotopt.experiments.cli.app import build_app, invoke

#: The public names outside the top of the package, as docs/api.md lists them.
MODULES = {
    "slotopt.framework.contract": [
        "StrategyContract",
        "TermContract",
        "ConstraintContract",
        "RoutingContract",
        "BatchingContract",
    ],
    "slotopt.problems.objectives.state": ["may_swap", "swap_delta", "apply_swap"],
    "slotopt.operators.crossovers": ["order", "partially_mapped", "cycle", "uniform", "cohesive"],
    "slotopt.operators.mutations": ["swap", "insert", "inversion", "scramble", "block"],
    "slotopt.operators.pymoo_adapter": [
        "PlanCrossover",
        "PlanMutation",
        "SamePlans",
        "PlanProblem",
        "PlanSampling",
        "PlanRepair",
    ],
}
MEMBERS = {
    "problem": "name size cost breaches start assignment plan_of throughput ratio items.skus items.faces "
    "floor.names floor.depot_distance floor.slot_distances units.item units.filled rules",
    "search": "problem rng threads running progress count start random_plan nearest_valid offer deliver "
    "best best_cost objective.cost objective.costs swaps advance parallel note",
    "swaps": "propose deltas delta apply plan cost state",
    "outcome": "result judgement moves as_dict",
    "front": "points plans best",
}
_HANDED_OVER = {"Outcome", "Plan", "Problem", "Search", "Swaps"}  # programs get these, and never make them

SITE = ["site/problem.toml", "--objective", "route", "--iterations", "3000"]
COMMAND_LINES = {
    "example": ["example", "site", "--skus", "30", "--orders", "600"],
    "check": ["check", "site"],
    "tradeoff": ["tradeoff", *SITE, "--out", "plan"],
    "run": ["run", *SITE, "--max-moves", "8", "--out", "plan"],
    "run liu": ["run", "--strategy", "liu", "--bound"],
    "evaluate": ["evaluate", "plan"],
    "route": ["route", "plan"],
    "simulate": ["simulate", "plan", "--order-count", "50", "--out", "plan"],
    "report": ["report", "plan"],
    "review": ["review", *SITE, "--period-days", "190", "--out", "review"],
    "strategies": ["strategies"],
    "compare": ["compare", *SITE, "--strategy", "abc", "--strategy", "random", "--seeds", "1", "--out", "c"],
    "tune": ["tune", *SITE, "--strategy", "abc", "--trials", "2", "--seeds", "1", "--out", "t"],
}
#: Keys under these are data, such as a problem's name, and no part of a format.
_KEYED_BY_DATA = {"references", "best_known", "importances", "left_out", "best.params"}


def command(*arguments):
    """Run a command line in this process, and return what it prints under --json."""
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed):
            invoke([*map(str, arguments), "--json"])
    except SystemExit as ended:
        assert ended.code == 0, arguments
    return json.loads(printed.getvalue())


def signature(function):
    """Each parameter's name, kind and default."""
    parameters = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]


def _member(owner, path):
    for name in path.split("."):
        owner = getattr(owner, name)
    return owner


def _fields(value, path):
    """The fields of a result, and of the results inside it."""
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield f"{path}.{field.name}"
            yield from _fields(getattr(value, field.name), f"{path}.{field.name}")
    elif isinstance(value, list | dict) and value:
        yield from _fields(next(iter(value.values() if isinstance(value, dict) else value)), f"{path}[]")


def python_names(problem_file):
    """Every public name, with its signature if it is called."""
    found = {}
    for module, names in ({"slotopt": slotopt.__all__} | MODULES).items():
        for name in names:
            value = getattr(importlib.import_module(module), name)
            is_called = name not in _HANDED_OVER | {"InputError", "Strategy"}
            found[f"{module}.{name}"] = signature(value) if is_called else None

    problem, budget, owners = slotopt.load_problem(problem_file), slotopt.Budget(iterations=3_000), {}

    class Onlooker(slotopt.Strategy):
        def run(self, search):
            owners.update(search=search, swaps=search.swaps(search.start()))

    slotopt.solve(problem, Onlooker())
    outcome = slotopt.run(problem, "abc")
    owners.update(problem=problem, outcome=outcome, front=slotopt.tradeoff(problem, budget))
    for owner, paths in MEMBERS.items():
        for path in paths.split():
            value = _member(owners[owner], path)
            found[f"{owner}.{path}"] = signature(value) if inspect.ismethod(value) else None
    for name in ("result", "judgement", "moves"):
        found |= dict.fromkeys(_fields(getattr(outcome, name), f"outcome.{name}"))
    return found


def flags():
    """Every command and flag, and what each takes: nothing, one value or several."""
    listed = typer.main.get_command(build_app([])).commands
    waiting, found = [("slotopt", typer.main.get_command(build_app(list(listed))))], set()
    while waiting:
        name, each = waiting.pop()
        waiting += [(f"{name} {word}", below) for word, below in getattr(each, "commands", {}).items()]
        found.add(name)
        for option in each.params:
            several = option.multiple or option.nargs == -1
            takes = "nothing" if getattr(option, "is_flag", False) else "several" if several else "one"
            found |= {f"{name} {word}: {takes}" for word in (*option.opts, *option.secondary_opts)}
    return sorted(found)


def strategy_parameters():
    """Every built-in strategy's parameters, with the choices and the range that each accepts."""
    return {
        f"{name}.{p['name']}": {key: p[key] for key in ("choices", "low", "high")}
        for name, strategy in command("strategies")["strategies"].items()
        for p in strategy["parameters"]
    }


def keys(value, path=""):
    """The path of every key in a JSON value."""
    found = set()
    if isinstance(value, list):
        for each in value:
            found |= keys(each, f"{path}[]")
    elif isinstance(value, dict) and not any(path.endswith(f".{name}") for name in _KEYED_BY_DATA):
        for name, each in value.items():
            found |= {f"{path}.{name}"} | keys(each, f"{path}.{name}")
    return found


def _written(folder):
    """The keys of each JSON file, and the columns of each table and sheet."""
    json_keys, columns = {}, {}
    for path in sorted(folder.glob("*/*.*")):
        name = path.relative_to(folder).as_posix()
        if path.suffix == ".json":
            json_keys[name] = sorted(keys(json.loads(path.read_text("utf-8"))))
        elif path.suffix == ".csv":
            columns[name] = next(csv.reader(path.read_text("utf-8").splitlines()))
        elif path.suffix == ".xlsx":
            book = fastexcel.read_excel(path)
            for sheet in book.sheet_names[1:]:
                columns[f"{name} {sheet}"] = book.load_sheet(sheet).to_polars().columns
        elif not path.name.startswith("."):
            columns[name] = []
    return json_keys, columns


def outputs(folder):
    """Run each command in an empty folder: the keys that it prints, and the files that it writes."""
    with contextlib.chdir(folder):
        printed = {name: sorted(keys(command(*line))) for name, line in COMMAND_LINES.items()}
    json_keys, columns = _written(folder)
    return {"keys": printed | json_keys, "columns": columns}


@contextlib.contextmanager
def planner(*arguments, folder):
    """A planner on this machine. Call what this yields with a route and, for a POST, its values."""
    line = [sys.executable, "-m", "slotopt", "serve", *arguments, "--port", "0"]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        address = process.stdout.readline().split()[4].rstrip("/")

        def ask(route, values=None):
            is_upload = isinstance(values, bytes)
            body = values if values is None or is_upload else json.dumps(values).encode()
            kind = {"Content-Type": "application/octet-stream" if is_upload else "application/json"}
            with opener.open(urllib.request.Request(address + route, body, kind), timeout=120) as answer:
                return json.load(answer) if route.startswith("/api") else answer.read()

        try:
            yield ask
        finally:
            process.terminate()


def routes(folder):
    """The keys that each of the planner's routes answers with."""
    with planner("site", folder=folder) as ask:
        answers = {"project": ask("/api/project")}
        place = {"project": answers["project"]["id"], "scenario": answers["project"]["first"]}
        query = "&".join(f"{name}={value}" for name, value in place.items())
        answers["scenario"] = ask(f"/api/scenario?{query}")
        answers["item"] = ask(f"/api/item?{query}&item=0")
        answers["edit"] = ask("/api/edit", place | {"revision": 1, "action": "move", "slots": [0, 9]})
        answers["copy"] = ask("/api/copy", place | {"name": "Copy"})
        for name in ("assignment.csv", "moves.csv", "plan.xlsx", "report.html"):
            answers[f"download/{name}"] = len(ask(f"/download/{name}?{query}"))
        search = {"revision": 1, "strategy": "abc", "seconds": 1, "max_moves": 4}
        tickets = {
            role: ask(f"/api/upload?name={name}", Path(folder, "site", name).read_bytes())["ticket"]
            for role, name in (("orders", "orders.csv"), ("layout", "layout.toml"))
        }
        answers["columns"] = ask("/api/columns", {"tickets": tickets})
        answers["open"] = ask("/api/open", {"tickets": tickets})
        place = {"project": answers["open"]["id"], "scenario": answers["open"]["first"]}
        for route, values in (("optimise", place | search), ("stop", place)):
            # Whether the search has reported yet is a matter of timing.
            answers[route] = ask(f"/api/{route}", values) | {"job": None}
    return {route: sorted(keys(answer)) for route, answer in answers.items()}


def surface(folder):
    """All of the above. ``folder`` is empty, and is worked in."""
    return {
        **outputs(folder),
        "names": python_names(folder / "site"),
        "flags": flags(),
        "parameters": strategy_parameters(),
        "routes": routes(folder),
    }
