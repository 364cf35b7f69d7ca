"""One run, packed with all that a worker needs: it may share no disk with us."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from slotopt.experiments.campaigns.packing import packed_with_parts
from slotopt.experiments.campaigns.records import ProblemIdentity, Run, StrategyIdentity
from slotopt.experiments.planning.stamps import stamp
from slotopt.framework.budget import Budget
from slotopt.framework.registry import make_strategy
from slotopt.framework.strategy import Strategy
from slotopt.problems.parts.user_code import split_file_spec
from slotopt.problems.problem import Problem


def digest(content: object) -> str:
    """Return the SHA-256 of bytes, or of JSON values whatever the order of their keys."""
    data = content if isinstance(content, bytes) else json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem, under the name that it has in one experiment."""

    name: str
    problem: Problem

    @cached_property
    def packed(self) -> bytes:
        """The pickled problem, as it is sent to workers."""
        return packed_with_parts(self.problem)

    @cached_property
    def identity(self) -> ProblemIdentity:
        """Its settings and the SHA-256 of each input, but not where the inputs are."""
        return {"name": self.name, **stamp(self.problem)}


@dataclass(frozen=True)
class Entrant:
    """A strategy with its stated parameters."""

    label: str
    spec: str
    params: dict[str, Any] = field(default_factory=dict)
    source: bytes | None = None  # the text of a user's file
    begun_as: StrategyIdentity | None = None  # its identity in the stored experiment that goes on
    old_defaults: dict[str, Any] = field(default_factory=dict)  # of that experiment, where they changed since

    @classmethod
    def of(cls, spec: str, params: dict[str, Any], label: str | None = None) -> "Entrant":
        """Return the entrant for a strategy's name or file, after checking its parameters."""
        checked = make_strategy(spec, params).model_dump(mode="json", include=set(params))
        in_file = split_file_spec(spec)
        return cls(label or spec, spec, checked, in_file[0].read_bytes() if in_file else None)

    @property
    def values(self) -> dict[str, Any]:
        """Every parameter that does not take today's default."""
        return self.old_defaults | self.params

    def strategy(self) -> Strategy:
        """Return a new strategy object with this entrant's parameters."""
        return make_strategy(self.spec, self.values)

    def with_params(self, params: dict[str, Any]) -> "Entrant":
        """Return a copy with these parameters added or replaced."""
        return replace(self, params=self.params | params)

    @property
    def identity(self) -> StrategyIdentity:
        """What tells this entrant's runs from another's."""
        strategy = self.strategy()
        in_file = split_file_spec(self.spec)
        params = strategy.model_dump(mode="json")
        sha256 = digest(self.source) if self.source else None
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
    """One run that is to be done. The problem travels separately, and is named by its hash."""

    problem_key: str
    entrant: Entrant
    budget: Budget
    seed: int
    timeout: float  # seconds of search after which the run counts as hung

    @property
    def key(self) -> str:
        """The name under which the run is stored. The timeout is no part of it."""
        return digest([self.problem_key, self.entrant.identity, asdict(self.budget), self.seed])[:24]


def task_for(instance: Instance, entrant: Entrant, budget: Budget, seed: int, timeout: float | None) -> Task:
    """Return the task of running an entrant on a problem. A timeout of None follows from the budget."""
    budget = budget.bounded(instance.problem.size)
    # A run counts as hung well after its time is up, or after an hour if it has no time limit.
    usual = 3_600.0 if budget.seconds is None else 3 * budget.seconds + 10
    return Task(digest(instance.identity), entrant, budget, seed, timeout or usual)


def failure(reason: str) -> Run:
    """Return the record of a run that failed for this reason."""
    return {"status": "failed", "error": reason}
