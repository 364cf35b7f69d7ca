"""A stored experiment goes on as it began, even if its strategies have new parameters or defaults.

Parameters that the command leaves unstated take the values that they had then. Newer ones stay at
their defaults, and are no part of what identifies a run.
"""

import ast
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from slotopt.experiments.campaigns.records import (
    Experiment,
    Provenance,
    SeenStrategy,
    StoredRange,
    StrategyIdentity,
    StrategyVersion,
)
from slotopt.experiments.campaigns.tasks import Entrant, digest
from slotopt.problems.problem import Problem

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


def _version(entrant: Entrant) -> StrategyVersion:
    """The code of a user's file, and apart from it the defaults that it declares."""
    defaults = {parameter.name: repr(parameter.default) for parameter in entrant.strategy().parameters()}
    return {"code": _code_digest(entrant), "defaults": defaults}


def _is_edited(entrant: Entrant, identity: StrategyIdentity) -> bool:
    return entrant.source is not None and digest(entrant.source) != identity["sha256"]


def beginnings(entrants: Sequence[Entrant]) -> list[SeenStrategy]:
    """What a new folder records of each strategy, so that ``as_begun`` can restore it."""
    begun = []
    for entrant in entrants:
        version = _version(entrant)
        begun.append(
            SeenStrategy(stated=sorted(entrant.params), code=version["code"], defaults=version["defaults"])
        )
    return begun


def _beginning_in_0_1_0(entrant: Entrant, identity: StrategyIdentity) -> SeenStrategy:
    then = identity["params"]
    defaults = {parameter.name: parameter.default for parameter in entrant.strategy().parameters()}
    defaults |= _DEFAULTS_OF_0_1_0.get(entrant.spec, {})
    if _is_edited(entrant, identity):
        # Its old defaults are lost, so whatever the command does not state is taken for one.
        defaults |= {name: value for name, value in then.items() if name not in entrant.params}
    stated = [name for name, value in then.items() if value != defaults.get(name)]
    return {"stated": stated, "code": None, "defaults": {name: repr(defaults.get(name)) for name in then}}


def _as_begun(entrant: Entrant, identity: StrategyIdentity, last_seen: SeenStrategy) -> Entrant:
    now = entrant.identity
    version = _version(entrant)
    if now["strategy"] != identity["strategy"]:
        return entrant
    same_code = not _is_edited(entrant, identity) or version["code"] == last_seen["code"]
    # Code that changes along with the parameters is taken to serve them. Any other edit is another strategy.
    if not same_code and version["defaults"] == last_seen["defaults"]:
        return entrant
    unstated = (now["params"].keys() & identity["params"].keys()) - {*last_seen["stated"], *entrant.params}
    old_defaults = {name: identity["params"][name] for name in sorted(unstated)}
    changed = {name: value for name, value in old_defaults.items() if value != now["params"][name]}
    return replace(entrant, old_defaults=changed, begun_as=identity)


def _last_seen(entrants: Sequence[Entrant], manifest: Provenance) -> list[SeenStrategy]:
    recorded = manifest.get("revised") or manifest.get("begun")
    return recorded or list(map(_beginning_in_0_1_0, entrants, identities_in(manifest["experiment"])))


def identities_in(experiment: Experiment) -> list[StrategyIdentity]:
    """The strategy of a campaign, or those of a comparison."""
    return [experiment["strategy"]] if "strategy" in experiment else list(experiment.get("strategies", []))


def as_begun(entrants: Sequence[Entrant], manifest: Provenance | None) -> list[Entrant]:
    """The strategies as a stored experiment has them. Those that it does not have stay as they are."""
    identities = identities_in(manifest["experiment"]) if manifest else []
    if manifest is None or len(identities) != len(entrants):
        return list(entrants)
    return list(map(_as_begun, entrants, identities, _last_seen(entrants, manifest)))


def revisions(entrants: Sequence[Entrant], manifest: Provenance) -> list[SeenStrategy] | None:
    """What a folder must record once a user's file has changed, so that the next edit is judged from here."""
    last_seen = _last_seen(entrants, manifest)
    revised = []
    for entrant, seen in zip(entrants, last_seen, strict=True):
        now = seen.copy()
        if _is_edited(entrant, entrant.identity):
            version = _version(entrant)
            now["code"] = version["code"]
            now["defaults"] = version["defaults"]
            if version["code"] != seen["code"]:
                now["edited"] = entrant.identity["strategy"]
        revised.append(now)
    return None if revised == last_seen else revised


def refusal_to_extend(manifest: Provenance, problems: Sequence[Problem]) -> str | None:
    """Release 0.1.0 got some figures wrong. Its runs of such problems open, but new ones would differ."""
    if not scores_walking_only(manifest):
        return None
    for problem in problems:
        corrected = {
            "the way to its depot": problem.floor.metres_off_floor > 0,
            "its optimal routing": problem.orders is not None and problem.router.caveat is not None,
            "its holdout": problem.catalogue is not None,
            "its cost of moves": problem.settings.move_cost > 0 and problem.rules.homes.from_reserve > 0,
        }
        if changes := [what for what, applies in corrected.items() if applies]:
            return (
                f"This experiment began with slotopt 0.1.0. For {problem.name}, {changes[0]} has been "
                "corrected since, so new runs cannot be set beside the stored ones. Give --out a new folder."
            )
    return None


def scores_walking_only(manifest: Provenance) -> bool:
    """Release 0.1.0 stored only the metres of held-out tours, and one experiment must keep one measure."""
    return "begun" not in manifest


def resuming_remarks(summary: Provenance) -> list[str]:
    """What a reader should know of an experiment that went on under other code."""
    remarks = [
        f"The file of {each['edited']} was edited along with its parameters after this experiment began. "
        "The earlier runs are kept. If the edit changed what the old values do, start a new folder."
        for each in summary.get("revised", [])
        if "edited" in each
    ]
    others = {"level_seconds", "move_cost", "family_weight", "fragile_weight", "balance_weight"}
    has_others = any(others & problem["settings"].keys() for problem in summary["experiment"]["problems"])
    if scores_walking_only(summary) and has_others:
        remarks.append(
            "This experiment began with slotopt 0.1.0, so with a holdout it goes on scoring walking alone. "
            "For level time and the other parts of the cost, start it in a new folder."
        )
    return remarks


def stored_ranges(manifest: Provenance | None, defaults: Entrant) -> list[StoredRange] | None:
    """The search space of a stored campaign of this strategy, if there is one."""
    if manifest is None or defaults.begun_as is None:
        return None
    return manifest["experiment"].get("space")
