"""Settings files for strategies, comparisons and campaigns: a user's, or a ready one by name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import slotopt.configs
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.common.validation import Strict, validated
from slotopt.problems.io.tables.toml_files import read_toml

READY = Path(slotopt.configs.__file__).parent


class StrategyConfig(Strict):
    """A TOML file that states one strategy and its parameters, such as a campaign's best.toml."""

    strategy: str | None = None
    params: dict[str, Any] = {}


def config_path(name: str) -> Path:
    """Return the path of a config: the named file, or else the ready one of that name."""
    ready = {path.stem: path for path in sorted(READY.glob("*.toml"))}
    if Path(name).is_file() or (name.endswith(".toml") and Path(name).stem not in ready):
        return Path(name)
    if name.removesuffix(".toml") not in ready:
        raise unknown("config", name, ready)
    return ready[name.removesuffix(".toml")]


def beside(config: Path, spec: str) -> str:
    """Return a strategy's name, with any file in it found from the folder of the config that names it."""
    return str(config.parent / spec) if ".py" in spec else spec


def strategy_from(
    config: str | None, strategy: str | None, params: Mapping[str, Any]
) -> tuple[str, dict[str, Any]]:
    """The strategy and its parameters, with flags overriding the file."""
    if config is None:
        return strategy or "auto", dict(params)
    path = config_path(config)
    stored = validated(StrategyConfig, read_toml(path), path)
    named = stored.strategy and beside(path, stored.strategy)
    if strategy and named and Path(strategy).name != Path(named).name:
        raise InputError(f"{path} is for {stored.strategy}, not {strategy}. Leave out --strategy.")
    return strategy or named or "auto", stored.params | dict(params)
