"""A stored experiment goes on as it began, even if its strategies have new parameters or defaults.

Parameters that the command leaves unstated take the values that they had then. Newer ones stay at
their defaults, and are no part of what identifies a run.
"""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from slotopt.experiments.campaigns.tasks import Entrant, digest
from slotopt.framework.registry import split_file_spec

# Folders of release 0.1.0 do not say which values were stated. Those that differ from these were.
_AIM = {"half_life": 0.2, "shrinkage": 0.1, "model": "auto"}
_DEFAULTS_OF_0_1_0: dict[str, dict[str, Any]] = {
    "auto": {"validation": 0.2},
    "liu": {"ranking": "distance", "exchange_neighbours": False},
    "tabu": _AIM | {"tenure": 8.0, "aspiration": 5.0, "candidates": 200},
    "anneal": _AIM | {"hot": 0.5, "cold": 0.03},
    "ils": _AIM | {"depth": 10.0, "tenure": 2.0, "least_kick": 0.3, "most_kick": 1.0, "tolerance": 0.001},
    "ga": _AIM
    | {"population": 6, "crossover": "cycle", "mutation": "swap", "start": "auto"}
    | {"crossover_rate": 0.86, "mutation_rate": 0.95},
    "memetic": _AIM
    | {"population": 20, "depth": 4.0, "tenure": 2.0, "crossover": "cohesive", "diversity": 0.5},
    "abc": {"order": "distance", "half_life": 0.0},
    "coi": {"order": "distance"},
}


def _code_digest(entrant: Entrant) -> str | None:
    """The hash of a user's file without its comments and its declarations of parameters."""
    if entrant.source is None:
        return None
    strategy = type(entrant.strategy())
    own_classes = {base.__name__ for base in strategy.__mro__}

    def declares(statement: ast.stmt) -> bool:
        return isinstance(statement, ast.AnnAssign) and ast.unparse(statement.target) in strategy.model_fields

    def serves_declarations(statement: ast.stmt) -> bool:
        return isinstance(statement, ast.ImportFrom) and statement.module in ("slotopt", "typing")

    module = ast.parse(entrant.source)
    module.body = [statement for statement in module.body if not serves_declarations(statement)]
    for node in module.body:
        if isinstance(node, ast.ClassDef) and node.name in own_classes:
            node.body = [statement for statement in node.body if not declares(statement)]
    return digest(ast.unparse(module))


def beginnings(entrants: Sequence[Entrant]) -> list[dict[str, Any]]:
    """What a new folder records of each strategy, so that ``as_begun`` can restore it."""
    return [{"stated": sorted(entrant.params), "code": _code_digest(entrant)} for entrant in entrants]


def _beginning_in_0_1_0(entrant: Entrant, identity: Mapping[str, Any]) -> dict[str, Any]:
    defaults = {parameter.name: parameter.default for parameter in entrant.strategy().parameters()}
    defaults |= _DEFAULTS_OF_0_1_0.get(entrant.spec, {})
    stated = [name for name, value in identity["params"].items() if value != defaults.get(name)]
    return {"stated": stated, "code": None}


def _as_begun(entrant: Entrant, identity: Mapping[str, Any], beginning: Mapping[str, Any]) -> Entrant:
    now = entrant.identity
    same_code = now["sha256"] == identity["sha256"] or (
        split_file_spec(entrant.spec) is not None and _code_digest(entrant) == beginning["code"]
    )
    if now["strategy"] != identity["strategy"] or not same_code:
        return entrant
    unstated = (now["params"].keys() & identity["params"].keys()) - {*beginning["stated"], *entrant.params}
    old_defaults = {name: identity["params"][name] for name in sorted(unstated)}
    changed = {name: value for name, value in old_defaults.items() if value != now["params"][name]}
    return replace(entrant, old_defaults=changed, begun_as=identity)


def as_begun(entrants: Sequence[Entrant], manifest: Mapping[str, Any] | None) -> list[Entrant]:
    """The strategies as a stored experiment has them. Those that it does not have stay as they are."""
    experiment = manifest["experiment"] if manifest else {}
    identities = [experiment["strategy"]] if "strategy" in experiment else experiment.get("strategies", [])
    if manifest is None or len(identities) != len(entrants):
        return list(entrants)
    recorded = manifest.get("begun") or list(map(_beginning_in_0_1_0, entrants, identities))
    return list(map(_as_begun, entrants, identities, recorded))


def scores_walking_only(manifest: Mapping[str, Any]) -> bool:
    """Release 0.1.0 stored only the metres of held-out tours, and one experiment must keep one measure."""
    return "begun" not in manifest


def measure_remarks(summary: Mapping[str, Any]) -> list[str]:
    """Say so, if that leaves out a part of some problem's cost."""
    others = {"level_seconds", "move_cost", "family_weight", "fragile_weight", "balance_weight"}
    has_others = any(others & problem["settings"].keys() for problem in summary["experiment"]["problems"])
    if not (scores_walking_only(summary) and has_others):
        return []
    return [
        "This experiment began with slotopt 0.1.0, so with a holdout it goes on scoring walking alone. "
        "For level time and the other parts of the cost, start it in a new folder."
    ]


def stored_ranges(manifest: Mapping[str, Any] | None, defaults: Entrant) -> list[list[Any]] | None:
    """The search space of a stored campaign of this strategy, if there is one."""
    if manifest is None or defaults.begun_as is None:
        return None
    ranges: list[list[Any]] | None = manifest["experiment"].get("space")
    return ranges
