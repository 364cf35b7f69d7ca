"""The TOML files of comparisons and campaigns."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from slotopt.experiments.campaigns import inputs
from slotopt.experiments.campaigns.configs import StrategyConfig, beside, config_path, strategy_from
from slotopt.experiments.campaigns.tasks import Entrant
from slotopt.framework.budget import Budget
from slotopt.framework.registry import find_strategy
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.common.validation import Strict, validated
from slotopt.problems.io.tables.toml_files import read_toml
from slotopt.problems.parts.user_code import split_parameters
from slotopt.problems.problem import Problem


class _Experiment(Strict):
    problems: list[str] | None = None  # an empty list asks the user to name them
    time: float | None = None
    iterations: int | None = None
    seed: int = 0
    timeout: float | None = None

    @property
    def budget(self) -> Budget:
        return Budget(self.time, self.iterations)


class _Labelled(StrategyConfig):
    label: str | None = None


class ComparisonFile(_Experiment):
    strategies: list[str | _Labelled] = []
    seeds: int = 10
    target_gap: float = 1.0


class CampaignFile(_Experiment):
    strategy: str = "tabu"
    params: dict[str, Any] = {}
    space: dict[str, Any] = {}
    trials: int = 50
    seeds: int | None = None
    sampler: str = "tpe"
    pruner: str = "wilcoxon"
    storage: str | None = None


File = TypeVar("File", bound=_Experiment)


def read_experiment(model: type[File], path: Path | None, flags: Mapping[str, Any]) -> File:
    """Flags override the file. A budget among the flags replaces the file's whole budget."""
    values = read_toml(path) if path else {}
    given = {name: value for name, value in flags.items() if value is not None}
    if {"time", "iterations"} & given.keys():
        values = {k: v for k, v in values.items() if k not in ("time", "iterations")}
    if path and isinstance(values.get("strategy"), str):
        values["strategy"] = beside(path, values["strategy"])
    return validated(model, values | given, path or "Flags")


def problems_of(
    file: _Experiment, path: Path | None, named: Sequence[str], flags: Mapping[str, Any]
) -> list[Problem]:
    if not named and path and file.problems is not None and not flags.get("orders"):
        if not file.problems:
            raise InputError(f"{path.name} names no problems. Add a folder of QAPLIB files to the command.")
        named = [str(path.parent / name) if (path.parent / name).exists() else name for name in file.problems]
    return [instance.problem for instance in inputs.instances(named, flags)]


def split_configs(configs: Sequence[str]) -> tuple[Path | None, list[str]]:
    """The comparison file among the configs, and the files that each hold one strategy."""
    single = [name for name in configs if "strategy" in read_toml(config_path(name))]
    whole = [config_path(name) for name in configs if name not in single]
    if len(whole) > 1:
        raise InputError(f"{whole[0]} and {whole[1]} each state a comparison. Give only one.")
    return next(iter(whole), None), single


def entrants_of(
    file: ComparisonFile,
    path: Path | None,
    named: Sequence[str],
    configs: Sequence[str],
    shared: Mapping[str, Any],
) -> list[Entrant]:
    """``shared`` parameters go to each strategy that has them."""
    entries: list[tuple[str, dict[str, Any], str]] = []
    for entry in named or file.strategies or ([] if configs else ["auto", "tabu", "anneal"]):
        if isinstance(entry, str) and entry.endswith(".toml"):
            entries.append(
                (*strategy_from(str(path.parent / entry) if path and not named else entry, None, {}), entry)
            )
            continue
        spec, params = (
            split_parameters(entry) if isinstance(entry, str) else (entry.strategy or "auto", entry.params)
        )
        stated = ",".join(f"{key}={value}" for key, value in params.items())
        label = entry if isinstance(entry, str) else entry.label or spec + f":{stated}" * bool(params)
        entries.append((beside(path, spec) if path and not named else spec, params, label))
    entries += [(*strategy_from(name, None, {}), name) for name in configs]
    known = [find_strategy(spec).model_fields for spec, _, _ in entries]
    for name in shared.keys() - {name for fields in known for name in fields}:
        raise unknown("parameter", name, dict.fromkeys(name for fields in known for name in fields))
    return [
        Entrant.of(spec, {k: v for k, v in shared.items() if k in fields} | params, label)
        for (spec, params, label), fields in zip(entries, known, strict=True)
    ]
