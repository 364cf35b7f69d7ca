"""One run, packed with all that a worker needs: it may share no disk with us."""

import hashlib
import json
import pickle
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from slotopt.experiments.planning.stamps import stamp
from slotopt.framework.budget import Budget
from slotopt.framework.registry import make_strategy
from slotopt.framework.strategy import Strategy
from slotopt.problems.parts.user_code import split_file_spec
from slotopt.problems.problem import Problem


def digest(content: Any) -> str:
    data = content if isinstance(content, bytes) else json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True, eq=False)
class Instance:
    name: str
    problem: Problem

    @cached_property
    def packed(self) -> bytes:
        return pickle.dumps(self.problem)

    @cached_property
    def identity(self) -> dict[str, Any]:
        """Its settings and the SHA-256 of each input, but not where the inputs are."""
        return {"name": self.name, **stamp(self.problem)}


@dataclass(frozen=True)
class Entrant:
    """A strategy with its stated parameters."""

    label: str
    spec: str
    params: dict[str, Any] = field(default_factory=dict)
    source: bytes | None = None  # the text of a user's file
    begun_as: Mapping[str, Any] | None = None  # its identity in the stored experiment that goes on
    old_defaults: dict[str, Any] = field(default_factory=dict)  # of that experiment, where they changed since

    @classmethod
    def of(cls, spec: str, params: dict[str, Any], label: str | None = None) -> "Entrant":
        checked = make_strategy(spec, params).model_dump(mode="json", include=set(params))
        in_file = split_file_spec(spec)
        return cls(label or spec, spec, checked, in_file[0].read_bytes() if in_file else None)

    @property
    def values(self) -> dict[str, Any]:
        """Every parameter that does not take today's default."""
        return self.old_defaults | self.params

    def strategy(self) -> Strategy:
        return make_strategy(self.spec, self.values)

    def with_params(self, params: dict[str, Any]) -> "Entrant":
        return replace(self, params=self.params | params)

    @property
    def identity(self) -> dict[str, Any]:
        """What tells this entrant's runs from another's."""
        strategy, in_file = self.strategy(), split_file_spec(self.spec)
        params = strategy.model_dump(mode="json")
        sha256 = self.source and digest(self.source)
        if self.begun_as is not None:
            sha256 = self.begun_as["sha256"]
            for parameter in strategy.parameters():
                name = parameter.name
                is_default = name not in self.params or getattr(strategy, name) == parameter.default
                if name not in self.begun_as["params"] and is_default:
                    del params[name]
        name = f"{in_file[0].name}:{in_file[1]}" if in_file else self.spec
        return {"strategy": name, "params": params, "sha256": sha256}


@dataclass(frozen=True)
class Task:
    problem_key: str
    entrant: Entrant
    budget: Budget
    seed: int
    timeout: float  # seconds of search after which the run counts as hung

    @property
    def key(self) -> str:
        return digest([self.problem_key, self.entrant.identity, asdict(self.budget), self.seed])[:24]


def task_for(instance: Instance, entrant: Entrant, budget: Budget, seed: int, timeout: float | None) -> Task:
    budget = budget.bounded(instance.problem.size)
    usual = 3_600.0 if budget.seconds is None else 3 * budget.seconds + 10
    return Task(digest(instance.identity), entrant, budget, seed, timeout or usual)


def failure(reason: str) -> dict[str, Any]:
    return {"status": "failed", "error": reason}
