"""The problems and strategies that an experiment names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from slotopt.experiments.campaigns.tasks import Entrant, Instance
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.generate import generated_qap
from slotopt.problems.io.loading import load_problem
from slotopt.problems.io.sources import has_suffix
from slotopt.problems.parts.user_code import split_parameters
from slotopt.problems.problem import Problem

ProblemSource: TypeAlias = Problem | str | PathLike[str]
_GENERATED = re.compile(r"generated:(uniform|grid|clustered):([1-9][0-9]{0,2}):([0-9]{1,9})")


def _problems(source: ProblemSource | None, flags: Mapping[str, Any]) -> list[Problem]:
    if isinstance(source, Problem):
        return [source]
    if match := _GENERATED.fullmatch(str(source)):
        if flags:
            raise InputError(
                f"{source} is a whole problem, so --{next(iter(flags)).replace('_', '-')} does not apply."
            )
        return [generated_qap(match[1], int(match[2]), int(match[3]))]
    if source and Path(source).is_dir():
        files = [path for path in sorted(Path(source).iterdir()) if has_suffix(path, ".dat")]
        if files:
            return [load_problem(path, **flags) for path in files]
    return [load_problem(source, **flags)]


def instances(sources: Sequence[ProblemSource], flags: Mapping[str, Any] | None = None) -> list[Instance]:
    """Load each source with the flags, and return the problems under names that differ.

    A folder of QAPLIB files gives a problem for each. No source at all gives the default problem.
    """
    named: list[ProblemSource | None] = [*sources] or [None]
    problems = [problem for source in named for problem in _problems(source, flags or {})]
    seen: Counter[str] = Counter()
    result = []
    for problem in problems:
        seen[problem.name] += 1
        again = f" ({seen[problem.name]})" if seen[problem.name] > 1 else ""
        result.append(Instance(problem.name + again, problem))
    return result


def entrants(strategies: Sequence[str | Entrant]) -> list[Entrant]:
    """Return an entrant for each name, such as ``tabu:tenure=2``. Raises InputError if one is repeated."""
    made = [s if isinstance(s, Entrant) else Entrant.of(*split_parameters(s), label=s) for s in strategies]
    for label, count in Counter(entrant.label for entrant in made).items():
        if count > 1:
            raise InputError(f"The strategy {label!r} is named twice. Leave one out, or label them.")
    return made
