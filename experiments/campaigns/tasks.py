"""One run of an experiment, and the problem that it is on."""

from dataclasses import asdict, dataclass
from functools import cached_property

from slotopt.experiments.campaigns.entrants import Entrant
from slotopt.experiments.campaigns.hashing import digest, loaded_digest
from slotopt.experiments.campaigns.packing import pack
from slotopt.experiments.campaigns.records import ProblemIdentity, Run
from slotopt.experiments.planning.stamps import stamp
from slotopt.framework.budget import Budget
from slotopt.problems.problem import Problem


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem, under the name that it has in one experiment."""

    name: str
    problem: Problem

    @cached_property
    def packed(self) -> bytes:
        """The pickled problem, as it is sent to workers."""
        parts = [choice.part for choice in self.problem.settings.choices()]
        return pack(self.problem, f"The problem {self.name}", parts)

    @cached_property
    def loaded_sha256(self) -> str:
        """The hash of its data as it is in memory."""
        return loaded_digest(self.problem)

    @cached_property
    def identity(self) -> ProblemIdentity:
        """Its settings and the SHA-256 of each input, but not where the inputs are."""
        return {"name": self.name, **stamp(self.problem)}


@dataclass(frozen=True)
class Task:
    """One run that is to be done. The problem travels separately, and is named by its hash."""

    key: str  # the name under which the run is stored
    problem_key: str
    packed_strategy: bytes
    budget: Budget
    seed: int
    timeout: float  # seconds of search after which the run counts as hung. It is no part of the key.


def task_for(instance: Instance, entrant: Entrant, budget: Budget, seed: int, timeout: float | None) -> Task:
    """Return the task of running an entrant on a problem. A timeout of None follows from the budget."""
    budget = budget.bounded(instance.problem.size)
    # A run counts as hung well after its time is up, or after an hour if it has no time limit.
    usual = 3_600.0 if budget.seconds is None else 3 * budget.seconds + 10
    problem_key = digest(instance.identity)
    key = digest([problem_key, entrant.identity, asdict(budget), seed])[:24]
    return Task(key, problem_key, entrant.packed, budget, seed, timeout or usual)


def failure(reason: str) -> Run:
    """Return the record of a run that failed for this reason."""
    return {"status": "failed", "error": reason}
